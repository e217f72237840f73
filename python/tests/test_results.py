"""Tables, matrices, prepared references and the dynamic table."""

import gc
import pickle
import random
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import pairlane
from support import dna, edit_distance, run_python

COLUMNS = {
    "query": [0, 1],
    "distance": [1, None],
    "identity": [0.75, None],
    "cigar": ["3=1X", None],
}


def bounded() -> pairlane.Table:
    return pairlane.pairs(["ACGT", "AAAA"], ["ACGA", "CC"], max_distance=1, columns=COLUMNS)


def test_a_table_goes_to_each_library() -> None:
    table = bounded()
    assert {name: column.tolist() for name, column in dict(table).items()} == COLUMNS
    assert table["distance"].dtype == np.int64 and not table["distance"].flags.writeable
    assert pl.DataFrame(table).to_dict(as_series=False) == COLUMNS
    assert pa.record_batch(table).to_pydict() == COLUMNS
    assert pa.RecordBatchReader.from_stream(table).read_all().to_pydict() == COLUMNS
    assert pa.table(pickle.loads(pickle.dumps(table))).to_pydict() == COLUMNS
    assert pa.table(table.to_pandas()).to_pydict() == COLUMNS
    assert pd.DataFrame.from_arrow(table)["distance"].isna().tolist() == [False, True]
    with pytest.raises(KeyError, match="only query, distance"):
        table["score"]


def test_columns_are_shared_and_outlive_their_table() -> None:
    table = bounded()
    column, arrow, frame = table["query"], pa.table(table), table.to_pandas()
    frame.loc[0, ["query", "distance"]] = 5
    del table
    gc.collect()
    arrow.validate(full=True)
    assert arrow["query"].chunk(0).buffers()[1].address == column.ctypes.data
    assert arrow.to_pydict() == COLUMNS


@pytest.mark.parametrize("rows", [0, 11])
def test_tables_with_no_results(rows: int) -> None:
    table = pairlane.pairs(["A"] * rows, ["C"] * rows, max_distance=0, cigar=True)
    assert pl.DataFrame(table).shape == table.to_pandas().shape == (rows, 7)
    assert pa.table(table)["cigar"].null_count == rows
    assert repr(table).endswith("11 rows in all" if rows else "cigar")


def test_rows_keep_their_places_across_jobs_and_threads() -> None:
    queries, references = dna(1, 20_000, 0, 12), dna(2, 20_000, 0, 12)
    expected = [
        pairlane.distance(a, b, max_distance=2) for a, b in zip(queries, references, strict=True)
    ]
    for threads in 1, 3:
        table = pairlane.pairs(queries, references, max_distance=2, threads=threads)
        assert table["distance"].tolist() == expected
        assert table["reference"].tolist() == list(range(len(queries)))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"simd": "portable", "metric": "indel"},
        {"max_distance": 0},
        {"max_distance": 9, "iupac": True},
        {"max_distance": 6, "strand": "both"},
        {"mode": "infix", "max_distance": 3},
        {"min_similarity": 0.5},
        {"column": "similarity", "max_distance": 9},
        {"scores": (2, -3, -2.5), "min_score": -4},
    ],
    ids=lambda options: " ".join(options),
)
def test_matrices_hold_the_rows_of_cross(options: dict[str, Any]) -> None:
    queries, references = dna(3, 35, 0, 40), dna(4, 2100, 0, 20)
    aligner = pairlane.Aligner(**{k: v for k, v in options.items() if k != "column"})
    column = options.get("column", "score" if "scores" in options else "distance")
    beyond = options.get("max_distance", np.nan) + 1 if column == "distance" else np.nan

    def square(queries: list[str], references: list[str]) -> Any:
        table, cells = aligner.cross(queries, references), np.empty((len(queries), len(references)))
        cells[:] = beyond
        cells[table["query"], table["reference"]] = table[column]
        return cells

    whole, some = square(queries, references), references[:300]
    triangle = square(some, some)[np.triu_indices(len(some), 1)]
    for threads in 1, 3:
        np.testing.assert_equal(
            pairlane.cdist(queries, references, threads=threads, **options), whole
        )
        np.testing.assert_equal(pairlane.pdist(some, threads=threads, **options), triangle)
    np.testing.assert_equal(pairlane.cdist(queries, references[:3], **options), whole[:, :3])


