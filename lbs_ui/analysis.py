"""A table, the user's settings, and the fit that they give."""

from dataclasses import dataclass

import streamlit as st

import lbs_core as lbs
from lbs_core.errors import listed, quoted
from lbs_ui import cache, jobs, state, text, widgets
from lbs_ui.dataset import Dataset
from lbs_ui.settings import Settings


@dataclass(frozen=True, eq=False)
class Analysis:
    """Every later result is computed from one of these, so none can outlive its settings."""

    dataset: Dataset
    settings: Settings
    fit: lbs.Fit

    @property
    def key(self) -> str:
        """Identifies the fit. Add any other settings that a result depends on."""
        return _fit_key(self.dataset, self.settings)


def analyse(dataset: Dataset, settings: Settings) -> Analysis:
    """Fit, through the cache, drawing nothing. Raises `LBSError` if there can be no fit."""
    fit = cache.get(("fit", _fit_key(dataset, settings)), lambda: _fit(dataset, settings))
    return Analysis(dataset, settings, fit)


def analyse_on_page(dataset: Dataset) -> Analysis | None:
    """The user's analysis, or None after drawing the progress of a long fit."""
    settings = state.settings()
    fit = jobs.run(
        "fit",
        _fit_key(dataset, settings),
        lambda _: _fit(dataset, settings),
        doing="Fitting the model",
    )
    return None if fit is None else Analysis(dataset, settings, fit)


def current() -> Analysis | None:
    """The user's analysis, if there is a table and a model that can be fitted to it."""
    dataset = state.dataset()
    try:
        return None if dataset is None else analyse(dataset, state.settings())
    except lbs.LBSError:
        return None


def require() -> Analysis:
    """The user's analysis. Without one, say what is missing, offer a way on, and stop."""
    dataset = widgets.require_dataset()
    analysis = None
    if state.settings().response is None:
        st.info("There is no model yet. Choose what to explain, and by what.")
        _offer_ways_on()
    else:
        try:
            analysis = analyse_on_page(dataset)
        except lbs.LBSError as error:
            st.error(f"The model cannot be fitted. {text.plain(error)}", icon=":material/error:")
            _offer_ways_on()
    if analysis is None:
        st.stop()
    return analysis


def _offer_ways_on() -> None:
    widgets.link("model", "Set up the model on the Model page")
    widgets.example_button(primary=False)


def _fit_key(dataset: Dataset, settings: Settings) -> str:
    model = settings.response, settings.theta, settings.alpha
    links = settings.theta_link, settings.alpha_link
    return cache.digest(dataset.digest, model, links, settings.excluded_rows)


def _fit(dataset: Dataset, settings: Settings) -> lbs.Fit:
    if settings.response is None:
        raise lbs.LBSError("Choose a response on the Model page.")
    frame = dataset.frame
    if absent := [column for column in settings.columns if column not in frame.columns]:
        raise lbs.LBSError(
            f"The model uses {listed(map(quoted, absent))}, which this table does not have. "
            "Change the choices on the Model page, or bring the columns back on the Data page."
        )
    if settings.excluded_rows:
        frame = frame[~frame.index.isin(settings.excluded_rows)]
    return lbs.fit(
        frame,
        settings.response,
        settings.theta,
        settings.alpha,
        theta_link=settings.theta_link,
        alpha_link=settings.alpha_link,
    )
