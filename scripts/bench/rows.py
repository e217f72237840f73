"""Every row of the benchmark, with its target."""

from collections.abc import Callable
from dataclasses import dataclass

from bench import (
    groups,
    in_memory,
    nearest,
    options,
    planner,
    realignment,
    small_distances,
    whole_command,
)
from bench.rig import Figures, Rig

Measure = Callable[[Rig, str, str, str], Figures]


@dataclass(frozen=True)
class Target:
    """A ratio to reach, or in some tables to stay under. 0 is none."""

    avx512: float = 0
    avx2: float = 0

    def on(self, back_end: str) -> float:
        return {"avx512": self.avx512, "avx2": self.avx2}.get(back_end, 0)


def always(ratio: float) -> Target:
    return Target(ratio, ratio)


@dataclass(frozen=True)
class Row:
    table: str
    workload: str
    measure: Measure
    task: str = "edit"
    target: Target = Target()
    # Tells apart the rows of one table that share a workload.
    detail: str = ""

    @property
    def name(self) -> str:
        return f"{self.table}/{self.workload}" + (f":{self.detail}" if self.detail else "")


# From here to `SMALL`, a target is how many times as fast as the fastest exact peer.
EDIT = {
    "short": Target(8, 5),
    "short-noisy": Target(23, 11.5),
    "illumina": Target(16, 8),
    "protein": Target(10, 5),
    "rrna": Target(16, 8),
    "nanopore": Target(10, 6),
    "hifi": Target(6, 5),
    "unrelated": Target(9.6, 4.8),
    "skewed": Target(7.4, 3.7),
    "strains": Target(9.1, 4.5),
    "ultralong": Target(10, 5),
    "megabase": Target(8, 6),
    "chromosome": Target(4, 2),
}
CIGAR = {
    "short": Target(4.5, 3.5),
    "short-noisy": Target(3, 1.5),
    "protein": Target(5, 4),
    "rrna": Target(4, 2),
    "nanopore": Target(6, 4),
    "hifi": Target(4, 4),
    "ultralong": Target(1, 1),
}
INDEL = {
    "short-noisy": Target(4, 2),
    "rrna": Target(8, 4),
    "unrelated": Target(8, 4),
    "skewed": Target(30, 15),
}
SCORES = [
    ("short-noisy", "scores:0,-1,-1", Target(25, 12.5)),
    ("short-noisy", "scores:1,-4,-2", Target(10, 5)),
    ("short-noisy", "scores:2,-3,-5", Target(15, 7.5)),
    ("rrna", "scores:2,-3,-5", Target(8, 4)),
    ("nanopore", "scores:2,-3,-5", Target(15, 7.5)),
    ("hifi", "scores:2,-3,-5", Target(3, 1.5)),
    ("protein", "blosum62:-4", Target(3, 1.5)),
]
ONE_PIECE, BLASTP = "scores:2,-4,-2,4", "blosum62:-1,11"
# The gaps and scores of `--preset map-ont`. The workloads of its rows have no N.
MAP_ONT = f"{ONE_PIECE},24,1"
AFFINE = [
    ("short", ONE_PIECE, Target(8, 4)),
    ("short-noisy", ONE_PIECE, Target(6, 3)),
    ("rrna", ONE_PIECE, Target(8, 4)),
    ("nanopore", ONE_PIECE, Target(8, 4)),
    ("hifi", ONE_PIECE, Target(3, 1.5)),
    ("protein", BLASTP, Target(2.5, 1.25)),
]
AFFINE_CIGAR = {
    "short": Target(6, 4),
    "short-noisy": Target(6, 3),
    "rrna": Target(8, 4),
    "nanopore": Target(10, 5),
    "hifi": Target(2, 1),
}
MAP_ONT_CIGAR = {"nanopore": Target(8, 4), "hifi": Target(2, 1)}
LOCAL = [
    ("illumina", f"{ONE_PIECE} --mode local", Target(3, 1.5), ""),
    ("short", f"{ONE_PIECE} --mode local", Target(12, 8), ""),
    ("short-noisy", f"{ONE_PIECE} --mode local", Target(4, 2), ""),
    ("short-noisy", f"{ONE_PIECE} --mode local --cigar", Target(6, 3), "cigar"),
    ("rrna", f"{ONE_PIECE} --mode local", Target(10, 4), ""),
    ("hifi", f"{ONE_PIECE} --mode local", Target(10, 5), ""),
    ("protein", f"{BLASTP} --mode local", Target(3, 2), ""),
    ("protein-search", f"{BLASTP} --mode local --cross", Target(2, 1), ""),
    ("illumina", f"{ONE_PIECE} --mode overlap", Target(4, 3), "overlap"),
]
CROSS = {"cross63": Target(2, 1), "cross150": Target(1.4, 1), "cross1k": Target(1.4, 1)}
# Within one edit, and within two.
SMALL = {
    "umis": (Target(3, 1.5), Target(5, 2.5)),
    "cdr3": (Target(3, 3), Target(3, 1.5)),
    "barcodes": (Target(5, 2.5), Target(5, 2.5)),
}
INDEX = {
    "amplicons": "--min-similarity 0.99",
    "adapter": "-k 2",
    "low-complexity": "-k 1",
    "repeated": "-k 1 --top 1",
}
# Two threads over one. It is asked only of runs of a second or more.
SPEED_UP = always(1.7)
MANY_PAIRS = ("tiny", "short", "protein", "rrna", "nanopore", "hifi")
FEW_PAIRS = ("strains", "ultralong", "megabase", "chromosome")
# At most so many times as long as only copying both files, or only inflating them.
FEEDING = [("short", "plain", 3), ("short", "gz", 0), ("short", "bgzf", 0), ("illumina", "gz", 2.5)]
# At most so many times as long as global alignment.
MODES = {"short": 2, "nanopore": 2.5, "hifi": 2.5}
# At most so many times as long as the same pairs by position.
BY_NAME = {"nanopore": 1.25, "short": 0}
# At most so many megabytes.
MEMORY = [
    ("short", "edit", 64),
    ("short", "edit-tenfold", 64),
    ("strains", "cigar", 256),
    ("ultralong", "map-ont", 256),
    ("nanopore", "local", 256),
    ("barcodes", "near", 1000),
    ("probes", "search", 64),
]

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
    *(
        Row("cross-scores", name, in_memory.cross, "scores:2,-3,-5", Target(3, 1.5))
        for name in CROSS
    ),
    *(
        Row("small", name, small_distances.neighbours, str(bound), target, str(bound))
        for name, targets in SMALL.items()
        for bound, target in enumerate(targets, 1)
    ),
    *(
        Row("index", name, small_distances.against_sweep, task, always(1))
        for name, task in INDEX.items()
    ),
    Row("nearest", "classify", nearest.classify, nearest.NEAREST, always(2)),
    Row("nearest", "classify-known", nearest.classify, nearest.NEAREST, always(5)),
    Row("patterns", "inline", nearest.barcodes, nearest.BARCODES, always(2)),
    Row("patterns", "guides", nearest.guides, nearest.GUIDES, always(0.25)),
    Row("probes", "probes", nearest.probes, nearest.PROBES, Target(5, 4)),
    Row("groups", "inline", groups.demux, "fq", always(10)),
    Row("groups", "inline", groups.demux, "fq.gz", always(2), "gzip"),
    Row("groups", "otus", groups.swarm, "swarm", always(2)),
    Row("groups", "counted-umis", groups.umis, "directional", always(5)),
    *(Row("command", name, whole_command.repeated, "plain", SPEED_UP) for name in MANY_PAIRS),
    *(Row("command", name, whole_command.once, "plain", SPEED_UP) for name in FEW_PAIRS),
    *(
        Row("compressed", "short", whole_command.repeated, form, SPEED_UP, form)
        for form in ("gz", "bgzf")
    ),
    *(
        Row("feeding", name, whole_command.feeding, form, always(most), form)
        for name, form, most in FEEDING
    ),
    *(Row("sam", "short", options.sam, form, always(2), form) for form in ("plain", "gz")),
    *(
        Row("modes", name, options.against_global, mode, always(most), mode)
        for name, most in MODES.items()
        for mode in ("local", "overlap")
    ),
    *(
        Row("coordinates", name, options.against_score, "local", always(1.25))
        for name in ("short", "illumina", "rrna", "protein")
    ),
    *(Row("by-name", name, options.by_name, target=always(most)) for name, most in BY_NAME.items()),
    *(
        Row("realign", name, realignment.realign, preset, always(1))
        for name, preset in realignment.PRESETS.items()
    ),
    *(
        Row("memory", name, whole_command.memory, task, always(most), task)
        for name, task, most in MEMORY
    ),
    *(
        Row("planner", name, planner.on_workload)
        for name in ("rrna", "nanopore", "hifi", "megabase", "mix")
    ),
    *(Row("sweep", shape, planner.sweep) for shape in planner.SHAPES),
]
