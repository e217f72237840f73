"""Timing the `pairlane` command from files to rows, and weighing its memory."""

import subprocess
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from bench.rig import Figures, Rig, drive, record_count, wall_time
from bench.tools import Command, Failure, agree, run

MATRIX_SEQUENCES = 500
# The arguments, and which of the two inputs stream.
MEMORY_RUNS = {
    "edit": ("pairs", [0, 1]),
    "cigar": ("pairs --cigar", [0, 1]),
    "map-ont": ("pairs --preset map-ont --cigar", [0, 1]),
    "local": ("pairs --preset map-ont --mode local --cigar", [0, 1]),
    "near": ("cross -k 2", [0]),
    "search": ("cross --mode infix -k 3 --per reference", [1]),
}


def distance_sum(command: Command) -> int:
    return sum(map(int, run([*command, "--columns", "distance", "--no-header"]).split()))


def take_turns(rig: Rig, commands: dict[str, tuple[Command, int]]) -> dict[str, float]:
    """The median time of each command, on its number of cores."""
    turns = [{n: wall_time(*commands[n]) for n in commands} for _ in range(rig.runs)]
    return {name: median(turn[name] for turn in turns) for name in commands}


def _on_one_and_two_threads(rig: Rig, command: Command) -> dict[str, float]:
    return take_turns(rig, {str(count): ([*command, "-t", str(count)], count) for count in (1, 2)})


def plain(rig: Rig, row: str, task: str, workload: str) -> Figures:
    files = rig.workloads.files(workload)
    command: Command = [rig.pairlane, "pairs", *files]
    library = drive([rig.driver], task, files)
    agree("sums", {"command": distance_sum(command), "library": library.sum})
    return {"count": library.count, "threads": _on_one_and_two_threads(rig, command)}


def interleaved(rig: Rig, row: str, task: str, workload: str) -> Figures:
    command: Command = [rig.pairlane, "pairs", rig.workloads.interleaved(workload)]
    apart = distance_sum([rig.pairlane, "pairs", *rig.workloads.files(workload)])
    agree("sums", {"interleaved": distance_sum(command), "two files": apart})
    return _on_one_and_two_threads(rig, command)


def compressed(rig: Rig, row: str, task: str, workload: str) -> Figures:
    forms = {form: rig.workloads.compressed(workload, form) for form in ("gz", "bgzf")}
    inputs = forms | {"plain": rig.workloads.files(workload)}
    agree("sums", {form: distance_sum([rig.pairlane, "pairs", *inputs[form]]) for form in inputs})
    return {
        form: _on_one_and_two_threads(rig, [rig.pairlane, "pairs", *files])
        for form, files in forms.items()
    }


def memory(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """The peak resident memory on two threads. With `tenfold`, what streams comes ten times."""
    arguments, streamed = MEMORY_RUNS[task.removesuffix("-tenfold")]
    inputs: list[str | Path] = list(rig.workloads.files(workload))
    with ExitStack() as stack:
        pipes = []
        for side in streamed if task.endswith("-tenfold") else ():
            cat = stack.enter_context(
                subprocess.Popen(["cat", *[inputs[side]] * 10], stdout=subprocess.PIPE)
            )
            assert cat.stdout
            pipes.append(cat.stdout.fileno())
            inputs[side] = f"/dev/fd/{pipes[-1]}"
        return peak_memory(rig, [rig.pairlane, *arguments.split(), *inputs, "-t", "2"], pipes)


def peak_memory(rig: Rig, command: Command, pipes: Sequence[int] = ()) -> Figures:
    report = rig.workloads.folder / "peak.txt"
    # A child of this script would start with the script's own peak, so GNU time goes between.
    run(["time", "-f", "%M %e", "-o", report, *command], keep_output=False, pass_fds=pipes)
    kilobytes, seconds = report.read_text().split()
    return {"bytes": int(kilobytes) * 1024, "seconds": float(seconds)}


def probes(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """The peers here are commands that take Sassy's arguments and print its table."""
    query, reference = rig.workloads.files(workload)
    ours: Command = [
        rig.pairlane,
        "cross",
        query,
        reference,
        "--mode",
        "infix",
        "-k",
        "3",
        "-t",
        "1",
    ]
    search: Command = ["search", "-f", query, "-k", "3", "--no-rc", "--v2", "-j", "1", reference]
    theirs: dict[str, Command] = {p.name: [*p.command, *search] for p in rig.peers_of(row)}
    if not theirs:
        raise Failure("no peer can do this")
    commands = {name: [*ours, "--simd", name] for name in rig.back_ends}
    columns = ["--columns", "query,reference,distance"]
    hits = {name: _best_hits([*command, *columns]) for name, command in commands.items()}
    hits |= {name: _best_hits(command) for name, command in theirs.items()}
    agree("the counts and sums of the best hits", hits)
    times = take_turns(rig, {name: (command, 1) for name, command in (theirs | commands).items()})
    fastest = min(theirs, key=times.__getitem__)
    return {
        "pairlane": {name: times[name] for name in rig.back_ends},
        "peers": {name: {"each": times[name]} for name in theirs},
        "fastest": fastest,
    }


def _best_hits(command: Command) -> tuple[int, int]:
    """How many probe and read pairs have a hit, and the sum of their least distances."""
    best: dict[tuple[str, str], int] = {}
    for line in run(command).splitlines()[1:]:
        probe, read, distance = line.split("\t")[:3]
        best[probe, read] = min(int(distance), best.get((probe, read), int(distance)))
    return len(best), sum(best.values())


def matrix(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """One file against itself."""
    path = rig.workloads.head(rig.workloads.files(workload)[0], MATRIX_SEQUENCES)
    count = record_count(path)
    command: Command = [rig.pairlane, "cross", path]
    both_ways = drive([rig.driver, "--cross"], task, [path, path]).sum
    agree("sums", {"command": 2 * distance_sum(command), "library": both_ways})
    threads = _on_one_and_two_threads(rig, command)
    return {"count": count * (count - 1) // 2, "threads": threads}
