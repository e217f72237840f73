"""Realigning minimap2's BAM, beside the time that minimap2 took to map the reads."""

import random
from pathlib import Path

from bench.rig import Figures, Rig
from bench.sequences import mutate, read, reverse_complement, write
from bench.tools import Command, agree, run
from bench.whole_command import peak_memory, take_turns

PRESETS = {"short": "sr", "nanopore": "map-ont"}
MATE_PAIRS = 100_000
MATE_LENGTH = 150
MATE_ERRORS = 0.005


def _reads(rig: Rig, workload: str, genome: str, folder: Path) -> list[Path]:
    """The queries of `nanopore`, or for `short` pairs of mates from the genome."""
    if workload == "nanopore":
        queries = read(rig.workloads.files(workload)[0])
        write(folder / "reads.fq", ((f"read{n}", query) for n, (_, query) in enumerate(queries)))
        return [folder / "reads.fq"]
    rng = random.Random(rig.workloads.seed)
    starts = (rng.randrange(len(genome) - 600) for _ in range(MATE_PAIRS))
    fragments = [genome[start : start + rng.randrange(300, 600)] for start in starts]
    paths = [folder / "R1.fq", folder / "R2.fq"]
    for path, strands in zip(paths, (fragments, map(reverse_complement, fragments)), strict=True):
        mates = (mutate(rng, strand[:MATE_LENGTH], MATE_ERRORS) for strand in strands)
        write(path, ((f"pair{number}", mate) for number, mate in enumerate(mates)))
    return paths


def realign(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """`task` is the order of the BAM: `sorted`, or `unsorted` as minimap2 writes it."""
    folder = rig.workloads.folder / f"{workload}.realigned"
    folder.mkdir(exist_ok=True)
    genome = rig.workloads.data.sequences("ecoli.fa")[0]
    fasta = folder / "genome.fa"
    write(fasta, [("genome", genome)])
    mapper: Command = ["minimap2", "-t1", "-ax", PRESETS[workload], fasta]
    mapper = [*mapper, *_reads(rig, workload, genome, folder)]
    sam = folder / "mapped.sam"
    run([*mapper, "-o", sam])
    pack: Command = ["samtools", "sort"] if task == "sorted" else ["samtools", "view", "-b"]
    once = folder / "once.bam"
    run([*pack, "-o", once, sam])
    # The copies get names of their own, since a pair is known by its name.
    lines = sam.read_text().splitlines(keepends=True)
    with sam.open("a") as out:
        for copy in range(1, 10):
            out.writelines(f"{copy}.{line}" for line in lines if not line.startswith("@"))
    tenfold = folder / "tenfold.bam"
    run([*pack, "-o", tenfold, sam])
    output = folder / "realigned.bam"
    ours: Command = [rig.pairlane, "pairs", fasta, "--preset", PRESETS[workload], "-o", output]
    timed: Command = [*ours, "--from", once, "-t1"]
    figures: Figures = take_turns(rig, {"minimap2": (mapper, 1), "pairlane": (timed, 1)})
    agree("flagstat", {path.name: run(["samtools", "flagstat", path]) for path in (once, output)})
    figures["count"] = int(run(["samtools", "view", "-c", once]))
    for name, path in {"bytes": once, "tenfold": tenfold}.items():
        figures[name] = peak_memory(rig, [*ours, "--from", path, "-t2"])["bytes"]
    return figures
