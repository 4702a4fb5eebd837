"""The Simulation page's controls: what to simulate, and how much of it."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import streamlit as st

from lbs_core.errors import quoted
from lbs_core.simulation import Scenario, scenario, trials
from lbs_core.simulation.study import CELLS, Cell
from lbs_ui.display import text
from lbs_ui.panels.common import fitted, widgets

_PAPERS, _OWN, _FITTED = "From the paper", "My own", "Like my fitted model"


class Choice(NamedTuple):
    scenario: Scenario
    # Everything that the scenario depends on, the seed aside.
    key: Hashable
    description: str
    # The paper's scenario that this one repeats, if any.
    cell: Cell | None = None


class Size(NamedTuple):
    replications: int
    bootstrapped: int
    replicates: int
    seed: int


def controls() -> tuple[Choice | None, Size]:
    """Draw the controls. The choice is None while it waits for a fitted model."""
    row = st.container(horizontal=True, vertical_alignment="bottom")
    source = row.selectbox(
        "Scenario",
        (_PAPERS, _OWN, _FITTED),
        width=190,
        help="The truth that samples are drawn from.",
        **_kept("source"),
    )
    if source == _FITTED:
        with row:
            size = _size()
        return _like_fit(), size
    with row:
        n, beta, rho = _papers() if source == _PAPERS else _own()
        size = _size()
    own = Scenario.uniform(n, beta, rho, seed=size.seed)
    cell = next((cell for cell in CELLS if _same(cell, n, beta, rho)), None)
    description = f"Truth: log θ = {_line(beta, 'x')} and log α = {_line(rho, 'w')}"
    covariates = "x and w" if len(rho) > 1 else "x"
    description += f", with {covariates} spread evenly from −1 to 1. β₀ and β₁ belong to θ; ρ to α."
    return Choice(own, (n, beta, rho), description, cell), size


def _kept(name: str) -> dict[str, Any]:
    return {"key": f"simulation {name}", "persist_state": "session"}


def _setting_name(setting: str) -> str:
    rho = scenario.PAPER_RHO[setting]
    if len(rho) > 1:
        return f"α follows a covariate, {setting}"
    return f"Constant {setting}" + (" (two peaks)" if setting == "α = 2.5" else "")


def _papers() -> tuple[int, tuple[float, ...], tuple[float, ...]]:
    setting = st.selectbox(
        "Spread and shape (α)",
        list(scenario.PAPER_RHO),
        format_func=_setting_name,
        width=270,
        help="The paper's eight settings. Intervals have most trouble at α = 2 and 2.5.",
        **_kept("setting"),
    )
    n = st.segmented_control(
        "Rows (n)",
        scenario.PAPER_SIZES,
        default=scenario.PAPER_SIZES[0],
        required=True,
        help="The paper's three sample sizes.",
        **_kept("paper n"),
    )
    return n, scenario.PAPER_BETA, scenario.PAPER_RHO[setting]


def _own() -> tuple[int, tuple[float, ...], tuple[float, ...]]:
    def coefficient(label: str, value: float, help: str) -> float:
        options = {"step": 0.25, "format": "%g", "width": 140, "help": help, **_kept(label)}
        return float(st.number_input(label, value=value, **options))

    n = st.number_input(
        "Rows (n)",
        scenario.LEAST_ROWS,
        scenario.MOST_ROWS,
        30,
        step=10,
        width=140,
        help=f"Rows in each sample, from {scenario.LEAST_ROWS} to {scenario.MOST_ROWS:,}.",
        **_kept("n"),
    )
    beta = (
        coefficient("θ intercept (β₀)", 1.0, "log θ where x is 0."),
        coefficient("θ slope (β₁)", -1.0, "The change in log θ for one unit of x."),
    )
    rho = (coefficient("α intercept (ρ₀)", -1.0, "log α where w is 0. Above 0.69, two peaks."),)
    if st.toggle("α has a covariate", help="Let α vary from row to row.", **_kept("varying")):
        slope = coefficient("α slope (ρ₁)", 0.5, "The change in log α for one unit of w.")
        return n, beta, (*rho, slope)
    return n, beta, rho


def _like_fit() -> Choice | None:
    own = fitted.current()
    if own is None:
        st.info("There is no fitted model yet. Open the example, or fit a model of your own.")
        widgets.example_button()
        widgets.link("data", "Bring your own file on the Data page")
        return None
    description = (
        f"Truth: your model of {quoted(own.fit.response)} in {own.dataset.name}, with its rows, "
        "covariates and estimates. This tests the method if that model is right; the Checks page "
        "tests the model."
    )
    return Choice(Scenario.like(own.fit), own.key, text.plain(description))


def _size() -> Size:
    def count(label: str, least: int, most: int, value: int, step: int, help: str) -> int:
        help = f"{help} From {least:,} to {most:,}."
        return int(st.number_input(label, least, most, value, step, help=help, **_kept(label)))

    most = trials.MOST_REPLICATIONS
    with st.popover("Samples and seed", help="How many samples to draw and to bootstrap."):
        samples = count("Samples", 100, most, 1000, 500, "Replications; the paper has 5,000.")
        bootstrapped = count(
            "Samples to bootstrap",
            0,
            most,
            200,
            100,
            "Only these get the slow bootstrap intervals.",
        )
        replicates = count(
            "Bootstrap replicates",
            trials.LEAST_REPLICATES,
            trials.MOST_REPLICATES,
            500,
            100,
            "Refits for each bootstrapped sample; the paper has 500.",
        )
        seed = count("Seed", 0, 999_999_999, 0, 1, "The same seed gives the same results.")
    return Size(samples, min(bootstrapped, samples), replicates, seed)


def _same(cell: Cell, n: int, beta: tuple[float, ...], rho: tuple[float, ...]) -> bool:
    return (n, beta, rho) == (cell.n, scenario.PAPER_BETA, scenario.PAPER_RHO[cell.setting])


def _line(coefficients: tuple[float, ...], covariate: str) -> str:
    intercept, *slopes = coefficients
    terms = [f"{'−' if slope < 0 else '+'} {abs(slope):.4g}·{covariate}" for slope in slopes]
    return text.plain(" ".join([f"{intercept:.4g}".replace("-", "−"), *terms]))