@pytest.mark.parametrize(
    "options",
    [{}, {"max_distance": 9}, {"scores": (2, -3, -2.5), "mode": "local", "strand": "both"}],
    ids=lambda options: " ".join(options),
)
def test_matrices_take_every_numeric_column(options: dict[str, Any]) -> None:
    sequences, aligner = dna(3, 20, 0, 25), pairlane.Aligner(**options)
    hit = aligner.align("A", "A")
    assert hit
    names = [name for name, value in asdict(hit).items() if isinstance(value, (int, float))]
    assert {"identity", "query_coverage", "matches", "reference_end"} < set(names)
    table = aligner.cross(sequences, sequences, columns=["query", "reference", *names])
    for name in set(names) - {"distance"}:
        expected = np.full((20, 20), np.nan)
        expected[table["query"], table["reference"]] = table[name]
        found = aligner.cdist(sequences, sequences, column=name)
        np.testing.assert_equal(found, expected)
        is_whole = table[name].dtype == np.int64 and "max_distance" not in options
        assert found.dtype == (np.int32 if is_whole else np.float64)
        triangle = expected[np.triu_indices(20, 1)]
        np.testing.assert_equal(aligner.pdist(sequences, column=name), triangle)


@pytest.mark.parametrize("count", [2, 40])
@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"])
def test_each_dtype(dtype: str, count: int) -> None:
    queries, references = dna(5, 3, 0, 20), dna(6, count, 0, 20)
    found = pairlane.cdist(queries, references, dtype=dtype)
    assert found.dtype == dtype
    assert found.tolist() == [[edit_distance(a, b) for b in references] for a in queries]


@pytest.mark.parametrize("count", [1, 40])
def test_a_distance_is_never_wrapped(count: int) -> None:
    assert pairlane.cdist(["A" * 255], [""] * count, dtype=np.uint8).max() == 255
    with pytest.raises(ValueError, match=f"query 1 and reference {count} is 256"):
        pairlane.cdist(["A", "A" * 256], ["A"] * count + [""], dtype=np.uint8)
    with pytest.raises(ValueError, match="is 128"):
        pairlane.cdist(["A" * 200], [""] * count, dtype=np.int8, max_distance=127)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"preset": "bwa", "dtype": "u4"}, "is -12"),
        ({"scores": (1, -1, -0.75), "dtype": "i4"}, "is -2.5"),
        ({"min_similarity": 0.9, "dtype": "i4"}, "beyond the bound is NaN"),
        ({"costs": (2**24 + 1, 2**28, 2**28), "dtype": "f4"}, "is 553648129"),
    ],
)
def test_other_values_that_do_not_fit(options: dict[str, Any], words: str) -> None:
    with pytest.raises(ValueError, match=words):
        pairlane.pdist(["AAA", "C"], **options)


