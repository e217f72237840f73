process PAIRLANE_SCORE {
    tag "${meta.id}"
    label 'process_medium'

    // The query and the reference are two inputs, since `-resume` takes no note of the order of one input's files.
    input:
    tuple val(meta), path(query, stageAs: 'query/*'), path(reference, stageAs: 'reference/*'), path(option_files), val(command), val(shard)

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
    def words = [command, query, reference].flatten().collect { word -> shellQuote(word) }.join(' ')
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
