"""The check for serial correlation, on rows put in time order."""

from dataclasses import dataclass

import pandas as pd

import lbs_core as lbs
from lbs_core.checks.serial import MOST_LAGS
from lbs_ui.results import checks
from lbs_ui.results.analysis import Analysis
from lbs_ui.runtime import cache


@dataclass(frozen=True, eq=False)
class SerialCheck:
    # "in date order" or "in table order".
    order: str
    rows: int
    # Of the quantile residuals, by lag.
    autocorrelation: pd.Series
    # Ljung-Box p-values by lag, in columns quantile and raw.
    tests: pd.DataFrame
    skipped_lags: tuple[int, ...]


def serial_check(analysis: Analysis) -> SerialCheck:
    return cache.get(("serial", analysis.key, analysis.settings.lags), lambda: _check(analysis))


def _check(analysis: Analysis) -> SerialCheck:
    residuals, order = checks.residuals(analysis), "in table order"
    if column := analysis.dataset.date_column:
        dates = analysis.dataset.frame.loc[residuals.index, column]
        # Repeated dates mean several stations or hours, which sorting would interleave.
        if dates.is_unique and dates.notna().all():
            residuals, order = residuals.loc[dates.sort_values().index], "in date order"
    most = min(len(residuals) - 1, MOST_LAGS)
    lags = sorted(lag for lag in analysis.settings.lags if lag <= most) or [min(4, most)]
    tests = {
        kind: lbs.ljung_box(residuals[kind], lags).set_index("lag")["p_value"]
        for kind in ("quantile", "raw")
    }
    return SerialCheck(
        order,
        len(residuals),
        lbs.autocorrelation(residuals["quantile"], min(most, max(*lags, 16))),
        pd.DataFrame(tests),
        tuple(lag for lag in analysis.settings.lags if lag > most),
    )
