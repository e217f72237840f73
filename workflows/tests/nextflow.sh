# shellcheck shell=bash disable=SC2154
# The tests of the Nextflow workflow. ../test.sh runs them, and sets their variables.

run_nextflow() {
    nextflow run . -ansi-log false --threads 1 --args='-k 5' "$@" | tee run.log
}

# Makes a `pairlane` in killer/ that is killed, as by a lack of memory, at its first attempt at one shard.
write_killer() {
    mkdir killer
    cat > killer/pairlane << END
#!/usr/bin/env bash
if [[ \$* == *mates.2-of-2*--summary* && \$1 == pairs ]] && mkdir "$work/killed"; then kill -KILL \$\$; fi
exec "$pairlane" "\$@"
END
    chmod +x killer/pairlane
}

test_nextflow_equals_the_direct_command_and_retries_a_killed_job() {
    enter_project nextflow
    add_every_kind_of_sample
    local name
    for name in "q\`echo hi\` d\"q it's \$(a) {1} \\c; é" -dash .dot ab 'a*' 'a[b]'; do
        add_sample "$name" "my data/amplicons.fa"
    done
    write_killer
    PATH=$PWD/killer:$PATH run_nextflow --shards 2 --outdir "my results"
    tables_are_as_expected "my results" tsv.gz
    [[ $(grep -c "Re-submitted process.*(mates)" run.log) == 1 ]]
    for name in "liver 1" -dash .dot ab 'a*' 'a[b]'; do
        grep -qF "<h2>$name</h2>" "my results/pairlane.html"
        grep -qF "\"$name\"" "my results/pairlane_mqc.json"
    done
}

test_nextflow_resumes_with_what_has_changed() {
    enter_project nextflow
    write_changing_samples before after 2
    run_nextflow
    tables_are_as_expected results tsv.gz

    write_changing_samples after before 3
    run_nextflow -resume
    tables_are_as_expected results tsv.gz
    grep "Cached process.*SCORE (steady)" run.log

    # The first run's table is in the cache, and has to be published again.
    write_changing_samples before after 3
    run_nextflow -resume
    tables_are_as_expected results tsv.gz
    grep "Cached process.*GATHER (swapped)" run.log
}

test_nextflow_runs_the_stubs() {
    enter_project nextflow
    add_sample "it's" "$query" "$reference"
    run_nextflow -stub-run --shards 2
    diff <(LC_ALL=C ls results) <(printf '%s\n' "it's".{summary.json,tsv.gz} pairlane.html pairlane_mqc.json)
}

test_nextflow_reads_sheets_under_the_strict_syntax() {
    enter_project nextflow
    cp "$here/tests/sheets.nf" .
    # The strict parser of 25.04.0 does not let a configuration name a task's inputs, as later ones do.
    rm nextflow.config
    NXF_SYNTAX_PARSER=v2 nextflow run sheets.nf | tee run.log
    grep "all sheets were read as expected" run.log
}
