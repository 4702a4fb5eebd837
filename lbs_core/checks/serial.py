"""Serial correlation: do neighbouring rows miss the model in the same direction?"""

from collections.abc import Iterable
from numbers import Integral

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from lbs_core.errors import LBSError

MOST_LAGS = 1000


def autocorrelation(values: ArrayLike, lags: int) -> "pd.Series[float]":
    """The correlation of a series with itself 1 to `lags` rows earlier, indexed by lag."""
    series = np.asarray(values, dtype=float)
    if series.ndim != 1 or series.size < 2 or not np.isfinite(series).all() or not np.ptp(series):
        raise LBSError("Give one series of numbers that vary, with no missing values.")
    _check_lag(lags, series.size)
    centred = series - series.mean()
    centred /= abs(centred).max()
    products = [centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)]
    index = pd.RangeIndex(1, lags + 1, name="lag")
    return pd.Series(np.array(products) / (centred @ centred), index, name="autocorrelation")


def ljung_box(values: ArrayLike, lags: int | Iterable[int] = (4, 16)) -> pd.DataFrame:
    """Columns lag, statistic and p_value: Q = n(n + 2)·Σ r²ₖ/(n − k), against χ² on `lag` degrees.

    The paper applies it to `residuals(fit)["raw"]`. Rows count as equally spaced in time.
    """
    lags, size = list(lags) if isinstance(lags, Iterable) else [lags], np.size(values)
    for lag in lags or [0]:
        _check_lag(lag, size)
    correlation = autocorrelation(values, max(lags))
    terms = correlation.to_numpy() ** 2 / (size - correlation.index.to_numpy())
    statistic = size * (size + 2) * np.cumsum(terms)[np.array(lags) - 1]
    return pd.DataFrame({"lag": lags, "statistic": statistic, "p_value": chdtrc(lags, statistic)})


def _check_lag(lag: int, size: int) -> None:
    most = min(size - 1, MOST_LAGS)
    if not isinstance(lag, Integral) or not 1 <= lag <= most:
        raise LBSError(f"With {size:,} rows, choose whole lags from 1 to {most:,}, not {lag!r}.")
