"""Times PyOpal's search of a database, with a reference in each lane. It has no time limit."""

import argparse
import sys
import time
from importlib import import_module
from pathlib import Path

UNSUPPORTED = 3


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("task", "query", "reference", "--mode", "--seconds"):
        parser.add_argument(name)
    for name in ("--cross", "--cigar"):
        parser.add_argument(name, action="store_true")
    parser.add_argument("--limit", type=int)
    args = parser.parse_args()
    matrix, _, weights = args.task.partition(":")
    is_search = args.cross and args.mode == "local" and not args.cigar
    if not is_search or matrix != "blosum62" or weights.count(",") != 1:
        sys.exit(UNSUPPORTED)
    extend, opening = (abs(int(weight)) for weight in weights.split(","))
    queries = Path(args.query).read_text().splitlines()[1::2]
    references = Path(args.reference).read_text().splitlines()[1::2][: args.limit]

    pyopal = import_module("pyopal")
    aligner = pyopal.Aligner("BLOSUM62", gap_open=opening + extend, gap_extend=extend)
    cpu, wall = time.thread_time(), time.perf_counter()
    # With the longest first, the lanes end together.
    database = pyopal.Database(sorted(references, key=len, reverse=True))
    total = sum(
        hit.score
        for query in queries
        for hit in aligner.align(query, database, mode="score", algorithm="sw", overflow="simple")
    )
    cpu, wall = time.thread_time() - cpu, time.perf_counter() - wall
    print(f"count={len(references)} sum={total} wall={wall:.6f} cpu={cpu:.6f}")


if __name__ == "__main__":
    main()
