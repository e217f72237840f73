"""The counts and the groups of `cluster`, as the native module takes them."""

import sys
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

_MOST_COUNT = 2**63 - 1


def counts(values: Iterable[float] | None) -> list[int] | None:
    if values is None:
        return None
    return [_count(value, index) for index, value in enumerate(_items(values, "count"))]


def groups(labels: Iterable[Hashable] | None) -> list[int] | None:
    """A number for each label. The rows of a data frame are labels too."""
    if labels is None:
        return None
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(_label(label), len(numbers)) for label in _items(labels, "group")]


def _items(values: Any, what: str) -> Iterable[Any]:
    if isinstance(values, (str, bytes, Mapping)) or not isinstance(values, Iterable):
        kind = type(values).__name__
        raise TypeError(f"expected a list with the {what} of each sequence, not {kind}")
    # To iterate over a frame gives its columns, and over an Arrow array its scalars.
    if hasattr(values, "itertuples"):
        return list(values.itertuples(index=False, name=None))
    for method in ("iter_rows", "to_pylist", "tolist"):
        if hasattr(values, method):
            return list(getattr(values, method)())
    return values


def _count(value: Any, index: int) -> int:
    try:
        if int(value) == value and 0 <= value <= _MOST_COUNT:
            return int(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"count {index} is {value!r}, not a whole number from 0")


def _label(label: Any) -> Any:
    """A label that equals itself, which NaN does not. Missing values are one group."""
    if isinstance(label, (str, int)):
        return label
    if isinstance(label, (tuple, list, dict)):
        return tuple(map(_label, label.values() if isinstance(label, dict) else label))
    is_missing = label is getattr(sys.modules.get("pandas"), "NA", None) or label != label  # noqa: PLR0124
    return None if is_missing else label
