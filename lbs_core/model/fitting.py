"""`fit`: from a table and a choice of columns to a fitted model."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import ndtr

from lbs_core.errors import LBSError, quoted
from lbs_core.families.lbs.estimation import Estimates, estimate, standard_errors
from lbs_core.families.lbs.law import LBS
from lbs_core.families.lbs.ridge import ridge_warnings
from lbs_core.model import validation
from lbs_core.model.design import INTERCEPT, Design, Term, require_columns, rows_named
from lbs_core.solver.links import link_named
from lbs_core.solver.regression import Predictor, Regression, standardise, triangle_of
from lbs_core.types import Floats

SYMBOLS = {"theta": "θ", "alpha": "α"}


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted LBS regression: g₁(θ) = xᵀβ and g₂(α) = wᵀρ on every row."""

    response: str
    # parameter, term, estimate, std_error, z, p_value: θ's rows, then α's.
    coefficients: pd.DataFrame
    log_likelihood: float
    status: Literal["converged", "gamma_limit"]
    warnings: tuple[str, ...]
    # The rows used, under their own labels, and the columns that the model reads.
    data: pd.DataFrame = field(repr=False)
    # Rows left out, each under the first column in which it has no value.
    left_out: Mapping[str, pd.Index] = field(repr=False)
    _designs: Mapping[str, Design] = field(repr=False)
    _regression: Regression = field(repr=False)
    # The batched layer's view: one sample.
    _responses: Floats = field(repr=False)
    _estimates: Estimates = field(repr=False)

    @property
    def n_obs(self) -> int:
        return len(self.data)

    @property
    def aic(self) -> float:
        return 2 * len(self.coefficients) - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return math.log(self.n_obs) * len(self.coefficients) - 2 * self.log_likelihood

    @property
    def law(self) -> LBS:
        """The fitted law of every row used."""
        return self._regression.law(self._estimates.working[0])

    @property
    def _terms(self) -> list[Term | None]:
        """The term of each coefficient, None for an intercept."""
        return [term for design in self._designs.values() for term in (None, *design.terms)]


def fit(
    frame: pd.DataFrame,
    response: str,
    theta: Iterable[str] = (),
    alpha: Iterable[str] = (),
    *,
    theta_link: str = "log",
    alpha_link: str = "log",
) -> Fit:
    """Fit by maximum likelihood, with `theta` and `alpha` naming each parameter's covariates.

    Text, true/false and categorical columns are categories. Rows with a missing value are left
    out and listed in `left_out`. Anything that prevents a sound fit raises `LBSError`.
    """
    if not isinstance(frame, pd.DataFrame):
        raise LBSError("Give the data as a pandas DataFrame, such as read_table(path).frame.")
    columns = {"theta": _as_columns(theta), "alpha": _as_columns(alpha)}
    links = {"theta": link_named(theta_link), "alpha": link_named(alpha_link)}
    named = [response, *columns["theta"], *columns["alpha"]]
    if not all(isinstance(name, Hashable) for name in named):
        raise LBSError("Give the response and each covariate as the name of one column.")
    used = list(dict.fromkeys(named))
    require_columns(frame, used)
    validation.check_choice(response, {SYMBOLS[name]: columns[name] for name in SYMBOLS})
    data, left_out = _complete_rows(frame[used])
    validation.check_size(len(data), 2 + sum(map(len, columns.values())), left_out)

    t = validation.positive_response(response, data[response])
    covariates = {name: validation.checked_covariate(name, data[name]) for name in used[1:]}
    designs = {
        name: Design(tuple(covariates[column] for column in columns[name]), links[name].name)
        for name in SYMBOLS
    }
    size = sum(1 + len(design.terms) for design in designs.values())
    validation.check_size(len(data), size, left_out)
    warnings = validation.few_rows_warnings(len(data), size)

    predictors = []
    for name, design in designs.items():
        standard, centre, scale = standardise(design.encode(data))
        triangle = triangle_of(standard)
        validation.check_independent(SYMBOLS[name], design.terms, triangle, centre, scale)
        warnings += validation.collinearity_warnings(SYMBOLS[name], design.terms, triangle)
        predictors.append(Predictor.of_standard(standard, centre, scale, triangle, links[name]))
    regression = Regression.lbs(*predictors)
    validation.check_not_exact(response, t, regression.theta, designs["theta"])
    validation.check_alpha_groups(designs["alpha"], data, t, regression.theta)

    responses = t[None]
    estimates = estimate(regression, responses)
    if estimates.failed[0]:
        raise LBSError(_why_it_failed(regression, estimates.working[0], data, response))
    return Fit(
        response=response,
        coefficients=_coefficient_table(designs, regression, estimates),
        log_likelihood=float(
            estimates.log_likelihood[0] + regression.wall_cost(estimates.working)[0]
        ),
        status="gamma_limit" if estimates.at_limit[0] else "converged",
        warnings=(*ridge_warnings(regression, responses, estimates), *warnings),
        data=data,
        left_out=left_out,
        _designs=designs,
        _regression=regression,
        _responses=responses,
        _estimates=estimates,
    )


def _as_columns(columns: Iterable[str] | None) -> list[str]:
    if columns is None:
        return []
    return [columns] if isinstance(columns, str) or not np.iterable(columns) else list(columns)


def _complete_rows(frame: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, pd.Index]]:
    complete = np.ones(len(frame), dtype=bool)
    left_out = {}
    for column in frame.columns:
        missing = frame[column].isna().to_numpy() & complete
        if missing.any():
            left_out[column] = frame.index[missing]
            complete &= ~missing
    data = (frame[complete] if left_out else frame).infer_objects()
    # Databases hand over numbers as Decimal objects, which would pass for categories.
    decimals = [name for name in data if pd.api.types.infer_dtype(data[name]) == "decimal"]
    return data.astype(dict.fromkeys(decimals, float)) if decimals else data, left_out


def _coefficient_table(
    designs: Mapping[str, Design], regression: Regression, estimates: Estimates
) -> pd.DataFrame:
    names = [
        (parameter, label)
        for parameter, design in designs.items()
        for label in (INTERCEPT, *(term.label for term in design.terms))
    ]
    value = regression.transform @ estimates.working[0]
    error = standard_errors(regression, estimates)[0]
    return pd.DataFrame(names, columns=["parameter", "term"]).assign(
        estimate=value, std_error=error, z=value / error, p_value=2 * ndtr(-abs(value / error))
    )


def _why_it_failed(
    regression: Regression, working: Floats, data: pd.DataFrame, response: str
) -> str:
    remedies = ["check the response for impossible values"]
    if regression.alpha.size > 1:
        remedies.insert(0, "remove covariates from α")
    if regression.theta.link.power or regression.alpha.link.power:
        remedies.insert(0, "use the log link")
    advice = ", or ".join(remedies).capitalize()
    with np.errstate(all="ignore"):
        alpha = regression.parameters(working)[1]
        collapsed = alpha < 1e-4 * np.median(alpha)
    if collapsed.any():
        return (
            f"The likelihood has no maximum: α falls to 0 on {rows_named(data.index[collapsed])}, "
            f"which θ can fit exactly. {advice}."
        )
    return f"The fit of {quoted(response)} did not converge, so it gives no numbers. {advice}."
