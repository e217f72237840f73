"""Timing the `pairlane` command from files to rows, and weighing its memory."""

import math
import os
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from bench.rig import Figures, Rig, drive, record_count, wall_time
from bench.tools import Command, agree, run

# Seconds on one thread. A shorter run loses much of a second thread's gain to its start and its last job.
LONG_RUN = 1.0
# The copies of an input aim at this many times that, since the time of one copy is a rough guide.
LONG_RUN_MARGIN = 1.4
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
    distances = run([*command, "--columns", "distance", "--no-header"]).split()
    return sum(int(distance) for distance in distances if distance != "NA")


def take_turns(rig: Rig, commands: dict[str, tuple[Command, int]]) -> dict[str, float]:
    """The median time of each command, on its number of cores."""
    turns = [{n: wall_time(*commands[n]) for n in commands} for _ in range(rig.runs)]
    return {name: median(turn[name] for turn in turns) for name in commands}


def against_peers(rig: Rig, ours: Command, theirs: dict[str, Command]) -> Figures:
    """The times of `ours` on each back end, and of each peer's command."""
    commands = theirs | {name: [*ours, "--simd", name] for name in rig.back_ends}
    times = take_turns(rig, {name: (command, 1) for name, command in commands.items()})
    return {
        "pairlane": {name: times[name] for name in rig.back_ends},
        "peers": {name: {"each": times[name]} for name in theirs},
        "fastest": min(theirs, key=times.__getitem__),
    }


def beside(rig: Rig, ours: Command, other: Command) -> Figures:
    """The times of both commands on each back end. The other one need not be pairlane's."""
    figures: Figures = {"pairlane": {}, "other": {}}
    for back_end in rig.back_ends:
        simd = ["--simd", back_end]
        commands = {
            "pairlane": ([*ours, *simd], 1),
            "other": ([*other, *simd] if other[0] == rig.pairlane else other, 1),
        }
        for name, seconds in take_turns(rig, commands).items():
            figures[name][back_end] = seconds
    return figures


def _checked_count(rig: Rig, workload: str, form: str) -> int:
    """How many pairs the workload has. The command must give the library's sum for them."""
    library = drive([rig.driver], "edit", rig.workloads.files(workload))
    command: Command = [rig.pairlane, "pairs", *rig.workloads.in_form(workload, form)]
    agree("sums", {"command": distance_sum(command), "library": library.sum})
    return library.count


def _on_one_and_two_threads(rig: Rig, files: Command) -> dict[str, float]:
    command: Command = [rig.pairlane, "pairs", *files]
    return take_turns(rig, {str(count): ([*command, "-t", str(count)], count) for count in (1, 2)})


def once(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """`task` is the form of the files."""
    count = _checked_count(rig, workload, task)
    files = rig.workloads.in_form(workload, task)
    return {"count": count, "threads": _on_one_and_two_threads(rig, files)}


def repeated(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """As `once`, with as many copies of the pairs as make a long run."""
    count = _checked_count(rig, workload, task)
    files = rig.workloads.in_form(workload, task)
    one_copy = min(wall_time([rig.pairlane, "pairs", *files, "-t", "1"], 1) for _ in range(2))
    copies = math.ceil(LONG_RUN * LONG_RUN_MARGIN / one_copy)
    with tempfile.TemporaryDirectory(dir=rig.workloads.folder) as folder:
        long_files = [_repeat(path, copies, Path(folder)) for path in files]
        return {"count": count * copies, "threads": _on_one_and_two_threads(rig, long_files)}


def _repeat(path: Path, copies: int, folder: Path) -> Path:
    target = folder / path.name
    with target.open("wb") as file:
        file.writelines([path.read_bytes()] * copies)
        file.flush()
        # The system would otherwise write the file out while the command is timed.
        os.fsync(file)
    return target


def feeding(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """`task` is the form of the files. The other command only copies or inflates both."""
    files = rig.workloads.in_form(workload, task)
    # igzip refuses a file whose name does not end in .gz.
    inflate: Command = ["sh", "-c", 'igzip -t < "$0" && igzip -t < "$1"']
    bare: Command = ["cat"] if task == "plain" else inflate
    figures = beside(rig, [rig.pairlane, "pairs", *files, "-t", "1"], [*bare, *files])
    serial = drive([rig.driver, "--runs", str(rig.runs)], "read", files, cores=2)
    agree("counts", {"read": serial.count, "file": record_count(rig.workloads.files(workload)[0])})
    return figures | {"serial": serial.wall}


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
        command: Command = [rig.pairlane, *arguments.split(), *inputs, "-t", "2"]
        return {"bytes": peak_memory(rig, command, pipes)}


def peak_memory(rig: Rig, command: Command, pipes: Sequence[int] = ()) -> int:
    report = rig.workloads.folder / "peak.txt"
    # A child of this script would start with the script's own peak, so GNU time goes between.
    run(["time", "-f", "%M", "-o", report, *command], keep_output=False, pass_fds=pipes)
    return int(report.read_text()) * 1024
