"""A pile of equal values at the top or bottom of a column: the mark of an instrument's limit."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtrc

from lbs_core.types import Indices

# A smaller pile hardly moves a fit.
_LEAST_SHARE = 0.02
# With fewer different values a column is a code or a count, whose ends are full by nature.
_FEWEST_VALUES = 6
# The pile is set against the fullest of its neighbours: at least this many values, and as many
# as hold this share of the other rows. Observers' favourite round numbers are then among them.
_NEIGHBOURS, _NEIGHBOURS_SHARE = 5, 0.25
# Rounding alone can make the end of a steep density this many times as full as the next value.
_BY_ROUNDING = 2.0
_P_VALUE = 0.01


@dataclass(frozen=True)
class Pile:
    """`count` of `total` values equal `value`. `side` is the argument of `fit` that it suggests."""

    side: Literal["below", "above"]
    value: float
    count: int
    total: int


def piles(values: ArrayLike) -> list[Pile]:
    """Find ends of a column that hold far more values than rounding explains.

    Zeros are no pile, as a fit models them apart, and a column that has them has no lower limit.

    Args:
        values: The readings. Gaps are ignored.

    Returns:
        No pile, or one for each end at which there is one.

    >>> piles(np.minimum(np.arange(1, 41), 30))
    [Pile(side='above', value=30.0, count=11, total=40)]
    """
    known = np.asarray(values, dtype=float)
    known = known[np.isfinite(known)]
    levels, counts = np.unique(known[known > 0], return_counts=True)
    if levels.size < _FEWEST_VALUES:
        return []
    found = []
    if known.min() > 0 and _starts_with_pile(counts):
        found.append(Pile("below", float(levels[0]), int(counts[0]), known.size))
    if _starts_with_pile(counts[::-1]):
        found.append(Pile("above", float(levels[-1]), int(counts[-1]), known.size))
    return found


def _starts_with_pile(counts: Indices) -> bool:
    """`counts` are those of each different value, from the end inwards."""
    end, others = counts[0], counts[1:]
    reach = int(np.searchsorted(np.cumsum(others), _NEIGHBOURS_SHARE * others.sum())) + 1
    fullest = others[: max(_NEIGHBOURS, reach)].max()
    p_value = bdtrc(end - 1, end + fullest, _BY_ROUNDING / (1 + _BY_ROUNDING))
    return bool(end >= _LEAST_SHARE * counts.sum() and p_value < _P_VALUE)
