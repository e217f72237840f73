#!/usr/bin/env python3
"""Write the simulated sample in data/. Every run gives the same bytes."""

import argparse
import random
from itertools import product
from pathlib import Path

from bench.sequences import Record, mutate, random_dna, reverse_complement, write

Files = dict[str, list[Record]]
AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"


def pairs(rng: random.Random) -> Files:
    shapes = [(150, rng.choice((0.01, 0.02, 0.05, 0.15))) for _ in range(300)]
    shapes += [(1_500, 0.1), (3_000, 0.15), (5_000, 0.08), (8_000, 0.005), (12_000, 0.02)]
    queries, references = [], []
    for number, (length, rate) in enumerate(shapes, 1):
        reference = random_dna(rng, length)
        queries.append((f"pair{number}", mutate(rng, reference, rate)))
        references.append((f"pair{number}", reference))
    return {"sample.query.fq": queries, "sample.reference.fa": references}


def amplicons(rng: random.Random) -> Files:
    """Three families of four amplicons, noisy reads of them, and probes cut from them."""
    ancestor = random_dna(rng, 400)
    genes = []
    for family in "ABC":
        founder = mutate(rng, ancestor, 0.15)
        genes += [(f"amp{family}{member}", mutate(rng, founder, 0.04)) for member in range(1, 5)]
    reads = []
    for number in range(1, 61):
        name, gene = rng.choice(genes)
        reads.append((f"read{number} from={name}", mutate(rng, gene, 0.03)))
    probes = []
    for number, (name, gene) in enumerate(genes[::2], 1):
        start = rng.randrange(len(gene) - 24)
        site = gene[start : start + 24]
        strand, probe = ("+", site) if number % 2 else ("-", reverse_complement(site))
        probes.append((f"probe{number} from={name} start={start} strand={strand}", probe))
    sources = dict(genes)
    corrected = [
        (header, mutate(rng, sources[header.partition("from=")[2]], 0.002))
        for header, _ in rng.sample(reads, 57)
    ]
    return {
        "amplicons.fa": genes,
        "reads.fa": reads,
        "probes.fa": probes,
        "corrected.fa": corrected,
    }


