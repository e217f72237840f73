"""Checking `--engine auto` against each forced engine, on the workloads and on a sweep."""

import random
import resource
from dataclasses import dataclass
from itertools import product

from bench.datasets import Datasets
from bench.rig import Figures, Rig, Timing, drive
from bench.sequences import mutate, random_dna
from bench.tools import Stopped, agree
from bench.workloads import Files, Sides, Workload, unzip

ENGINES = ("bitvector", "wavefront", "onp")
# Auto should take no longer than this many times the best forced engine.
TARGET = 1.25
# A forced engine is stopped once it has taken this many times as long as auto.
PATIENCE = 2

SHAPES = {
    "equal": "Equal lengths",
    "ratio90": "Query is 90% of the reference",
    "ratio50": "Query is 50% of the reference",
    "homopolymers": "Homopolymers",
    "repeats": "Tandem repeats",
}
LENGTHS = (30, 150, 1_000, 10_000, 100_000)
# The last stands for unrelated sequences.
DIVERGENCES = (0.001, 0.01, 0.05, 0.15, 1.0)


@dataclass(frozen=True)
class Cell:
    shape: str
    length: int
    divergence: float

    @property
    def name(self) -> str:
        return f"{self.shape}-{self.length}-{self.divergence:g}"

    def sequence(self, rng: random.Random) -> str:
        if self.shape not in ("homopolymers", "repeats"):
            return random_dna(rng, self.length)
        parts: list[str] = []
        total = 0
        while total < self.length:
            unit = 1 if self.shape == "homopolymers" else rng.randint(2, 200)
            parts.append(random_dna(rng, unit) * rng.randint(5, 60))
            total += len(parts[-1])
        return "".join(parts)[: self.length]

    def make(self, rng: random.Random, _: Datasets) -> Sides:
        """About a megabase of pairs, and less where they are slow to score."""
        kept = {"ratio90": 0.9, "ratio50": 0.5}.get(self.shape, 1)
        gap = round(self.length * (1 - kept))
        cells = self.length * (gap + self.length * self.divergence)
        pairs = []
        for _pair in range(max(1, min(10_000, 1_000_000 // self.length, int(1e9 / cells)))):
            reference, cut = self.sequence(rng), rng.randrange(self.length - gap)
            if self.divergence == 1:
                query = self.sequence(rng)[gap:]
            else:
                query = mutate(rng, reference[:cut] + reference[cut + gap :], self.divergence)
            pairs.append((query, reference))
        return unzip(pairs)


CELLS = [Cell(*point) for point in product(SHAPES, LENGTHS, DIVERGENCES)]


def _children_cpu_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def compare(rig: Rig, files: Files, limit: int, runs: int) -> dict[str, float | None]:
    """The least CPU time a pair for auto and each engine, or None where one was stopped."""

    def attempt(engine: str, cpu_limit: float | None = None) -> Timing:
        options = ["--engine", engine, "--limit", str(limit), "--runs", str(runs)]
        return drive([rig.driver, *options], "edit", files, cpu_limit)

    start = _children_cpu_time()
    timings = {"auto": attempt("auto")}
    cpu_limit = PATIENCE * (_children_cpu_time() - start) + 0.02
    for engine in ENGINES:
        try:
            timings[engine] = attempt(engine, cpu_limit)
        except Stopped:
            continue
    agree("sums", {engine: timing.sum for engine, timing in timings.items()})
    best = {engine: timing.least_cpu for engine, timing in timings.items()}
    # A miss is often noise, so it is measured again before it is believed.
    for _ in range(rig.runs - 1):
        winner = min(best, key=best.__getitem__)
        if best["auto"] > TARGET * best[winner]:
            best |= {name: min(best[name], attempt(name).least_cpu) for name in ("auto", winner)}
    count = timings["auto"].count
    return {name: best[name] / count if name in best else None for name in ("auto", *ENGINES)}


def on_workload(rig: Rig, row: str, task: str, workload: str) -> Figures:
    limit, runs = (100_000, 1) if workload == "mix" else (5_000, rig.runs)
    return compare(rig, rig.workloads.files(workload), limit, runs)


def sweep_files(rig: Rig, shape: str) -> dict[str, Files]:
    cells = (cell for cell in CELLS if cell.shape == shape)
    return {
        cell.name: rig.workloads.files(f"sweep-{cell.name}", Workload(cell.make)) for cell in cells
    }


def sweep(rig: Rig, row: str, task: str, shape: str) -> Figures:
    return {name: compare(rig, files, 10_000, 3) for name, files in sweep_files(rig, shape).items()}


def verdict(times: Figures) -> tuple[str | None, float | None]:
    """The fastest forced engine and auto's time over its time, unless all of them were stopped."""
    finished = [engine for engine in ENGINES if times[engine] is not None]
    if not finished:
        return None, None
    winner = min(finished, key=times.__getitem__)
    return winner, times["auto"] / times[winner]
