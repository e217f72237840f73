#!/usr/bin/env bash
# Compiles the example and the tests against the library in FOLDER, and runs them under valgrind.
#
# Usage: capi/tests/run.sh FOLDER
set -euo pipefail
library=$(realpath "$1")
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

flags=(-Wall -Wextra -Wpedantic -Werror -Iinclude)
checked=(valgrind --quiet --error-exitcode=1 --leak-check=full)

c++ "${flags[@]}" -fsyntax-only -x c++ examples/align.c
cc -std=c99 "${flags[@]}" examples/align.c "$library/libpairlane.a" -lm -lpthread -ldl -Wl,--gc-sections -o "$scratch/align"
"${checked[@]}" "$scratch/align" > "$scratch/output"
diff - "$scratch/output" << END
distance 3
score 14 at 1..8: 7=
score 15 at 0..10: 4=1X5=
END

cc -std=c99 "${flags[@]}" tests/api.c -L"$library" -lpairlane -Wl,-rpath,"$library" -o "$scratch/api"
"${checked[@]}" "$scratch/api"
echo "the C example and tests passed"
