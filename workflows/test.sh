#!/usr/bin/env bash
# Runs the workflows on data/ and compares their tables with the direct command's.
#
# Usage: workflows/test.sh [PAIRLANE]
# Needs groovy and the packages of workflows/requirements.txt on PATH.
set -euo pipefail

here=$(realpath "$(dirname "$0")")
pairlane=$(realpath "$(command -v "${1:-${PAIRLANE:-pairlane}}")")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/bin" "$work/a project"
ln -s "$pairlane" "$work/bin/pairlane"
export PATH=$work/bin:$PATH
cd "$work/a project"
cp -r "$here/../data" "my data"
: > "my data/empty.fq"

query="my data/sample.query.fq"
reference="my data/sample.reference.fa"

row() { (IFS=$'\t' && echo "$*"); }

snakemake_equals_the_direct_command() {
    local overlap=(--mode overlap --strand reverse --preset bwa)
    local reads=("my data/reads.fa" "my data/amplicons.fa")
    pairlane cross "${reads[@]}" --top 2 --format paf -o "my data/reads.paf"
    {
        row sample query reference command args from
        row mapped "${reads[@]}" pairs --cigar "my data/reads.paf"
        row "liver 1" "$query" "$reference"
        row 001 "my data/empty.fq" "my data/empty.fq"
        row "R&D" "my data/reads.fa" "my data/amplicons.fa" cross "--top 2 --strand both"
        row mates "my data/mates_R1.fq" "my data/mates_R2.fq" pairs "${overlap[*]}"
    } > "sample sheet.tsv"
    snakemake --snakefile "$here/snakemake/Snakefile" --cores 2 \
        --config samples="sample sheet.tsv" outdir="my results" shards=3 threads=1 args="-k 5"
    pairlane pairs "$query" "$reference" -k 5 | cmp - "my results/tables/liver 1.tsv"
    pairlane pairs "my data/empty.fq" "my data/empty.fq" -k 5 | cmp - "my results/tables/001.tsv"
    pairlane cross "my data/reads.fa" "my data/amplicons.fa" --top 2 --strand both |
        cmp - "my results/tables/R&D.tsv"
    pairlane pairs "my data"/mates_R[12].fq "${overlap[@]}" | cmp - "my results/tables/mates.tsv"
    pairlane pairs "${reads[@]}" --from "my data/reads.paf" --cigar | cmp - "my results/tables/mapped.tsv"
    grep -q "<figcaption>Aligned length" "my results/report.html"
    grep -q "<h2>liver 1</h2>" "my results/report.html"
}

multiqc_reads_the_section() {
    multiqc --no-version-check --no-ai --strict --outdir multiqc "my results"
    cut -f 1 multiqc/multiqc_data/multiqc_pairlane*.txt | tail -n +2 | LC_ALL=C sort |
        diff - <(printf '%s\n' 001 "R&amp;D" "liver 1" mapped mates)
}

multiqc_loses_no_sample() {
    mkdir alike && cd alike
    pairlane pairs "../$query" "../$reference" -o /dev/null --summary S1_R1.fastq.json
    cp S1_R1.fastq.json S1_R1.trimmed.json
    pairlane report S1_R1.*.json --format multiqc -o pairlane_mqc.json
    multiqc --no-version-check --no-ai --strict pairlane_mqc.json
    cut -f 1 multiqc_data/multiqc_pairlane*.txt | tail -n +2 | diff - <(printf '%s\n' S1_R1.fastq S1_R1.trimmed)
    python3 "$here/tests/multiqc_names.py" S1_R1.fastq.json
}

# on_slurm JOBS ARGUMENT...: runs Snakemake's Slurm executor against stand-ins, and expects it to submit JOBS jobs.
on_slurm() {
    local command
    mkdir -p slurm
    for command in sacct sbatch scontrol sinfo squeue srun; do
        ln -sf "$here/tests/fake_slurm.sh" "slurm/$command"
    done
    : > fake-jobs
    PATH=$PWD/slurm:$PATH snakemake --profile "$here/slurm" --retries 0 --slurm-no-account \
        --slurm-status-command squeue --slurm-init-seconds-before-status-checks 1 \
        --seconds-between-status-checks 1 "${@:2}"
    (($(wc -l < fake-jobs) == $1))
}

odd_names_pass_through_the_slurm_executor() {
    local name names=(plain "a,b x\$USER q\`echo hi\` \"it's\" 5%j \\n")
    {
        row sample query
        for name in "${names[@]}"; do row "$name" "my data/amplicons.fa"; done
    } > odd.tsv
    # Two jobs score, and one gathers the plain name.
    on_slurm 3 --snakefile "$here/snakemake/Snakefile" --config samples=odd.tsv outdir=odd threads=1
    for name in "${names[@]}"; do
        pairlane pairs "my data/amplicons.fa" | cmp - "odd/tables/$name.tsv"
    done
}

another_workflow_imports_the_rules() {
    # One job makes the reads, and one scores them. The other rules must stay local.
    on_slurm 2 --snakefile "$here/tests/Importer.smk" --config query="$query"
    pairlane cross made.fq -k 60 | cmp - <(gzip -dc imported/tables/made,1.tsv.gz)
}

the_schema_refuses_a_misspelt_key() {
    if snakemake --snakefile "$here/snakemake/Snakefile" --dry-run \
        --config samples="sample sheet.tsv" shard=3 &> refusal; then
        return 1
    fi
    grep "'shard' was unexpected" refusal
}

nextflow_module_commands_equal_the_direct_command() {
    # Debian's groovy looks only for Debian's default Java.
    export JAVA_HOME=${JAVA_HOME:-$(dirname "$(dirname "$(realpath "$(command -v java)")")")}
    groovy "$here/tests/nextflow.groovy" "$here/nextflow" "$query" "$reference"
}

passed=0
failed=0
for test in snakemake_equals_the_direct_command multiqc_reads_the_section multiqc_loses_no_sample \
    odd_names_pass_through_the_slurm_executor another_workflow_imports_the_rules \
    the_schema_refuses_a_misspelt_key nextflow_module_commands_equal_the_direct_command; do
    # Bash ignores `set -e` inside a condition, but not in a background job that is waited for.
    "$test" &> "$work/log" &
    if wait $!; then
        echo "ok      $test"
        passed=$((passed + 1))
    else
        echo "FAILED  $test"
        cat "$work/log"
        failed=$((failed + 1))
    fi
done
echo "workflows: $passed passed, $failed failed"
((failed == 0))
