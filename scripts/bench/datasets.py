"""The real sequences: from a folder that the user names, or made from packages."""

import gzip
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from bench.sequences import Record, read, reverse_complement, write
from bench.tools import Command, run, unpack_debian

RAGOUT = "usr/share/doc/ragout/examples"
OLGA, CDR3S = "olga==1.3.0", 400_000
SEQPREP = "usr/share/doc/seqprep/examples/data"


@dataclass(frozen=True)
class Packaged:
    package: str
    path: str
    records: int | None = None


@dataclass(frozen=True)
class Mapped:
    """Each primary mapping of `queries` to `reference`, if long enough, gives one pair."""

    preset: str
    reference: Packaged
    queries: Packaged
    min_length: int


ECOLI = Packaged("ragout-examples", f"{RAGOUT}/E.Coli/references/MG1655-K12.fasta.gz")
PACKAGED = {
    "ecoli.fa": ECOLI,
    "illumina_R1.fq": Packaged("seqprep-data", f"{SEQPREP}/multiplex_bad_contam_1.fq.gz", 20_000),
    "illumina_R2.fq": Packaged("seqprep-data", f"{SEQPREP}/multiplex_bad_contam_2.fq.gz", 20_000),
    "proteins.fa": Packaged(
        "mmseqs2-examples", "usr/share/doc/mmseqs2/example-data/DB.fasta.gz", 2_000
    ),
    "rrna16s.fa": Packaged(
        "microbiomeutil-data", "usr/share/microbiomeutil-data/RESOURCES/rRNA16S.gold.fasta"
    ),
}
MAPPED = {
    "nanopore": Mapped(
        "map-ont",
        ECOLI,
        Packaged("qcat-examples", "usr/share/doc/qcat/examples/qcat/test/data/barcode_1k.fastq.gz"),
        300,
    ),
    "strains": Mapped(
        "asm20",
        Packaged("ragout-examples", f"{RAGOUT}/H.Pylori/references/G27.fasta.gz"),
        Packaged("ragout-examples", f"{RAGOUT}/H.Pylori/references/ELS37.fasta.gz"),
        5_000,
    ),
}


@dataclass(frozen=True)
class Datasets:
    folder: Path
    given: Path | None

    def at_hand(self, name: str) -> Path | None:
        """The user's copy of the set `name`, gzipped or not."""
        paths = [self.given / name, self.given / f"{name}.gz"] if self.given else []
        return next((path for path in paths if path.exists()), None)

    def sequences(self, name: str) -> list[str]:
        if path := self.at_hand(name):
            return _sequences(path)
        if source := PACKAGED.get(name):
            return _sequences(self._unpack(source))[: source.records]
        if not (self.folder / name).exists():
            self._cut(name.split(".")[0])
        return _sequences(self.folder / name)

    def cdr3s(self) -> list[str]:
        """T-cell receptors from OLGA's model of the human beta chain."""
        if path := self.at_hand("cdr3.txt"):
            data = path.read_bytes()
            return (gzip.decompress(data) if path.suffix == ".gz" else data).decode().split()
        root = self.folder / "olga"
        run([sys.executable, "-m", "pip", "install", "--target", root, OLGA])
        options = ["--humanTRB", "-n", str(CDR3S), "--seed", "1", "--seq_type", "aaseq"]
        generate: Command = [sys.executable, root / "bin/olga-generate_sequences", *options]
        lines = run(generate, env={"PYTHONPATH": str(root)}).splitlines()
        return [line.split()[0] for line in lines if line.startswith("C")]

    def _unpack(self, source: Packaged) -> Path:
        root = self.folder / source.package
        if not (root / source.path).exists():
            unpack_debian(source.package, root)
        return root / source.path

    def _cut(self, name: str) -> None:
        """Write the mapped part of each query, on the forward strand, and what it covers."""
        source = MAPPED[name]
        paths = self._unpack(source.reference), self._unpack(source.queries)
        paf = run(["minimap2", "-x", source.preset, "--secondary=no", *paths])
        genome, reads = (dict(read(path)) for path in paths)
        queries: list[Record] = []
        references: list[Record] = []
        for row in (line.split("\t") for line in paf.splitlines()):
            query = reads[row[0]][int(row[2]) : int(row[3])]
            if len(query) >= source.min_length:
                queries.append((row[0], reverse_complement(query) if row[4] == "-" else query))
                references.append((row[5], genome[row[5]][int(row[7]) : int(row[8])]))
        write(self.folder / f"{name}.query.fa", queries)
        write(self.folder / f"{name}.reference.fa", references)


@cache
def _sequences(path: Path) -> list[str]:
    return [sequence for _, sequence in read(path)]
