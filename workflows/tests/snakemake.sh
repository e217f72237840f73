# shellcheck shell=bash disable=SC2154
# The tests of the Snakemake workflow, and of MultiQC. ../test.sh runs them, and sets their variables.

test_snakemake_equals_the_direct_command_and_multiqc_reads_its_section() {
    enter_project snakemake
    add_every_kind_of_sample
    snakemake --cores 2 --config outdir="my results" shards=3 threads=1 args="-k 5"
    tables_are_as_expected "my results/tables" tsv
    grep -q "<figcaption>Aligned length" "my results/report.html"
    grep -q "<h2>liver 1</h2>" "my results/report.html"

    multiqc --no-version-check --no-ai --strict --outdir multiqc "my results"
    cut -f 1 multiqc/multiqc_data/multiqc_pairlane*.txt | tail -n +2 | LC_ALL=C sort |
        diff - <(cut -f 1 samples.tsv | tail -n +2 | sed 's/&/&amp;/' | LC_ALL=C sort)
}

test_snakemake_scores_again_what_has_changed() {
    local shards
    for shards in 1 2; do
        enter_project snakemake
        write_changing_samples before after 2
        snakemake --cores 2 --config shards=$shards threads=1 args="-k 5"
        tables_are_as_expected results/tables tsv
        touch first-run
        write_changing_samples after before 3
        snakemake --cores 2 --config shards=$shards threads=1 args="-k 5"
        tables_are_as_expected results/tables tsv
        [[ ! results/tables/steady.tsv -nt first-run ]]
    done
}

test_snakemake_refuses_a_misspelt_key_and_a_row_with_no_query() {
    enter_project snakemake
    row liver "" "$reference" >> samples.tsv
    { snakemake --dry-run --config shard=3 2>&1 && return 1; } > refusal
    grep "'shard' was unexpected" refusal
    { snakemake --dry-run 2>&1 && return 1; } > refusal
    grep "'query' is a required property" refusal
    grep "line 2" refusal
    { row sample query ref && row liver "$reference" "$reference"; } > samples.tsv
    { snakemake --dry-run 2>&1 && return 1; } > refusal
    grep "heading is misspelt" refusal
}

test_multiqc_loses_no_sample() {
    enter_project snakemake
    pairlane pairs "$query" "$reference" -o /dev/null --summary S1_R1.fastq.json
    cp S1_R1.fastq.json S1_R1.trimmed.json
    pairlane report S1_R1.*.json --format multiqc -o pairlane_mqc.json
    multiqc --no-version-check --no-ai --strict pairlane_mqc.json
    cut -f 1 multiqc_data/multiqc_pairlane*.txt | tail -n +2 | diff - <(printf '%s\n' S1_R1.fastq S1_R1.trimmed)
    python3 "$here/tests/multiqc_names.py" S1_R1.fastq.json
}

# on_slurm JOBS ARGUMENT...: runs Snakemake's Slurm executor against stand-ins, and expects it to submit JOBS jobs.
on_slurm() {
    local command
    mkdir fake-slurm
    for command in sacct sbatch scontrol sinfo squeue srun; do
        ln -s "$here/tests/fake_slurm.sh" "fake-slurm/$command"
    done
    : > fake-jobs
    PATH=$PWD/fake-slurm:$PATH snakemake --profile slurm --retries 0 --slurm-no-account \
        --slurm-status-command squeue --slurm-init-seconds-before-status-checks 1 \
        --seconds-between-status-checks 1 "${@:2}"
    (($(wc -l < fake-jobs) == $1))
}

test_odd_names_pass_through_the_slurm_executor() {
    enter_project snakemake
    local name
    for name in plain "a,b x\$USER q\`echo hi\` \"it's\" 5%j \\n"; do
        add_sample "$name" "my data/amplicons.fa" "" "" pairs --cigar
    done
    # Two jobs score, and one gathers the plain name.
    on_slurm 3 --config threads=1
    tables_are_as_expected results/tables tsv
}

test_another_workflow_imports_the_rules() {
    enter_project snakemake
    cp "$here/tests/Importer.smk" .
    # One job makes the reads, and one scores them. The other rules must stay local.
    on_slurm 2 --snakefile Importer.smk --config query="$query"
    pairlane cross made.fq -k 60 | cmp - <(gzip -dc imported/tables/made,1.tsv.gz)
}
