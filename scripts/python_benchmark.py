#!/usr/bin/env python3
"""Time the installed Python package beside RapidFuzz, edlib and parasail, and print the tables.

Each call goes from lists of `str` to its result, on one core. The two take turns, the median of
each counts, and their sums must agree. Then two threads are timed against one.
"""

import argparse
import random
import statistics
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import edlib
import numpy as np
import parasail
from Bio.Align import substitution_matrices
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

import pairlane
from bench import page
from bench.datasets import Datasets
from bench.sequences import mutate, random_dna, read
from bench.tables import at_least, duration
from bench.tools import ROOT, agree, on_cores
from bench.workloads import Sides, Workload, Workloads

Call = Callable[[Sequence[str], Sequence[str]], Any]


def twelve_mers(rng: random.Random, _: Datasets) -> Sides:
    sequences = [random_dna(rng, 12) for _ in range(25_000)]
    return sequences[:5_000], sequences[5_000:]


def primers(rng: random.Random, _: Datasets) -> Sides:
    reads = [random_dna(rng, 150) for _ in range(50_000)]
    return [mutate(rng, read[40:60], 0.05) for read in reads], reads


def in_a_loop(distance: Callable[[str, str], Any]) -> Call:
    return lambda queries, references: [
        distance(a, b) for a, b in zip(queries, references, strict=True)
    ]


def pairs(queries: Sequence[str], references: Sequence[str], threads: int = 1) -> Any:
    return pairlane.pairs(queries, references, threads=threads)["distance"]


def cdist(queries: Sequence[str], references: Sequence[str], threads: int = 1) -> Any:
    return pairlane.cdist(queries, references, threads=threads)


def placed(primer: str, read: str) -> int | None:
    hit = pairlane.align(primer, read, mode="infix")
    return hit.distance if hit else None


def placed_by_edlib(primer: str, read: str) -> Any:
    return edlib.align(primer, read, mode="HW", task="path")["editDistance"]


def local_score(matrix: Any) -> Callable[[str, str], Any]:
    return lambda a, b: pairlane.score(a, b, matrix=matrix, gap=-1, gap_open=11, mode="local")


def local_score_by_parasail(query: str, reference: str) -> Any:
    return parasail.sw_striped_16(query, reference, 12, 1, parasail.blosum62).score


@dataclass(frozen=True)
class Job:
    label: str
    ours: Callable[..., Any]
    theirs: Call
    peer: str = "RapidFuzz"


PAIRS = Job("`pairs`", pairs, partial(process.cpdist, scorer=Levenshtein.distance))
CDIST = Job("`cdist`", cdist, partial(process.cdist, scorer=Levenshtein.distance))
LOOP = Job("`distance`", in_a_loop(pairlane.distance), in_a_loop(Levenshtein.distance))
INFIX = Job("`align`, infix", in_a_loop(placed), in_a_loop(placed_by_edlib), "edlib")
PARASAIL = in_a_loop(local_score_by_parasail)
LOCAL = Job("`score`, local", in_a_loop(local_score("blosum62")), PARASAIL, "parasail")
BIOPYTHON = Job(
    "The same with Biopython's matrix",
    in_a_loop(local_score(substitution_matrices.load("BLOSUM62"))),
    PARASAIL,
    "parasail",
)
OWN_WORKLOADS = {
    "12-mers": Workload(twelve_mers),
    "primers": Workload(primers),
}
# A job, its workload, and the ratio that it aims at.
ROWS = [
    (PAIRS, "short", 8),
    (CDIST, "cross150", 4),
    (CDIST, "12-mers", 3),
    (LOOP, "tiny", 1),
    (LOOP, "short", 1),
    (LOOP, "short-noisy", 1),
    (INFIX, "primers", 2),
    (LOCAL, "protein", 1.2),
    (BIOPYTHON, "protein", 1.2),
]
THREADED = [(PAIRS, "short"), (PAIRS, "short-noisy"), (CDIST, "cross150"), (CDIST, "12-mers")]
THREADED_TARGET = 1.7


def race(calls: dict[str, Call], sides: Sides, runs: int) -> list[float]:
    """The median seconds for a pair of each of `calls`."""
    times: dict[str, list[float]] = {name: [] for name in calls}
    sums = {}
    for _ in range(runs):
        for name, call in calls.items():
            # A virtual machine can take ten times as long to give a matrix its pages as pairlane takes
            # to fill it, unless the call before has just freed pages of that size.
            call(*sides)
            start = time.perf_counter()
            result = call(*sides)
            seconds = time.perf_counter() - start
            times[name].append(seconds / np.size(result))
            sums[name] = int(np.sum(result, dtype=np.int64))
            del result
    agree("the sums", sums)
    return list(map(statistics.median, times.values()))


def line(job: Job, workload: str, times: list[float], target: float) -> page.Line:
    """`times` are those of the slower call and of the quicker one."""
    return {
        "Call": job.label,
        "Workload": workload,
        "Time": duration(times[1]),
        "Ratio": at_least(times[0] / times[1], target),
        "Target": f"{target:g}×",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    option = parser.add_argument
    option("workloads", nargs="*", help="only the rows of these")
    option("--seed", type=int, default=1, help="another seed gives other sequences of each kind")
    option("--data", type=Path, metavar="DIR", help="real sets that are already at hand")
    option("--work", type=Path, default=ROOT / "target/benchmark", metavar="DIR", help="scratch")
    option("--runs", type=int, default=5, help="runs of each call (default: %(default)s)")
    option("--docs", action="store_true", help="also rewrite the table in docs/")
    args = parser.parse_args()
    if args.docs and args.workloads:
        parser.error("--docs needs all the workloads")
    data = Datasets(args.work / "datasets", args.data)
    workloads = Workloads(args.work / f"seed-{args.seed}", args.seed, data)
    sides: dict[str, Sides] = {}
    for name in args.workloads or dict.fromkeys(row[1] for row in ROWS):
        files = workloads.files(name, OWN_WORKLOADS.get(name))
        queries, references = ([sequence for _, sequence in read(path)] for path in files)
        sides[name] = queries, references

    tables: page.Tables = defaultdict(list)
    for job, name, target in ROWS:
        if name in sides:
            with on_cores(1):
                times = race({job.peer: job.theirs, "pairlane": job.ours}, sides[name], args.runs)
            tables["python"].append(line(job, name, times, target) | {"Peer": job.peer})
    for job, name in THREADED:
        if name in sides:
            calls: dict[str, Call] = {"one": job.ours, "two": partial(job.ours, threads=2)}
            times = race(calls, sides[name], args.runs)
            tables["python, on two threads"].append(line(job, name, times, THREADED_TARGET))
    print(f"With {pairlane.Aligner().simd}:\n")
    page.print_tables(tables)
    if args.docs:
        page.write_tables(tables)


if __name__ == "__main__":
    main()
