"""One call for each job, but for `distance`, `score` and `align`, which are native."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, Literal, Unpack, overload

from . import _native
from ._aligner import DEFAULT
from ._alignment import Alignment
from ._inputs import Many, One
from ._options import Options
from ._table import Table

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray


@overload
def rotate(
    query: One, circle: One, *, all_rotations: Literal[False] = False, **options: Unpack[Options]
) -> Alignment | None: ...
@overload
def rotate(
    query: One,
    circle: One,
    *,
    all_rotations: Literal[True],
    columns: Iterable[str] | None = None,
    **options: Unpack[Options],
) -> Table: ...
def rotate(query: One, circle: One, **options: Any) -> Alignment | Table | None:
    """The alignment with the best rotation r of a circle, `circle[r:] + circle[:r]`.

    None beyond a bound. With `all_rotations=True`, a table with a row for each rotation.
    With affine gaps, the alignment's `mutations` have their positions on `circle` as it is given.

    >>> hit = rotate("GATTACA", "ACTGATT")
    >>> hit.rotation, hit.distance
    (3, 1)
    """
    found: Alignment | Table | None = DEFAULT.rotate(query, circle, **options)
    return found


def pairs(
    queries: Many,
    references: Many,
    *,
    by_position: bool = False,
    columns: Iterable[str] | None = None,
    **options: Unpack[Options],
) -> Table:
    """A row for each query and the reference at the same place.

    A pair beyond the bound keeps its row, with its results masked. `columns` chooses among the
    command's columns. Two pandas Series whose indexes are out of step are a ValueError, unless they
    are paired `by_position`.

    >>> table = pairs(["GATTACA", "ACGT"], ["GATACA", "ACCT"], cigar=True)
    >>> table["distance"].tolist(), table["cigar"].tolist()
    ([1, 1], ['2=1I4=', '2=1X1='])
    """
    return DEFAULT.pairs(queries, references, by_position=by_position, columns=columns, **options)


def cross(
    queries: Many,
    references: Many | None = None,
    *,
    top: int | None = None,
    ties: bool = False,
    per: Literal["query", "reference"] = "query",
    columns: Iterable[str] | None = None,
    **options: Unpack[Options],
) -> Table:
    """A row for each query with each reference, or with no references for each pair i < j.

    With no references and `top`, each query gets its best among all the others.

    `query` and `reference` are indices. A pair beyond the bound has no row. `top` keeps only so
    many references for each query: the best first, and the earlier on a tie. `ties` adds all that
    are as good as the last of them. With `per="reference"`, the rows are ordered and ranked for
    each reference instead.

    >>> cross(["ACGT", "TTTT", "ACGA"], max_distance=1, columns=["query", "reference", "distance"])
    query  reference  distance
        0          2         1
    """
    return DEFAULT._with(options)._cross(queries, references, top, ties, per, columns)


def cdist(
    queries: Many,
    references: Many,
    *,
    column: str | None = None,
    dtype: DTypeLike | None = None,
    out: NDArray[Any] | None = None,
    **options: Unpack[Options],
) -> NDArray[Any]:
    """The distance or score of each query with each reference, as a 2-D array.

    `column` may name any other numeric column, such as "similarity" or "identity". A distance
    beyond `max_distance` is `max_distance + 1`, and any other value beyond a bound is NaN. `dtype`
    is int32 by default, or float64 where that could not hold the values; one that does not fit is
    a ValueError. `out` is an array to fill, such as a memory map.

    >>> cdist(["ACGT", "ACGA"], ["ACGT", "TTTT"], dtype="uint8")
    array([[0, 3],
           [1, 4]], dtype=uint8)
    """
    return _native.cdist(DEFAULT._with(options), queries, references, column, dtype, out)


def pdist(
    sequences: Many,
    *,
    column: str | None = None,
    dtype: DTypeLike | None = None,
    out: NDArray[Any] | None = None,
    **options: Unpack[Options],
) -> NDArray[Any]:
    """As `cdist`, for each pair i < j with i as the query: the condensed form of `scipy.cluster`.

    >>> pdist(["ACGT", "ACGA", "TTTT"]).tolist()
    [1, 3, 4]
    """
    return _native.pdist(DEFAULT._with(options), sequences, column, dtype, out)


def cluster(
    sequences: Many,
    *,
    counts: Iterable[float] | None = None,
    groups: Iterable[Hashable] | None = None,
    method: Literal["connected", "directional", "swarm"] = "connected",
    **options: Unpack[Options],
) -> Table:
    """A row for each sequence with its cluster, in which pairs within the bound are neighbours.

    "connected" joins all neighbours, "directional" a count a to a count b where a >= 2b - 1, and
    "swarm" a count to one that is no greater. Equal sequences add up their `counts`. Only those
    with the same label in `groups`, or the same row of a data frame, can share a cluster.
    Clusters are numbered by falling count, and `representative` is an index.

    >>> cluster(["ACGT", "ACGA", "TCGT"], counts=[90, 2, 80], method="directional", max_distance=1)
    cluster  representative  count  cluster_count
          0               0     90             92
          0               0      2             92
          1               2     80             80
    """
    return DEFAULT.cluster(sequences, counts=counts, groups=groups, method=method, **options)
