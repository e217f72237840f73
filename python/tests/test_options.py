"""The keywords, and the calls for one pair."""

import copy
import dataclasses
import gzip
import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from Bio.Align import PairwiseAligner, substitution_matrices
from Bio.Seq import reverse_complement

import pairlane
from support import DATA, dna, edit_distance


def test_distance_on_each_path() -> None:
    queries = [*dna(1, 20, 0, 70), *dna(2, 2, 300, 340), *dna(3, 1, 700, 700)]
    for query, reference in zip(queries, [*queries[1:], ""], strict=True):
        expected = edit_distance(query, reference)
        assert pairlane.distance(query, reference.lower()) == expected
        assert pairlane.distance(query, reference, simd="portable") == expected
        assert pairlane.distance(query, reference, max_distance=expected) == expected
        assert pairlane.distance(query, reference, max_distance=expected - 1) is None
        assert pairlane.distance(query=query, reference=reference, max_distance=None) == expected


def test_a_pair_long_enough_for_a_thread_of_its_own() -> None:
    (query,) = dna(4, 1, 100_000, 100_000)
    assert pairlane.distance(query, query[:500] + query[503:]) == 3


def test_a_method_takes_more_options() -> None:
    aligner = pairlane.Aligner(metric="indel", max_distance=1)
    assert aligner.distance("ACGT", "ACCT") is None
    assert aligner.distance("ACGT", "ACCT", max_distance=None) == 2
    assert aligner.distance("ACGT", "ACCT", metric="edit") == 1
    assert repr(aligner) == "Aligner(metric='indel', max_distance=1)"


def test_scores_are_whole_unless_the_weights_are_not() -> None:
    weights: Any = np.array([2, -3, -5])
    assert repr(pairlane.score("GATTACA", "GATACA", scores=weights)) == "7"
    assert repr(pairlane.score("GATTACA", "GATACA", scores=[2, -3, -0.5])) == "11.5"


def test_weights_may_be_computed() -> None:
    assert pairlane.score("AC", "A", scores=(1, -1, -0.1), gap_open=0.3 - 0.1) == 0.7
    assert pairlane.score("A", "A", scores=(0.3, -1, -1), min_score=0.1 + 0.2) == 0.3
    matrix = {"A": {"A": 0.1 + 0.2}}
    assert pairlane.score("A", "A", matrix=matrix, gap=-1) == 0.3


def test_gaps_lie_left_or_right() -> None:
    hits = [pairlane.align("GATACA", "GATTACA", gaps=side) for side in ("left", "right")]
    assert [hit and hit.cigar for hit in hits] == ["2=1D4=", "3=1D3="]


def test_a_search_without_gaps_or_with_exact_ends() -> None:
    search: pairlane.Options = {"mode": "infix", "metric": "hamming"}
    assert pairlane.distance("ACTGG", "ACTGATTTGG", **search) == 1
    assert pairlane.distance("ACTGG", "ACTGATTTGG", **(search | {"exact_suffix": 2})) == 2
    assert pairlane.distance("ACTGG", "TCTGG", mode="prefix", exact_prefix=1) is None
    assert pairlane.cdist(["AC"], ["TAC", "GG"], **search).tolist() == [[0, 2]]
    assert np.isnan(pairlane.cdist(["AC"], ["A"], **search)).all()
    assert np.isnan(pairlane.cdist(["AC"], ["TC"], mode="infix", exact_prefix=1)).all()


def test_u_is_t_with_a_strand_or_a_nucleotide_preset() -> None:
    assert pairlane.distance("ACGU", "ACGT") == 1
    for hit in (
        pairlane.align("AACU", "AACT", strand="both"),
        pairlane.align("AACU", "AACT", preset="bwa"),
    ):
        assert hit and hit.cigar == "4="


def test_stored_aligners_keep_opening() -> None:
    # The file is as the pairlane of its time pickled it: never rewrite it.
    with Path(__file__).with_name("aligners.pickle").open("rb") as file:
        scores, matrix, costs, known = pickle.load(file)
    assert scores.score("TTGATTACA", "GATACA") == 6.5
    assert matrix.score("AAC", "ACC") == 4
    assert costs.distance("AGA", "GG") == 4
    assert pairlane.cross(["CCAC"], known, max_distance=1)["reference"].tolist() == [1]


def test_an_alignment_without_a_cigar() -> None:
    hit = pairlane.align("ACGT", "TTACGA", mode="infix", cigar=False)
    assert hit and (hit.reference_start, hit.cigar, hit.identity) == (2, None, None)
    assert (str(hit), hit.similarity, hit.query_length) == ("distance 1", 0.75, 4)
    assert pickle.loads(pickle.dumps(hit)) == hit
    with pytest.raises(ValueError, match="no alignment"):
        hit.gapped()


def test_a_clone_has_its_mutations_wherever_it_was_cut() -> None:
    design = "TTGACCATGCAGGATTACAGGCATCAGTCCGATAAGCTCGTA"
    clone = design[:10] + "TCTCTC" + design[10:]
    for cut in range(len(clone)):
        hit = pairlane.rotate(clone[cut:] + clone[:cut], design, preset="map-ont")
        assert hit is not None
        assert hit.mutations == "9insCTCTCT"


