"""The length-biased Birnbaum-Saunders distribution and its regression model.

The names exported here are the public interface, described in docs/python.md. So are the steps of
`lbs_core.tables`. Other submodules, and names that start with an underscore, may change.
"""

from lbs_core.checks.bimodality import bimodality
from lbs_core.checks.envelopes import envelopes
from lbs_core.checks.residuals import residuals
from lbs_core.checks.serial import autocorrelation, ljung_box
from lbs_core.errors import LBSError
from lbs_core.families.lbs.law import LBS, UMixture
from lbs_core.inference.intervals import intervals
from lbs_core.inference.likelihood_ratio import likelihood_ratio_tests
from lbs_core.model.fitting import Fit, fit
from lbs_core.prediction.forecast import predict
from lbs_core.tables import AmbiguityError, Table, read_table

__version__ = "0.1.0"
__all__ = [
    "LBS",
    "AmbiguityError",
    "Fit",
    "LBSError",
    "Table",
    "UMixture",
    "autocorrelation",
    "bimodality",
    "envelopes",
    "fit",
    "intervals",
    "likelihood_ratio_tests",
    "ljung_box",
    "predict",
    "read_table",
    "residuals",
]
