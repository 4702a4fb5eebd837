"""The study's results as Markdown tables, each of our figures with the paper's in brackets."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from lbs_core.simulation.published import compare
from lbs_core.simulation.scenario import PAPER_RHO
from lbs_core.simulation.study import CELLS, Cell
from lbs_core.simulation.trials import Simulation

NAMES = {
    "profile": "Profile",
    "hull": "Profile, gaps filled",
    "wald": "Wald",
    "percentile": "Percentile",
    "bca": "BCa",
    "blocks": "Blocks",
    "cox_snell": "Cox-Snell",
    "quantile": "Quantile",
    "u": "U",
    "mean": "Mean",
    "bias": "Bias",
    "mse": "MSE",
    "sd": "SD",
    "skewness": "Skewness",
    "kurtosis": "Kurtosis",
}
_TITLES = {
    "estimates": "Estimates",
    "coverage": "Coverage of 95% intervals, in percent",
    "residuals": "Residuals",
}
# Far from the ridge, where estimates are well behaved and so can be compared closely.
_REGULAR = [name for name, rho in PAPER_RHO.items() if len(rho) == 2 or rho[0] < 0]
_PRINTED_ROUNDING = 0.00005


def figures(results: Mapping[Cell, Simulation]) -> pd.DataFrame:
    """`compare` for every scenario, in one table."""
    tables = {cell: compare(simulation, cell) for cell, simulation in results.items()}
    joined = pd.concat(tables, names=[*Cell._fields, None])
    return joined.reset_index(Cell._fields).reset_index(drop=True)


def agreement(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """For each target, the figures it applies to, with a column `met`."""
    regular, column = table["setting"].isin(_REGULAR), table["column"]
    gap = (table["ours"] - table["paper"]).abs()
    first_cell = (table["setting"] == CELLS[0].setting) & (table["n"] == CELLS[0].n)
    near_95 = table["ours"].between(0.92, 0.97)
    targets = {
        "Profile coverage from 92% to 97%": (column == "profile", near_95),
        "The same, if gaps between pieces are filled in": (column == "hull", near_95),
        "BCa coverage of ρ₀ at least 91%, at ρ₁ = 0.25 and n = 50": (
            (column == "bca") & first_cell & (table["row"] == "ρ₀"),
            table["ours"] >= 0.91,
        ),
        "Wald coverage within 3 points of the paper's": (column == "wald", gap <= 0.03),
        "Percentile coverage within 4 points": (column == "percentile", gap <= 0.04),
        "MSE within 30%, for α ≤ 0.5 or with a covariate in α": (
            regular & (column == "mse"),
            gap - _PRINTED_ROUNDING <= 0.3 * table["paper"],
        ),
        "Residual mean and SD within 0.03, in the same scenarios": (
            regular & table["row"].isin(["mean", "sd"]),
            gap <= 0.03,
        ),
    }
    return {
        name: table.assign(met=met)[applies]
        for name, (applies, met) in targets.items()
        if applies.any()
    }


def markdown(results: Mapping[Cell, Simulation]) -> str:
    table = figures(results)
    sections = {"Agreement": _agreement(table), "Samples without an interior fit": _counts(results)}
    has_slope = table["setting"].map(lambda setting: len(PAPER_RHO[setting]) == 2)
    for number, (name, title) in enumerate(_TITLES.items()):
        parts = (("with a covariate in α", has_slope), ("with constant α", ~has_slope))
        for place, (kind, rows) in enumerate(parts, start=2 * number + 1):
            if rows.any():
                part = table[rows & (table["table"] == name)]
                sections[f"{title}, {kind} (the paper's table {place})"] = _beside(part)
    return "\n\n".join(f"### {title}\n\n{body}" for title, body in sections.items()) + "\n"


def _agreement(table: pd.DataFrame) -> str:
    targets = agreement(table)
    counts = [(name, f"{rows['met'].sum()} of {len(rows)}") for name, rows in targets.items()]
    missed = [
        (
            row["setting"],
            row["n"],
            f"{NAMES[row['column']]}, {NAMES.get(row['row'], row['row'])}",
            _entry(row["table"], row["ours"], row["paper"]),
            _figure(row["table"], row["error"]),
        )
        for rows in targets.values()
        for _, row in rows[~rows["met"]].iterrows()
    ]
    heading = ["Setting", "n", "Where a claim fails", "Ours (paper)", "Monte Carlo error"]
    tables = [_table(["Claim", "Cells where it holds"], counts), _table(heading, missed)]
    return "\n\n".join(tables if missed else tables[:1])


def _counts(results: Mapping[Cell, Simulation]) -> str:
    rows = []
    for cell, simulation in results.items():
        fits, bootstraps = simulation.fits, simulation.bootstraps
        counts = [fits.at_limit, simulation.failed, bootstraps.at_limit, bootstraps.failed]
        if any(count.any() for count in counts):
            rows.append([*cell, *(f"{int(count.sum()):,}" for count in counts)])
    heading = ["Setting", "n", "Samples at the gamma limit", "Failed", "Replicates at the limit"]
    return (
        f"{_table([*heading, 'Failed'], rows)}\n\nOther scenarios have none." if rows else "None."
    )


def _beside(part: pd.DataFrame) -> str:
    rows = []
    for (setting, n, row), entries in part.groupby(["setting", "n", "row"], sort=False):
        cells = map(_entry, entries["table"], entries["ours"], entries["paper"])
        rows.append([setting, n, NAMES.get(str(row), row), *cells])
    return _table(["Setting", "n", "", *(NAMES[name] for name in part["column"].unique())], rows)


def _entry(table: str, ours: float, paper: float) -> str:
    return _figure(table, ours) + ("" if pd.isna(paper) else f" ({_figure(table, paper)})")


def _figure(table: str, value: float) -> str:
    words = f"{100 * value:.1f}" if table == "coverage" else f"{value:z.4f}"
    return words.replace("-", "−")


def _table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
