"""Times symscan's search for all pairs within some edits, on one thread."""

import argparse
import os
import time
from importlib import import_module
from pathlib import Path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bound", type=int)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--rows", type=Path, help="write the sorted rows here")
    args = parser.parse_args()
    sides = [path.read_text().splitlines()[1::2] for path in args.files]

    os.environ["RAYON_NUM_THREADS"] = "1"
    symscan = import_module("symscan")
    search = symscan.get_neighbors_within if len(sides) == 1 else symscan.get_neighbors_across
    cpu, wall = time.process_time(), time.perf_counter()
    columns = search(*sides, max_distance=args.bound)
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    print(f"count={len(columns[2])} sum={columns[2].sum()} wall={wall:.6f} cpu={cpu:.6f}")
    if args.rows:
        order = import_module("numpy").lexsort(columns[1::-1])
        rows = zip(*(column[order].tolist() for column in columns), strict=True)
        side = "query" if len(sides) == 1 else "reference"
        with args.rows.open("w") as out:
            out.writelines(f"query{i}\t{side}{j}\t{distance}\n" for i, j, distance in rows)


if __name__ == "__main__":
    main()