def test_a_rotated_alignment_shows_the_rotated_circle() -> None:
    hit = pairlane.rotate("GATTACA", "ACTGATT")
    assert hit and hit.gapped() == ("GATTACA", "GATTACT")


def test_a_matrix_in_each_form_scores_as_in_biopython(tmp_path: Path) -> None:
    blosum = substitution_matrices.load("BLOSUM62")
    query, reference = "MKTAYIAKQRQISFVKSHFSRQ", "MKTAHIAKQISFVWWKSHFSRE"
    aligner = PairwiseAligner(substitution_matrix=blosum, open_gap_score=-12, extend_gap_score=-1)
    text = (DATA / "matrices/blosum62.txt").read_bytes()
    (tmp_path / "matrix.gz").write_bytes(gzip.compress(text))
    half = {(a, b): blosum[a, b] for a in blosum.alphabet for b in blosum.alphabet if a <= b}
    nested = {a: {b: blosum[a, b] for b in blosum.alphabet} for a in blosum.alphabet}
    for matrix in (
        "BLOSUM62",
        blosum,
        half,
        nested,
        tmp_path / "matrix.gz",
        str(tmp_path / "matrix.gz"),
    ):
        found = pairlane.score(query, reference, matrix=matrix, gap=-1, gap_open=11)
        assert found == aligner.score(query, reference)


def test_weights_that_change_between_calls_are_read_again() -> None:
    blosum = substitution_matrices.load("BLOSUM62")
    flat = {("W", "W"): 11.0}
    nested = {"W": {"W": 11.0}}
    listed = [11.0, -1, -4]
    for weight in 11, 3, 3, 2.5, 11:
        blosum["W", "W"] = flat["W", "W"] = nested["W"]["W"] = listed[0] = weight
        for matrix in blosum, flat, nested:
            for _ in range(2):
                assert pairlane.score("WW", "WW", matrix=matrix, gap=-4) == 2 * weight
        assert pairlane.score("WW", "WW", scores=listed) == 2 * weight


def test_matrices_of_the_same_numbers_differ_by_their_alphabets_and_sides() -> None:
    numbers = np.array([[1.0, -1.0], [-2.0, 3.0]])
    for alphabet, scores in ("AC", [1, -1]), ("CA", [3, -2]):
        matrix = substitution_matrices.Array(alphabet, 2, numbers)
        assert [pairlane.score("A", other, matrix=matrix, gap=-9) for other in "AC"] == scores
    theirs = PairwiseAligner(substitution_matrix=matrix, gap_score=-9).score("C", "A")
    assert pairlane.score("A", "C", matrix=matrix.transpose(), gap=-9) == theirs == -1


def test_the_last_calls_options_are_not_taken_for_others() -> None:
    assert [pairlane.distance("AAA", "CC", metric="indel", max_distance=k) for k in (5, 4)] == [
        5,
        None,
    ]
    assert pairlane.distance("N", "A", iupac=True) == 0
    assert pairlane.distance("N", "A", case_sensitive=True) == 1
    assert pairlane.distance("n", "N", case_sensitive=True, iupac=False) == 1
    pairlane.distance("N", "A", iupac=True)
    with pytest.raises(TypeError, match="True or False"):
        pairlane.distance("N", "A", iupac=1)  # type: ignore[arg-type]


def test_an_alignment_is_a_dataclass_of_its_own_values() -> None:
    query = bytearray(b"GAU-UACA" * 20)
    hit = pairlane.align(query, "GATACA" * 20, preset="blastn", ungap=True, rna=True)
    assert hit
    query[:] = b""
    values = dataclasses.asdict(hit)
    assert (values["query"], values["insertions"], values["distance"]) == ("GATTACA" * 20, 20, None)
    assert pairlane.Alignment(**values) == copy.copy(hit) == pickle.loads(pickle.dumps(hit)) == hit
    assert hit.query is hit.query
    hit.query_start = 5
    assert dataclasses.replace(hit, score=0).query_start == 5


@pytest.mark.parametrize("mode", ["global", "local", "overlap"])
@pytest.mark.parametrize("strand", ["+", "-"])
def test_aligned_blocks_are_those_of_biopython(mode: Any, strand: str) -> None:
    theirs = PairwiseAligner(
        match_score=2, mismatch_score=-3, open_gap_score=-7, extend_gap_score=-2
    )
    if mode == "overlap":
        theirs.end_gap_score = 0
    else:
        theirs.mode = mode
    ours = pairlane.Aligner(
        scores=(2, -3, -2), gap_open=5, mode=mode, strand="forward" if strand == "+" else "reverse"
    )
    for reference in dna(5, 10, 90, 120):
        query = reference[4:30] + "TT" + reference[30:45] + "A" + reference[46:60] + reference[63:]
        query = query if strand == "+" else reverse_complement(query)
        hit = ours.align(query, reference)
        optimal = [each.aligned[::-1].tolist() for each in theirs.align(reference, query, strand)]
        assert hit and hit.aligned.shape == (2, 3, 2) and hit.aligned.tolist() in optimal


