"""Every kind of input, and what is said of bad ones."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pysam
import pytest
from Bio.Seq import MutableSeq, Seq
from Bio.SeqRecord import SeqRecord

import pairlane
from support import dna

# Views hold up to 12 bytes themselves.
SEQUENCES = ["", "A" * 12, "C" * 13, *dna(1, 40, 0, 30), "A" * 12]
Kind = Callable[[list[Any]], Any]
NULLABLE: dict[str, Kind] = {
    "list": list,
    "generator": lambda items: (item for item in items),
    "numpy object": lambda items: np.array(items, object),
    "numpy masked": lambda items: np.ma.array(
        [s or "" for s in items], mask=[s is None for s in items]
    ),
    "pandas": pd.Series,
    "pandas object": lambda items: pd.Series(items, dtype=object),
    "pandas python": lambda items: pd.Series(items, dtype="string[python]"),
    "pandas arrow": lambda items: pd.Series(items, dtype=pd.ArrowDtype(pa.string())),
    "pandas category": lambda items: pd.Series(items, dtype="category"),
    "pandas index": pd.Index,
    "pandas array": pd.array,
    "polars": pl.Series,
    "polars slice": lambda items: pl.Series([None] * 11 + items)[11:],
    "polars category": lambda items: pl.Series(items, dtype=pl.Categorical),
    "arrow": pa.array,
    "arrow large": lambda items: pa.array(items, pa.large_string()),
    "arrow binary": lambda items: pa.array(items, pa.binary()),
    "arrow view": lambda items: pa.array(items, pa.string_view()),
    "arrow slice": lambda items: pa.array([None] * 11 + items)[11:],
    "arrow chunks": lambda items: pa.chunked_array([items[:2], [], items[2:]], pa.string()),
    "arrow dictionary": lambda items: pa.array(items).dictionary_encode(),
}
KINDS: dict[str, Kind] = NULLABLE | {
    "tuple": tuple,
    "bytes": lambda items: [item.encode() for item in items],
    "bytearray": lambda items: [bytearray(item.encode()) for item in items],
    "Seq": lambda items: [Seq(item) for item in items],
    "SeqRecord": lambda items: (SeqRecord(Seq(item)) for item in items),
    "numpy str": np.array,
    "numpy bytes": lambda items: np.array(items, "S"),
    "numpy StringDType": lambda items: np.array(items, "T"),
    "references": pairlane.Aligner().references,
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_gives_its_sequences(kind: str) -> None:
    table = pairlane.pairs(KINDS[kind](SEQUENCES), SEQUENCES)
    assert table["distance"].tolist() == [0] * len(SEQUENCES)
    assert list(pairlane.Aligner().references(KINDS[kind](SEQUENCES))) == SEQUENCES


@pytest.mark.parametrize("kind", NULLABLE)
def test_a_missing_sequence_is_named(kind: str) -> None:
    with pytest.raises(ValueError, match="reference 9 is missing"):
        pairlane.cross(["A"], NULLABLE[kind]([*SEQUENCES[:9], None, "A"]))


def test_fixed_size_binary() -> None:
    column = pa.array([b"AAAA", b"ACGT", b"TTTT"], pa.binary(4))[1:]
    for kind in column, column.dictionary_encode():
        assert list(pairlane.Aligner().references(kind)) == ["ACGT", "TTTT"]


def test_records_of_pysam(tmp_path: Path) -> None:
    (tmp_path / "reads.fq").write_text("@a\nACGT\n+\nIIII\n@b\nAC\n+\nII\n")
    with pysam.FastxFile(str(tmp_path / "reads.fq")) as reads:
        assert pairlane.cdist(reads, ["ACGT"]).tolist() == [[0], [2]]
    assert pairlane.distance(pysam.FastxRecord(name="a", sequence="ACG"), "ACGT") == 1


def test_one_iterator_as_both_sides() -> None:
    calls: list[Any] = [pairlane.cross, partial(pairlane.cross, per="reference"), pairlane.pairs]
    for call in calls:
        both = iter(SEQUENCES)
        assert repr(call(both, both)) == repr(call(SEQUENCES, list(SEQUENCES)))
    both = iter(SEQUENCES)
    assert (pairlane.cdist(both, both) == pairlane.cdist(SEQUENCES, list(SEQUENCES))).all()


def test_out_may_share_its_memory_with_an_arrow_column() -> None:
    queries, references = dna(2, 3000, 8, 8), dna(3, 100, 8, 8)
    out = np.zeros((3000, 100), np.uint8)
    tail = out.reshape(-1)[: 8 * 3000]
    tail[:] = np.frombuffer("".join(queries).encode(), np.uint8)
    column = pa.Array.from_buffers(pa.binary(8), 3000, [None, pa.py_buffer(tail)])
    pairlane.cdist(column, references, out=out, threads=1)
    assert (out == pairlane.cdist(queries, references)).all()


def test_series_that_are_out_of_step() -> None:
    reads = pd.Series(["A", "CC", "GGG", "TTTT"], index=[*"abcd"])
    for queries, references in (reads, reads[::-1]), (reads.drop("b"), reads.drop("d")):
        with pytest.raises(ValueError, match=r"out of step.*by_position"):
            pairlane.pairs(queries, references)
        assert not pairlane.pairs(*queries.align(references, join="inner"))["distance"].any()
    assert pairlane.pairs(reads, reads[::-1], by_position=True)["distance"].tolist() == [4, 3, 3, 4]
    for queries, references in [
        (reads, reads.reset_index(drop=True)),
        (reads[:-1], reads[1:]),
        (reads.iloc[[0, 0, 1]], reads.iloc[[1, 2, 2]]),
    ]:
        assert len(pairlane.pairs(queries, references)) == len(queries)


def test_arrow_columns_are_not_copied() -> None:
    before = pa.total_allocated_bytes()

    def references() -> Any:
        # The queries have been taken by now, and only this package still holds their memory.
        assert pa.total_allocated_bytes() - before >= 100_000
        yield from ["A"] * 100

    class Column:
        def __arrow_c_stream__(self) -> Any:
            return pa.chunked_array([["A" * 1000] * 100]).__arrow_c_stream__()

    assert set(pairlane.pairs(Column(), references())["distance"]) == {999}
    assert pa.total_allocated_bytes() == before


@pytest.mark.parametrize("empty", [[], pa.array([]), pl.Series([]), pd.Series([]), np.array([])])
def test_no_sequences(empty: Any) -> None:
    assert len(pairlane.pairs(empty, empty)) == len(pairlane.cross(empty)) == 0
    assert pairlane.cdist(empty, SEQUENCES).shape == (0, len(SEQUENCES))
    assert pairlane.cdist(["A"], empty).shape == (1, 0)
    assert pairlane.pdist(empty).shape == (0,)


@pytest.mark.parametrize("one", [b"GAT", memoryview(b"gat"), np.str_("GAT"), MutableSeq("GAT")])
def test_one_sequence_of_each_kind(one: Any) -> None:
    assert pairlane.distance(one, SeqRecord(Seq("GAAT"))) == pairlane.distance(one, "GT") == 1


def test_gaps_and_uracil_on_request() -> None:
    assert pairlane.distance("AC-G.u", "ACGT", ungap=True, rna=True) == 0
    assert pairlane.Aligner(ungap=True).distance("AC-G.u", "ACGT") == 1
    assert pairlane.cdist(pa.array(["A-U"]), ["AT", "A-T"], rna=True).tolist() == [[1, 0]]


@pytest.mark.parametrize(
    ("queries", "error", "words"),
    [
        ("AC", TypeError, "one sequence; put it in a list"),
        (b"AC", TypeError, "one sequence"),
        (Seq("AC"), TypeError, "one sequence"),
        (SeqRecord(Seq("AC")), TypeError, "one sequence"),
        ({"a": "AC", "b": "GT"}, TypeError, "values"),
        (None, TypeError, "not NoneType"),
        (np.array([["A"], ["C"]]), TypeError, "one dimension"),
        (pd.DataFrame({"a": ["A"], "b": ["C"]}), TypeError, "one of its columns"),
        (pl.DataFrame({"a": ["A", "C"]}), TypeError, "one of its columns"),
        (pa.array([1, 2]), TypeError, "no strings"),
        (pa.array([None, None]), ValueError, "query 0 is missing"),
        (pl.Series([None, None]), ValueError, "query 0 is missing"),
        (["A", 7], TypeError, "query 1 is of type int"),
        (["A", float("nan")], ValueError, r"query 1 is missing \(nan\)"),
        (["A", SeqRecord(None)], ValueError, "query 1 has no defined sequence"),
        (["A", Seq(None, 5)], ValueError, "query 1 has no defined sequence"),
        (["A", "ACé"], ValueError, "query 1, position 2: .* not a printable ASCII"),
        (["A", "AC\udc80"], ValueError, "query 1, position 2"),
        (["A", "ACGT\n"], ValueError, "query 1, position 4: byte 0x0A"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_lists(queries: Any, error: type[Exception], words: str) -> None:
    calls: list[Any] = [pairlane.pairs, pairlane.cross, pairlane.cdist]
    for call in calls:
        with pytest.raises(error, match=words):
            call(queries, ["A", "C"])


def test_errors_count_from_the_start_of_long_lists() -> None:
    good = ["ACGT" * 30] * 9000
    bad = [*good[:7000], "AC GT", *good[7001:]]
    with pytest.raises(ValueError, match="reference 7000, position 2"):
        pairlane.pairs(good, bad, threads=2)
    with pytest.raises(ValueError, match="query 7000, position 2"):
        pairlane.cdist(bad, good[:40])
    with pytest.raises(ValueError, match="sequence 7000, position 2"):
        pairlane.pdist(bad)
    with pytest.raises(ValueError, match="9000 queries cannot be paired with 8999 references"):
        pairlane.pairs(good, good[1:])


def test_bad_single_sequences() -> None:
    nothing: Any = None
    listed: Any = ["A"]
    with pytest.raises(ValueError, match="the reference is missing"):
        pairlane.distance("A", nothing)
    with pytest.raises(TypeError, match="lists go to pairs"):
        pairlane.align(listed, "A")
    with pytest.raises(ValueError, match="reference 0, position 1"):
        pairlane.distance("A", "Aé", max_distance=0)


@pytest.mark.parametrize("options", [{}, {"max_distance": 3}, {"scores": (1, -1, -1)}])
@pytest.mark.parametrize("count", [0, 7, 1300])
def test_a_list_gives_what_prepared_references_do(options: dict[str, Any], count: int) -> None:
    aligner = pairlane.Aligner(**options)
    queries = ["GATTACA", "", "acgtACGTacgtACGTac"]
    words = [f"{number:b}".replace("0", "A").replace("1", "TC") for number in range(count)]
    mixed = [bytearray(word, "ascii") if at % 5 == 0 else word for at, word in enumerate(words)]
    prepared = aligner.references(words)
    assert str(aligner.cdist(queries, mixed).tolist()) == str(
        aligner.cdist(queries, prepared).tolist()
    )
    for top in None, 1, 3:
        ours, theirs = (aligner.cross(queries, side, top=top) for side in (mixed, prepared))
        assert all(ours[name].tolist() == theirs[name].tolist() for name in theirs)
    for call in aligner.cdist, aligner.cross:
        with pytest.raises(ValueError, match=f"reference {count}"):
            call(queries, [*words, "AC GT"])
        with pytest.raises(ValueError, match=f"reference {count} is missing"):
            call(queries, [*words, None])
