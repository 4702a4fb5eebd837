"""The length-biased Birnbaum-Saunders distribution and its regression model."""

from lbs_core.distribution import LBS, UMixture
from lbs_core.errors import LBSError
from lbs_core.tables import Table, read_table

__all__ = ["LBS", "LBSError", "Table", "UMixture", "read_table"]
