"""Results as columns."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NoReturn

from . import _native

if TYPE_CHECKING:
    from numpy.typing import NDArray

_SHOWN_ROWS = 10
_SHOWN_WIDTH = 24


class Table:
    """A row for each result, held as read-only columns that Arrow's consumers share.

    `polars.DataFrame(table)` and `pyarrow.table(table)` take it as it is.

    >>> import pairlane
    >>> table = pairlane.pairs(["GATTACA", "ACGT"], ["GATACA", "TTTT"], max_distance=2)
    >>> table
    query  reference  query_length  reference_length  distance  similarity
        0          0             7                 6         1    0.857143
        1          1             4                 4        NA          NA
    >>> len(table), table["distance"].tolist()
    (2, [1, None])
    """

    def __init__(self, rows: int, columns: _native.Columns | list[_native._Column]) -> None:
        self._rows = rows
        self._columns = {own[0]: own for own in columns} if isinstance(columns, list) else columns
        self._arrays: dict[str, NDArray[Any]] = {}

    def __reduce__(self) -> tuple[type[Table], tuple[int, list[_native._Column]]]:
        return Table, (self._rows, self._parts())

    def _parts(self) -> list[_native._Column]:
        return [self._columns[name] for name in self._columns]

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return list(self._columns)

    def keys(self) -> list[str]:
        """The same, so that `dict(table)` has each column."""
        return self.columns

    def __len__(self) -> int:
        return self._rows

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __array__(self, dtype: object = None, copy: object = None) -> NoReturn:
        # pandas asks for this before it takes an object for a list, which would be that of the names.
        raise TypeError(
            "a Table is no array; use table.to_pandas() for a frame, or table[name] for a column"
        )

    def __getitem__(self, name: str) -> NDArray[Any]:
        """A column. In `pairs` with a bound it is a masked array, and text is of dtype object."""
        if name not in self._arrays:
            if name not in self.columns:
                raise KeyError(f"the table has no column {name!r}, only {', '.join(self._columns)}")
            self._arrays[name] = self._head(name, self._rows)
        return self._arrays[name]

    def _head(self, name: str, rows: int) -> NDArray[Any]:
        # NumPy is imported late throughout, since the command would wait for it too.
        import numpy as np

        _, kind, buffers, present = self._columns[name]
        values: NDArray[Any]
        if kind == "str":
            ends = np.frombuffer(memoryview(buffers[0]), np.int64)[: rows + 1].tolist()
            text = str(memoryview(buffers[1])[: ends[-1]], "ascii")
            values = np.array([text[start:end] for start, end in pairwise(ends)], object)
            values.flags.writeable = False
        else:
            values = np.frombuffer(memoryview(buffers[0]), kind)[:rows]
        if present is None:
            return values
        packed = np.frombuffer(memoryview(present), np.uint8)
        bits = np.unpackbits(packed, count=rows, bitorder="little")
        return np.ma.MaskedArray(values, bits == 0)

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame`, with nullable columns where there is a bound. It needs no PyArrow."""
        import numpy as np
        import pandas

        def series(name: str) -> Any:
            kind, values = self._columns[name][1], self[name]
            if not isinstance(values, np.ma.MaskedArray):
                return values
            if kind == "str":
                return pandas.array(values.tolist(), "string")
            masked = pandas.arrays.IntegerArray if kind == "int64" else pandas.arrays.FloatingArray
            return masked(values.data, np.ma.getmaskarray(values))

        return pandas.DataFrame({name: series(name) for name in self._columns}, copy=True)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return _native.stream_capsule(self._rows, self._parts())

    def __arrow_c_array__(self, requested_schema: object = None) -> tuple[object, object]:
        return _native.array_capsules(self._rows, self._parts())

    def __repr__(self) -> str:
        shown, columns = min(self._rows, _SHOWN_ROWS), []
        for name in self._columns:
            cells = [name, *map(_cell, self._head(name, shown).tolist())]
            width = max(map(len, cells))
            columns.append([cell.rjust(width) for cell in cells])
        lines = ["  ".join(cells) for cells in zip(*columns, strict=True)]
        return "\n".join(lines + [f"... {self._rows:,} rows in all"] * (shown < self._rows))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.6f}".rstrip("0").rstrip(".")
    text = "NA" if value is None else str(value)
    return text if len(text) <= _SHOWN_WIDTH else text[: _SHOWN_WIDTH - 3] + "..."