def test_nothing_aligned_has_no_blocks() -> None:
    for hit in pairlane.align("A", "C", mode="local", preset="blastn"), pairlane.align("ACG", ""):
        assert hit and hit.aligned.shape == (2, 0, 2)


def test_costs_from_a_mapping_or_a_file_that_changes(tmp_path: Path) -> None:
    costs = {("A", "A"): 0, ("G", "G"): 0, ("A", "G"): 1, ("A", "-"): 3, ("G", "-"): 5}
    assert pairlane.distance("AGA", "GG", costs=costs) == 4
    path = tmp_path / "costs.csv"
    for gap in 3, 4:
        path.write_text(f",A,-\nA,0,{gap}\n-,{gap},0\n")
        assert pairlane.distance("AA", "A", costs=path) == gap
    pickled = pickle.dumps(pairlane.Aligner(costs=path))
    path.unlink()
    assert pickle.loads(pickled).distance("AA", "A") == 4


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"max_distnace": 1}, TypeError, "did you mean max_distance"),
        ({"workers": -1}, TypeError, "did you mean threads"),
        ({"colour": 1}, TypeError, "lists the options"),
        ({"max_distance": -1}, ValueError, "max_distance takes a whole number from 0, not -1"),
        ({"max_distance": True}, ValueError, "max_distance takes"),
        ({"max_distance": 1.5}, ValueError, "max_distance takes"),
        ({"max_distance": 1, "min_similarity": 0.5}, ValueError, "give one of them"),
        ({"min_similarity": 90}, ValueError, "from 0 to 1"),
        ({"min_score": 1}, ValueError, "min_score needs"),
        ({"preset": "bwa", "max_distance": 1}, ValueError, "give min_score"),
        ({"preset": "bwa", "min_score": float("nan")}, ValueError, "finite"),
        ({"preset": "bwa", "gap_open": 1}, ValueError, "sets all the weights"),
        ({"costs": (1, 1, 1), "metric": "edit"}, ValueError, "give one of them"),
        ({"preset": "bwa"}, ValueError, "a score, not a distance"),
        ({"preset": "blast"}, ValueError, "choose among blastn"),
        ({"mode": "HW"}, ValueError, "choose among global, prefix, infix"),
        ({"mode": "local"}, ValueError, 'mode="local" needs a score'),
        ({"preset": "bwa", "free_ends": "query"}, ValueError, "choose among query-start"),
        ({"scores": (2, -3)}, ValueError, r"a gap, as in scores=\(2, -3, -5\)"),
        ({"scores": (2, -4, -4, -2)}, ValueError, r"scores=\(2, -4, -2\), gap_open=4"),
        ({"scores": [[2], [3], [5]]}, TypeError, "scores cannot be"),
        ({"scores": (2, 3, 5)}, ValueError, "must not be positive"),
        ({"scores": (2, 4, -2)}, ValueError, "more than a match"),
        ({"costs": (1, -1, 1)}, ValueError, "costs takes"),
        ({"costs": "absent.tsv"}, ValueError, "no file"),
        ({"costs": (1, 1, 1), "gap_open": 0.5}, ValueError, "whole numbers"),
        ({"gap_open": 4}, ValueError, "gap_open and long_gap need"),
        ({"gap": -4}, ValueError, "only with matrix"),
        ({"scores": (2, -3, -5), "long_gap": (24, 1)}, ValueError, "needs gap_open"),
        ({"matrix": "blosum62"}, ValueError, "needs a gap score"),
        ({"matrix": "blosum63", "gap": -1}, ValueError, "the named ones are"),
        ({"matrix": {("A", "C"): 1}, "gap": -1}, ValueError, "no weight for"),
        ({"matrix": {"A": 1}, "gap": -1}, TypeError, "keys of two symbols"),
        ({"iupac": "yes"}, TypeError, "True or False"),
        ({"threads": 0}, ValueError, "threads takes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_options(options: dict[str, Any], error: type[Exception], words: str) -> None:
    with pytest.raises(error, match=words):
        pairlane.distance("A", "C", **options)


def test_the_type_hints_have_every_option() -> None:
    assert pairlane.Options.__optional_keys__ == set(pairlane._native.OPTIONS)


def test_options_that_do_not_suit_the_call() -> None:
    hits = pairlane.Aligner(mode="infix", max_distance=1, all_hits=True)
    with pytest.raises(ValueError, match="needs pairs or cross"):
        hits.align("A", "C")
    with pytest.raises(ValueError, match="needs pairs or cross"):
        hits.cdist(["A"], ["C"])
    with pytest.raises(ValueError, match="a score needs"):
        pairlane.score("A", "C")
    with pytest.raises(ValueError, match="whole circles"):
        pairlane.rotate("A", "C", preset="bwa", mode="local")
    with pytest.raises(ValueError, match="top takes"):
        pairlane.cross(["A"], top=0)
    for columns, words in [("scor", "choose among"), ("rotation", "only rotate"), ([], "at least")]:
        with pytest.raises(ValueError, match=words):
            pairlane.cross(["A"], columns=columns)
