"""The command comes with the package, and the two give the same results."""

import re
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import pytest

import pairlane
from support import COMMAND, DATA, PATIENCE, read

PLACED = (
    "strand,query_start,query_end,reference_start,reference_end,query_coverage,reference_coverage"
)
TRACED = (
    "cigar,matches,mismatches,insertions,deletions,identity,gap_opens,gap_compressed_identity,md,cs"
)
DISTANCES: list[dict[str, Any]] = [
    {},
    {"metric": "indel", "min_similarity": 0.6, "cigar": True},
    {"max_distance": 20, "strand": "both", "iupac": True},
    {"costs": DATA / "transitions.tsv", "iupac": True, "ungap": True},
    {"costs": (2, 3, 1), "case_sensitive": True, "columns": f"distance,{PLACED},{TRACED}"},
]
OPTIONS: list[dict[str, Any]] = [
    *DISTANCES,
    {"metric": "hamming", "strand": "both", "cigar": True},
    {"costs": (4, 2, 2), "gap_open": 6, "long_gap": (24, 1), "cigar": True},
    {"mode": "prefix", "strand": "reverse", "rna": True},
    {"mode": "infix", "max_distance": 12, "all_hits": True, "strand": "both", "cigar": True},
    {"scores": (2, -3, -5), "min_score": 100},
    {"scores": (1, -2, -0.25), "gap_open": 2.5, "long_gap": (9, 0.1), "min_score": 20.5},
    {"matrix": "EDNAFULL", "gap": -1, "gap_open": 10, "mode": "infix"},
    {"preset": "blastn", "mode": "local", "strand": "both", "columns": f"score,{PLACED},{TRACED}"},
    {"preset": "sr", "strand": "both", "columns": "mutations,qv"},
    {"preset": "bwa", "mode": "local", "min_score": 30, "columns": "score"},
    {"preset": "emboss", "mode": "overlap", "cigar": True},
    {"preset": "map-ont", "mode": "extend"},
    {"preset": "sr", "free_ends": ("query-end", "reference-start")},
]


def command(*words: object) -> str:
    line = [str(word) for word in (COMMAND, *words)]
    return subprocess.run(line, capture_output=True, text=True, check=True).stdout


def flags(options: dict[str, Any]) -> list[str]:
    def flag(name: str, value: object) -> str:
        text = ",".join(map(str, value)) if isinstance(value, tuple) else value
        return "--" + name.replace("_", "-") + ("" if value is True else f"={text}")

    # A call has no patterns: it scores its strings as they are given.
    raw = ["--raw"] if options.get("mode") in ("prefix", "infix") else []
    return [flag(name, value) for name, value in options.items()] + raw


def numbered(folder: Path, *sides: list[str]) -> list[Path]:
    """FASTA files whose names are the indices."""
    paths = [folder / f"{side}.fa" for side in range(len(sides))]
    for path, sequences in zip(paths, sides, strict=True):
        path.write_text("".join(f">{i}\n{sequence}\n" for i, sequence in enumerate(sequences)))
    return paths


def assert_same(columns: dict[str, list[Any]], output: str) -> None:
    header, *rows = (line.split("\t") for line in output.splitlines())
    assert list(columns) == header
    for at, (name, values) in enumerate(columns.items()):
        cells = [row[at] for row in rows]
        if any(isinstance(value, float) for value in values):
            numbers = [None if cell == "NA" else float(cell) for cell in cells]
            assert values == pytest.approx(numbers, abs=5.1e-7), name
        else:
            assert ["NA" if value is None else str(value) for value in values] == cells, name


def lists(table: pairlane.Table) -> dict[str, list[Any]]:
    return {name: table[name].tolist() for name in table}


def sample(count: int) -> tuple[list[str], list[str]]:
    """Short pairs, some of them empty or in need of tidying."""
    pairs = zip(read(DATA / "sample.query.fq"), read(DATA / "sample.reference.fa"), strict=True)
    short = [pair for pair in pairs if max(map(len, pair)) < 200][:count]
    short += [("", "ACGT"), ("", ""), ("acgTTGCAnR", "ACGTTGCAAG")]
    return [pair[0] for pair in short], [pair[1] for pair in short]


