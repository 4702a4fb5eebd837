"""Type names shared across the core, and progress in stages."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
Sides: TypeAlias = NDArray[np.int8]
Seed: TypeAlias = np.random.Generator | np.random.SeedSequence | int | None

# Called with (done, total) between batches. Whatever it raises stops the work.
Progress: TypeAlias = Callable[[int, int], None]


def stage(progress: Progress | None, number: int, stages: int) -> Progress | None:
    """The progress of one of several equal stages, counted from 0."""
    if progress is None:
        return None
    return lambda done, total: progress(number * total + done, stages * total)


def span(progress: Progress | None, first: float, last: float) -> Progress:
    """The progress of a part that starts here, and runs from `first` to `last` per cent."""

    def report(done: int, total: int) -> None:
        if progress is not None:
            progress(int(first + (last - first) * done / max(total, 1)), 100)

    report(0, 1)
    return report
