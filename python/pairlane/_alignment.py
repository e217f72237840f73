"""The result for one pair."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, fields
from itertools import groupby
from typing import TYPE_CHECKING, Any

from . import _native

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_WIDTH = 60
_MARKS = {"=": "|", "X": ".", "I": " ", "D": " "}


@dataclass
class Alignment:
    """The best alignment of two sequences, with the command's columns as its attributes.

    `query` and `reference` are the sequences. Ranges are 0-based, half-open and on the forward
    sequences. What the options do not give is None: a score has no `distance`, and with
    `cigar=False` there is no `identity`.

    >>> import pairlane
    >>> print(pairlane.align("GATTACA", "TTGATACAGG", mode="infix"))
    distance 1
    <BLANKLINE>
    query     0 GATTACA 7
                || ||||
    reference 2 GA-TACA 8
    """

    query: str = field(repr=False)
    reference: str = field(repr=False)
    query_length: int = field(repr=False)
    reference_length: int = field(repr=False)
    distance: int | None
    similarity: float | None = field(repr=False)
    score: float | None
    strand: str
    query_start: int
    query_end: int
    reference_start: int
    reference_end: int
    query_coverage: float = field(repr=False)
    reference_coverage: float = field(repr=False)
    rotation: int | None
    cigar: str | None
    matches: int | None = field(repr=False)
    mismatches: int | None = field(repr=False)
    insertions: int | None = field(repr=False)
    deletions: int | None = field(repr=False)
    identity: float | None = field(repr=False)
    gap_opens: int | None = field(repr=False)
    gap_compressed_identity: float | None = field(repr=False)
    qv: float | None = field(repr=False)
    md: str | None = field(repr=False)
    cs: str | None = field(repr=False)
    mutations: str | None = field(repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @property
    def aligned(self) -> NDArray[np.int64]:
        """The start and end of each block with no gap: `[0]` in the query, `[1]` in the reference.

        It is Biopython's `aligned`, in the order of this package's arguments. As there, the query's
        coordinates fall on the reverse strand. A circle's are on its rotation.

        >>> import pairlane
        >>> pairlane.align("GATTACA", "TTGATACAGG", mode="infix").aligned.tolist()
        [[[0, 2], [3, 7]], [[2, 4], [4, 8]]]
        """
        import numpy as np

        step = -1 if self.strand == "-" else 1
        in_query = self.query_end if step < 0 else self.query_start
        in_reference = self.reference_start
        query_blocks, reference_blocks = [], []
        for is_block, runs in groupby(self._runs(), lambda run: run[0] in "=X"):
            query_start, reference_start = in_query, in_reference
            for op, length in runs:
                in_query += 0 if op == "D" else step * length
                in_reference += 0 if op == "I" else length
            if is_block:
                query_blocks.append((query_start, in_query))
                reference_blocks.append((reference_start, in_reference))
        return np.array([query_blocks, reference_blocks], np.int64).reshape(2, len(query_blocks), 2)

    def gapped(self) -> tuple[str, str]:
        """The aligned parts with "-" for gaps: the query on its strand, the reference rotated.

        >>> import pairlane
        >>> pairlane.align("GATTACA", "GATACA").gapped()
        ('GATTACA', 'GA-TACA')
        """
        query, rotation = self.query[self.query_start : self.query_end], self.rotation or 0
        rotated = self.reference[rotation:] + self.reference[:rotation]
        operations = self._operations()
        return (
            _spread(
                _native.reverse_complement(query) if self.strand == "-" else query, operations, "D"
            ),
            _spread(rotated[self.reference_start : self.reference_end], operations, "I"),
        )

    def _runs(self) -> list[tuple[str, int]]:
        if self.cigar is None:
            raise ValueError("this result has no alignment, since cigar was False")
        return [(op, int(length)) for length, op in re.findall(r"(\d+)(\D)", self.cigar)]

    def _operations(self) -> str:
        return "".join(op * length for op, length in self._runs())

    def __str__(self) -> str:
        title = f"distance {self.distance}" if self.score is None else f"score {self.score}"
        title += ", reverse strand" if self.strand == "-" else ""
        title += "" if self.rotation is None else f", rotation {self.rotation}"
        return "\n\n".join([title, *([] if self.cigar is None else self._blocks())])

    def _blocks(self) -> list[str]:
        (query, reference), operations = self.gapped(), self._operations()
        step = -1 if self.strand == "-" else 1
        at = (self.query_end if step < 0 else self.query_start, self.reference_start)
        digits, blocks = len(str(max(self.query_length, self.reference_end))), []
        for start in range(0, len(operations), _WIDTH):
            part = slice(start, start + _WIDTH)
            ops = operations[part]
            to = (at[0] + step * (len(ops) - ops.count("D")), at[1] + len(ops) - ops.count("I"))
            blocks.append(
                f"query     {at[0]:{digits}} {query[part]} {to[0]}\n"
                f"          {'':{digits}} {''.join(_MARKS[op] for op in ops)}\n"
                f"reference {at[1]:{digits}} {reference[part]} {to[1]}"
            )
            at = to
        return blocks


# The native module makes an alignment with no attributes, and gives each value when it is read.
for _field in fields(Alignment):
    setattr(Alignment, _field.name, _native.Field(_field.name))


def _spread(sequence: str, operations: str, gap: str) -> str:
    symbols = iter(sequence)
    return "".join("-" if op == gap else next(symbols) for op in operations)
