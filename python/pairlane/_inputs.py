"""What users hold sequences in, as the native module takes them."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, SupportsBytes

from . import _native


class Record(Protocol):
    """`Bio.SeqRecord.SeqRecord`."""

    @property
    def seq(self) -> Any: ...


class FastxRecord(Protocol):
    """`pysam.FastxRecord`."""

    @property
    def sequence(self) -> str | None: ...


class ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> object: ...


class ArrowArray(Protocol):
    def __arrow_c_array__(self) -> tuple[object, object]: ...


One = str | bytes | bytearray | memoryview | SupportsBytes | Record | FastxRecord
Many = Iterable[One] | ArrowStream | ArrowArray

_BYTES = (bytes, bytearray, memoryview)


def _is(value: object, module: str, *names: str) -> bool:
    """Whether `value` is of a class of `module`, which it can only be once that is imported."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, tuple(getattr(loaded, name) for name in names))


def _is_biopython(value: object) -> bool:
    return _is(value, "Bio.Seq", "Seq", "MutableSeq") or _is(value, "Bio.SeqRecord", "SeqRecord")


def as_bytes(item: Any, what: str, index: int | None = None) -> bytes:
    """The symbols of one sequence. Errors call it `what`, with its `index` if it is of a list."""
    name = f"the {what}" if index is None else f"{what} {index}"
    if _is(item, "pysam", "FastxRecord"):
        item = item.sequence
    if isinstance(item, str):
        # It may have a lone surrogate, whose place the library's error will give.
        return item.encode(errors="surrogatepass")
    if isinstance(item, _BYTES):
        return bytes(item)
    if _is_biopython(item):
        try:
            return bytes(getattr(item, "seq", item))
        except (TypeError, ValueError):
            raise ValueError(f"{name} has no defined sequence") from None
    is_nan = (isinstance(item, float) or _is(item, "numpy", "floating")) and str(item) == "nan"
    if item is None or is_nan or item is getattr(sys.modules.get("pandas"), "NA", None):
        raise ValueError(f"{name} is missing ({item})")
    hint = (
        "; lists go to pairs, cross or cdist" if index is None and hasattr(item, "__iter__") else ""
    )
    raise TypeError(f"{name} is of type {type(item).__name__}, not a str, bytes or Seq{hint}")


def many(
    scorer: _native.Scorer, items: Any, what: str, may_change: bool = False
) -> _native.Sequences:
    """The sequences in `items`, safe from writes if they `may_change`. Errors call one `what`."""
    if not isinstance(items, list):
        _refuse_mistakes(items, what)
        # pandas would copy a column that is not Arrow's already, and needs PyArrow for that.
        if hasattr(items, "tolist") and _is_not_arrow(items):
            items = items.tolist()
        elif _is(items, "polars", "Series") and str(items.dtype) == "Null":
            # Polars exports this type with a buffer that Arrow's interface does not allow.
            items = items.to_list()
        elif hasattr(items, "__arrow_c_stream__"):
            return _native.Sequences.of_arrow(scorer, what, may_change, items.__arrow_c_stream__())
        elif hasattr(items, "__arrow_c_array__"):
            schema, array = items.__arrow_c_array__()
            return _native.Sequences.of_arrow(scorer, what, may_change, array, schema)
        elif not isinstance(items, Iterable):
            raise TypeError(f"expected a list with each {what}, not {type(items).__name__}")
        else:
            items = list(items)
    return _native.Sequences.of_items(scorer, items, what)


def check_in_step(queries: Any, references: Any, remedy: str) -> None:
    """Refuses two Series with the same labels in another order, or that part after a dropped row."""
    if not (_is(queries, "pandas", "Series") and _is(references, "pandas", "Series", "DataFrame")):
        return
    if len(queries) != len(references) or queries.index.equals(references.index):
        return
    ours, theirs = list(queries.index), list(references.index)
    known = set(theirs)
    moved = (at for at, label in enumerate(ours) if label != theirs[at] and label in known)
    place = next(moved, None)
    # Rows that are picked by a table of hits repeat and differ from the start, and are meant.
    are_unique = queries.index.is_unique and references.index.is_unique
    if place is not None and are_unique and (ours[0] == theirs[0] or known.issuperset(ours)):
        raise ValueError(
            f"the indexes are out of step: row {place} is {ours[place]!r} in one, and "
            f"{theirs[place]!r} in the other; {remedy}"
        )


def _is_not_arrow(items: Any) -> bool:
    if _is(items, "pandas", "Series", "Index"):
        return getattr(items.dtype, "storage", None) != "pyarrow"
    return _is(items, "numpy", "ndarray")


def _refuse_mistakes(items: object, what: str) -> None:
    if isinstance(items, (str, *_BYTES)) or _is_biopython(items):
        cause = "one sequence; put it in a list"
    elif isinstance(items, Mapping):
        cause = "a mapping; give its values(), or its keys()"
    elif _is(items, "pandas", "DataFrame"):
        cause = "a whole table; give one of its columns"
    elif _is(items, "numpy", "ndarray") and getattr(items, "ndim", 1) != 1:
        cause = "an array that is not of one dimension"
    else:
        return
    raise TypeError(f"expected a list with each {what}, not {cause}")
