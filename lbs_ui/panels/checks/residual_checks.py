"""The residual plots, each question with its finding and the button that mends it."""

import re
from functools import partial
from typing import Any

import streamlit as st

import lbs_core as lbs
from lbs_core.checks.envelopes import Envelopes
from lbs_core.checks.serial import MOST_LAGS
from lbs_ui.charts import checks as charts
from lbs_ui.display import text
from lbs_ui.panels.common import improve, verdicts, widgets
from lbs_ui.results import checks
from lbs_ui.results.analysis import Analysis
from lbs_ui.runtime import jobs
from lbs_ui.session import state
from lbs_ui.session.settings import AUTOMATIC_METHOD
from lbs_ui.wording import checks as wording

_NEEDS_MENDING = ("doubt", "problem")


def show(analysis: Analysis) -> None:
    with st.container():
        envelopes = jobs.show(checks.envelopes(analysis))
        if envelopes:
            verdicts.headline(wording.overall(analysis, envelopes))
            _buttons(analysis, envelopes)
        st.caption(
            "A residual measures how far a row is from what the model expects. Hover over a point "
            "to see its row."
        )
    *wide, closeness, neighbours = wording.topics(analysis, envelopes)
    with st.container():
        for topic in wide:
            _topic(analysis, envelopes, topic)
    left, right = st.columns(2, gap="medium")
    with left:
        _topic(analysis, envelopes, closeness)
    with right:
        _topic(analysis, envelopes, neighbours)
        if not envelopes:
            _offer_blocks(analysis)
        with st.expander("Advanced: lags"):
            st.text_input(
                "Ljung-Box lags",
                help="Whole numbers with commas between, such as 1, 12 for monthly data.",
                **widgets.mirror("lags", ", ".join(map(str, analysis.settings.lags)), _set_lags),
            )


def _topic(analysis: Analysis, envelopes: Envelopes | None, topic: wording.Topic) -> None:
    st.subheader(topic.heading, anchor=False)
    for verdict in topic.verdicts:
        verdicts.line(verdict)
    pictures = charts.pictures(analysis, envelopes, topic.key)
    for place, picture in zip(st.columns(len(pictures) or 1), pictures, strict=False):
        with place:
            widgets.chart(picture.figure, key=picture.key, alt=picture.alt)
            if picture.caption:
                st.caption(text.plain(picture.caption))
    if topic.table is not None:
        widgets.table(topic.table, alt="Ljung-Box tests")
    if topic.note:
        st.caption(text.plain(topic.note))


def _buttons(analysis: Analysis, envelopes: Envelopes) -> None:
    findings = envelopes.shape, envelopes.level, envelopes.spread
    with st.container(horizontal=True):
        if any(found and found.status in _NEEDS_MENDING for found in findings):
            improve.button(analysis, key="improve from checks")
        _offer_blocks(analysis)


def _offer_blocks(analysis: Analysis) -> None:
    if checks.serial(analysis).status not in _NEEDS_MENDING:
        return
    fit, settings = analysis.fit, analysis.settings
    label, help = "Use block intervals", "They allow for neighbouring rows being alike."
    # A short record can be left without blocks, unless they are asked for by name.
    by_itself = fit.relatedness is None or fit.relatedness.needs_blocks
    changes: dict[str, Any] = {"interval_method": AUTOMATIC_METHOD if by_itself else "blocks"}
    if fit.timing is None and analysis.dataset.date_column:
        automatic = settings.leave_to_the_app("time", "station").automatic
        changes |= {"automatic": automatic}
    elif fit.timing is None:
        label = "The rows are in time order: use block intervals"
        changes |= {"time": lbs.ROW_ORDER}
    if settings.choose(**changes) != settings:
        st.button(label, help=help, on_click=partial(state.change_settings, **changes))


def _set_lags(typed: str) -> None:
    words = re.split(r"[\s,;]+", typed.strip(" ,;"))
    if all(re.fullmatch("[0-9]{1,4}", word) and 1 <= int(word) <= MOST_LAGS for word in words):
        state.change_settings(lags=tuple(sorted(set(map(int, words)))))
    else:
        st.toast(f"Lags must be whole numbers from 1 to {MOST_LAGS:,}, such as 4, 16.")
