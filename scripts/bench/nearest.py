"""Searches as whole commands on one thread: the nearest reference, barcodes, guides and probes."""

from pathlib import Path

from bench import groups
from bench.rig import Figures, Rig
from bench.sequences import read, write
from bench.tools import Command, agree, run
from bench.whole_command import against_peers, beside

NEAREST = "--mode infix --top 1 --ties"
BARCODES = "--mode prefix -k 1 --per reference --top 1 --ties"
SITES = "--mode infix --strand both -k 4 --all-hits"
GUIDES = f"{SITES} --metric hamming --exact-suffix 3"
PROBES = "--mode infix -k 3"
CHECKED_RECORDS = 20
FEW_BARCODES = 12


def _cross(rig: Rig, queries: Path, references: Path, options: str) -> Command:
    return [rig.pairlane, "cross", queries, references, *options.split(), "-t", "1"]


def _check(rig: Rig, command: Command) -> None:
    """Every back end must give the rows of the sweep."""
    rows = {name: run([*command, "--simd", name]) for name in rig.back_ends}
    agree("the rows", {"sweep": run([*command, "--engine", "bitvector"])} | rows)


def classify(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """The peers are heuristics that take usearch's arguments, so their hits are not compared."""
    reads, genes = rig.workloads.files(workload)
    _check(rig, _cross(rig, rig.workloads.head(reads, CHECKED_RECORDS), genes, task))
    search: Command = ["-usearch_global", reads, "-db", genes, "-id", "0.8", "-strand", "plus"]
    rest: Command = ["-threads", "1", "-blast6out", rig.workloads.folder / "hits.b6"]
    theirs: dict[str, Command] = {p.name: [*p.command, *search, *rest] for p in rig.peers_of(row)}
    return against_peers(rig, _cross(rig, reads, genes, task), theirs)


def barcodes(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """Against the same reads with only a few of the barcodes."""
    reads = groups.files(rig, workload)
    known = reads.with_suffix(".fa")
    _check(rig, _cross(rig, known, rig.workloads.head(reads, 100 * CHECKED_RECORDS), task))
    few = _cross(rig, rig.workloads.head(known, FEW_BARCODES), reads, task)
    return beside(rig, _cross(rig, known, reads, task), few)


def guides(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """Against a search by edit distance for the guides without their PAM."""
    with_pam, genome = rig.workloads.files(workload)
    bare = rig.workloads.folder / "bare-guides.fa"
    write(bare, ((name, guide.removesuffix("NGG")) for name, guide in read(with_pam)))
    by_edits = _cross(rig, bare, genome, SITES)
    return beside(rig, _cross(rig, with_pam, genome, task), by_edits)


def probes(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """The peers here are commands that take Sassy's arguments and print its table."""
    query, reference = rig.workloads.files(workload)
    ours = _cross(rig, query, reference, task)
    search: Command = ["search", "-f", query, "-k", "3", "--no-rc", "--v2", "-j", "1", reference]
    theirs: dict[str, Command] = {p.name: [*p.command, *search] for p in rig.peers_of(row)}
    columns = ["--columns", "query,reference,distance"]
    hits = {name: _best_hits([*ours, "--simd", name, *columns]) for name in rig.back_ends}
    hits |= {name: _best_hits(command) for name, command in theirs.items()}
    agree("the counts and sums of the best hits", hits)
    return against_peers(rig, ours, theirs)


def _best_hits(command: Command) -> tuple[int, int]:
    """How many probe and read pairs have a hit, and the sum of their least distances."""
    best: dict[tuple[str, str], int] = {}
    for line in run(command).splitlines()[1:]:
        probe, read, distance = line.split("\t")[:3]
        best[probe, read] = min(int(distance), best.get((probe, read), int(distance)))
    return len(best), sum(best.values())