def edits(rng: random.Random) -> Files:
    """Reads of an amplicon that was cut after base 120. Half are repaired with a gap."""
    target = random_dna(rng, 240)
    reads = []
    for number in range(1, 101):
        lost = rng.choice((0, 0, 0, 0, 0, 0, 1, 3, 7, 12))
        gained = "A" if lost == 0 and rng.random() < 0.2 else ""
        repaired = target[: 120 - lost // 2] + gained + target[120 + lost - lost // 2 :]
        reads.append((f"edit{number}", mutate(rng, repaired, 0.003)))
    return {"edits.target.fa": [("target", target)], "edits.read.fa": reads}


def circles(rng: random.Random) -> Files:
    queries, references = [], []
    for number, (length, rate) in enumerate([(300, 0.02), (1_200, 0.1), (2_700, 0.02)], 1):
        circle, cut = random_dna(rng, length), rng.randrange(length)
        rotated = circle[cut:] + circle[:cut]
        queries.append((f"circle{number} cut={cut}", mutate(rng, rotated, rate)))
        references.append((f"circle{number}", circle))
    return {"circles.query.fa": queries, "circles.reference.fa": references}


def clones(rng: random.Random) -> Files:
    """A design, and clones of it that are cut open anywhere, on either strand."""
    design = random_dna(rng, 3_000)
    other = next(base for base in "ACGT" if base != design[1_233])
    bodies = [
        design,
        design[:1_233] + other + design[1_234:],
        design[:400] + design[430:2_100] + random_dna(rng, 6) + design[2_100:],
        design[8:-4],
    ]
    records = []
    for number, body in enumerate(bodies, 1):
        cut = rng.randrange(len(body))
        opened = body[cut:] + body[:cut]
        records.append((f"clone{number}", opened if number % 2 else reverse_complement(opened)))
    return {"clones.fa": records, "design.fa": [("design", design)]}


def mates(rng: random.Random) -> Files:
    """Reads of 100 bases from both ends of a fragment. Past its end, they run into an adapter."""
    adapters = random_dna(rng, 40), random_dna(rng, 40)
    sides: tuple[list[Record], list[Record]] = [], []
    for number in range(1, 101):
        fragment = random_dna(rng, max(70, round(rng.gauss(150, 35))))
        strands = fragment, reverse_complement(fragment)
        for reads, strand, adapter in zip(sides, strands, adapters, strict=True):
            read = mutate(rng, strand + adapter, 0.005)[:100]
            reads.append((f"mate{number} fragment={len(fragment)}", read))
    return {"mates_R1.fq": sides[0], "mates_R2.fq": sides[1]}


def proteins(rng: random.Random) -> Files:
    """Three families. A protein is a changed copy of its family's domain, between random flanks."""

    def residues(least: int, most: int) -> str:
        return "".join(rng.choices(AMINO_ACIDS, k=rng.randint(least, most)))

    def protein(domain: str) -> str:
        copy = "".join(r if rng.random() < 0.8 else residues(0, 2) for r in domain)
        return "M" + residues(5, 80) + copy + residues(5, 80)

    domains = {family: residues(60, 120) for family in "ABC"}
    queries = [(f"query{family}", protein(domain)) for family, domain in domains.items()]
    database = [(f"prot{f}{n}", protein(d)) for f, d in domains.items() for n in range(1, 11)]
    return {"proteins.query.fa": queries, "proteins.database.fa": database}


def barcodes(rng: random.Random) -> Files:
    """Barcodes of 8 bases, some of which are near each other, and noisy reads of them."""
    known = [(f"BC{number:02}", random_dna(rng, 8)) for number in range(1, 97)]
    reads = []
    for number in range(1, 201):
        name, barcode = rng.choice(known)
        reads.append((f"read{number} from={name}", mutate(rng, barcode, 0.1)))
    return {"barcodes.known.fa": known, "barcodes.read.fq": reads}


def pooled(rng: random.Random) -> Files:
    """Reads of three amplicons, each after the barcode of its sample, and those barcodes."""
    samples = [(name, random_dna(rng, 10)) for name in ("liver", "lung", "skin")]
    genes = [random_dna(rng, 120) for _ in range(3)]
    reads = []
    for number in range(1, 151):
        (name, barcode), [gene] = rng.choice(samples), rng.choices(genes, (6, 3, 1))
        read = mutate(rng, barcode, 0.04) + mutate(rng, gene, 0.002)
        reads.append((f"read{number} from={name}", read))
    return {"pooled.barcodes.fa": samples, "pooled.fq": reads}


def umis(rng: random.Random) -> str:
    """A table of the UMIs of two genes in two cells. An abundant one has a copy with an error."""
    lines = ["cell\tgene\tumi\tcount"]
    for cell, gene in product(("c1", "c2"), ("ACTB", "GAPDH")):
        for umi, count in [(random_dna(rng, 10), rng.randint(1, 40)) for _ in range(4)]:
            lines.append(f"{cell}\t{gene}\t{umi}\t{count}")
            if count > 15:
                error = rng.choice("ACGT".replace(umi[4], ""))
                lines.append(f"{cell}\t{gene}\t{umi[:4]}{error}{umi[5:]}\t{rng.randint(1, 3)}")
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", nargs="?", type=Path, default=Path(__file__).parent.parent / "data")
    out: Path = parser.parse_args().out
    out.mkdir(parents=True, exist_ok=True)
    for make in (pairs, amplicons, edits, circles, clones, mates, proteins, barcodes, pooled):
        for name, records in make(random.Random(make.__name__)).items():
            write(out / name, records)
    (out / "umis.tsv").write_text(umis(random.Random("umis")))


if __name__ == "__main__":
    main()
