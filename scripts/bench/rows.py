"""Every row of the benchmark, with its target."""

from collections.abc import Callable
from dataclasses import dataclass

from bench import (
    by_name,
    groups,
    in_memory,
    nearest,
    planner,
    reading,
    realignment,
    small_distances,
    whole_command,
)
from bench.rig import Figures, Rig
from bench.workloads import PAIRED

Measure = Callable[[Rig, str, str, str], Figures]


@dataclass(frozen=True)
class Row:
    table: str
    workload: str
    measure: Measure
    task: str = "edit"
    target: float = 0
    # Tells apart the rows of one table that share a workload.
    detail: str = ""

    @property
    def name(self) -> str:
        return f"{self.table}/{self.workload}" + (f":{self.detail}" if self.detail else "")


# Times the fastest peer.
EDIT = {
    "short": 6,
    "short-noisy": 23,
    "illumina": 16,
    "protein": 7,
    "rrna": 16,
    "nanopore": 9,
    "hifi": 5,
    "unrelated": 9.6,
    "skewed": 7.4,
    "strains": 9.1,
    "ultralong": 6,
    "megabase": 5,
    "chromosome": 4,
}
CIGAR = {
    "short": 1.5,
    "short-noisy": 3,
    "protein": 3,
    "rrna": 4,
    "nanopore": 2.5,
    "hifi": 1.5,
    "ultralong": 1,
}
INDEL = {"short-noisy": 4, "rrna": 8, "unrelated": 8, "skewed": 30}
SCORES = [
    ("short-noisy", "scores:0,-1,-1", 25),
    ("short-noisy", "scores:1,-4,-2", 10),
    ("short-noisy", "scores:2,-3,-5", 15),
    ("rrna", "scores:2,-3,-5", 8),
    ("nanopore", "scores:2,-3,-5", 15),
    ("hifi", "scores:2,-3,-5", 3),
    ("protein", "blosum62:-4", 3),
]
ONE_PIECE, BLASTP = "scores:2,-4,-2,4", "blosum62:-1,11"
# The gaps and scores of `--preset map-ont`. The workloads of its rows have no N.
MAP_ONT = f"{ONE_PIECE},24,1"
AFFINE = [
    ("short", ONE_PIECE, 8),
    ("short-noisy", ONE_PIECE, 6),
    ("rrna", ONE_PIECE, 8),
    ("nanopore", ONE_PIECE, 8),
    ("hifi", ONE_PIECE, 3),
    ("protein", BLASTP, 2.5),
]
AFFINE_CIGAR = {"short": 3, "short-noisy": 6, "rrna": 8, "nanopore": 10, "hifi": 2}
MAP_ONT_CIGAR = {"nanopore": 8, "hifi": 2}
LOCAL = [
    ("illumina", f"{ONE_PIECE} --mode local", 3, ""),
    ("short", f"{ONE_PIECE} --mode local", 12, ""),
    ("short-noisy", f"{ONE_PIECE} --mode local", 4, ""),
    ("short-noisy", f"{ONE_PIECE} --mode local --cigar", 6, "cigar"),
    ("rrna", f"{ONE_PIECE} --mode local", 3, ""),
    ("hifi", f"{ONE_PIECE} --mode local", 10, ""),
    ("protein", f"{BLASTP} --mode local", 2, ""),
    ("protein-search", f"{BLASTP} --mode local --cross", 2, ""),
    ("illumina", f"{ONE_PIECE} --mode overlap", 10, "overlap"),
]
CROSS = {"cross63": 2, "cross150": 1.4, "cross1k": 1.4}
SMALL = {"umis": (3, 5), "cdr3": (2, 3), "barcodes": (5, 5)}
INDEX = {
    "amplicons": "--min-similarity 0.99",
    "adapter": "-k 2",
    "low-complexity": "-k 1",
    "repeated": "-k 1 --top 1",
}
# The time over that of the same pairs by position. To look up a short read takes longer than to
# score it, so those have no target.
BY_NAME = {"nanopore": 1.25, "short": 0}
LISTED = {"edit": "", "sam": "--preset map-ont --format sam"}
# Megabytes.
MEMORY = [
    ("short", "edit", 64),
    ("short", "edit-tenfold", 64),
    ("strains", "edit", 256),
    ("strains", "cigar", 256),
    ("ultralong", "map-ont", 256),
    ("nanopore", "local", 256),
    ("megabase", "edit", 256),
    ("megabase", "cigar", 256),
    ("barcodes", "near", 1000),
    ("barcodes", "near-tenfold", 1000),
    ("probes", "search", 64),
    ("probes", "search-tenfold", 64),
]
# Two threads over one, on workloads of 40 pairs or more.
SPEED_UP = 1.7
MANY_PAIRS = [n for n in PAIRED if n not in ("strains", "ultralong", "megabase", "chromosome")]
THREADS = dict.fromkeys(MANY_PAIRS, SPEED_UP) | {"chromosome": 1.6}
# One thread's time over that of only copying both files, or of only inflating them.
OVER_READING = {("short", "plain"): 3, ("illumina", "gz"): 2.5}
# The work that only one thread can do for a file, over the time of `cat`.
SERIAL_OVER_CAT = {("short", "plain"): 1.5}

