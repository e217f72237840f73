"""Fast, exact distances, scores and alignments for pairs of sequences.

>>> import pairlane
>>> pairlane.distance("GATTACA", "GATACA")
1
>>> pairlane.align("CCGATTACACC", "TGATTACATT", mode="local", preset="blastn").cigar
'7='
>>> pairlane.cdist(["ACGT", "ACGA"], ["ACGT", "TTTT"]).tolist()
[[0, 3], [1, 4]]

Every function takes the keywords that `Options` lists.
"""

from ._aligner import Aligner, References
from ._alignment import Alignment
from ._dynamic import DynamicTable
from ._functions import cdist, cluster, cross, pairs, pdist, rotate
from ._native import VERSION as _VERSION
from ._native import align, distance, score
from ._options import Options
from ._table import Table

__version__ = _VERSION
__all__ = [
    "Aligner",
    "Alignment",
    "DynamicTable",
    "Options",
    "References",
    "Table",
    "align",
    "cdist",
    "cluster",
    "cross",
    "distance",
    "pairs",
    "pdist",
    "rotate",
    "score",
]