def test_out_can_be_a_memory_map(tmp_path: Path) -> None:
    sequences = dna(7, 50, 5, 9)
    out = np.memmap(tmp_path / "cells", np.uint16, "w+", offset=1, shape=(60, 50))
    part = out[10:]
    assert pairlane.cdist(sequences, sequences, out=part) is part
    out.flush()
    cells = np.fromfile(tmp_path / "cells", np.uint16, offset=1).reshape(60, 50)
    assert (cells[10:] == pairlane.cdist(sequences, sequences)).all() and not cells[:10].any()


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"out": np.zeros((2, 3))}, ValueError, "shape"),
        ({"out": np.zeros((2, 2)).T}, ValueError, "C-contiguous"),
        ({"out": np.frombuffer(bytes(32)).reshape(2, 2)}, ValueError, "writable"),
        ({"out": np.zeros((2, 2)), "dtype": int}, ValueError, "that of out"),
        ({"out": [[0, 0], [0, 0]]}, TypeError, "NumPy array"),
        ({"dtype": ">i4"}, TypeError, "native"),
        ({"dtype": object}, TypeError, "not object"),
        ({"column": "cigar"}, ValueError, "holds numbers"),
    ],
)
def test_bad_matrices(options: dict[str, Any], error: type[Exception], words: str) -> None:
    with pytest.raises(error, match=words):
        pairlane.cdist(["A", "C"], ["A", "C"], **options)


def test_results_too_large_for_memory() -> None:
    assert (
        run_python("""
        import resource, numpy, pairlane
        with open("/proc/self/statm") as file:
            used = int(file.read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + (400 << 20),) * 2)
        many, aligner = ["ACGT"] * 100_000, pairlane.Aligner(threads=1)
        for call in (
            lambda: aligner.cross(many),
            lambda: aligner.cross(many, max_distance=1),
            lambda: aligner.pdist(many),
            lambda: aligner.references(["A" * 100_000] * 100_000),
            lambda: pairlane.DynamicTable("ACGT" * 7000, "ACGT" * 7000),
        ):
            try:
                call()
            except MemoryError:
                print(aligner.distance("A", "C"), end="")
    """)
        == "11111"
    )


def test_prepared_references() -> None:
    queries, sequences = dna(8, 5, 8, 8), dna(9, 300, 8, 8)
    known = pickle.loads(pickle.dumps(pairlane.Aligner().references(sequences)))
    assert (len(known), known[-1], known[np.int64(2)]) == (300, sequences[-1], sequences[2])
    assert (pairlane.pdist(known) == pairlane.pdist(sequences)).all()
    assert (
        pairlane.cdist(queries, known, preset="sr")
        == pairlane.cdist(queries, sequences, preset="sr")
    ).all()
    assert pa.table(pairlane.cross(queries, known, top=2)) == pa.table(
        pairlane.cross(queries, sequences, top=2)
    )
    rna = pairlane.Aligner().references(["AACU"])
    assert [pairlane.cdist(["AACT"], rna, strand=s)[0, 0] for s in ("forward", "both")] == [1, 0]
    with pytest.raises(ValueError, match="prepared with another"):
        pairlane.cross(queries, known, iupac=True)
    with pytest.raises(IndexError):
        known[300]


@pytest.mark.parametrize("form", ["full", "sparse"])
def test_the_dynamic_table_follows_its_edits(form: Any) -> None:
    rng, table = random.Random(1), pairlane.DynamicTable("gattaca", "", form=form, costs=(2, 1, 3))
    sequences = {"query": "GATTACA", "reference": ""}
    for _ in range(200):
        side: Any = rng.choice(["query", "reference"])
        edge: Any = rng.choice(["front", "back"])
        step = 1 if edge == "front" else -1
        symbol, old = rng.choice("ACGT"), sequences[side][::step]
        match rng.randrange(4):
            case 0:
                assert table.pop(side, edge) == (old[:1] or None)
                new = old[1:]
            case 1:
                assert table.substitute(side, edge, symbol) == (old[:1] or None)
                new = old and symbol + old[1:]
            case _:
                table.push(side, edge, symbol)
                new = symbol + old
        sequences[side] = new[::step]
        assert table.distance == pairlane.distance(
            sequences["query"], sequences["reference"], costs=(2, 1, 3)
        )
    copy = pickle.loads(pickle.dumps(table))
    assert (copy.query, copy.reference) == tuple(sequences.values())
    assert (copy.distance, copy.form) == (table.distance, form) and copy.memory > 0