ROWS = [
    *(Row("edit", name, in_memory.pairs, "edit", target) for name, target in EDIT.items()),
    *(Row("cigar", name, in_memory.pairs, "cigar", target) for name, target in CIGAR.items()),
    *(Row("indel", name, in_memory.pairs, "indel", target) for name, target in INDEL.items()),
    *(
        Row("scores", name, in_memory.pairs, task, target, task.removeprefix("scores:"))
        for name, task, target in SCORES
    ),
    *(Row("affine", name, in_memory.pairs, task, target) for name, task, target in AFFINE),
    *(
        Row("affine-cigar", name, in_memory.pairs, f"{ONE_PIECE} --cigar", target)
        for name, target in AFFINE_CIGAR.items()
    ),
    *(
        Row("affine-cigar", name, in_memory.pairs, f"{MAP_ONT} --cigar", target, "map-ont")
        for name, target in MAP_ONT_CIGAR.items()
    ),
    *(Row("local", name, in_memory.local, task, aim, detail) for name, task, aim, detail in LOCAL),
    *(Row("cross", name, in_memory.cross, "edit", target) for name, target in CROSS.items()),
    *(Row("cross-scores", name, in_memory.cross, "scores:2,-3,-5", 3) for name in CROSS),
    *(
        Row("small", name, small_distances.neighbours, str(bound), target, str(bound))
        for name, targets in SMALL.items()
        for bound, target in enumerate(targets, 1)
    ),
    *(Row("index", name, small_distances.against_sweep, task, 1) for name, task in INDEX.items()),
    Row("nearest", "classify", nearest.classify, nearest.NEAREST, 2),
    Row("nearest", "classify-known", nearest.classify, nearest.NEAREST, 5),
    Row("patterns", "inline", nearest.barcodes, nearest.BARCODES, 2),
    Row("patterns", "guides", nearest.guides, nearest.GUIDES, 0.25),
    Row("probes", "probes", whole_command.probes, target=1.5),
    Row("groups", "inline", groups.demux, "fq", 10),
    Row("groups", "inline", groups.demux, "fq.gz", 2, "gzip"),
    Row("groups", "otus", groups.swarm, "swarm", 2),
    Row("groups", "counted-umis", groups.umis, "directional", 5),
    Row("matrix", "rrna", whole_command.matrix, target=SPEED_UP),
    *(Row("command", name, whole_command.plain, target=THREADS.get(name, 0)) for name in PAIRED),
    *(
        Row("feeding", name, reading.feeding, form, detail=form)
        for name in ("short", "illumina")
        for form in ("plain", "gz", "bgzf")
    ),
    *(Row("sam", "short", reading.sam, form, 2, form) for form in ("plain", "gz")),
    Row("interleaved", "illumina", whole_command.interleaved, target=1.5),
    *(Row("compressed", name, whole_command.compressed, target=SPEED_UP) for name in MANY_PAIRS),
    *(
        Row("by-name", name, by_name.pairs, order, target, order)
        for name, target in BY_NAME.items()
        for order in by_name.ORDERS
    ),
    *(Row("listed", "nanopore", reading.listed, task, 1.25, name) for name, task in LISTED.items()),
    *(
        Row("realign", name, realignment.realign, order, 1, order)
        for name in realignment.PRESETS
        for order in ("unsorted", "sorted")
    ),
    *(
        Row("bam", name, reading.bam, threads, 1, threads)
        for name in ("short", "nanopore")
        for threads in "12"
    ),
    *(Row("memory", name, whole_command.memory, task, most, task) for name, task, most in MEMORY),
    *(
        Row("planner", name, planner.on_workload)
        for name in [*PAIRED, "mix"]
        if name != "chromosome"
    ),
    *(Row("sweep", shape, planner.sweep) for shape in planner.SHAPES),
]
