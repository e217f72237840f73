#!/usr/bin/env bash
# Fuzzes one target: engines, input, seq, table, sam, list, costs or summary. Needs `cargo install cargo-fuzz`.
#
# Usage: fuzz/run.sh TARGET [SECONDS]
# SANITIZER=address also checks memory accesses; that needs a nightly toolchain.
set -euo pipefail

cd "$(dirname "$0")/.."
target=${1:?name a target: engines, input, seq, table, sam, list, costs or summary}
sanitizer=${SANITIZER:-none}
toolchain=()
if [[ $sanitizer != none ]]; then toolchain=(+nightly); fi
corpora=("fuzz/corpus/$target")
mkdir -p "${corpora[0]}"
if [[ -d fuzz/seeds/$target ]]; then corpora+=("fuzz/seeds/$target"); fi
longest=4096
options=(--sanitizer "$sanitizer" --codegen-units 16 --no-default-features)
case $target in
    # Tracing the kernels' comparisons slows both their build and their runs.
    engines) longest=512 options+=(--no-trace-compares) ;;
    costs) ;;
    *) options+=(--features command) ;;
esac

exec cargo "${toolchain[@]}" fuzz run "${options[@]}" "$target" "${corpora[@]}" -- \
    -max_total_time="${2:-600}" -max_len="$longest" -len_control=0 -timeout=120 -print_final_stats=1
