"""How the time of stacking and combining grows with the rows, and what a refusal costs.

Run as `python -m benchmarks.preparing`. Times are processor time.
"""

import time
import tracemalloc
from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pandas as pd

from lbs_core import LBSError
from lbs_core.tables import Aggregate, Stack, Step
from lbs_core.tables.limits import MAX_ROWS

DAYS = tuple(f"rain{day:02}" for day in range(1, 32))
STACK = Stack(DAYS, ("rain",), "day", "month", ("station",))
COMBINE = Aggregate("time", "day", ("rain",), ("wind",), station="station")


def _wide(rows: int) -> pd.DataFrame:
    """A row a month, 50 years a station, that stacks to about `rows` days."""
    count = int(rows / 30.44)
    months = pd.date_range("1970", periods=600, freq="MS")
    frame = pd.DataFrame(np.random.default_rng(0).gamma(1, size=(count, 31)), columns=list(DAYS))
    return frame.assign(month=np.resize(months, count), station=np.arange(count) // 600)


def _hourly(rows: int) -> pd.DataFrame:
    rain, wind = np.random.default_rng(0).gamma(1, size=(2, rows))
    hours = np.resize(pd.date_range("2000", periods=50_000, freq="h"), rows)
    stations = np.arange(rows) // 50_000
    return pd.DataFrame({"time": hours, "station": stations, "rain": rain, "wind": wind})


def _seconds(step: Step, frame: pd.DataFrame) -> float:
    began = time.process_time()
    step.apply(frame)
    return time.process_time() - began


def main() -> None:
    cases: list[tuple[Step, Callable[[int], pd.DataFrame]]] = [(STACK, _wide), (COMBINE, _hourly)]
    for step, table in cases:
        frames = (table(MAX_ROWS // 10), table(MAX_ROWS))
        small, large = (min(_seconds(step, frame) for _ in range(3)) for frame in frames)
        print(f"{step.kind}: {large:.2f} s at the limit, {large / small:.1f} times a tenth of it")

    too_long = _wide(5 * MAX_ROWS)
    tracemalloc.start()
    with suppress(LBSError):
        STACK.apply(too_long)
    print(f"Refusing five times the limit: {tracemalloc.get_traced_memory()[1] / 2**20:.1f} MB")


if __name__ == "__main__":
    main()
