"""Searches as whole commands on one thread: the nearest reference, barcodes and guides."""

from pathlib import Path

from bench import groups
from bench.rig import Figures, Rig
from bench.sequences import read, write
from bench.tools import Command, Failure, agree, run
from bench.whole_command import take_turns

NEAREST = "--mode infix --top 1 --ties"
BARCODES = "--mode prefix -k 1 --per reference --top 1 --ties"
SITES = "--mode infix --strand both -k 4 --all-hits"
GUIDES = f"{SITES} --metric hamming --exact-suffix 3"
CHECKED_RECORDS = 20
FEW_BARCODES = 12


def _cross(rig: Rig, queries: Path, references: Path, options: str) -> Command:
    return [rig.pairlane, "cross", queries, references, *options.split(), "-t", "1"]


def _check(rig: Rig, command: Command) -> None:
    """Every back end must give the rows of the sweep."""
    rows = {name: run([*command, "--simd", name]) for name in rig.back_ends}
    agree("the rows", {"sweep": run([*command, "--engine", "bitvector"])} | rows)


def _against_itself(rig: Rig, name: str, ours: Command, other: Command) -> Figures:
    """Both commands on each back end. `name` says what the other one does."""
    times = {}
    for simd in rig.back_ends:
        commands = {"ours": ours, "other": other}
        times[simd] = take_turns(rig, {n: ([*c, "--simd", simd], 1) for n, c in commands.items()})
    return {"against": name, "times": times}


def classify(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """The peers are heuristics that take usearch's arguments, so their hits are not compared."""
    reads, genes = rig.workloads.files(workload)
    _check(rig, _cross(rig, rig.workloads.head(reads, CHECKED_RECORDS), genes, task))
    search: Command = ["-usearch_global", reads, "-db", genes, "-id", "0.8", "-strand", "plus"]
    rest: Command = ["-threads", "1", "-blast6out", rig.workloads.folder / "hits.b6"]
    theirs: dict[str, Command] = {p.name: [*p.command, *search, *rest] for p in rig.peers_of(row)}
    if not theirs:
        raise Failure("no peer can do this")
    ours = _cross(rig, reads, genes, task)
    commands = theirs | {name: [*ours, "--simd", name] for name in rig.back_ends}
    times = take_turns(rig, {name: (command, 1) for name, command in commands.items()})
    return {
        "pairlane": {name: times[name] for name in rig.back_ends},
        "peers": {name: {"each": times[name]} for name in theirs},
        "fastest": min(theirs, key=times.__getitem__),
    }


def barcodes(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """Against the same reads with only a few of the barcodes."""
    reads = groups.files(rig, workload)
    known = reads.with_suffix(".fa")
    _check(rig, _cross(rig, known, rig.workloads.head(reads, 100 * CHECKED_RECORDS), task))
    few = _cross(rig, rig.workloads.head(known, FEW_BARCODES), reads, task)
    return _against_itself(rig, f"{FEW_BARCODES} barcodes", _cross(rig, known, reads, task), few)


def guides(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """Against a search by edit distance for the guides without their PAM."""
    with_pam, genome = rig.workloads.files(workload)
    bare = rig.workloads.folder / "bare-guides.fa"
    write(bare, ((name, guide.removesuffix("NGG")) for name, guide in read(with_pam)))
    by_edits = _cross(rig, bare, genome, SITES)
    return _against_itself(rig, "Edit distance", _cross(rig, with_pam, genome, task), by_edits)
