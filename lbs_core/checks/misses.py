"""How far held-out rows fall from what a model said of them, and whether luck explains it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import betainc, ndtri

from lbs_core.checks.held_out import HeldOut, Trial
from lbs_core.checks.readings import cdf_steps
from lbs_core.types import Flags, Floats, Indices

Grade = Literal["good", "rough", "poor"]
GRADES: tuple[Grade, ...] = ("good", "rough", "poor")

STATED = (0.01, *(np.arange(1, 20) / 20).tolist(), 0.99)
# The sizes from which a miss is rough, and poor. `Miss` gives their units.
LIMITS = {
    "chances": (0.05, 0.10),
    "tail": (2.0, 4.0),
    "level": (0.10, 0.25),
    "zeros": (0.10, 0.20),
    "climate": (0.05, np.inf),
}
# Extremes that are rarer than stated err on the safe side.
_SAFE_TAIL_LIMITS = (3.0, np.inf)
# The chance, on each side, that luck passes for a miss of one kind.
LUCK = 0.01
_HIGH = 0.8
_ROWS_FOR_TENTHS = 500


@dataclass(frozen=True)
class Miss:
    """A miss on held-out rows.

    | kind | `stated` and `observed` | `size` |
    | --- | --- | --- |
    | chances | the share of values up to a quantile | their difference |
    | tail | the share above the 95% or 99% quantile | the larger over the smaller |
    | level | the mean of a group of rows | their difference over the mean |
    | zeros | the share above zero in a group of rows | their difference |
    | climate | the CRPS of the plain climate, and of the model | the relative excess |
    """

    kind: str
    stated: float
    observed: float
    size: float
    # The miss over the largest that luck explains.
    surety: float
    # For a group of rows: where it stands among the fitted values, from 0 (lowest) to 1.
    place: float | None = None

    @property
    def beyond_chance(self) -> bool:
        return self.surety > 1

    @property
    def limits(self) -> tuple[float, float]:
        """The sizes from which it is rough, and poor."""
        is_safe = self.kind == "tail" and self.observed < self.stated
        return _SAFE_TAIL_LIMITS if is_safe else LIMITS[self.kind]

    @property
    def grade(self) -> Grade:
        """Poor only if it would still be rough less half of what luck explains."""
        (rough, poor), none = self.limits, float(self.kind == "tail")
        if not self.beyond_chance or self.size < rough:
            return "good"
        least = none + (self.size - none) * (1 - 0.5 / self.surety)
        return "poor" if self.size >= poor and least >= rough else "rough"

    @property
    def weight(self) -> tuple[int, float]:
        """Orders misses by how much they matter."""
        return GRADES.index(self.grade), self.size / self.limits[0]


class Misses:
    """The misses of one model. Each call gives a table to draw, and the misses in it."""

    def __init__(self, held: HeldOut, trial: Trial) -> None:
        self.held, self.forecasts, self.scored = held, trial.forecasts, held.scored
        self._fitted_away = held.score_directions(trial)

    def of_chances(self) -> tuple[pd.DataFrame, list[Miss]]:
        """The share of rows up to each stated quantile: misses over all, and far up."""
        (low, high), folds = self._steps(), self.held.folds
        rows, misses, reach = [], [], folds.reach(LUCK / 4)
        worth = np.inf
        for stated in STATED:
            below = np.clip((stated - low) / np.maximum(high - low, 1e-12), 0, 1)
            # Extremes are too few to show how they cluster, so commoner highs speak for them too.
            worth = min(self._worth(below), worth if stated > _HIGH else np.inf)
            observed = self.forecasts.mean(below)
            errors = _binomial_errors(observed, stated, worth)
            rows.append((stated, observed, reach * np.sqrt(stated * (1 - stated) / worth)))
            misses.append(Miss("chances", stated, observed, abs(observed - stated), errors / reach))
            if stated >= 0.95:
                said, came = round(1 - stated, 2), 1 - observed
                ratio = max(came, min(said, 0.5 / self.scored.sum())) / said
                surety = errors / folds.reach(LUCK / 2)
                misses.append(Miss("tail", said, came, float(max(ratio, 1 / ratio)), surety))
        return pd.DataFrame(rows, columns=["stated", "observed", "margin"]), misses

    def of_levels(self) -> tuple[pd.DataFrame, list[Miss]]:
        """Forecast and observed means, in groups from the lowest fitted values to the highest."""
        t = self.held.readings
        table = self._by_groups(self.held.fit.outcome.mean(), t, *self._moments())
        # A large share of next to nothing, as of a dry season's rain, is no large miss.
        scale = np.maximum(table["observed"].to_numpy(), self.forecasts.mean(t) / 2)
        return table, _group_misses("level", table, scale)

    def of_zeros(self) -> tuple[pd.DataFrame | None, list[Miss]]:
        """Forecast chances of a value above zero, and how often one came, in groups."""
        chance, fitted = self.forecasts.chance, self.held.fit.outcome.chance
        if chance is None or fitted is None:
            return None, []
        came = (self.held.readings > 0).astype(float)
        table = self._by_groups(fitted, came, chance, chance * (1 - chance))
        return table, _group_misses("zeros", table, 1.0)

    def _error(self, deviations: Floats) -> float:
        """The standard error of their sum.

        A spell of high values moves the coefficients, not the misses. So runs are compared on
        what is left of each deviation after the fit has followed it.
        """
        left = deviations - self._fitted_away @ (deviations @ self._fitted_away)
        return max(float(np.linalg.norm(deviations)), self.held.folds.error(left))

    def _worth(self, values: Floats) -> float:
        """How many independent rows would give their mean as precisely."""
        deviations = np.where(self.scored, values - self.forecasts.mean(values), 0)
        alone, rows = float(np.linalg.norm(deviations)), int(self.scored.sum())
        return rows * (alone / self._error(deviations)) ** 2 if alone > 1e-6 else rows

    def _by_groups(
        self, fitted: Floats, came: Floats, said: Floats, variance: Floats
    ) -> pd.DataFrame:
        """Grouped by the whole fit, as a fold's own forecasts run low just where it is high."""
        groups, gaps = _groups(fitted[self.held.folds.rows], self.scored), came - said
        numbers, rows = np.unique(groups[self.scored]), []
        reach = self.held.folds.reach(LUCK / numbers.size)
        for number in numbers:
            own = self.scored & (groups == number)
            error = self._error(np.where(own, gaps - gaps[own].mean(), 0))
            error, count = max(error, np.sqrt(variance[own].sum()), 1e-300), int(own.sum())
            rows.append((said[own].mean(), came[own].mean(), reach * error / count, count))
        return pd.DataFrame(rows, columns=["stated", "observed", "margin", "rows"])

    def _steps(self) -> tuple[Floats, Floats]:
        """The CDF at both ends of what each reading stands for: its rounding, a limit, or zero."""
        held, outcome = self.held, self.forecasts.outcome
        t, p = held.readings, 1.0 if outcome.chance is None else outcome.chance
        low, high = cdf_steps(outcome.amount, t, held.limits, held.step)
        return np.where(t > 0, 1 - p + p * low, 0), 1 - p + p * high * (t > 0)

    def _moments(self) -> tuple[Floats, Floats]:
        """The mean and variance of each row's reading."""
        outcome, own = self.forecasts.outcome, self.forecasts.amounts
        with np.errstate(all="ignore"):
            mean, variance = outcome.amount.mean(), outcome.amount.var()
        if own.limits is not None:
            # The quantiles behind CRPS give the mean as read, but for an open upper tail.
            _, read, spread = own.distances
            tail = mean - replace(own, limits=None).distances[1]
            is_capped = own.limits.above < outcome.amount.ppf(0.99)
            mean = np.where(is_capped, read, read + tail)
            variance = np.where(is_capped, 4 * spread**2, variance)
        p = 1.0 if outcome.chance is None else outcome.chance
        with np.errstate(over="ignore", invalid="ignore"):
            return p * mean, p * (variance + (1 - p) * mean**2)


def _group_misses(kind: str, table: pd.DataFrame, scale: Floats | float) -> list[Miss]:
    stated, observed, margin, rows = table.to_numpy().T
    gaps, places = abs(observed - stated), (np.cumsum(rows) - rows / 2) / rows.sum()
    every = np.column_stack([stated, observed, gaps / scale, gaps / margin, places])
    return [Miss(kind, *each) for each in every.tolist()]


def _groups(values: Floats, scored: Flags) -> Indices:
    """Tenths, or fifths of a short table. Equal values stay together."""
    count, ordered = 10 if scored.sum() >= _ROWS_FOR_TENTHS else 5, np.sort(values[scored])
    ranks = np.searchsorted(ordered, values) + np.searchsorted(ordered, values, side="right")
    return np.asarray(ranks * count // (2 * ordered.size))


def _binomial_errors(observed: float, stated: float, rows: float) -> float:
    """How many standard errors apart the shares are, by the exact tail on so many rows."""
    count = observed * rows
    as_many = betainc(count, rows - count + 1, stated) if count > 0 else 1.0
    as_few = betainc(rows - count, count + 1, 1 - stated) if count < rows else 1.0
    return float(-ndtri(np.clip(min(as_many, as_few), 1e-300, 0.5)))
