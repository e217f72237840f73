"""What an option of `pairs` costs: the whole command on one thread, beside a run without it."""

import random
from dataclasses import dataclass
from pathlib import Path

from bench.rig import Figures, Rig
from bench.sequences import read, write
from bench.tools import Command, agree
from bench.whole_command import beside, distance_sum


@dataclass(frozen=True)
class Scored:
    """A workload's usual weights, and how many of its pairs are timed with them."""

    preset: str
    pairs: int


SCORED = {
    "short": Scored("bwa", 500_000),
    "illumina": Scored("bwa", 500_000),
    "protein": Scored("blastp", 20_000),
    "rrna": Scored("blastn", 5_000),
    "nanopore": Scored("map-ont", 870),
    "hifi": Scored("map-hifi", 1_000),
}
# For `--by-name`, the queries lose one record in the first of these, and the references one in the second.
LOSSES = (33, 34)


def sam(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """`task` is the form of the files. A table with CIGARs has the same alignments as SAM."""
    pairs: Command = [rig.pairlane, "pairs", *rig.workloads.in_form(workload, task), "-t", "1"]
    return beside(rig, [*pairs, "--format", "sam"], [*pairs, "--cigar"])


def scored_pairs(rig: Rig, workload: str) -> Command:
    scored = SCORED[workload]
    files = [rig.workloads.head(path, scored.pairs) for path in rig.workloads.files(workload)]
    return [rig.pairlane, "pairs", *files, "--preset", scored.preset, "-t", "1"]


def against_global(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """`task` is the mode, whose default columns have the coordinates."""
    pairs = scored_pairs(rig, workload)
    return beside(rig, [*pairs, "--mode", task], pairs)


def against_score(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """`task` is the mode. The other run has the same columns, but for the coordinates."""
    pairs = [*scored_pairs(rig, workload), "--mode", task]
    columns = "query,reference,query_length,reference_length,score"
    return beside(rig, pairs, [*pairs, "--columns", columns])


def named_files(rig: Rig, workload: str) -> dict[str, Path]:
    """Files that have each lost some records, one of them shuffled, and the pairs that they share."""
    queries, references = rig.workloads.files(workload)
    names = ("paired-queries", "paired-references", "queries", "shuffled")
    files = {
        name: queries.with_name(f"{workload}.by-name.{name}{queries.suffix}") for name in names
    }
    if files["shuffled"].exists():
        return files
    sides = [[sequence for _, sequence in read(path)] for path in (queries, references)]
    kept = [[number for number in range(len(sides[0])) if number % loss] for loss in LOSSES]
    both = sorted(set(kept[0]) & set(kept[1]))
    shuffled = random.Random(rig.workloads.seed).sample(kept[1], len(kept[1]))
    contents = [(0, both), (1, both), (0, kept[0]), (1, shuffled)]
    for name, (side, numbers) in zip(names, contents, strict=True):
        write(files[name], ((f"read{number}", sides[side][number]) for number in numbers))
    return files


def by_name(rig: Rig, row: str, task: str, workload: str) -> Figures:
    files = named_files(rig, workload)
    start: Command = [rig.pairlane, "pairs", "-t", "1"]
    named: Command = [*start, files["queries"], files["shuffled"], "--by-name"]
    paired: Command = [*start, files["paired-queries"], files["paired-references"]]
    agree("sums", {"named": distance_sum(named), "paired": distance_sum(paired)})
    return beside(rig, named, paired)
