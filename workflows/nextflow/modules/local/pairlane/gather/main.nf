process PAIRLANE_GATHER {
    tag "${meta.id}"
    label 'process_single'

    input:
    tuple val(meta), path(parts, stageAs: 'shards/*')

    output:
    tuple val(meta), path("*.tsv.gz", hidden: true), emit: table
    tuple val(meta), path("*.summary.json", hidden: true), emit: summary
    tuple val("${task.process}"), val('pairlane'), eval("pairlane --version | cut -d ' ' -f 2"), topic: versions, emit: versions_pairlane

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def prefix = task.ext.prefix ?: "${meta.id}"
    def files = [parts].flatten().collect { part -> shellQuote(part) }.join(' ')
    """
    pairlane gather \\
        ${files} \\
        ${args} \\
        --output ./${shellQuote(prefix)}.tsv.gz \\
        --summary ./${shellQuote(prefix)}.summary.json
    """

    stub:
    def prefix = task.ext.prefix ?: "${meta.id}"
    """
    echo "" | gzip > ./${shellQuote(prefix)}.tsv.gz
    touch ./${shellQuote(prefix)}.summary.json
    """
}

// One word of a shell command, whatever characters it has.
def shellQuote(text) {
    return "'" + text.toString().replace("'", "'\\''") + "'"
}
