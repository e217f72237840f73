"""Clusters, and the kinds of counts and groups that they take."""

from typing import Any

import numpy as np
import pandas
import polars
import pyarrow
import pytest

import pairlane

UMIS = ["AAAA", "AAAC", "AACC", "aaaa", "GGGG"]
COUNTS = [5, 5, 1, 3, 20]


@pytest.mark.parametrize(
    ("method", "representatives"),
    [("connected", [0, 0, 0, 0, 4]), ("directional", [0, 1, 1, 0, 4]), ("swarm", [0, 0, 0, 0, 4])],
)
def test_each_method_has_its_rule(method: Any, representatives: list[int]) -> None:
    table = pairlane.cluster(UMIS, counts=COUNTS, method=method, max_distance=1)
    assert table["representative"].tolist() == representatives


def test_clusters_are_numbered_by_falling_count() -> None:
    table = pairlane.Aligner(max_distance=0).cluster(UMIS, counts=np.array(COUNTS, float))
    assert table.to_pandas().to_dict("list") == {
        "cluster": [1, 2, 3, 1, 0],
        "representative": [0, 1, 2, 0, 4],
        "count": COUNTS,
        "cluster_count": [8, 5, 1, 8, 20],
    }
    assert len(pairlane.cluster([], max_distance=1)) == 0


def test_groups_come_as_labels_or_rows() -> None:
    columns = {"cell": [1.0, 1.0, None, None, 1.0], "gene": ["a", "a", "a", "a", "b"]}
    frame = pandas.DataFrame(columns)
    rows = list(zip(*columns.values(), strict=True))
    for groups in (list("xxyyz"), rows, frame, frame.to_numpy(), polars.DataFrame(columns)):
        table = pairlane.cluster(["ACGT"] * 5, groups=groups, max_distance=1)
        assert table["representative"].tolist() == [0, 0, 2, 2, 4]
    table = pairlane.cluster(["ACGT"] * 5, groups=pyarrow.array(columns["cell"]), max_distance=2)
    assert table["representative"].tolist() == [0, 0, 2, 2, 0]


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({}, "needs a bound.*max_distance"),
        ({"max_distance": 1, "counts": [1, 2.5]}, "count 1 is 2.5"),
        ({"max_distance": 1, "counts": [1, float("nan")]}, "count 1 is nan"),
        ({"max_distance": 1, "counts": [-1, 1]}, "count 0 is -1"),
        ({"max_distance": 1, "counts": [1]}, "1 counts for 2 sequences"),
        ({"max_distance": 1, "method": "greedy"}, "choose among connected"),
        ({"max_distance": 1, "mode": "infix"}, "whole sequences"),
        ({"max_distance": 1, "strand": "both"}, "sequence 1, position 0"),
    ],
)
def test_mistakes_name_their_cause(keywords: dict[str, Any], words: str) -> None:
    with pytest.raises(ValueError, match=words):
        pairlane.cluster(["ACGT", "EFIL"], **keywords)


def test_counts_and_groups_that_are_out_of_step() -> None:
    frame = pandas.DataFrame({"umi": ["ACGT", "ACGA"], "n": [100, 1]})
    for options in {"counts": frame.n[::-1]}, {"groups": frame[["n"]][::-1]}:
        with pytest.raises(ValueError, match=r"out of step.*\.loc"):
            pairlane.cluster(frame.umi, max_distance=1, **options)
