"""`effects`: what goes with each covariate, as ratios and changes of chance with their limits."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from lbs_core.errors import LBSError, listed, quoted
from lbs_core.inference.coefficients import coefficient_table
from lbs_core.inference.intervals import Pieces, method_for
from lbs_core.inference.likelihood_ratio import likelihood_ratio_tests
from lbs_core.model.fitting import with_blocks
from lbs_core.model.result import Fit
from lbs_core.model.terms import Term, label_of
from lbs_core.model.validation import check_confidence_level
from lbs_core.prediction.courses import (
    CYCLES,
    SHAPES,
    Course,
    Stops,
    Varied,
    bases_along,
    courses,
    each_covariate,
)
from lbs_core.prediction.forecast import Forecast
from lbs_core.types import Floats, Progress

# A turning point is sought along the whole curve, so each side of it must pass a stricter test.
_TURNS_TRIED = 4


@dataclass(frozen=True)
class Effect:
    """One row of `effects`, which explains the fields."""

    term: str
    kind: str
    quantity: str
    start: Any
    end: Any
    before: float
    after: float
    estimate: float
    lower: float
    upper: float
    pieces: Pieces
    clear: bool


def effects(
    fit: Fit,
    method: str | None = None,
    confidence_level: float = 0.95,
    replicates: int = 2000,
    seed: int = 0,
    *,
    steps: Mapping[str, float] | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """What a change in each covariate goes with, the others staying at their averages.

    A number rises by a round step near its standard deviation, and a trend by a decade. A category
    is set against its reference. A curve runs from the 10th to the 90th percentile, in two legs if
    it clearly turns. A cycle runs from its lowest month, hour or compass point to its highest;
    picking those inflates the difference, so its inner limit is moved out to allow for that.

    An effect of one coefficient carries that coefficient's interval, by the chosen method. The
    others have delta-method limits, by blocks if the method is "blocks".

    Args:
        fit, method, confidence_level, replicates, seed, progress: As for `intervals`.
        steps: By column, a step of your own for a straight line.

    Returns:
        A row for each change and quantity, with these columns.

        - term, kind: the covariate, and which of number, category, years, curve, season,
          time_of_day and direction it is. It goes from `start` to `end`.
        - quantity: "theta", "alpha" or "chance" where the covariate is one of theirs; "mean",
          zeros included; and with zeros "amount", the mean if there is some. It goes from `before`
          to `after`.
        - estimate, lower, upper, pieces: after over before, but after minus before for the chance.
          The estimate is NaN where the data do not settle it.
        - clear: whether the interval leaves out "no change". For a curve or cycle, whether the
          test of the whole term rejects it.

    >>> effects(example).loc[0, ["term", "quantity", "clear"]].tolist()
    ['humidity_pct', 'theta', True]
    """
    table = coefficient_table(fit, method, confidence_level, replicates, seed, progress=progress)
    fit = with_blocks(fit, table.attrs["method"] == "blocks")
    is_shaped = any(slope and slope.is_basis for slope in fit.slopes)
    tests = likelihood_ratio_tests(fit) if is_shaped else None
    found = effects_from(fit, table, tests, confidence_level, steps)
    return pd.DataFrame(map(vars, found), columns=[field.name for field in fields(Effect)])


def effects_from(
    fit: Fit,
    table: pd.DataFrame,
    tests: pd.DataFrame | None,
    level: float,
    steps: Mapping[str, float] | None = None,
) -> list[Effect]:
    """`effects`, from a `coefficient_table` and the tests of any curves and cycles."""
    fit, steps = with_blocks(fit, table.attrs["method"] == "blocks"), steps or {}
    every = list(each_covariate(fit))
    numbers = [each.leading.column for each in every if each.leading.kind == "number"]
    for column, step in steps.items():
        if column not in numbers or not 0 < abs(step) < np.inf:
            raise LBSError(
                f"A step of {step!r} in {quoted(column)} cannot be taken. Give a number other "
                f"than 0, for a straight line: {listed(map(quoted, numbers)) or 'there is none'}."
            )
    found: list[Effect] = []
    with np.errstate(all="ignore"):
        for varied in every:
            stops = varied.stops(steps.get(varied.leading.column))
            found += _Comparison(
                varied, stops, *courses(varied, stops.encoded), table, tests, level
            )
    return found


def effect_band(
    fit: Fit,
    term: Term,
    quantity: str = "mean",
    method: str | None = None,
    confidence_level: float = 0.95,
) -> pd.DataFrame:
    """A curve or cycle with its confidence band, the other covariates staying at their averages.

    Args:
        fit, method, confidence_level: As for `intervals`. The band is by the delta method.
        term: One of the fit's curves or cycles, or its name in `effects`.
        quantity: As in `effects`.

    Returns:
        Columns x, estimate, lower and upper. x is a value, an hour, or a day of the year 2001.
        The rest is NaN in months that the record lacks. The band holds point by point.

    >>> curved = fit(brasilia, "evaporation_mm", [Curve("humidity_pct")])
    >>> list(effect_band(curved, "humidity_pct").columns)
    ['x', 'estimate', 'lower', 'upper']
    """
    check_confidence_level(confidence_level)
    fit = with_blocks(fit, method_for(fit, method) == "blocks")
    shaped = {v.leading.label: v for v in each_covariate(fit) if v.leading.kind in SHAPES}
    if label_of(term) not in shaped:
        raise LBSError(
            f"{quoted(label_of(term))} is no curve or cycle of this model, which has "
            f"{listed(map(quoted, shaped)) or 'none'}."
        )
    varied = shaped[label_of(term)]
    x, encoded, seen = varied.grid()
    along, ahead = courses(varied, encoded)
    if quantity not in along:
        raise LBSError(f"The quantity must be one of {listed(map(quoted, along))}.")
    values, gradients = along[quantity]
    band = np.full((3, len(values)), np.nan)
    band[:, ahead.usable] = (
        ahead.chance(confidence_level)
        if quantity == "chance"
        else ahead.with_limits(values[ahead.usable], gradients[ahead.usable], confidence_level)
    )
    estimate, lower, upper = np.where(seen, band, np.nan)
    return pd.DataFrame({"x": x, "estimate": estimate, "lower": lower, "upper": upper})


@dataclass(frozen=True, eq=False)
class _Comparison:
    """The effects of one covariate."""

    varied: Varied
    stops: Stops
    along: Mapping[str, Course]
    ahead: Forecast
    table: pd.DataFrame
    tests: pd.DataFrame | None
    level: float

    def __iter__(self) -> Iterator[Effect]:
        own = {part: self._of(part) for part in self.varied.covariates}
        # Where nothing else moves it, a mean changes exactly as θ does, and has θ's interval.
        if "theta" in own and self._moves_alike("amount", "theta"):
            amount = self._as("amount", own["theta"])
        else:
            amount = self._of("amount") if own.keys() - {"chance"} else []
        mean = self._of("mean") if "chance" in own else self._as("mean", amount)
        for found in (*own.values(), amount if "chance" in self.along else [], mean):
            yield from found

    def _moves_alike(self, one: str, other: str) -> bool:
        excess = (self.along[one].gradients - self.along[other].gradients)[self.ahead.usable]
        return bool(np.allclose(excess, excess[:1], rtol=0, atol=1e-12))

    def _as(self, quantity: str, found: list[Effect]) -> list[Effect]:
        at = dict(zip(self.stops.names, self.along[quantity].values.tolist(), strict=True))
        return [replace(e, quantity=quantity, before=at[e.start], after=at[e.end]) for e in found]

    def _of(self, quantity: str) -> list[Effect]:
        return [self._effect(quantity, *pair) for pair in self._pairs(quantity)]

    def _pairs(self, quantity: str) -> list[tuple[int, int]]:
        """The stops to compare."""
        kind, height = self.varied.leading.kind, self._heights(quantity)
        seen = self.stops.seen if quantity in ("chance", "mean") else self.stops.seen_positive
        if kind not in SHAPES:
            return [(0, end) for end in np.flatnonzero(seen)[1:].tolist()]
        known = np.flatnonzero(seen & np.isfinite(height))
        if known.size < 2:
            return [(0, len(height) - 1)]
        if kind in CYCLES:
            return [(known[height[known].argmin()], known[height[known].argmax()])]
        first, last = known[0], known[-1]
        rise, fall = height[known] - height[first], height[known] - height[last]
        turn = known[np.where(rise * fall > 0, np.minimum(abs(rise), abs(fall)), 0).argmax()]
        legs, strict = list(pairwise((first, turn, last))), 1 - (1 - self.level) / _TURNS_TRIED
        turns = all(
            abs(height[b] - height[a]) > self._reach(quantity, a, b, strict) for a, b in legs
        )
        return legs if turns else [(first, last)]

    def _heights(self, quantity: str) -> Floats:
        values = self.along[quantity].values
        return values if quantity == "chance" else np.log(values)

    def _reach(self, quantity: str, start: int, end: int, level: float) -> float:
        gradients = self.along[quantity].gradients
        return float(self.ahead.reach(gradients[[end]] - gradients[[start]], level)[0])

    def _effect(self, quantity: str, start: int, end: int) -> Effect:
        leading, names = self.varied.leading, self.stops.names
        before, after = self.along[quantity].values[[start, end]].tolist()
        nothing = float(quantity != "chance")
        estimate = after / before if nothing else after - before
        pieces = self._from_coefficient(quantity, start, end) or self._delta(quantity, start, end)
        is_own = quantity in self.varied.covariates
        if np.isnan(pieces).any() or (is_own and np.isinf(self._rows(quantity)["std_error"]).any()):
            estimate = np.nan
            pieces = (
                ((0.0, np.inf) if nothing else (-1.0, 1.0),) if np.isnan(pieces).any() else pieces
            )
        lower, upper = pieces[0][0], pieces[-1][1]
        clear = not lower <= nothing <= upper
        if leading.kind in SHAPES:
            clear = self._matters(quantity, clear)
        if self.varied.fit.status == "gamma_limit" and quantity in ("theta", "alpha"):
            before = after = np.nan
        return Effect(
            leading.label, leading.kind, quantity, names[start], names[end], before, after,
            estimate, lower, upper, pieces, clear and not np.isnan(estimate),
        )  # fmt: skip

    def _delta(self, quantity: str, start: int, end: int) -> Pieces:
        heights, reach = self._heights(quantity), self._reach(quantity, start, end, self.level)
        change = heights[end] - heights[start]
        limits = change + np.array([-reach, reach])
        if self.varied.leading.kind in CYCLES:
            # Each extreme was picked for its luck, which adds about error² / change to the change.
            error = reach / ndtri((1 + self.level) / 2)
            limits[0] -= min(2 * error**2 / np.float64(change), error)
        lower, upper = (limits.clip(-1, 1) if quantity == "chance" else np.exp(limits)).tolist()
        return ((lower, upper),)

    def _rows(self, part: str) -> pd.DataFrame:
        """The covariate's coefficients in one part."""
        place = self.varied.fit.designs[part].places[self.varied.covariates[part]]
        return self.table[self.table["parameter"] == part].iloc[1:].iloc[place]

    def _from_coefficient(self, part: str, start: int, end: int) -> Pieces | None:
        """The interval of the one coefficient that makes the change, if one does."""
        covariate = self.varied.covariates.get(part)
        if covariate is None or covariate.kind in SHAPES:
            return None
        steps = self.stops.encoded[part][end] - self.stops.encoded[part][start]
        if np.count_nonzero(steps) != 1:
            return None
        row, step = self._rows(part).iloc[abs(steps).argmax()], steps.sum()
        changes = np.sort(np.ravel(row["pieces"]) * step)
        if part == "chance":
            ends = self._chance_limits(start, end, changes)
        elif power := self.varied.fit._parts.predictors[part][0].link.power:
            base = self.along[part].values[start] ** power
            ends = np.maximum(1 + changes / base, 0) ** (1 / power)
        else:
            ends = np.exp(changes)
        return tuple((low, high) for low, high in ends.reshape(-1, 2).tolist())

    def _chance_limits(self, start: int, end: int, changes: Floats) -> Floats:
        """Changes of chance for these changes of log odds, so 0 for 0.

        The chance at the start is uncertain too. It moves with the change as far as the two are
        correlated, and the rest of its error is added in squares.
        """
        fit = self.varied.fit
        gradients = np.zeros((2, fit._parts.working.size))
        basis = self._bases["chance"]
        gradients[:, fit._parts.predictors["chance"][1]] = basis[start], basis[end] - basis[start]
        (base, change), uncertainty = gradients @ fit._parts.working, fit._uncertainty
        spread = uncertainty.spread(gradients)
        correlation = uncertainty.correlation(gradients)[0, 1]
        bases = base + correlation * spread.error[0] / spread.error[1] * (changes - change)
        before, after = expit(bases), expit(bases + changes)
        rest = spread.reach(self.level)[0] * np.sqrt(max(1 - correlation**2, 0))
        rest *= after * (1 - after) - before * (1 - before)
        estimate = expit(base + change) - expit(base)
        limits = estimate + np.sign(changes - change) * np.hypot(after - before - estimate, rest)
        # A change of chance has the sign of the change of odds.
        crossed = limits * changes <= 0
        return np.asarray(
            np.where(crossed, np.copysign(after - before, changes), limits).clip(-1, 1)
        )

    @cached_property
    def _bases(self) -> dict[str, Floats]:
        return bases_along(self.varied, self.stops.encoded)

    def _matters(self, quantity: str, differs: bool) -> bool:
        """By the tests of the whole term in the parts that move the quantity (Bonferroni)."""
        feeding = {"amount": ("theta", "alpha"), "mean": ("theta", "alpha", "chance")}
        parts = [p for p in feeding.get(quantity, (quantity,)) if p in self.varied.covariates]
        found = [part for part in parts if self._p_value(part) < (1 - self.level) / len(parts)]
        # A spread that varies need not move the mean.
        return differs if found == ["alpha"] and quantity != "alpha" else bool(found)

    def _p_value(self, part: str) -> float:
        covariate, tests = self.varied.covariates[part], self.tests
        if covariate.kind not in SHAPES or tests is None:
            return float(self._rows(part)["p_value"].min())
        is_own = (tests["parameter"] == part) & (tests["term"] == covariate.label)
        return float(tests["p_value"][is_own].min())
