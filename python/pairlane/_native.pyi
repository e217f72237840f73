from collections.abc import Iterator
from typing import Any, Literal, NoReturn, Self, TypeAlias, Unpack, final, type_check_only

from numpy.typing import DTypeLike, NDArray
from typing_extensions import disjoint_base

from ._alignment import Alignment
from ._inputs import Many, One
from ._options import Options

__all__ = [
    "MATRICES",
    "OPTIONS",
    "VERSION",
    "Buffer",
    "Columns",
    "Dynamic",
    "Field",
    "Prepared",
    "Ranking",
    "Scorer",
    "Sequences",
    "align",
    "all_rotations",
    "are_identical",
    "array_capsules",
    "cdist",
    "cluster",
    "command",
    "cross",
    "distance",
    "pairs",
    "pdist",
    "reverse_complement",
    "rotate",
    "score",
    "stream_capsule",
]

MATRICES: list[str]
OPTIONS: list[str]
VERSION: str

# A name, a type, the buffers of the values, and a bit for each that is there.
_Column: TypeAlias = tuple[str, str, list[Buffer], Buffer | None]
_Table: TypeAlias = tuple[int, Columns]
_Pair: TypeAlias = tuple[Sequences, Sequences]

@final
class Buffer:
    def __new__(cls, data: bytes) -> Self: ...
    @type_check_only
    def __buffer__(self, flags: int, /) -> memoryview: ...

@final
class Columns:
    def __iter__(self) -> Iterator[str]: ...
    def __getitem__(self, name: str, /) -> _Column: ...

@disjoint_base
class Scorer:
    def __new__(cls, keywords: dict[str, Any]) -> Self: ...
    def distance(self, query: One, reference: One, **options: Unpack[Options]) -> int | None: ...
    def score(self, query: One, reference: One, **options: Unpack[Options]) -> float | None: ...
    def align(self, query: One, reference: One, **options: Unpack[Options]) -> Alignment | None: ...
    @property
    def simd(self) -> str: ...

@final
class Field:
    def __new__(cls, name: str) -> Self: ...
    def __get__(self, alignment: Alignment | None, owner: type | None = None, /) -> Any: ...

@final
class Sequences:
    @staticmethod
    def of_items(scorer: Scorer, items: list[Any], what: str) -> Sequences: ...
    @staticmethod
    def of_arrow(
        scorer: Scorer, what: str, may_change: bool, data: object, schema: object = None
    ) -> Sequences: ...
    def __len__(self) -> int: ...

@final
class Prepared:
    def __new__(cls, scorer: Scorer, sequences: Sequences, what: str) -> Self: ...
    def __len__(self) -> int: ...
    def get(self, index: int) -> str: ...

@final
class Ranking:
    def __new__(cls, keywords: dict[str, Any], is_one_list: bool) -> Self: ...

@final
class Dynamic:
    def __new__(
        cls, scorer: Scorer, query: One, reference: One, form: str | None, memory_limit: int
    ) -> Self: ...
    def push(self, side: str, edge: str, symbol: str) -> None: ...
    def pop(self, side: str, edge: str) -> str | None: ...
    def substitute(self, side: str, edge: str, symbol: str) -> str | None: ...
    def sequence(self, side: str) -> str: ...
    def distance(self) -> int: ...
    def form(self) -> Literal["full", "sparse"]: ...
    def memory(self) -> int: ...

def distance(query: One, reference: One, **options: Unpack[Options]) -> int | None: ...
def score(query: One, reference: One, **options: Unpack[Options]) -> float | None: ...
def align(query: One, reference: One, **options: Unpack[Options]) -> Alignment | None: ...
def are_identical(these: dict[str, Any], those: dict[str, Any]) -> bool: ...
def rotate(scorer: Scorer, query: One, circle: One) -> Alignment | None: ...
def all_rotations(scorer: Scorer, query: One, circle: One, columns: list[str] | None) -> _Table: ...
def pairs(scorer: Scorer, sequences: _Pair, columns: list[str] | None) -> _Table: ...
def cross(
    aligner: Scorer,
    queries: Many,
    references: Many | None,
    ranking: Ranking,
    columns: list[str] | None,
) -> _Table: ...
def cluster(
    scorer: Scorer,
    sequences: Sequences,
    counts: list[int] | None,
    groups: list[int] | None,
    keywords: dict[str, Any],
) -> tuple[int, list[_Column]]: ...
def cdist(
    aligner: Scorer,
    queries: Many,
    references: Many,
    column: str | None,
    dtype: DTypeLike | None,
    out: NDArray[Any] | None,
) -> NDArray[Any]: ...
def pdist(
    aligner: Scorer,
    sequences: Many,
    column: str | None,
    dtype: DTypeLike | None,
    out: NDArray[Any] | None,
) -> NDArray[Any]: ...
def array_capsules(rows: int, columns: list[_Column]) -> tuple[object, object]: ...
def stream_capsule(rows: int, columns: list[_Column]) -> object: ...
def reverse_complement(sequence: str) -> str: ...
def command(arguments: list[str]) -> NoReturn: ...
