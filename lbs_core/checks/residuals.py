"""The paper's three residuals, and the raw one."""

import numpy as np
import pandas as pd
from scipy.special import ndtri_exp

from lbs_core.families.lbs.law import LBS
from lbs_core.families.lbs.tails import log_tails
from lbs_core.model.fitting import Fit
from lbs_core.types import Floats

KINDS = ("cox_snell", "quantile", "u")


def residuals(fit: Fit) -> pd.DataFrame:
    """Columns cox_snell, quantile, u and raw, on the rows' own index.

    Under the model, cox_snell = −log S(t) is standard exponential, quantile = Φ⁻¹(F(t)) is
    standard normal, and u = (t/θ + θ/t − 2)/α² follows `UMixture`. raw is t minus the fitted
    mean. A positive quantile residual means more than expected; the paper's has the other sign.
    """
    law, t = fit.law, fit._responses[0]
    return pd.DataFrame({**residuals_under(law, t), "raw": t - law.mean()}, index=fit.data.index)


def residuals_under(law: LBS, t: Floats) -> dict[str, Floats]:
    """The three residuals of responses of any shape."""
    log_cdf, log_sf = log_tails(*law._standardise(t))
    # From the smaller tail, so that an outlier keeps a finite residual.
    distance = -ndtri_exp(np.minimum(log_cdf, log_sf))
    quantile = np.where(log_cdf < log_sf, -distance, distance)
    return {"cox_snell": -log_sf, "quantile": quantile, "u": law.u(t)}