def test_the_dynamic_table_refuses() -> None:
    with pytest.raises(MemoryError, match="over its limit"):
        pairlane.DynamicTable("ACGT" * 99, "ACGT" * 99, memory_limit=1000)
    with pytest.raises(ValueError, match="global distance"):
        pairlane.DynamicTable(mode="infix")
    for symbol in "AC", "é", " ":
        with pytest.raises(ValueError, match="printable ASCII"):
            pairlane.DynamicTable().push("query", "back", symbol)


def test_hamming_has_no_distance_for_unequal_lengths() -> None:
    assert pairlane.distance("ACGT", "ACG", metric="hamming") is None
    assert pairlane.pdist(["ACGT", "CGTA", "ACGA"], metric="hamming").tolist() == [4, 1, 3]
    uneven = (["ACGT"], ["ACG", "ACCT"])
    assert pairlane.cdist(*uneven, metric="hamming", max_distance=2).tolist() == [[3, 1]]
    assert str(pairlane.cdist(*uneven, metric="hamming", dtype=float).tolist()) == "[[nan, 1.0]]"
    with pytest.raises(ValueError, match="unequal lengths"):
        pairlane.cdist(*uneven, metric="hamming", dtype="int32")
    assert str(pairlane.cdist(["A"], ["CC"], metric="hamming").tolist()) == "[[nan]]"
    assert str(pairlane.pdist(["A", "C", "CC"], metric="hamming").tolist()) == "[1.0, nan, nan]"
    assert pairlane.cdist(["A"], ["C"], metric="hamming").dtype == np.int32


@pytest.mark.parametrize("metric", ["edit", "indel"])
def test_a_matrix_of_similarities_has_those_of_the_rows(metric) -> None:
    sequences = dna(7, 600, 0, 24)
    rows = pairlane.cross(sequences[:40], sequences, metric=metric)["similarity"]
    matrix = pairlane.cdist(sequences[:40], sequences, metric=metric, column="similarity")
    assert matrix.ravel().tolist() == rows.tolist()
    condensed = pairlane.pdist(sequences, metric=metric, column="similarity")
    assert condensed.tolist() == pairlane.cross(sequences, metric=metric)["similarity"].tolist()
    with pytest.raises(ValueError, match="does not fit"):
        pairlane.cdist(sequences[:40], sequences, column="similarity", dtype="int32")


def test_a_bound_on_one_pair_keeps_just_the_distances_within_it() -> None:
    for query, other in zip(dna(8, 30, 0, 330), dna(9, 30, 0, 70), strict=True):
        reference = other + query[len(other) :]
        distance = edit_distance(query, reference)
        for most in (0, max(distance - 1, 0), distance, 2**63):
            found = pairlane.distance(query, reference, max_distance=most)
            assert found == (distance if distance <= most else None)


def test_a_loop_of_distances_follows_its_keywords() -> None:
    for metric, distance in [("indel", 2), ("indel", 2), ("edit", 1), ("edit", 1), ("indel", 2)]:
        assert pairlane.distance("ACGT", "ACCT", metric=metric) == distance
    assert pairlane.distance("ACGT", "ACCT", metric="indel", max_distance=1) is None
    assert pairlane.distance("ACGT", "ACCT", metric="indel") == 2


def test_the_metrics_with_a_similarity_are_named() -> None:
    with pytest.raises(ValueError, match="edit, indel and Hamming"):
        pairlane.cdist(["A"], ["C"], costs=(1, 2, 2), column="similarity")


def test_a_bad_reference_is_named_where_the_references_stream() -> None:
    with pytest.raises(ValueError, match="reference 9000"):
        pairlane.cross(["ACGT"], ["ACGT"] * 9000 + ["AC T"], per="reference")


def test_pandas_is_told_how_to_take_a_table() -> None:
    with pytest.raises(TypeError, match="to_pandas"):
        pd.DataFrame(pairlane.pairs(["A"], ["C"]))
