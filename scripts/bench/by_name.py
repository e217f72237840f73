"""`pairs --by-name` on files that have each lost some records, beside the same pairs in order."""

import random
from pathlib import Path

from bench.rig import Figures, Rig
from bench.sequences import read, write
from bench.tools import Command, agree, run
from bench.whole_command import distance_sum, peak_memory, take_turns

ORDERS = ("in-order", "shuffled")
# The queries lose one record in the first of these, and the references one in the second.
LOSSES = (33, 34)


def _files(rig: Rig, workload: str) -> dict[str, Path]:
    queries, references = rig.workloads.files(workload)
    names = ("paired-queries", "paired-references", "queries", *ORDERS)
    files = {
        name: queries.with_name(f"{workload}.by-name.{name}{queries.suffix}") for name in names
    }
    if files["shuffled"].exists():
        return files
    sides = [[sequence for _, sequence in read(path)] for path in (queries, references)]
    kept = [[number for number in range(len(sides[0])) if number % loss] for loss in LOSSES]
    both = sorted(set(kept[0]) & set(kept[1]))
    shuffled = random.Random(rig.workloads.seed).sample(kept[1], len(kept[1]))
    contents = [(0, both), (1, both), (0, kept[0]), (1, kept[1]), (1, shuffled)]
    for name, (side, numbers) in zip(names, contents, strict=True):
        write(files[name], ((f"read{number}", sides[side][number]) for number in numbers))
    return files


def pairs(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """`task` is the order of the references."""
    files = _files(rig, workload)
    start: Command = [rig.pairlane, "pairs", "-t", "1"]
    named: Command = [*start, files["queries"], files[task], "--by-name"]
    paired: Command = [*start, files["paired-queries"], files["paired-references"]]
    distances = run([*named, "--columns", "distance", "--no-header"]).split()
    total = sum(int(distance) for distance in distances if distance != "NA")
    agree("sums", {"named": total, "paired": distance_sum(paired)})
    times = take_turns(rig, {"named": (named, 1), "paired": (paired, 1)})
    return times | peak_memory(rig, named) | {"file": files[task].stat().st_size}
