// Scores each sample of a sheet in shards, gathers the shards, and reports on all the samples.

include { PAIRLANE_SCORE  } from './modules/local/pairlane/score/main'
include { PAIRLANE_GATHER } from './modules/local/pairlane/gather/main'
include { PAIRLANE_REPORT } from './modules/local/pairlane/report/main'
include { readSamples     } from './sheet'

workflow PAIRLANE {
    take:
    samples // channel: [ meta, query, reference, files that meta.args names, command ]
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
    def samples = readSamples(file(params.samples, checkIfExists: true, glob: false), params.command, params.args)
    PAIRLANE(channel.fromList(samples), params.shards as Integer)
}
