"""The benchmark's inputs. Each is two files, made on first use from a seed and the real sets."""

import math
import random
import re
import struct
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from bench.datasets import Datasets
from bench.sequences import mutate, random_dna, read, write
from bench.tools import log

Files = tuple[Path, Path]
Sides = tuple[Sequence[str], Sequence[str]]
Maker = Callable[[random.Random, Datasets], Sides]

SIDES = ("query", "reference")
GZIP_LEVEL = 4
BGZF_BLOCK = 0xFF00


def unzip(pairs: Iterable[Sequence[str]]) -> Sides:
    queries, references = zip(*pairs, strict=True)
    return queries, references


def windows(rng: random.Random, data: Datasets, length: int) -> Iterator[str]:
    genome = data.sequences("ecoli.fa")[0]
    while True:
        start = rng.randrange(len(genome) - length)
        yield genome[start : start + length]


def simulated(count: int, length: int, rate: float) -> Maker:
    return lambda rng, data: unzip(
        (mutate(rng, reference, rate), reference)
        for reference in islice(windows(rng, data, length), count)
    )


def stored(query: str, reference: str, times: int) -> Maker:
    return lambda _, data: (data.sequences(query) * times, data.sequences(reference) * times)


def drawn(name: str, count: int) -> Maker:
    def sides(rng: random.Random, data: Datasets) -> Sides:
        sequences = data.sequences(name)
        return unzip(rng.sample(sequences, 2) for _ in range(count))

    return sides


def tiles(queries: int, references: int, length: int) -> Maker:
    def sides(rng: random.Random, data: Datasets) -> Sides:
        source = windows(rng, data, length)
        return list(islice(source, queries)), list(islice(source, references))

    return sides


def skewed(rng: random.Random, data: Datasets) -> Sides:
    """A 50 kb reference; the query lacks 20 kb of it and has about 15 other edits."""
    pairs = []
    for reference in islice(windows(rng, data, 50_000), 40):
        cut = rng.randrange(1_000, 29_000)
        pairs.append((mutate(rng, reference[:cut] + reference[cut + 20_000 :], 0.0005), reference))
    return unzip(pairs)


def tiny(rng: random.Random, _: Datasets) -> Sides:
    references = (random_dna(rng, 16) for _ in range(1_000_000))
    return unzip((mutate(rng, reference, 0.05), reference) for reference in references)


def chromosome(rng: random.Random, _: Datasets) -> Sides:
    reference = random_dna(rng, 10_000_000)
    return [mutate(rng, reference, 0.05)], [reference]


def probes(rng: random.Random, data: Datasets) -> Sides:
    """96 probes of 24 bases, each cut from one of the nanopore reads that are searched."""
    reads = data.sequences("nanopore.query.fa")
    return [read[100:124] for read in rng.sample(reads, 96)], reads * 10


def protein_search(rng: random.Random, data: Datasets) -> Sides:
    proteins = data.sequences("proteins.fa")
    return rng.sample(proteins, 20), proteins


def barcodes(rng: random.Random, _: Datasets) -> Sides:
    """The barcodes of a million reads, 2% in error, from 10,000 of those in a list."""
    known = [random_dna(rng, 16) for _ in range(737_280)]
    used = rng.choices(rng.sample(known, 10_000), k=1_000_000)
    return [mutate(rng, code, 0.02) for code in used], known


def amplicons(rng: random.Random, data: Datasets) -> Sides:
    """Reads with 0.3% errors of 250 bases of the 16S genes, and those stretches."""
    stretches = [gene[500:750] for gene in data.sequences("rrna16s.fa")]
    return [mutate(rng, stretch, 0.003) for stretch in rng.choices(stretches, k=50_000)], stretches


def v4_regions(data: Datasets) -> dict[str, str]:
    """For each 16S gene that has both, what lies between the primers 515F and 806R."""
    primers = re.compile(
        "GTG[CT]CAGC[AC]GCCGCGGTAA([ACGT]{200,300})ATTAGA[AT]ACCC[CGT][ACGT]GTAGTCC"
    )
    return {gene: hit[1] for gene in data.sequences("rrna16s.fa") if (hit := primers.search(gene))}


def classify(has_sources: bool) -> Maker:
    """Reads of V4 against whole genes, with or without the 500 genes that they come from."""

    def sides(rng: random.Random, data: Datasets) -> Sides:
        sources = dict(rng.sample(list(v4_regions(data).items()), 500))
        regions = rng.choices(list(sources.values()), k=5_000)
        genes = [g for g in data.sequences("rrna16s.fa") if has_sources or g not in sources]
        return [mutate(rng, region, 0.005) for region in regions], genes

    return sides


def guides(rng: random.Random, data: Datasets) -> Sides:
    """Guides that the genome holds beside a PAM."""
    genome = data.sequences("ecoli.fa")[0]
    return [f"{guide}NGG" for guide in rng.sample(re.findall("(.{20}).GG", genome), 500)], [genome]


def alike(make: Callable[[random.Random], str]) -> Maker:
    return lambda rng, _: ([make(rng) for _ in range(5_000)], [make(rng) for _ in range(100_000)])


def low_complexity(rng: random.Random) -> str:
    return "".join(rng.choices("ACGT", (30, 1, 1, 1), k=24))


def mix(rng: random.Random, data: Datasets) -> Sides:
    """A tenth of each FASTA workload of pairs up to a megabase, and at least one pair, shuffled."""
    pairs: list[tuple[str, str]] = []
    for name, workload in PAIRED.items():
        is_left_out = name == "chromosome" or (name == "ultralong" and not has_ultralong(data))
        if workload.kind == "fa" and not is_left_out:
            whole = list(zip(*workload.make(rng, data), strict=True))
            pairs += whole[-math.ceil(len(whole) / 10) :]
    rng.shuffle(pairs)
    return unzip(pairs)


