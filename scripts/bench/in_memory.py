"""Racing the library against the peers, on sequences in memory."""

from statistics import median

from bench.peers import Peer
from bench.rig import Figures, Rig, Timing, drive, record_count
from bench.sequences import read
from bench.tools import Command, Failure, Unsupported, agree
from bench.workloads import Files

# A workload with fewer pairs than this is never cut short: its pairs differ too much.
FEW_PAIRS = 40
# No heat needs more records than this, and loading them all would take longer than the heat.
HEAT_RECORDS = 100_000
# A peer goes from the heat to the final if it is this close to the fastest.
FINALIST_MARGIN = 1.75
# To cover a tenth of a workload, the fastest peer may run for this many times `--seconds`.
PATIENCE = 8


class Race:
    """One task on one workload.

    In the heat, each peer runs for a short time and pairlane then runs on the same records. In the
    final, the fastest peers and each back end of pairlane take turns on one common share.
    Only pairlane gets the options `own`.
    """

    def __init__(self, rig: Rig, task: str, files: Files, cross: bool, own: Command = ()) -> None:
        self.rig, self.task, self.files = rig, task, files
        self.driver = [rig.driver, *own]
        self.options = ["--cross"] if cross else []
        self.records = record_count(files[1])
        self.ours_by_count: dict[int, Timing] = {}

    def time(self, command: Command, count: int) -> Timing:
        return drive([*command, *self.options, "--limit", str(count)], self.task, self.files)

    def ours(self, count: int) -> Timing:
        if count not in self.ours_by_count:
            self.ours_by_count[count] = self.time(self.driver, count)
        return self.ours_by_count[count]

    def heat(self, peer: Peer) -> Timing:
        budget = ["--seconds", str(self.rig.seconds / 3)] if self.records >= FEW_PAIRS else []
        theirs = self.time([*peer.command, *budget], HEAT_RECORDS)
        agree("sums", {peer.name: theirs.sum, "pairlane": self.ours(theirs.count).sum})
        return theirs

    def run(self, peers: list[Peer], whole: bool = False) -> Figures:
        heats: dict[str, Timing] = {}
        for peer in peers:
            try:
                heats[peer.name] = self.heat(peer)
            except Unsupported:
                continue
        if not heats:
            raise Failure("no peer can do this")
        pace = {name: timing.least_cpu / timing.count for name, timing in heats.items()}
        fastest = min(pace.values())
        finalists = {name for name in pace if pace[name] <= fastest * FINALIST_MARGIN}
        tenth = min(self.records // 10, int(PATIENCE * self.rig.seconds / fastest))
        least = self.records if whole else max(FEW_PAIRS, tenth)
        count = min(self.records, max(least, int(self.rig.seconds / fastest)))
        commands = {peer.name: peer.command for peer in peers if peer.name in finalists}
        commands |= {name: [*self.driver, "--simd", name] for name in self.rig.back_ends}

        # A heat that covered the final's records counts as its first run.
        done = heats | {self.rig.back_ends[0]: self.ours(max(self.ours_by_count))}
        runs = {n: [done[n]] if n in done and done[n].count == count else [] for n in commands}
        for turn in range(self.rig.runs):
            for name, command in commands.items():
                if len(runs[name]) <= turn:
                    runs[name].append(self.time(command, count))
        agree("sums", {f"{n} #{i}": t.sum for n in runs for i, t in enumerate(runs[n], 1)})

        times = {name: median(timing.each for timing in timings) for name, timings in runs.items()}
        return {
            "count": count,
            "records": self.records,
            "sum": runs[self.rig.back_ends[0]][0].sum,
            "runs": {name: [timing.wall for timing in timings] for name, timings in runs.items()},
            "pairlane": {name: times[name] for name in self.rig.back_ends},
            "peers": {
                name: {"each": times[name], "ratio": times[name] / times[self.rig.back_ends[0]]}
                if name in finalists
                else {"each": timing.each, "ratio": timing.wall / self.ours(timing.count).wall}
                for name, timing in heats.items()
            },
            "fastest": min(finalists, key=times.__getitem__),
        }


def pairs(rig: Rig, row: str, task: str, workload: str) -> Figures:
    return Race(rig, task, rig.workloads.files(workload), cross=False).run(rig.peers_of(row))


def local(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """The score alone unless a CIGAR is asked for. A search's time is for a reference."""
    race = Race(rig, task, rig.workloads.files(workload), cross=False, own=["--score-only"])
    return race.run(rig.peers_of(row), whole="--cross" in task)


def cross(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """The library with no pruning. A time is for one reference, whose cells are given too."""
    files = rig.workloads.files(workload)
    figures = Race(rig, task, files, cross=True).run(rig.peers_of(row))
    queries = [sequence for _, sequence in read(files[0])]
    return figures | {"cells": len(queries) * len(queries[0]) ** 2}
