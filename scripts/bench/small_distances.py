"""`cross` within a few edits, as a whole command on one thread."""

import filecmp
from pathlib import Path
from statistics import median

from bench.rig import Figures, Rig, drive, record_count, wall_time
from bench.tools import Command, Failure, agree, run

SWEPT_QUERIES = 500
# A peer that takes more seconds than this runs only once.
SLOW_RUN = 5


def _inputs(rig: Rig, workload: str) -> Command:
    """A workload with no references is compared with itself."""
    return [path for path in rig.workloads.files(workload) if path.stat().st_size]


def neighbours(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """`task` is the bound. The peers have their sequences in memory, and must give our rows."""
    files, peers = _inputs(rig, workload), rig.peers_of(row)
    command: Command = [rig.pairlane, "cross", *files, "-k", task, "-t", "1"]
    ours, theirs = rig.workloads.folder / "ours.tsv", rig.workloads.folder / "theirs.tsv"
    table: Command = [*command, "--columns", "query,reference,distance", "--no-header"]
    run([*table, "-o", ours])

    def check(name: str) -> None:
        if not theirs.exists() or not filecmp.cmp(ours, theirs, shallow=False):
            raise Failure(f"the rows of {name} differ: see {ours} and {theirs}")
        theirs.unlink()
        filecmp.clear_cache()

    theirs.unlink(missing_ok=True)
    for name in rig.back_ends[1:]:
        run([*table, "--simd", name, "-o", theirs])
        check(name)
    times: dict[str, list[float]] = {}
    totals = {}
    for turn in range(rig.runs):
        for peer in peers:
            if turn and times[peer.name][0] > SLOW_RUN:
                continue
            rows: Command = [] if turn else ["--rows", theirs]
            timing = drive([*peer.command, *rows], task, files)
            times.setdefault(peer.name, []).append(timing.wall)
            totals[f"{peer.name} #{turn + 1}"] = timing.count, timing.sum
            if not turn:
                check(peer.name)
        for name in rig.back_ends:
            times.setdefault(name, []).append(wall_time([*command, "--simd", name], 1))
    agree("the counts and sums of the rows", totals)
    return {
        "pairlane": {name: median(times[name]) for name in rig.back_ends},
        "peers": {peer.name: {"each": median(times[peer.name])} for peer in peers},
        "fastest": min((peer.name for peer in peers), key=lambda name: median(times[name])),
    }


def against_sweep(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """`task` is the options. The sweep has only the first queries, and their time is scaled up."""
    queries, references = rig.workloads.files(workload)
    one, few = (rig.workloads.head(queries, count) for count in (1, SWEPT_QUERIES))

    def cross(path: Path, engine: str) -> Command:
        options = [*task.split(), "-t", "1", "--engine", engine]
        return [rig.pairlane, "cross", path, references, *options]

    if run(cross(few, "bitvector")) != run(cross(few, "auto")):
        raise Failure("the index and the sweep give other rows")
    commands = cross(queries, "auto"), cross(one, "bitvector"), cross(few, "bitvector")
    turns = [[wall_time(command, 1) for command in commands] for _ in range(rig.runs)]
    index, start, sweep = map(median, zip(*turns, strict=True))
    # Starting and reading the references happen once, however many queries follow.
    each = max(sweep - start, 0) / (record_count(few) - 1)
    return {"index": index, "sweep": start + each * (record_count(queries) - 1)}
