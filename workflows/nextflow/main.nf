// Scores each sample of a sheet in shards, gathers the shards, and reports on all the samples.

include { PAIRLANE_SCORE  } from './modules/local/pairlane/score/main'
include { PAIRLANE_GATHER } from './modules/local/pairlane/gather/main'
include { PAIRLANE_REPORT } from './modules/local/pairlane/report/main'

workflow PAIRLANE {
    take:
    samples // channel: [ meta, [ query, reference, list ], command ]
    shards  // integer: scoring jobs for each sample

    main:
    PAIRLANE_SCORE(samples.combine(channel.of(1..shards).map { number -> "${number}/${shards}" }))

    // A sample is gathered as soon as it has a table and a summary from each of its shards.
    // If one is missing at the end, `remainder` lets `pairlane gather` fail with the reason.
    PAIRLANE_GATHER(
        PAIRLANE_SCORE.out.table.mix(PAIRLANE_SCORE.out.summary).groupTuple(size: 2 * shards, remainder: true)
    )

    PAIRLANE_REPORT(
        PAIRLANE_GATHER.out.summary
            .map { _meta, summary -> summary }
            .collect(sort: { summary -> summary.name })
            .map { summaries -> [[id: 'pairlane'], summaries] }
    )

    emit:
    table   = PAIRLANE_GATHER.out.table
    summary = PAIRLANE_GATHER.out.summary
    html    = PAIRLANE_REPORT.out.html
    multiqc = PAIRLANE_REPORT.out.multiqc
}

workflow {
    if (!params.samples) {
        error("Name a sample sheet with --samples")
    }
    def samples = channel.fromPath(params.samples, checkIfExists: true, glob: false)
        .splitCsv(header: true, sep: '\t')
        .toList()
        .flatMap { rows -> readSamples(rows, params.command, params.args) }
    PAIRLANE(samples, params.shards as Integer)
}

// The [ meta, files, command ] of each row. `command` and `args` are for the rows that give none.
def readSamples(rows, command, args) {
    // A byte-order mark can end up in the first column's name.
    def named = rows.collect { row -> row.collectEntries { column, cell -> [column.replaceFirst(/^\P{ASCII}+/, ''), cell] } }
    def samples = named.findAll { row -> row.values().any() }.collect { row ->
        if (!row.sample || !row.query) {
            error("Each row of the sample sheet needs a `sample` and a `query`: ${row}")
        }
        if (!row.args && args.toString() == 'true') {
            error("--args has no value. Join it to its options with `=`, as in --args='--cigar'")
        }
        // The list is the third file, so a lone query file stands for the references too.
        def names = row['from'] ? [row.query, row.reference ?: row.query, row['from']] : [row.query, row.reference]
        def files = names.findAll().collect { name -> file(name, checkIfExists: true, glob: false) }
        [[id: fileName(row.sample), args: quoted(row.args ?: args)], files, row.command ?: command]
    }
    def repeated = samples.countBy { sample -> sample[0].id }.find { _id, count -> count > 1 }
    if (repeated) {
        error("Sample ${repeated.key} is listed twice")
    }
    if (!samples) {
        error("The sample sheet lists no sample")
    }
    return samples
}

// Splits options into words as a shell does, and quotes each, so that nothing in them is expanded or run.
def quoted(options) {
    def part = '\'([^\']*)\'|"((?:[^"\\\\]|\\\\.)*)"|\\\\(.)|([^\\s\'"\\\\]+)'
    def text = options.toString()
    if (text.replaceAll(part, '').trim()) {
        error("These options have a quote that is not closed: ${text}")
    }
    def words = text.findAll("(?:${part})+").collect { word ->
        word.replaceAll(part) { _all, single, twice, escaped, plain ->
            twice?.replaceAll('\\\\(["\\\\])', '$1') ?: single ?: escaped ?: plain ?: ''
        }
    }
    return words.collect { word -> "'" + word.replace("'", "'\\''") + "'" }.join(' ')
}

// Nextflow stages files with shell commands that would expand `$name` and `{a,b}`.
def fileName(sample) {
    def name = sample.replaceAll('/|[$](?=[\\w{\\[$*@#?-])|[{](?=.*(,|[.][.]).*[}])', '_')
    if (name != sample) {
        log.warn("Sample ${sample} is called ${name}, since Nextflow cannot stage a file of its name")
    }
    return name
}
