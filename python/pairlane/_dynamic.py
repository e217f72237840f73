"""A distance that follows edits at the ends of its sequences."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Literal, Self, Unpack

from . import _native
from ._aligner import DEFAULT
from ._inputs import One
from ._options import Options

if TYPE_CHECKING:
    _Side = Literal["query", "reference"]
    _Edge = Literal["front", "back"]
    _Form = Literal["full", "sparse"]


class DynamicTable:
    """The global distance of two sequences that change at their ends, in linear time for an edit.

    The options are `metric` or `costs`, `iupac` and `case_sensitive`. A table that would pass
    `memory_limit`, in bytes, is a MemoryError. The sparse `form` suits long runs of one symbol.

    >>> table = DynamicTable("apple", "carpe")
    >>> table.distance
    3
    >>> table.pop("reference", "front"), table.distance
    ('C', 2)
    >>> table.push("query", "back", "s")
    >>> table.query, table.distance
    ('APPLES', 3)
    """

    def __init__(
        self,
        query: One = "",
        reference: One = "",
        *,
        form: _Form | None = None,
        memory_limit: int = 1 << 30,
        **options: Unpack[Options],
    ) -> None:
        if memory_limit < 0:
            raise ValueError(f"memory_limit takes a number of bytes, not {memory_limit}")
        self._aligner, self._limit = DEFAULT._with(options), min(int(memory_limit), 1 << 63)
        self._table = _native.Dynamic(self._aligner, query, reference, form, self._limit)

    def __reduce__(self) -> tuple[partial[Self], tuple[str, str]]:
        make = partial(
            type(self), form=self.form, memory_limit=self._limit, **self._aligner._options
        )
        return make, (self.query, self.reference)

    def push(self, side: _Side, edge: _Edge, symbol: str) -> None:
        """Add a symbol at an end of a sequence. After an error the table is unchanged."""
        self._table.push(side, edge, symbol)

    def pop(self, side: _Side, edge: _Edge) -> str | None:
        """Remove and return the symbol at an end of a sequence, or None if that is empty."""
        return self._table.pop(side, edge)

    def substitute(self, side: _Side, edge: _Edge, symbol: str) -> str | None:
        """Replace the symbol at an end of a sequence, and return it as `pop` does."""
        return self._table.substitute(side, edge, symbol)

    @property
    def distance(self) -> int:
        """The distance of the sequences as they now are."""
        return self._table.distance()

    @property
    def query(self) -> str:
        """The query, in upper case unless `case_sensitive`."""
        return self._table.sequence("query")

    @property
    def reference(self) -> str:
        """The reference, likewise."""
        return self._table.sequence("reference")

    @property
    def form(self) -> _Form:
        """How the table is stored."""
        return self._table.form()

    @property
    def memory(self) -> int:
        """The bytes that its cells take."""
        return self._table.memory()
