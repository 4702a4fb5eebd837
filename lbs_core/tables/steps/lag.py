"""The step that looks up an earlier value."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from lbs_core.errors import LBSError, counted, quoted
from lbs_core.tables.steps.clocks import instants_in
from lbs_core.tables.steps.derived import Derived
from lbs_core.tables.steps.step import (
    dates_in,
    numbers_in,
    stations_in,
    with_columns,
)

_PERIOD_CODES = {"hour": "M8[h]", "day": "M8[D]", "month": "M8[M]", "year": "M8[Y]"}


@dataclass(frozen=True)
class Lag(Derived):
    """The value `count` periods earlier at the same station, found by date and not by row."""

    kind = "lag"
    time: str
    period: Literal["hour", "day", "month", "year"]
    count: int = 1
    station: str | None = None

    def validate(self) -> None:
        if not 1 <= self.count <= 10_000:
            raise LBSError("A lag must be between 1 and 10,000 periods.")

    @property
    def sources(self) -> tuple[str, ...]:
        return (self.column, self.time, *([] if self.station is None else [self.station]))

    def meaning(self) -> str:
        where = "" if self.station is None else f" for the same {quoted(self.station)}"
        earlier = f"{counted(self.count, self.period)} earlier by {quoted(self.time)}"
        return f"{quoted(self.column)} {earlier}{where}, missing where there is no such row"

    def compute(self, frame: pd.DataFrame) -> np.ndarray:
        values = numbers_in(frame, self.column).to_numpy()
        times = dates_in(frame, self.time).to_numpy()
        instants, stations = instants_in(frame, self.time), stations_in(frame, self.station)
        placed = ~np.isnat(times) & (stations >= 0)
        known = placed & ~np.isnan(values)
        if self.period == "hour":
            times = instants
        else:
            # An hour that the clocks showed twice is looked up as the first of the two.
            rows = pd.DataFrame({"station": stations, "time": times, "instant": instants})
            first = rows.groupby(["station", "time"])["instant"].transform("min")
            known &= first.to_numpy() == instants
        # Coarse first, so that 31 March finds 28 February; then the same day and hour a period ago.
        shifted = (pd.DatetimeIndex(times) - self._offset()).to_numpy()
        for resolution in (_PERIOD_CODES[self.period], "M8[M]", "M8[us]"):
            slots = times.astype(resolution).view(np.int64)
            keys = pd.MultiIndex.from_arrays([stations[known], slots[known]])
            if keys.is_unique and (resolution != "M8[M]" or self.period in ("month", "year")):
                wanted = [stations, shifted.astype(resolution).view(np.int64)]
                found = keys.get_indexer(pd.MultiIndex.from_arrays(wanted))
                lagged = np.where(placed, np.append(values[known], np.nan)[found], np.nan)
                if np.isnan(lagged).all():
                    raise LBSError(
                        f"No row has a value {counted(self.count, self.period)} before it. "
                        "Choose the period that separates the rows."
                    )
                return lagged
        raise LBSError(
            f"{quoted(self.column)} has more than one value for the same time, as in row "
            f"{frame.index[known][keys.duplicated()][0]}. Name the column of stations, choose a "
            "date column that includes the time of day, or first remove repeated rows."
        )

    def carry(self, frame: pd.DataFrame, signs: pd.DataFrame) -> np.ndarray:
        present = frame[self.column].notna()
        return self.compute(with_columns(frame, {self.column: signs[self.column].where(present)}))

    def _offset(self) -> pd.DateOffset | pd.Timedelta:
        if self.period in ("hour", "day"):
            return pd.Timedelta(hours=self.count * (24 if self.period == "day" else 1))
        return pd.DateOffset(months=self.count * (12 if self.period == "year" else 1))

    def units(self, known: Mapping[str, str]) -> dict[str, str]:
        return {self.name: known[self.column]} if self.column in known else {}
