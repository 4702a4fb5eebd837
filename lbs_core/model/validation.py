"""Small named checks that run before a fit. Each refusal names its cause and a remedy."""

from collections.abc import Mapping, Sequence
from itertools import compress
from numbers import Real

import numpy as np
import pandas as pd

from lbs_core.errors import LBSError, counted, listed, quoted
from lbs_core.model.design import Covariate, Design, Term, numbers, rows_named
from lbs_core.solver.regression import Predictor, is_indicator
from lbs_core.types import Floats

MOST_COEFFICIENTS = 60
MOST_CATEGORIES = 50
_ROUNDING = float(np.finfo(float).eps)
# A variance inflation factor of 50: the other covariates explain 98% of this one.
_MOST_INFLATION = 50
_FEW_ROWS_PER_COEFFICIENT = 5


def check_confidence_level(level: float) -> None:
    if not isinstance(level, Real) or not 0.001 <= level <= 1 - 1e-12:
        raise LBSError(
            "The confidence level must lie between 0 and 1, clear of both, such as 0.95 for 95%, "
            f"not {level!r}."
        )


def check_choice(response: str, covariates: Mapping[str, Sequence[str]]) -> None:
    for symbol, columns in covariates.items():
        if response in columns:
            raise LBSError(
                f"{quoted(response)} is the response, so it cannot also be a covariate. "
                f"Remove it from the covariates of {symbol}."
            )
        if repeated := [column for column in columns if columns.count(column) > 1]:
            raise LBSError(f"{quoted(repeated[0])} is listed twice for {symbol}. List it once.")


def positive_response(column: str, values: pd.Series) -> Floats:
    t = numbers(column, values)
    faults = [
        f"{kind} in {rows_named(values.index[found])}"
        for kind, found in (("zero", t == 0), ("negative", t < 0))
        if found.any()
    ]
    if faults:
        raise LBSError(
            f"The response {quoted(column)} must be above zero, but it is {'; and '.join(faults)}. "
            "Model the positive rows only, or choose another response. If such a value is a "
            "code for a missing reading, mark it as missing."
        )
    if _is_constant(t):
        raise LBSError(
            f"The response {quoted(column)} is constant: {t[0]:g} on every row used. There is "
            "nothing to explain, so choose a response that varies."
        )
    return t


def checked_covariate(column: str, values: pd.Series) -> Covariate:
    if values.dtype.kind in "mM" or isinstance(values.dtype, pd.PeriodDtype):
        raise LBSError(
            f"{quoted(column)} holds dates or times, which cannot be a covariate as they are. "
            "Derive a trend, a month or a season from it, and use that."
        )
    covariate = Covariate.of(column, values)
    levels = covariate.levels
    if _is_constant(numbers(column, values)) if levels is None else len(levels) == 1:
        raise LBSError(
            f"{quoted(column)} is constant: {quoted(values.iloc[0])} on every row used, so its "
            "effect cannot be estimated. Remove it from the covariates."
        )
    if levels and len(levels) > min(MOST_CATEGORIES, max(4, len(values) / 2)):
        raise LBSError(
            f"{quoted(column)} has {len(levels):,} different values in "
            f"{counted(len(values), 'row')}, so it is more an identifier than a category. "
            f"Remove it, or group it into fewer categories ({MOST_CATEGORIES} at most, with "
            "several rows each). If it should hold numbers, correct the cells that are not."
        )
    return covariate


def check_size(rows: int, coefficients: int, left_out: Mapping[str, pd.Index]) -> None:
    if coefficients > MOST_COEFFICIENTS:
        raise LBSError(
            f"This model has {coefficients} coefficients, and the limit is {MOST_COEFFICIENTS}. "
            "Remove covariates, or group their categories."
        )
    if rows <= coefficients:
        gaps = listed(f"{quoted(name)} in {counted(len(r), 'row')}" for name, r in left_out.items())
        raise LBSError(
            f"Too few rows: {counted(rows, 'complete row')} for {coefficients} coefficients, and "
            "there must be more rows than coefficients. Add data or remove covariates."
            + (f" Values are missing from {gaps}." if gaps else "")
        )


