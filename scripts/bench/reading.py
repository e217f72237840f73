"""What reading costs: beside plain copying, and beside a conversion of the files first."""

import random
import shlex
from pathlib import Path

from bench.rig import Figures, Rig, drive, record_count
from bench.sequences import read, reverse_complement, write
from bench.tools import Command, agree, run
from bench.whole_command import distance_sum, take_turns


def feeding(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """`task` is the form of the files. The bare time is that of only copying or inflating both."""
    workloads, is_plain = rig.workloads, task == "plain"
    files = workloads.files(workload) if is_plain else workloads.compressed(workload, task)
    # igzip refuses a file whose name does not end in .gz.
    inflate: Command = ["sh", "-c", 'igzip -t < "$0" && igzip -t < "$1"']
    bare: Command = ["cat"] if is_plain else inflate
    whole: Command = [rig.pairlane, "pairs", *files, "-t", "1"]
    times = take_turns(rig, {"bare": ([*bare, *files], 1), "whole": (whole, 1)})
    serial = drive([rig.driver, "--runs", str(rig.runs)], "read", files, cores=2)
    agree("counts", {"read": serial.count, "file": record_count(workloads.files(workload)[0])})
    return times | {"serial": serial.wall}


def sam(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """`task` is the form of the files. A table with CIGARs has the same alignments as SAM."""
    workloads = rig.workloads
    files = workloads.files(workload) if task == "plain" else workloads.compressed(workload, task)
    pairs: Command = [rig.pairlane, "pairs", *files, "-t", "1"]
    commands: dict[str, Command] = {
        "cigar": [*pairs, "--cigar"],
        "sam": [*pairs, "--format", "sam"],
    }
    return take_turns(rig, {name: (command, 1) for name, command in commands.items()})


def _mapped(rig: Rig, workload: str) -> dict[str, Path]:
    """The queries on either strand, the genome, minimap2's PAF, and the pairs that it names."""
    names = ("reads.fq", "genome.fa", "paf", "query.fq", "reference.fa", "empty")
    files = {name: rig.workloads.folder / f"{workload}.mapped.{name}" for name in names}
    if files["empty"].exists():
        return files
    rng, genome = random.Random(rig.workloads.seed), rig.workloads.data.sequences("ecoli.fa")[0]
    reads = {
        f"read{number}": rng.choice((query, reverse_complement(query)))
        for number, (_, query) in enumerate(read(rig.workloads.files(workload)[0]))
    }
    write(files["reads.fq"], reads.items())
    write(files["genome.fa"], [("genome", genome)])
    run(["minimap2", "-x", "map-ont", "-o", files["paf"], files["genome.fa"], files["reads.fq"]])
    queries, references = [], []
    for number, row in enumerate(map(str.split, files["paf"].read_text().splitlines())):
        query = reads[row[0]][int(row[2]) : int(row[3])]
        queries.append((f"q{number}", reverse_complement(query) if row[4] == "-" else query))
        references.append((f"r{number}", genome[int(row[7]) : int(row[8])]))
    write(files["query.fq"], queries)
    write(files["reference.fa"], references)
    files["empty"].touch()
    return files


def listed(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """`task` is the options. The genome's time is that of a run with an empty list."""
    files = _mapped(rig, workload)
    pairs: Command = [rig.pairlane, "pairs", "-t", "1", "--mode", "global"]
    commands: dict[str, Command] = {
        "listed": [*pairs, files["reads.fq"], files["genome.fa"], "--from", files["paf"]],
        "cut": [*pairs, files["query.fq"], files["reference.fa"]],
    }
    agree("sums", {name: distance_sum(command) for name, command in commands.items()})
    commands["genome"] = [*pairs, files["empty"], files["genome.fa"], "--from", files["empty"]]
    times = take_turns(rig, {name: ([*own, *task.split()], 1) for name, own in commands.items()})
    return times | {"count": record_count(files["query.fq"])}


def bam(rig: Rig, row: str, task: str, workload: str) -> Figures:
    """`task` is the number of threads, and of the cores that a pipe's two programs share."""
    queries, references = rig.workloads.files(workload)
    packed = queries.with_suffix(".bam")
    if not packed.exists():
        run(["samtools", "import", "-0", queries, "-o", packed])
    direct: Command = [rig.pairlane, "pairs", packed, references, "-t", task]
    unpack = shlex.join(["samtools", "fastq", "-@", str(int(task) - 1), str(packed)])
    piped: Command = ["sh", "-c", f'{unpack} | "$@"', "sh", *direct[:2], "-", *direct[3:]]
    agree("sums", {"direct": distance_sum(direct), "piped": distance_sum(piped)})
    return take_turns(rig, {"direct": (direct, int(task)), "piped": (piped, int(task))})
