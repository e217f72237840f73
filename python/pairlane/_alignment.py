"""The result for one pair."""

import re
from dataclasses import dataclass, field

from . import _native

_WIDTH = 60
_MARKS = {"=": "|", "X": ".", "I": " ", "D": " "}


@dataclass(slots=True)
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

    def _operations(self) -> str:
        if self.cigar is None:
            raise ValueError("this result has no alignment, since cigar was False")
        return "".join(op * int(length) for length, op in re.findall(r"(\d+)(\D)", self.cigar))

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


def _spread(sequence: str, operations: str, gap: str) -> str:
    symbols = iter(sequence)
    return "".join("-" if op == gap else next(symbols) for op in operations)
