"""The controls that define a model."""

from typing import Any

import streamlit as st

from lbs_core.errors import listed, quoted
from lbs_core.model.columns import is_number
from lbs_ui.display import text, theme
from lbs_ui.panels.common import widgets
from lbs_ui.results.lookups import METHOD_NAMES
from lbs_ui.session import state
from lbs_ui.session.dataset import Dataset

_LINK_NAMES = {"log": "Logarithm", "sqrt": "Square root"}
_LEVELS = (0.8, 0.9, 0.95, 0.99)
_REPLICATES = (500, 1000, 2000, 5000, 10_000, 50_000)


def variables(dataset: Dataset) -> bool:
    """Draw the response and covariates. Returns whether they make a model for this table."""
    settings, frame = state.settings(), dataset.frame
    numeric = [column for column in frame.columns if is_number(frame[column])]
    usable = [c for c in frame.columns if frame[c].dtype.kind != "M" and c != settings.response]
    absent = [column for column in settings.columns if column not in frame.columns]

    response, theta, alpha = st.columns([4, 5, 4])
    # A choice that this table lacks stays on show, so that it never vanishes in silence.
    response.selectbox(
        "Response",
        _including(numeric, *filter(None, [settings.response])),
        index=None,
        placeholder="What to explain",
        help="The quantity to explain. It must be above zero, like evaporation or wind speed.",
        **widgets.mirror("response", settings.response, _choose_response),
    )
    helps = {
        "theta": "Covariates that may raise or lower the response. Start here.",
        "alpha": "Covariates that may make the response more or less variable. Often none.",
    }
    for place, name in ((theta, "theta"), (alpha, "alpha")):
        chosen = getattr(settings, name)
        place.multiselect(
            f"Covariates for {theme.PARAMETER_NAMES[name].lower()}",
            _including(usable, *chosen),
            placeholder="None",
            select_all=False,
            wrap=True,
            help=helps[name],
            **_setting(name, list(chosen)),
        )

    if absent:
        names = listed(map(quoted, absent))
        st.warning(
            text.plain(f"The model uses {names}, which this table does not have."),
            icon=":material/warning:",
        )
        st.button("Drop them from the model", on_click=_drop, args=(absent,), type="primary")
    elif not numeric:
        st.info("This table has no column of numbers. Check how it was read on the Data page.")
    elif settings.response is None:
        st.info("Choose a response, then add covariates. The model is fitted as you go.")
    return settings.response is not None and not absent


def advanced() -> None:
    settings = state.settings()
    with st.expander("Advanced: intervals and links"):
        first, second, third = st.columns(3)
        first.selectbox(
            "Interval method",
            list(METHOD_NAMES),
            format_func=METHOD_NAMES.__getitem__,
            help="Profile likelihood keeps its promise best. The other three are the paper's.",
            **_setting("interval_method", settings.interval_method.replace("automatic", "profile")),
        )
        first.selectbox(
            "Confidence level",
            sorted(_including(_LEVELS, settings.confidence_level)),
            format_func=text.percent,
            help="How often such intervals should hold the true value.",
            **_setting("confidence_level", settings.confidence_level),
        )
        for name, symbol in (("theta_link", "θ"), ("alpha_link", "α")):
            second.selectbox(
                f"Link for {symbol}",
                list(_LINK_NAMES),
                format_func=_LINK_NAMES.__getitem__,
                help=f"With the logarithm, each step in a covariate changes {symbol} by the same "
                "percentage. The square root is closer to a straight line.",
                **_setting(name, getattr(settings, name)),
            )
        third.selectbox(
            "Bootstrap replicates",
            sorted(_including(_REPLICATES, settings.replicates)),
            format_func="{:,}".format,
            help="Samples simulated for the bootstrap intervals. More give steadier limits.",
            **_setting("replicates", settings.replicates),
        )
        third.number_input(
            "Seed",
            min_value=0,
            step=1,
            help="The same seed gives the same bootstrap and the same envelopes.",
            **_setting("seed", settings.seed),
        )


def _setting(name: str, value: object) -> dict[str, Any]:
    def store(new: object) -> None:
        state.change_settings(**{name: tuple(new) if isinstance(new, list) else new})

    return widgets.mirror(f"model {name}", value, store)


def _including(options: Any, *chosen: object) -> list[Any]:
    return list(dict.fromkeys([*options, *chosen]))


def _choose_response(column: str | None) -> None:
    _drop([] if column is None else [column])
    state.change_settings(response=column)


def _drop(columns: list[str]) -> None:
    settings = state.settings()
    state.change_settings(
        response=None if settings.response in columns else settings.response,
        theta=tuple(column for column in settings.theta if column not in columns),
        alpha=tuple(column for column in settings.alpha if column not in columns),
    )
