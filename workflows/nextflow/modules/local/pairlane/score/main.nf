process PAIRLANE_SCORE {
    tag "${meta.id}"
    label 'process_medium'

    input:
    tuple val(meta), path(sequences, stageAs: 'input?/*'), val(command), val(shard)

    output:
    tuple val(meta), path("*.tsv.gz", hidden: true), emit: table
    tuple val(meta), path("*.summary.json", hidden: true), emit: summary
    tuple val("${task.process}"), val('pairlane'), eval("pairlane --version | cut -d ' ' -f 2"), topic: versions, emit: versions_pairlane

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def shard_option = shard ? "--shard ${shard}" : ''
    def prefix = task.ext.prefix ?: "${meta.id}"
    def name = shard ? "${prefix}.${shard.replace('/', '-of-')}" : prefix
    def files = [sequences].flatten()
    def inputs = files.size() > 2 ? files.take(2) + ['--from'] + files.drop(2) : files
    def words = (command.tokenize() + inputs).collect { word -> shellQuote(word) }.join(' ')
    """
    pairlane ${words} \\
        ${args} \\
        ${shard_option} \\
        --threads ${task.cpus} \\
        --output ./${shellQuote(name)}.tsv.gz \\
        --summary ./${shellQuote(name)}.summary.json
    """

    stub:
    def prefix = task.ext.prefix ?: "${meta.id}"
    def name = shard ? "${prefix}.${shard.replace('/', '-of-')}" : prefix
    """
    echo "" | gzip > ./${shellQuote(name)}.tsv.gz
    touch ./${shellQuote(name)}.summary.json
    """
}

// One word of a shell command, whatever characters it has.
def shellQuote(text) {
    return "'" + text.toString().replace("'", "'\\''") + "'"
}