def check_independent(
    symbol: str, terms: Sequence[Term], triangle: Floats, centre: Floats, scale: Floats
) -> None:
    """Refuse a term that earlier ones determine. `triangle` is R of the standardised columns."""
    # A column far from 0 for its spread carries that much more rounding error.
    noise = np.maximum.accumulate(1e-7 + 10 * _ROUNDING * abs(centre) / scale)
    for place in np.flatnonzero(abs(np.diag(triangle)) < noise)[:1].tolist():
        shares = abs(np.linalg.solve(triangle[:place, :place], triangle[:place, place]))
        partners = [terms[other].column for other in np.flatnonzero(shares > 1e-4).tolist()]
        names = dict.fromkeys([*partners, terms[place].column])
        raise LBSError(
            f"{listed(map(quoted, names))} are collinear in {symbol}: on these rows one can be "
            "worked out from the rest, so their effects cannot be told apart. Remove one of them."
        )


def check_not_exact(response: str, t: Floats, theta: Predictor, design: Design) -> None:
    if not design.covariates:
        return
    linked = theta.link.apply(t)
    residual = linked - theta.basis @ (linked @ theta.basis / len(t))
    if residual.std() < 1e-7 * linked.std():
        raise LBSError(
            f"This is an exact fit: {quoted(response)} can be worked out from "
            f"{listed(map(quoted, design.columns))}, which leaves no spread to model. "
            "Remove the covariate that was computed from the response."
        )


def check_alpha_groups(design: Design, frame: pd.DataFrame, t: Floats, theta: Predictor) -> None:
    """Refuse a category whose rows θ can fit exactly: its α would fall to 0 without bound."""
    linked = theta.link.apply(t)
    for covariate in design.covariates:
        values = frame[covariate.column]
        if covariate.levels is None and not is_indicator(numbers(covariate.column, values)):
            continue
        codes, names = pd.factorize(values)
        for code, name in enumerate(names):
            rows = np.flatnonzero(codes == code)
            if len(rows) > 1000:
                continue
            basis = theta.basis[rows]
            fitted = basis @ np.linalg.lstsq(basis, linked[rows], rcond=1e-9)[0]
            if abs(linked[rows] - fitted).max() < 1e-9 * linked.std():
                raise LBSError(
                    f"The category {quoted(name)} of {quoted(covariate.column)} has too few rows, "
                    f"or too few different values, for an α of its own: θ fits its "
                    f"{counted(len(rows), 'row')} exactly ({rows_named(frame.index[rows])}). "
                    f"Merge or leave out that category, or remove {quoted(covariate.column)} "
                    "from the covariates of α."
                )


def few_rows_warnings(rows: int, coefficients: int) -> list[str]:
    if rows >= _FEW_ROWS_PER_COEFFICIENT * coefficients:
        return []
    return [
        f"There are few rows per coefficient: {rows} rows for {coefficients}. Estimates may be "
        "unstable and intervals too narrow. Add data or remove covariates."
    ]


def collinearity_warnings(symbol: str, terms: Sequence[Term], triangle: Floats) -> list[str]:
    inflation = (np.linalg.inv(triangle) ** 2).sum(axis=1)
    names = dict.fromkeys(term.column for term in compress(terms, inflation > _MOST_INFLATION))
    if not names:
        return []
    who = listed([*map(quoted, names), *["the other covariates"] * (len(names) == 1)])
    return [
        f"{who} are nearly collinear in {symbol}: they rise and fall together so closely that "
        f"their separate effects are poorly known (variance inflation {inflation.max():,.0f}). "
        "Predictions still hold. To read the effects one by one, remove one of them."
    ]


def _is_constant(values: Floats) -> bool:
    return bool(np.ptp(values) <= 4 * _ROUNDING * abs(values).max())
