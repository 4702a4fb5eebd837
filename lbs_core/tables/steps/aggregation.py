"""Rows combined into days, months or years, such that a gap never passes as a low total."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from lbs_core.errors import LBSError, listed, quoted
from lbs_core.tables.steps.derived import repeated_times
from lbs_core.tables.steps.step import Marks, Step, dates_in, numbers_in

_CODES = {"day": "M8[D]", "month": "M8[M]", "year": "M8[Y]"}
_DAY = 86_400
# Observers read instruments up to four times a day, at uneven hours and not all at each visit.
_MOST_VISITS = 4
_DAYS_TO_SHOW_A_ROUTINE = 10


@dataclass(frozen=True)
class Aggregate(Step):
    """One row per period and station. Columns that are not listed are left behind.

    A period with less than the required share of its expected values is missing. Sums have their
    own share; if it is below 1, a sum with gaps is scaled up to the whole period.
    `directions` are in degrees, and averaged round the compass.
    """

    kind = "aggregate"
    makes_rows = True
    time: str
    period: Literal["day", "month", "year"]
    sums: tuple[str, ...] = ()
    means: tuple[str, ...] = ()
    minima: tuple[str, ...] = ()
    maxima: tuple[str, ...] = ()
    directions: tuple[str, ...] = ()
    station: str | None = None
    sum_completeness: float = 1.0
    completeness: float = 0.8

    def validate(self) -> None:
        if not self._results():
            raise LBSError("Choose at least one column to add up or average.")
        if not (0 < self.sum_completeness <= 1 and 0 < self.completeness <= 1):
            raise LBSError("The share of values required must be above 0% and at most 100%.")
        names = [self.time, self.station, *(name for name, _, _ in self._results())]
        if len(set(names)) < len(names):
            raise LBSError("The date, the station and the columns to combine must all differ.")

    def _chosen(self) -> dict[str, tuple[str, ...]]:
        return {
            "sum": self.sums,
            "mean": self.means,
            "minimum": self.minima,
            "maximum": self.maxima,
            "mean direction": self.directions,
        }

    def _results(self) -> list[tuple[str, str, str]]:
        """Name, statistic and source of each new column. A source lends its own name once."""
        results: list[tuple[str, str, str]] = []
        for statistic, columns in self._chosen().items():
            for column in columns:
                taken = any(name == column for name, _, _ in results)
                prefixed = taken or statistic in ("minimum", "maximum")
                results.append(
                    (f"{statistic} of {column}" if prefixed else column, statistic, column)
                )
        return results

    @property
    def sources(self) -> tuple[str, ...]:
        keys = (self.time,) if self.station is None else (self.time, self.station)
        return (*keys, *dict.fromkeys(column for _, _, column in self._results()))

    def units(self, known: Mapping[str, str]) -> dict[str, str]:
        return {name: known[column] for name, _, column in self._results() if column in known}

    def describe(self) -> str:
        each = "" if self.station is None else f" and {quoted(self.station)}"
        parts = "; ".join(
            f"the {statistic} of {listed(map(quoted, columns))}"
            for statistic, columns in self._chosen().items()
            if columns
        )
        rules = []
        if self.sums and self.sum_completeness == 1:
            rules.append("A sum with any gap is missing.")
        elif self.sums:
            share = f"{self.sum_completeness:.0%}"
            rules.append(f"A sum needs {share} of its values, and is scaled up for the gaps.")
        if len(self._results()) > len(self.sums):
            subject = "The others need" if self.sums else "Each needs"
            rules.append(f"{subject} {self.completeness:.0%} of the values.")
        return f"Combine into one row per {self.period}{each}: {parts}. {' '.join(rules)}"

    def apply(self, frame: pd.DataFrame) -> pd.DataFrame:
        rows = self._place_rows(frame)
        groups = rows.groupby(["station", "period"])
        rows["group"] = groups.ngroup()
        first = rows.drop_duplicates("group").sort_values("group")
        result = pd.DataFrame({self.time: first["period"].to_numpy()})
        if self.station is not None:
            result[self.station] = frame[self.station].iloc[first.index].array
        for name, statistic, column in self._results():
            values = numbers_in(frame, column).to_numpy()[rows.index]
            known = rows.assign(value=values)[~np.isnan(values)]
            repeats = known.duplicated(["station", "second"]).to_numpy()
            # Two reports of one moment barely move a mean, but they would be added twice.
            if repeats.sum() > (0 if statistic == "sum" else len(known) / 20):
                raise repeated_times(column, frame.index[known.index[repeats][0]])
            share = self._share_present(known[~repeats], rows)
            figures = _statistic(known, statistic)
            required = self.completeness
            if statistic == "sum":
                matters = self.sum_completeness < 1 or share.median() < 0.95
                if matters and _gaps_follow_the_clock(known):
                    raise LBSError(
                        f"{quoted(column)} is missing at the same hours nearly every day, as "
                        "sunshine is at night, so its sums would be missing or far too high. If a "
                        "gap there means zero, first add the column with its gaps as zero. "
                        "Otherwise take its average, which is for the hours that it has."
                    )
                figures, required = figures / share, self.sum_completeness
            result[name] = figures.where(share >= required - 1e-9)
        return result.set_axis(pd.RangeIndex(1, len(result) + 1))

    def marks(self, before: pd.DataFrame, after: pd.DataFrame, known: Marks) -> Marks:
        return {}

    def _place_rows(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Each row's station, time and period, and the usual seconds between its station's rows."""
        times = dates_in(frame, self.time).to_numpy()
        stations = np.zeros(len(frame), dtype=int)
        if self.station is not None:
            stations = pd.factorize(frame[self.station], sort=True)[0]
        rows: pd.DataFrame = pd.DataFrame(
            {
                "station": stations,
                "second": times.astype("M8[s]").view(np.int64),
                "month": times.astype("M8[M]").view(np.int64),
                "period": times.astype(_CODES[self.period]).astype("M8[us]"),
            }
        )[~np.isnat(times) & (stations >= 0)]
        moments = rows.drop_duplicates(["station", "second"]).sort_values(["station", "second"])
        steps = moments.assign(step=moments.groupby("station")["second"].diff()).dropna()
        if steps.empty:
            raise LBSError(f"{quoted(self.time)} has too few different dates to combine rows by.")
        counts = (
            steps.groupby(["station", "step"]).size().sort_values(ascending=False, kind="stable")
        )
        usual = counts.reset_index().drop_duplicates("station").set_index("station")["step"]
        rows["step"] = rows["station"].map(usual).fillna(usual.median())
        rows["monthly"] = bool(steps["step"].min() >= 28 * _DAY)
        if rows["monthly"].any() and self.period != "year":
            raise LBSError("The rows are already a month or more apart. Combine them into years.")
        return rows

    def _share_present(self, known: pd.DataFrame, rows: pd.DataFrame) -> pd.Series:
        """For each group, the share of its expected values that are there."""
        if rows["monthly"].any():
            return known.groupby("group")["month"].nunique() / 12
        step = np.minimum(known["step"], _DAY)
        slots = known.assign(
            day=known["second"] // _DAY,
            slot=known["second"] % _DAY // step,
            expected=np.ceil(_DAY / step),
        )
        days = slots.groupby(["station", "group", "day"], as_index=False).agg(
            values=("slot", "size"), slots=("slot", "nunique"), expected=("expected", "first")
        )
        by_station = days.groupby("station")["values"]
        visits = np.ceil(by_station.transform("quantile", 0.95))
        routine = (visits <= _MOST_VISITS) & (
            by_station.transform("size") >= _DAYS_TO_SHOW_A_ROUTINE
        )
        # Where rows come often, a column with a few values a day has gaps, not a routine.
        routine &= (days["expected"] <= 2 * _MOST_VISITS) | (
            by_station.transform("median") == visits
        )
        present = (days["values"] / visits).where(routine, days["slots"] / days["expected"])
        starts = rows.groupby("group")["period"].first()
        ends = (starts.to_numpy().astype(_CODES[self.period]) + 1).astype("M8[us]")
        full_days = present.clip(upper=1).groupby(days["group"]).sum()
        share: pd.Series = full_days / (ends - starts).dt.days.loc[full_days.index]
        return share


def _gaps_follow_the_clock(known: pd.DataFrame) -> bool:
    """Whether, at some station, part of the day nearly never has a value and part usually has."""
    for _, own in known[known["step"] < _DAY].groupby("station"):
        step, days = own["step"].iloc[0], (own["second"] // _DAY).nunique()
        slots = (own["second"] % _DAY // step).astype(int)
        present = np.bincount(slots, minlength=int(np.ceil(_DAY / step))) / days
        if days >= 3 and (present < 0.1).mean() > 0.1 and (present > 0.75).sum() > _MOST_VISITS:
            return True
    return False


def _statistic(known: pd.DataFrame, statistic: str) -> pd.Series:
    values = known["value"]
    if statistic != "mean direction":
        short = {"minimum": "min", "maximum": "max"}.get(statistic, statistic)
        return values.groupby(known["group"]).agg(short)
    east, north = (
        pd.Series(part(np.radians(values))).groupby(known["group"]).mean()
        for part in (np.sin, np.cos)
    )
    degrees = pd.Series(np.degrees(np.arctan2(east, north))).round(9) % 360
    return degrees.where(np.hypot(east, north) > 1e-9)  # opposite winds have no mean direction
