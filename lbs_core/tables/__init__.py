"""From bytes to a typed table, and from there to a prepared one."""

from lbs_core.tables.reading import read_table
from lbs_core.tables.table import Table

__all__ = ["Table", "read_table"]