@pytest.mark.parametrize("options", OPTIONS, ids=lambda options: " ".join(options))
def test_pairs_and_cross(options: dict[str, Any], tmp_path: Path) -> None:
    queries, references = sample(20)
    files, words = numbered(tmp_path, queries, references), flags(options)
    for table, start in [
        (pairlane.pairs(queries, references, **options), ["pairs", *files]),
        (pairlane.cross(queries, references, **options), ["cross", *files]),
        (pairlane.cross(queries, references, top=2, **options), ["cross", *files, "--top=2"]),
        (
            pairlane.cross(queries, references, top=1, ties=True, per="reference", **options),
            ["cross", *files, "--top=1", "--ties", "--per=reference"],
        ),
        (pairlane.cross(queries, **options), ["cross", files[0]]),
    ]:
        assert_same(lists(table), command(*start, *words))


@pytest.mark.parametrize("options", OPTIONS, ids=lambda options: " ".join(options))
def test_one_pair(options: dict[str, Any], tmp_path: Path) -> None:
    options = {
        name: value for name, value in options.items() if name not in ("columns", "all_hits")
    }
    (queries, references), words = sample(8), flags(options)
    files, aligner = numbered(tmp_path, queries, references), pairlane.Aligner(**options)
    hits = list(map(aligner.align, queries, references))
    value = "score" if {"scores", "matrix", "preset"} & set(options) else "distance"
    names = f"{value},{PLACED},{TRACED}"
    columns = {name: [hit and getattr(hit, name) for hit in hits] for name in names.split(",")}
    assert_same(columns, command("pairs", *files, *words, "--columns", names))
    assert list(map(getattr(aligner, value), queries, references)) == columns[value]

    def blocks(text: str) -> list[str]:
        return [line for line in text.splitlines() if line.startswith(("query", "reference", " "))]

    pretty = command("pairs", *files, *words, "--format=pretty")
    shown = blocks("\n".join(str(hit) for hit in hits if hit))
    if "free_ends" in options or options.get("mode") in ("local", "overlap", "extend"):
        # The command also shows the overhangs, in lower case.
        for side in ("query", "reference"):
            ours, theirs = (
                re.sub("[^A-Z-]", "", "".join(line for line in lines if line.startswith(side)))
                for lines in (shown, blocks(pretty))
            )
            assert ours == theirs != ""
    else:
        assert shown == blocks(pretty)


@pytest.mark.parametrize("options", DISTANCES, ids=lambda options: " ".join(options))
def test_rotate(options: dict[str, Any], tmp_path: Path) -> None:
    query, circle = "TTGACCATGCAGGATTACAGGCATCAGTCCGATAAG", "CAGGCATCACTCCGATAAGTTGACCATGAGGATTA"
    words = ["rotate", *numbered(tmp_path, [query], [circle]), *flags(options)]
    table = pairlane.rotate(query, circle, all_rotations=True, **options)
    assert_same(lists(table), command(*words, "--all-rotations"))
    options = {name: value for name, value in options.items() if name != "columns"}
    hit = pairlane.rotate(query, circle, **options)
    columns = {name: [getattr(hit, name)] for name in ("distance", "strand", "rotation", "cigar")}
    words = [word for word in words if not str(word).startswith("--columns")]
    assert_same(columns, command(*words, "--columns", ",".join(columns)))


def test_version_and_exit_codes() -> None:
    assert command("--version").split() == ["pairlane", pairlane.__version__]
    for words, code in [(["pairs", "--no-such"], 2), (["pairs", "/no/such.fa"], 1)]:
        line = [sys.executable, "-m", "pairlane", *words]
        done = subprocess.run(line, capture_output=True, text=True, check=False)
        assert (done.returncode, done.stderr[:10]) == (code, "pairlane: ")


def test_an_interrupted_command_leaves_no_file(tmp_path: Path) -> None:
    line = [str(COMMAND), "pairs", "-", "-o", str(tmp_path / "out.tsv")]
    # A shell's background jobs ignore the signal, and the command would go on ignoring it.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(line, stdin=subprocess.PIPE) as process:
        deadline = time.monotonic() + PATIENCE
        while not any(tmp_path.iterdir()) and time.monotonic() < deadline:
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == -signal.SIGINT
    assert not any(tmp_path.iterdir())
