"""The paper's six simulation tables, and ours set beside them.

published.csv holds the figures as printed in Oliveira, Castro, Saulo and Vila, arXiv:2012.10760.
"""

from functools import cache
from pathlib import Path

import pandas as pd

from lbs_core.simulation import summaries
from lbs_core.simulation.study import Cell
from lbs_core.simulation.trials import Simulation

_KEYS = ["table", "row", "column"]


def published(cell: Cell) -> pd.Series:
    """A scenario's figures by table, row and column, in our conventions. Coverage is a share."""
    figures = _printed().loc[cell.setting][str(cell.n)].copy()
    table, row, column = (figures.index.get_level_values(key) for key in _KEYS)
    figures[table == "coverage"] /= 100
    # The paper's quantile residual is Φ⁻¹(S), which is minus the usual Φ⁻¹(F).
    figures[(column == "quantile") & row.isin(["mean", "skewness"])] *= -1
    return figures


def compare(simulation: Simulation, cell: Cell | None) -> pd.DataFrame:
    """Every figure by table, row and column: ours, its Monte Carlo error, and the paper's."""
    records = [
        ("estimates", row["coefficient"], column, row[column], row[f"{error}_error"])
        for row in summaries.estimates(simulation).to_dict("records")
        for column, error in (("mean", "bias"), ("bias", "bias"), ("mse", "mse"))
    ]
    coverage = summaries.coverage(simulation)[["coefficient", "method", "coverage", "error"]]
    residuals = summaries.residuals(simulation)[["statistic", "residual", "value", "error"]]
    for table, figures in (("coverage", coverage), ("residuals", residuals)):
        records += [(table, *row) for row in figures.itertuples(index=False)]
    ours = pd.DataFrame(records, columns=[*_KEYS, "ours", "error"]).set_index(_KEYS)
    return ours.assign(paper=published(cell) if cell else float("nan")).reset_index()


@cache
def _printed() -> pd.DataFrame:
    figures = pd.read_csv(Path(__file__).with_name("published.csv"), encoding="utf-8")
    return figures.set_index(["setting", *_KEYS]).sort_index()
