"""The rows that stand for a long table, where a check needs dozens of fits."""

import numpy as np

from lbs_core.types import Indices

MOST_ROWS = 20_000


def sample_rows(rows: int, seed: int) -> Indices:
    """Positions, in order: all of them, or a random `MOST_ROWS`."""
    if rows <= MOST_ROWS:
        return np.arange(rows)
    return np.sort(np.random.default_rng(seed).choice(rows, MOST_ROWS, replace=False))
