"""`cross` within a few edits, as a whole command on one thread."""

import filecmp
from statistics import median

from bench.rig import Figures, Rig, drive, record_count, wall_time
from bench.tools import Command, Failure, run

SWEPT_QUERIES = 500


def _inputs(rig: Rig, workload: str) -> Command:
    """A workload with no references is compared with itself."""
    return [path for path in rig.workloads.files(workload) if path.stat().st_size]


def neighbours(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """`task` is the bound. The peers have their sequences in memory, and must give our rows."""
    files, peers = _inputs(rig, workload), rig.peers_of(row)
    if not peers:
        raise Failure("no peer can do this")
    command: Command = [rig.pairlane, "cross", *files, "-k", task, "-t", "1"]
    ours, theirs = rig.workloads.folder / "ours.tsv", rig.workloads.folder / "theirs.tsv"
    run([*command, "--columns", "query,reference,distance", "--no-header", "-o", ours])
    times: dict[str, list[float]] = {}
    for turn in range(rig.runs):
        for peer in peers:
            rows: Command = [] if turn else ["--rows", theirs]
            timing = drive([*peer.command, *rows], task, files)
            times.setdefault(peer.name, []).append(timing.wall)
            if not filecmp.cmp(ours, theirs, shallow=False):
                raise Failure(f"the rows of {peer.name} differ: see {ours} and {theirs}")
        for name in rig.back_ends:
            times.setdefault(name, []).append(wall_time([*command, "--simd", name], 1))
    return {
        "rows": timing.count,
        "pairlane": {name: median(times[name]) for name in rig.back_ends},
        "peers": {peer.name: {"each": median(times[peer.name])} for peer in peers},
        "fastest": min((peer.name for peer in peers), key=lambda name: median(times[name])),
    }


def against_sweep(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """`task` is the options. The sweep has only the first queries, and its time is scaled up."""
    queries, references = rig.workloads.files(workload)
    few = rig.workloads.head(queries, SWEPT_QUERIES)
    options: Command = [references, *task.split(), "-t", "1"]
    indexed: Command = [rig.pairlane, "cross", queries, *options]
    swept: Command = [rig.pairlane, "cross", few, *options, "--engine", "bitvector"]
    if run(swept) != run([rig.pairlane, "cross", few, *options]):
        raise Failure("the index and the sweep give other rows")
    turns = [(wall_time(indexed, 1), wall_time(swept, 1)) for _ in range(rig.runs)]
    index, sweep = map(median, zip(*turns, strict=True))
    return {"index": index, "sweep": sweep * record_count(queries) / record_count(few)}
