"""Type names shared across the core."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]

# Called with (done, total) between batches. Whatever it raises stops the work.
Progress: TypeAlias = Callable[[int, int], None]