def has_ultralong(data: Datasets) -> bool:
    return data.at_hand("ultralong.query.fa") is not None


@dataclass(frozen=True)
class Workload:
    make: Maker
    kind: str = "fa"


PAIRED = {
    "short": Workload(simulated(500_000, 150, 0.02), "fq"),
    "short-noisy": Workload(simulated(500_000, 150, 0.15), "fq"),
    "illumina": Workload(stored("illumina_R1.fq", "illumina_R2.fq", 25), "fq"),
    "protein": Workload(drawn("proteins.fa", 50_000)),
    "rrna": Workload(drawn("rrna16s.fa", 20_000)),
    "nanopore": Workload(stored("nanopore.query.fa", "nanopore.reference.fa", 10)),
    "hifi": Workload(simulated(4_000, 15_000, 0.005)),
    "unrelated": Workload(tiles(400, 400, 10_000)),
    "skewed": Workload(skewed),
    "strains": Workload(stored("strains.query.fa", "strains.reference.fa", 1)),
    "ultralong": Workload(stored("ultralong.query.fa", "ultralong.reference.fa", 1)),
    "megabase": Workload(simulated(1, 1_000_000, 0.05)),
    "chromosome": Workload(chromosome),
}
# For charts, which have no room for the table of workloads.
CAPTIONS = {
    "short": "150 bp, 2% apart",
    "short-noisy": "150 bp, 15% apart",
    "illumina": "100 bp mates, mostly unrelated",
    "protein": "unrelated proteins",
    "rrna": "16S genes, 26% apart",
    "nanopore": "reads of 0.3 to 20 kb, 17% apart",
    "hifi": "15 kb, 0.5% apart",
    "unrelated": "10 kb, unrelated",
    "skewed": "30 kb against 50 kb",
    "strains": "blocks of two genomes, up to 1 Mb",
    "ultralong": "a read of 508 kb, 8% apart",
    "ultralong-simulated": "508 kb, 8% apart",
    "megabase": "1 Mb, 5% apart",
    "chromosome": "10 Mb, 5% apart",
}
ALL = PAIRED | {
    "ultralong-simulated": Workload(simulated(1, 508_000, 0.08)),
    "mix": Workload(mix),
    "tiny": Workload(tiny),
    "cross63": Workload(tiles(100, 250_000, 63)),
    "cross150": Workload(tiles(100, 64_000, 150)),
    "cross1k": Workload(tiles(100, 3_200, 1_000)),
    "probes": Workload(probes),
    "protein-search": Workload(protein_search),
    "umis": Workload(lambda rng, _: ([random_dna(rng, 12) for _ in range(200_000)], [])),
    "cdr3": Workload(lambda _, data: (data.cdr3s(), [])),
    "barcodes": Workload(barcodes),
    "amplicons": Workload(amplicons),
    "classify": Workload(classify(has_sources=False)),
    "classify-known": Workload(classify(has_sources=True)),
    "guides": Workload(guides),
    "adapter": Workload(alike(lambda rng: "AGATCGGAAGAGCACACGTC" + random_dna(rng, 10))),
    "low-complexity": Workload(alike(low_complexity)),
    "repeated": Workload(alike(lambda _: "GATTACAGATTACAGA")),
}


@dataclass(frozen=True)
class Workloads:
    folder: Path
    seed: int
    data: Datasets

    def actual(self, name: str) -> str:
        """The ultralong pair is in no package, so a stand-in takes its place unless it is given."""
        missing = name == "ultralong" and not has_ultralong(self.data)
        return "ultralong-simulated" if missing else name

    def files(self, name: str, workload: Workload | None = None) -> Files:
        name = self.actual(name)
        workload = workload or ALL[name]
        query, reference = (self.folder / f"{name}.{side}.{workload.kind}" for side in SIDES)
        if not reference.exists():
            log(f"making {name}")
            self.folder.mkdir(parents=True, exist_ok=True)
            sides = workload.make(random.Random(f"{name}{self.seed}"), self.data)
            for side, path, sequences in zip(SIDES, (query, reference), sides, strict=True):
                write(path, ((f"{side}{i}", sequence) for i, sequence in enumerate(sequences)))
        return query, reference

    def in_form(self, name: str, form: str) -> Files:
        """The workload as `plain` files, as `gz`, which is one gzip member, or as `bgzf`."""
        if form == "plain":
            return self.files(name)
        query, reference = (_compress(path, form) for path in self.files(name))
        return query, reference

    def head(self, path: Path, count: int) -> Path:
        """A file with the first `count` records of `path`."""
        target = self.folder / f"head-{count}-{path.name}"
        if not target.exists():
            write(target, read(path)[:count])
        return target


def _compress(path: Path, form: str) -> Path:
    target = path.with_name(f"{path.name}.{form}")
    if not target.exists():
        log(f"making {target.name}")
        data = path.read_bytes()
        if form == "gz":
            packed = zlib.compress(data, GZIP_LEVEL, wbits=31)
        else:
            blocks = [data[at : at + BGZF_BLOCK] for at in range(0, len(data), BGZF_BLOCK)]
            packed = b"".join(map(_bgzf_block, [*blocks, b""]))
        partial = target.with_suffix(".partial")
        partial.write_bytes(packed)
        partial.replace(target)
    return target


def _bgzf_block(data: bytes) -> bytes:
    """A gzip member whose extra field `BC` holds the member's size less one."""
    body = zlib.compress(data, GZIP_LEVEL, wbits=-15)
    header = struct.pack("<4BI2BH2sHH", 31, 139, 8, 4, 0, 0, 255, 6, b"BC", 2, len(body) + 25)
    return header + body + struct.pack("<II", zlib.crc32(data), len(data))
