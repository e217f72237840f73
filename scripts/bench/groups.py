"""`demux` and `cluster` beside the usual tool for each job. cutadapt, fqtk and swarm must be on PATH."""

import gzip
import random
import re
import shutil
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path
from statistics import median

from bench.rig import Figures, Rig, wall_time
from bench.sequences import mutate, random_dna, read, write
from bench.tools import Command, agree, log, on_cores, run
from bench.whole_command import take_turns
from bench.workloads import v4_regions

FILES = {"inline": "inline.fq", "otus": "otus.fa", "counted-umis": "counted-umis.tsv"}
FGUMI = Path(__file__).parent / "drivers/fgumi.rs"
FGUMI_MANIFEST = """package = { name = "fgumi", edition = "2024" }
workspace = {}
bin = [{ name = "fgumi", path = "fgumi.rs" }]
dependencies.fgumi-umi = { version = "=0.9.0", default-features = false }
"""


def prepare(rig: Rig, workload: str) -> None:
    files(rig, workload)
    if workload == "counted-umis":
        crate = _fgumi_crate(rig)
        crate.mkdir(parents=True, exist_ok=True)
        (crate / "Cargo.toml").write_text(FGUMI_MANIFEST)
        shutil.copy(FGUMI, crate)
        run(["cargo", "build", "--release", "--target-dir", crate], cwd=crate)


def _fgumi_crate(rig: Rig) -> Path:
    return rig.workloads.folder.parent / "peers/fgumi"


def files(rig: Rig, workload: str) -> Path:
    """The workload's file. The barcodes of `inline` lie beside it, as FASTA."""
    path = rig.workloads.folder / FILES[workload]
    if path.exists():
        return path
    log(f"making {workload}")
    path.parent.mkdir(parents=True, exist_ok=True)
    rng = random.Random(f"{workload}{rig.workloads.seed}")
    regions = list(v4_regions(rig.workloads.data).values())
    if workload == "inline":
        barcodes = [(f"S{number}", random_dna(rng, 12)) for number in range(384)]
        write(path.with_suffix(".fa"), barcodes)
        reads = (
            (f"read{i} sample={name}", (mutate(rng, code, 0.02) + rng.choice(regions))[:150])
            for i, (name, code) in enumerate(rng.choices(barcodes, k=500_000))
        )
        write(path, reads)
    elif workload == "otus":
        drawn = _uneven(rng, rng.sample(regions, 1_500), 1.5, 200_000)
        counts = Counter(mutate(rng, region, 0.003) for region in drawn).most_common()
        write(path, ((f"u{i:07};size={count}", text) for i, (text, count) in enumerate(counts)))
    else:
        drawn = _uneven(rng, [random_dna(rng, 12) for _ in range(50_000)], 1, 1_000_000)
        counts = Counter(_substitute(rng, umi, 0.005) for umi in drawn).most_common()
        path.write_text("umi\tcount\n" + "".join(f"{umi}\t{count}\n" for umi, count in counts))
    return path


def _uneven(rng: random.Random, sources: list[str], sigma: float, count: int) -> list[str]:
    return rng.choices(sources, [rng.lognormvariate(0, sigma) for _ in sources], k=count)


def _substitute(rng: random.Random, bases: str, rate: float) -> str:
    return "".join(rng.choice("ACGT".replace(b, "")) if rng.random() < rate else b for b in bases)


def demux(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """`task` is the ending of the outputs. cutadapt writes the plain ones, and fqtk those in gzip."""
    reads = files(rig, workload)
    barcodes = reads.with_suffix(".fa")
    out = rig.workloads.folder / "demux"
    ours: Command = [rig.pairlane, "demux", barcodes, reads, "-k", "1", "--trim", "-t", "1"]
    commands: dict[str, Command] = {"pairlane": [*ours, "-o", out / f"{{name}}.{task}"]}
    if task == "fq":
        search = ["-e", "1", "-g", f"^file:{barcodes}"]
        commands["cutadapt"] = ["cutadapt", *search, "-o", out / "{name}.fq", reads]
    else:
        sheet = reads.with_suffix(".tsv")
        lines = map("\t".join, [("sample_id", "barcode"), *read(barcodes)])
        sheet.write_text("\n".join(lines) + "\n")
        options = ["-r", "12B+T", "-d", "1", "-c", "1", "-t", "5"]
        commands["fqtk"] = ["fqtk", "demux", "-i", reads, "-s", sheet, "-o", out, *options]
    times, found = defaultdict(list), {}
    for turn in range(rig.runs):
        for name, command in commands.items():
            out.mkdir(exist_ok=True)
            times[name].append(wall_time(command, 1))
            if turn == 0:
                found[name] = _judge(out)
            shutil.rmtree(out)
    medians = {name: median(seconds) for name, seconds in times.items()}
    return {"job": f"To `.{task}`", "times": medians, "found": found}


def _judge(folder: Path) -> str:
    """How many reads are in the file of the sample that their header names, and in another's."""
    right = assigned = size = 0
    for path in folder.glob("*.fq*"):
        size += path.stat().st_size
        if re.match(r"S\d", path.name):
            data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
            samples = re.findall(r" sample=(S\d+)", data.decode())
            assigned += len(samples)
            right += samples.count(path.name.split(".")[0])
    return f"{right:,} right, {assigned - right:,} wrong, {size / 1e6:.1f} MB"


def _clusters(rows: Iterable[str]) -> frozenset[frozenset[str]]:
    """The clusters in `rows`, which start with a name and its cluster."""
    members = defaultdict(set)
    for row in rows:
        name, cluster = row.split("\t")[:2]
        members[cluster].add(name)
    return frozenset(map(frozenset, members.values()))


def swarm(rig: Rig, row: str, task: str, workload: str) -> Figures:
    path = files(rig, workload)
    ours: Command = [rig.pairlane, "cluster", path, "-k", "1", "--method", task, "-t", "1"]
    theirs: Command = ["swarm", "-z", path]
    clusters = {
        "pairlane": _clusters(run(ours).splitlines()[1:]),
        "swarm": frozenset(frozenset(line.split()) for line in run(theirs).splitlines()),
    }
    agree("the clusters", {name: hash(own) for name, own in clusters.items()})
    return {
        "job": f"`{task}`",
        "times": take_turns(rig, {"pairlane": (ours, 1), "swarm": (theirs, 1)}),
        "found": {name: f"{len(own):,} clusters" for name, own in clusters.items()},
    }


def umis(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """The library fgumi-umi is timed in memory, from the reads, and pairlane from file to table."""
    path = files(rig, workload)
    options = ["--metric", "hamming", "-k", "1", "--method", task]
    ours: Command = [rig.pairlane, "cluster", path, *options, "-t", "1"]
    with on_cores(1):
        turns = [run([_fgumi_crate(rig) / "release/fgumi", path]).split() for _ in range(rig.runs)]
    clusters = {"pairlane": len(_clusters(run(ours).splitlines()[1:])), "fgumi": int(turns[0][1])}
    theirs = median(float(seconds) for seconds, _ in turns)
    return {
        "job": f"`{task}`",
        "times": take_turns(rig, {"pairlane": (ours, 1)}) | {"fgumi": theirs},
        "found": {name: f"{count:,} clusters" for name, count in clusters.items()},
    }
