process PAIRLANE_REPORT {
    tag "${meta.id}"
    label 'process_single'

    // Each summary has a folder of its own: in one folder, the shell that stages `a*` would take it for `ab`.
    input:
    tuple val(meta), path(summaries, stageAs: 'summary?/*')

    output:
    tuple val(meta), path("*.html", hidden: true), emit: html
    tuple val(meta), path("*_mqc.json", hidden: true), emit: multiqc
    tuple val("${task.process}"), val('pairlane'), eval("pairlane --version | cut -d ' ' -f 2"), topic: versions, emit: versions_pairlane

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def prefix = task.ext.prefix ?: "${meta.id}"
    def files = [summaries].flatten().collect { summary -> shellQuote(summary) }.join(' ')
    """
    pairlane report ${files} ${args} --output ./${shellQuote(prefix)}.html
    pairlane report ${files} ${args} --format multiqc --output ./${shellQuote(prefix)}_mqc.json
    """

    stub:
    def prefix = task.ext.prefix ?: "${meta.id}"
    """
    touch ./${shellQuote(prefix)}.html ./${shellQuote(prefix)}_mqc.json
    """
}

// One word of a shell command, whatever characters it has.
def shellQuote(text) {
    return "'" + text.toString().replace("'", "'\\''") + "'"
}
