"""Realigning minimap2's BAM, beside the time that minimap2 took to map the reads."""

import random
from pathlib import Path

from bench.rig import Figures, Rig
from bench.sequences import mutate, read, reverse_complement, write
from bench.tools import Command, agree, run
from bench.whole_command import against_peers, peak_memory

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
    """`task` is the preset of both programs."""
    folder = rig.workloads.folder / f"{workload}.realigned"
    folder.mkdir(exist_ok=True)
    genome = rig.workloads.data.sequences("ecoli.fa")[0]
    fasta = folder / "genome.fa"
    write(fasta, [("genome", genome)])
    mapper: Command = ["minimap2", "-t1", "-ax", task, fasta]
    mapper = [*mapper, *_reads(rig, workload, genome, folder)]
    sam = folder / "mapped.sam"
    run([*mapper, "-o", sam])
    mapped, output = folder / "mapped.bam", folder / "realigned.bam"
    run(["samtools", "view", "-b", "-o", mapped, sam])
    ours: Command = [rig.pairlane, "pairs", fasta, "--from", mapped, "--preset", task, "-o", output]
    figures = against_peers(rig, [*ours, "-t1"], {"minimap2": mapper})
    agree("flagstat", {path.name: run(["samtools", "flagstat", path]) for path in (mapped, output)})
    count = int(run(["samtools", "view", "-c", mapped]))
    return figures | {"count": count, "bytes": peak_memory(rig, [*ours, "-t2"])}
