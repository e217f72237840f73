"""The keywords that say what is computed."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Protocol, TypedDict

from . import _native

# Far more than a table of all symbols takes.
_MAX_TABLE_BYTES = 4 << 20
# Writing out a table of weights takes as long as some twenty alignments of proteins. So the last
# few texts are kept, each with a copy of its weights, which shows whether the caller's have changed.
_KEPT_TEXTS = 8
_texts: list[tuple[object, bytes]] = []


class BiopythonMatrix(Protocol):
    """`Bio.Align.substitution_matrices.Array`."""

    @property
    def alphabet(self) -> Any: ...
    def __getitem__(self, key: Any, /) -> Any: ...


File = str | os.PathLike[str]
Weights = Mapping[tuple[str, str], float] | Mapping[str, Mapping[str, float]]


class Options(TypedDict, total=False):
    """The command's long options, with underscores. None is the same as leaving one out.

    The scoring is one of these, and by default the edit distance:

    metric          "edit", "indel" or "hamming"
    costs           (substitution, insertion, deletion), a file, or {("A", "-"): 2, ...}
    scores          (match, mismatch, gap), such as (2, -3, -5)
    matrix, gap     a name such as "blosum62", a file, a Biopython matrix, {("A", "C"): -1, ...}
                    or {"A": {"C": -1, ...}, ...}
    preset          the weights of a tool, such as "blastn" or "map-ont"

    gap_open        a gap of k symbols has the penalty gap_open + k times that of one
    long_gap        (open, extend) of a second piece, where that is less
    mode            "global", "prefix", "infix", and with a score "local", "overlap" or "extend"
    free_ends       any of "query_start", "query_end", "reference_start" and "reference_end"
    strand          "forward", "reverse" or "both"
    iupac           nucleotide codes match where their sets meet
    case_sensitive  tell upper case from lower case
    exact_prefix, exact_suffix      in prefix or infix mode, so many of the query's first or last
                    symbols must match with no edit
    ungap, rna      drop "-" and "."; read U as T
    max_distance, min_similarity, min_score     an inclusive bound, which saves work
    all_hits        in infix mode with a bound, a row for each local minimum
    cigar           also find an alignment: on by default for `align` and `rotate` only
    gaps            "left" or "right": where a gap lies among equally good places
    threads         the most threads of a call; by default the cores that the process may use
    engine, simd    the algorithm and the instruction set, which change only the speed
    """

    metric: Literal["edit", "indel", "hamming"] | None
    costs: Sequence[int] | File | Weights | None
    scores: Sequence[float] | None
    matrix: File | Weights | BiopythonMatrix | None
    gap: float | None
    preset: str | None
    gap_open: float | None
    long_gap: Sequence[float] | None
    mode: Literal["global", "prefix", "infix", "local", "overlap", "extend"] | None
    free_ends: str | Iterable[str] | None
    strand: Literal["forward", "reverse", "both"] | None
    iupac: bool | None
    case_sensitive: bool | None
    exact_prefix: int | None
    exact_suffix: int | None
    ungap: bool | None
    rna: bool | None
    max_distance: int | None
    min_similarity: float | None
    min_score: float | None
    all_hits: bool | None
    cigar: bool | None
    gaps: Literal["left", "right"] | None
    threads: int | None
    engine: str | None
    simd: Literal["auto", "avx512", "avx2", "portable"] | None


_NAMES = frozenset(_native.OPTIONS)
_PLAIN = {str, int, float, bool, type(None)}
# What other libraries call our keywords.
_ELSEWHERE = {
    "k": "max_distance",
    "score_cutoff": "max_distance",
    "workers": "threads",
    "n_jobs": "threads",
    "weights": "costs",
    "task": "cigar",
}


def frozen(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options as values that can be hashed and pickled: a table is the bytes of its text."""
    values = {}
    for name, value in options.items():
        if name not in _NAMES:
            raise TypeError(_unknown(name))
        if name in ("matrix", "costs"):
            value = _table(name, value)
        values[name] = value if type(value) in _PLAIN else _hashable(name, value)
    return values


def _hashable(name: str, value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Iterable) and not isinstance(value, (str, bytes)):
        value = tuple(value)
    try:
        hash(value)
    except TypeError:
        raise TypeError(f"{name} cannot be {value!r}") from None
    return value


def _unknown(name: str) -> str:
    from difflib import get_close_matches

    likely = [_ELSEWHERE[name]] if name in _ELSEWHERE else get_close_matches(name, _NAMES, 1, 0.7)
    hint = f"did you mean {likely[0]}?" if likely else "help(pairlane.Options) lists the options"
    return f"unexpected keyword {name!r}; {hint}"


def _table(name: str, value: Any) -> Any:
    if name == "matrix" and isinstance(value, str) and value.lower() in _native.MATRICES:
        return value
    if hasattr(value, "alphabet"):
        return _kept_text(name, value)
    if isinstance(value, (str, os.PathLike)):
        return _read(os.fspath(value))
    return _kept_text(name, value) if isinstance(value, Mapping) else value


def _kept_text(name: str, weights: Any) -> bytes:
    """The table of a Biopython matrix or a mapping."""
    is_array = hasattr(weights, "tobytes")
    content = (weights.alphabet, weights.dtype, weights.tobytes()) if is_array else weights
    for known, text in _texts:
        if known == content:
            return text
    if hasattr(weights, "alphabet"):
        copy = {(a, b): weights[a, b] for a in weights.alphabet for b in weights.alphabet}
    else:
        copy = {key: dict(row) if isinstance(row, Mapping) else row for key, row in weights.items()}
    text = _text(name, copy)
    _texts[:] = [(content if is_array else copy, text), *_texts[: _KEPT_TEXTS - 1]]
    return text


def _read(path: str) -> bytes | str:
    """The bytes of a file. Where there is none, its name, which the library knows how to refuse."""
    try:
        with open(path, "rb") as file:
            return file.read(_MAX_TABLE_BYTES)
    except FileNotFoundError:
        return path


def _text(name: str, weights: Mapping[Any, Any]) -> bytes:
    """The table of `weights`. A pair that is given in one order only has that weight in both."""
    if all(isinstance(row, Mapping) for row in weights.values()):
        weights = {(a, b): weight for a, row in weights.items() for b, weight in row.items()}
    for key in weights:
        if not (isinstance(key, tuple) and [len(str(symbol)) for symbol in key] == [1, 1]):
            raise TypeError(f"{name} needs keys of two symbols, such as ('A', 'C'), not {key!r}")
    full = {("-", "-"): 0} | {(b, a): weight for (a, b), weight in weights.items()} | dict(weights)
    symbols = list(dict.fromkeys(symbol for key in weights for symbol in key))
    try:
        rows = [
            [a, *(repr(float(full[a, b])).removesuffix(".0") for b in symbols)] for a in symbols
        ]
    except KeyError as error:
        raise ValueError(f"{name} has no weight for {error}") from None
    return "\n".join("\t".join(row) for row in [["", *symbols], *rows]).encode()
