"""What the tests share: sequences, a plain table, and other processes."""

import gzip
import os
import random
import subprocess
import sys
import sysconfig
import textwrap
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "data"
# The command that was installed with the package.
COMMAND = Path(sysconfig.get_path("scripts"), "pairlane")
# Only a hang takes this long.
PATIENCE = 120


def dna(seed: int, count: int, shortest: int, longest: int) -> list[str]:
    rng = random.Random(seed)
    return ["".join(rng.choices("ACGT", k=rng.randint(shortest, longest))) for _ in range(count)]


def edit_distance(query: str, reference: str) -> int:
    row = list(range(len(reference) + 1))
    for i, a in enumerate(query, 1):
        above, row = row, [i]
        for j, b in enumerate(reference):
            row.append(min(above[j] + (a != b), above[j + 1] + 1, row[j] + 1))
    return row[-1]


def read(path: Path) -> list[str]:
    """The sequences of a FASTA or unwrapped FASTQ file."""
    data = path.read_bytes()
    text = (gzip.decompress(data) if path.suffix == ".gz" else data).decode("latin-1")
    if text.startswith("@"):
        return text.splitlines()[1::4]
    return ["".join(record.splitlines()[1:]) for record in text.split("\n>")]


def run_python(code: str) -> str:
    """What `code` prints in an interpreter of its own, which must end well."""
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(code)],
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parent), "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        timeout=PATIENCE,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()
