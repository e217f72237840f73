#!/usr/bin/env python3
"""Time `pairlane rotate` on clones beside `pairs`, and on hard circles, and print the tables."""

import argparse
import random
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from bench import page
from bench.sequences import mutate, random_dna, reverse_complement, write
from bench.tables import duration

# How many clones there are, the length of their design, and their rates of errors.
CLONES, DESIGN, CLONE_RATES = 96, 10_000, (0.0, 0.01, 0.05)
# A time is the median of so many runs, or of those that fit the seconds.
RUNS, SECONDS = 9, 2.0


def timed(program: str, *words: str | Path) -> float:
    """The median seconds of a command on one thread."""
    command = [program, *map(str, words), "-t", "1"]
    times: list[float] = []
    while len(times) < RUNS and sum(times) < SECONDS:
        start = time.perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.PIPE)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def opened(rng: random.Random, circle: str) -> str:
    cut = rng.randrange(len(circle))
    return circle[cut:] + circle[:cut]


def clone_of(rng: random.Random, design: str, rate: float) -> str:
    """A copy with errors at `rate`, and up to three substitutions or gaps of up to 30 bases."""
    for _ in range(rng.randrange(4)):
        start, length = rng.randrange(len(design) - 30), rng.randint(1, 30)
        removed, added = rng.choice([(1, 1), (length, 0), (0, length)])
        design = design[:start] + random_dna(rng, added) + design[start + removed :]
    return mutate(rng, design, rate) if rate else design


def beside_pairs(program: str, rng: random.Random, folder: Path) -> Iterator[page.Line]:
    design = random_dna(rng, DESIGN)
    one, each, in_place, cut = (folder / f"{name}.fa" for name in ("one", "each", "clones", "cut"))
    write(one, [("design", design)])
    write(each, [("design", design)] * CLONES)
    for rate in CLONE_RATES:
        clones = [(f"clone{number}", clone_of(rng, design, rate)) for number in range(CLONES)]
        write(in_place, clones)
        turned = [(name, rng.choice([body, reverse_complement(body)])) for name, body in clones]
        write(cut, [(name, opened(rng, body)) for name, body in turned])
        seconds = timed(program, "rotate", cut, one, "--preset=map-ont", "--strand=both")
        of_pairs = timed(
            program, "pairs", in_place, each, "--preset=map-ont", "--columns=mutations"
        )
        over = f"{seconds / of_pairs:.1f}×"
        yield {"Errors": f"{rate:.0%}", "Time": duration(seconds), "Over `pairs`": over}


def hard_circles(program: str, rng: random.Random, folder: Path) -> Iterator[page.Line]:
    def repeat(unit: int, length: int, rate: float) -> tuple[str, str]:
        exact = (random_dna(rng, unit) * (length // unit + 1))[:length]
        return mutate(rng, exact, rate), exact

    design = random_dna(rng, DESIGN)
    replaced = design[:3_000] + random_dna(rng, 2_000) + design[5_000:]
    circles = {
        "10 kb, less 2 kb": (design[:3_000] + design[5_000:], design),
        "10 kb, with 2 kb replaced": (replaced, design),
        "10 kb, 15% apart": (mutate(rng, design, 0.15), design),
        "A dimer of 10 kb": (mutate(rng, design * 2, 0.001), design),
        "10 kb, unrelated": (random_dna(rng, DESIGN), design),
        "16.5 kb of a 5 bp repeat, 2% apart": repeat(5, 16_502, 0.02),
        "200 kb of a 171 bp repeat, 1.2% apart": repeat(171, 200_000, 0.012),
    }
    paths = folder / "query.fa", folder / "reference.fa"
    for name, (query, reference) in circles.items():
        write(paths[0], [("circle", opened(rng, query))])
        write(paths[1], [("circle", reference)])
        scorings = {"Edit distance": "--metric=edit", "`--preset map-ont`": "--preset=map-ont"}
        times = {label: timed(program, "rotate", *paths, word) for label, word in scorings.items()}
        yield {"Circle": name} | {label: duration(seconds) for label, seconds in times.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pairlane", nargs="?", default="pairlane", help="the program to time")
    parser.add_argument("--docs", action="store_true", help="also rewrite the tables in docs/")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        tables = {
            name: list(lines(args.pairlane, random.Random(1), Path(folder)))
            for name, lines in {"clones": beside_pairs, "circles": hard_circles}.items()
        }
    page.print_tables(tables)
    if args.docs:
        page.write_tables(tables)


if __name__ == "__main__":
    main()
