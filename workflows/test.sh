#!/usr/bin/env bash
# Runs the workflows that `pairlane workflow` writes on data/, and compares their tables with the direct command's.
#
# Usage: workflows/test.sh [PAIRLANE [PATTERN]]    with a PATTERN, only the tests whose names match it
# Needs nextflow and the packages of workflows/requirements.txt on PATH.
set -euo pipefail

here=$(realpath "$(dirname "$0")")
pairlane=$(realpath "$(command -v "${1:-${PAIRLANE:-pairlane}}")")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/bin"
ln -s "$pairlane" "$work/bin/pairlane"
export PATH=$work/bin:$PATH

query="my data/sample.query.fq"
reference="my data/sample.reference.fa"

row() { (IFS=$'\t' && echo "$*"); }

# enter_project MANAGER: makes a folder with that workflow and some data, and enters it.
enter_project() {
    local folder
    folder=$(mktemp -d "$work/a project XXXX")
    pairlane workflow "$1" "$folder"
    cd "$folder"
    cp -r "$here/../data" "my data"
    mkdir expected
}

# add_sample NAME QUERY [REFERENCE [FROM [COMMAND [ARGS]]]]: adds a row to the sheet, and the direct command's table to
# expected/. The workflow's own options are `-k 5`.
add_sample() {
    row "$@" >> samples.tsv
    xargs pairlane "${5:-pairs}" "$2" ${3:+"$3"} ${4:+--from "$4"} -o "expected/$1.tsv" <<< "${6:--k 5}"
}

# The samples that both workflows are to score.
add_every_kind_of_sample() {
    local reads=("my data/reads.fa" "my data/amplicons.fa")
    : > "my data/empty.fq"
    pairlane cross "${reads[@]}" --top 1 --format paf -o "my data/reads.paf"
    tail -n +9 "$query" > "my data/later.fq"
    head -n 8 "$query" >> "my data/later.fq"
    head -n -4 "$query" > "my data/fewer.fq"
    add_sample "by name" "my data/later.fq" "my data/fewer.fq" "" pairs "--by-name --cigar"
    add_sample "liver 1" "$query" "$reference"
    add_sample 001 "my data/empty.fq" "my data/empty.fq"
    sed -i 's/empty.fq/& /' samples.tsv
    add_sample mapped "${reads[@]}" "my data/reads.paf" pairs --cigar
    add_sample "R&D" "${reads[@]}" "" cross "--top 2 --strand both"
    add_sample mates "my data"/mates_R[12].fq "" pairs "--mode overlap --strand reverse --preset bwa"
}

# write_changing_samples FIRST SECOND GAP: a new sheet, of which one sample has before/ and after/ in the order given,
# one has a cost table with the cost GAP, and one never changes.
write_changing_samples() {
    if [[ ! -d before ]]; then
        mkdir before after
        printf '>a\nACGTACGT\n>b\nGATTACA\n' > before/reads.fa
        printf '>a\nACGTAC\n>b\nGATACA\n' > after/reads.fa
    fi
    printf '%s\n' ,A,C,G,T,- "A,0,1,1,1,$3" "C,1,0,1,1,$3" "G,1,1,0,1,$3" "T,1,1,1,0,$3" "-,$3,$3,$3,$3,0" > costs.new
    cmp -s costs.new "my data/my costs.csv" || mv costs.new "my data/my costs.csv"
    sed -i '2,$d' samples.tsv
    add_sample swapped "$1/reads.fa" "$2/reads.fa"
    add_sample weighted {before,after}/reads.fa "" pairs "--costs 'my data/my costs.csv'"
    add_sample steady {before,after}/reads.fa
}

# tables_are_as_expected FOLDER SUFFIX
tables_are_as_expected() {
    local table count=0
    shopt -s dotglob
    for table in expected/*.tsv; do
        gzip -dcf "$1/$(basename "$table" .tsv).$2" | cmp - "$table"
        count=$((count + 1))
    done
    ((count == $(wc -l < samples.tsv) - 1))
}

# shellcheck source=workflows/tests/snakemake.sh
source "$here/tests/snakemake.sh"
# shellcheck source=workflows/tests/nextflow.sh
source "$here/tests/nextflow.sh"

passed=0
failed=0
for test in $(compgen -A function test_ | grep -- "${2:-}"); do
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
((passed > 0 && failed == 0))
