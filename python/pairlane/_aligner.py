"""Options that are checked once, and every call as a method."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any, Literal, Self, Unpack, overload

from . import _cluster, _inputs, _native
from ._alignment import Alignment
from ._inputs import Many, One
from ._options import Options, frozen
from ._table import Table

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray


class Aligner(_native.Scorer):
    """The functions of this package as methods, with options that are checked only once.

    A method takes more options for that call. Threads can share an aligner, and it can be pickled,
    with the contents of any file of weights, and used after a fork.

    >>> import pairlane
    >>> aligner = pairlane.Aligner(scores=(2, -4, -2), gap_open=4)
    >>> aligner.score("GATTACA", "GATACA")
    6
    >>> aligner.align("GATTACA", "CCTTACC", mode="local").cigar
    '4='
    """

    _options: dict[str, Any]
    # The frozen options of the last call that had any, and the aligner with them.
    _recent: tuple[dict[str, Any], Aligner] | None = None

    def __new__(cls, **options: Unpack[Options]) -> Self:
        values = frozen(options)
        self = super().__new__(cls, values)
        self._options = values
        return self

    def __reduce__(self) -> tuple[partial[Self], tuple[()]]:
        return partial(type(self), **self._options), ()

    def __repr__(self) -> str:
        shown = {
            k: "<table>" if isinstance(v, bytes) else repr(v) for k, v in self._options.items()
        }
        return f"Aligner({', '.join(f'{name}={value}' for name, value in shown.items())})"

    def _with(self, options: Any) -> Aligner:
        """The aligner that has the dict `options` too."""
        if not options:
            return self
        # Frozen values cannot change. So where they are given again, they need no second look.
        recent = self._recent
        if recent and _native.are_identical(options, recent[0]):
            return recent[1]
        values = frozen(options)
        if recent and _native.are_identical(values, recent[0]):
            return recent[1]
        aligner = _cached(**(self._options | values))
        self._recent = values, aligner
        return aligner

    @overload
    def rotate(
        self,
        query: One,
        circle: One,
        *,
        all_rotations: Literal[False] = False,
        **options: Unpack[Options],
    ) -> Alignment | None: ...
    @overload
    def rotate(
        self,
        query: One,
        circle: One,
        *,
        all_rotations: Literal[True],
        columns: Iterable[str] | None = None,
        **options: Unpack[Options],
    ) -> Table: ...
    def rotate(
        self,
        query: One,
        circle: One,
        *,
        all_rotations: bool = False,
        columns: Iterable[str] | None = None,
        **options: Unpack[Options],
    ) -> Alignment | Table | None:
        """As `pairlane.rotate`."""
        aligner = self._with(options)
        if all_rotations:
            return Table(*_native.all_rotations(aligner, query, circle, _names(columns)))
        if columns is not None:
            raise ValueError("columns goes with all_rotations; one rotation has them as attributes")
        return _native.rotate(aligner, query, circle)

    def pairs(
        self,
        queries: Many,
        references: Many,
        *,
        by_position: bool = False,
        columns: Iterable[str] | None = None,
        **options: Unpack[Options],
    ) -> Table:
        """As `pairlane.pairs`."""
        aligner = self._with(options)
        if not by_position:
            remedy = "use queries.align(references, join='inner'), or give by_position=True"
            _inputs.check_in_step(queries, references, remedy)
        first = _inputs.many(aligner, queries, "query")
        second = first if references is queries else _inputs.many(aligner, references, "reference")
        return Table(*_native.pairs(aligner, (first, second), _names(columns)))

    def cross(
        self,
        queries: Many,
        references: Many | None = None,
        *,
        top: int | None = None,
        ties: bool = False,
        per: Literal["query", "reference"] = "query",
        columns: Iterable[str] | None = None,
        **options: Unpack[Options],
    ) -> Table:
        """As `pairlane.cross`."""
        return self._with(options)._cross(queries, references, top, ties, per, columns)

    def cdist(
        self,
        queries: Many,
        references: Many,
        *,
        column: str | None = None,
        dtype: DTypeLike | None = None,
        out: NDArray[Any] | None = None,
        **options: Unpack[Options],
    ) -> NDArray[Any]:
        """As `pairlane.cdist`."""
        return _native.cdist(self._with(options), queries, references, column, dtype, out)

    def pdist(
        self,
        sequences: Many,
        *,
        column: str | None = None,
        dtype: DTypeLike | None = None,
        out: NDArray[Any] | None = None,
        **options: Unpack[Options],
    ) -> NDArray[Any]:
        """As `pairlane.pdist`."""
        return _native.pdist(self._with(options), sequences, column, dtype, out)

    def cluster(
        self,
        sequences: Many,
        *,
        counts: Iterable[float] | None = None,
        groups: Iterable[Hashable] | None = None,
        method: Literal["connected", "directional", "swarm"] = "connected",
        **options: Unpack[Options],
    ) -> Table:
        """As `pairlane.cluster`."""
        aligner = self._with(options)
        held = _inputs.many(aligner, sequences, "sequence")
        for name, values in ("counts", counts), ("groups", groups):
            _inputs.check_in_step(sequences, values, f"give {name}.loc[sequences.index]")
        numbers = _cluster.counts(counts), _cluster.groups(groups)
        return Table(*_native.cluster(aligner, held, *numbers, {"method": method}))

    def references(self, sequences: Many) -> References:
        """Prepare `sequences` once, for many calls of `cross`, `cdist` or `pdist`.

        >>> import pairlane
        >>> aligner = pairlane.Aligner(max_distance=1)
        >>> known = aligner.references(["AAAA", "CCCC"])
        >>> aligner.cross(["CCAC"], known)["reference"].tolist()
        [1]
        """
        return References(self, sequences)

    def _cross(
        self,
        queries: Many,
        references: Many | None,
        top: int | None,
        ties: bool,
        per: str,
        columns: Iterable[str] | None,
    ) -> Table:
        try:
            ranking = _cached_ranking(top, bool(ties), per, references is None)
        except TypeError:
            # A value that cannot be hashed gets its own error, or is none.
            ranking = _ranking(top, bool(ties), per, references is None)
        return Table(*_native.cross(self, queries, references, ranking, _names(columns)))

    def _sides(
        self, streamed: Many, held: Many, what: list[str], may_change: bool
    ) -> tuple[_native.Sequences, _native.Sequences | _native.Prepared]:
        """Both sides, for the native module. One object that is both is read once, as an iterator must be."""
        first = _inputs.many(self, streamed, what[0], may_change)
        if isinstance(held, References):
            return first, self._prepared(held, what[1])
        return first, first if held is streamed else _inputs.many(self, held, what[1], may_change)

    def _prepared(self, sequences: Many, what: str) -> _native.Prepared:
        if not isinstance(sequences, References):
            return _native.Prepared(self, _inputs.many(self, sequences, what), what)
        maker = sequences._aligner
        if maker is not self and (maker.simd != self.simd or maker._reading() != self._reading()):
            raise ValueError(
                "the references were prepared with another iupac, case_sensitive, ungap, rna or simd"
            )
        copies = sequences._copies
        if self._bases() not in copies:
            copies[self._bases()] = self._prepared(list(sequences), what)
        return copies[self._bases()]

    def _reading(self) -> list[bool]:
        return [
            bool(self._options.get(name)) for name in ("iupac", "case_sensitive", "ungap", "rna")
        ]

    def _bases(self) -> tuple[object, object]:
        """The options that can make U a T. References are prepared for the one or the other."""
        return self._options.get("strand"), self._options.get("preset")


class References:
    """Sequences from `Aligner.references`. They can be shared and pickled as an aligner can."""

    def __init__(self, aligner: Aligner, sequences: Many) -> None:
        self._aligner = aligner
        self._prepared: _native.Prepared = aligner._prepared(sequences, "reference")
        self._copies = {aligner._bases(): self._prepared}

    def __reduce__(self) -> tuple[type[References], tuple[Aligner, list[str]]]:
        return References, (self._aligner, list(self))

    def __len__(self) -> int:
        return len(self._prepared)

    def __getitem__(self, index: int) -> str:
        return self._prepared.get(range(len(self))[operator.index(index)])

    def __iter__(self) -> Iterator[str]:
        return map(self._prepared.get, range(len(self)))

    def __repr__(self) -> str:
        return f"<{len(self):,} references for {self._aligner!r}>"


_cached: Callable[..., Aligner] = lru_cache(maxsize=32, typed=True)(Aligner)


def _ranking(top: int | None, ties: bool, per: str, is_one_list: bool) -> _native.Ranking:
    return _native.Ranking({"top": top, "ties": ties, "per": per}, is_one_list)


_cached_ranking = lru_cache(maxsize=32, typed=True)(_ranking)


def _names(columns: Iterable[str] | None) -> list[str] | None:
    if isinstance(columns, str):
        return [name.strip() for name in columns.split(",")]
    return None if columns is None else list(columns)


# The module's functions are this one's methods.
DEFAULT = Aligner()
