"""The residual plots, each with its verdict."""

import re

import streamlit as st

from lbs_core.checks.serial import MOST_LAGS
from lbs_ui.charts import checks as charts
from lbs_ui.panels.common import verdicts, widgets
from lbs_ui.results import checks
from lbs_ui.results.analysis import Analysis
from lbs_ui.results.serial import SerialCheck, serial_check
from lbs_ui.runtime import jobs
from lbs_ui.session import state
from lbs_ui.wording import checks as wording
from lbs_ui.wording.checks import RESIDUAL_MEANINGS, RESIDUAL_NAMES


def show(analysis: Analysis) -> None:
    serial = serial_check(analysis)
    with st.container():
        envelopes = jobs.show(checks.envelopes(analysis))
        if envelopes:
            verdicts.headline(wording.overall(analysis, envelopes, serial))
        st.caption(
            "A residual measures how far a row is from what the model expects. Hover over a point "
            "to see its row."
        )
        if envelopes:
            st.subheader("Do the values have the shape that the model expects?", anchor=False)
            for place, (kind, name) in zip(st.columns(3), RESIDUAL_NAMES.items(), strict=True):
                with place:
                    st.markdown(f"**{name} residuals**", help=RESIDUAL_MEANINGS[kind])
                    widgets.chart(
                        charts.quantile_plot(analysis, kind, envelopes.residuals[kind]),
                        key=f"envelope-{kind}",
                        alt=f"QQ plot of the {name} residuals inside their simulated envelope",
                    )
                    verdicts.line(wording.quantile_plot(kind, envelopes.residuals[kind]))
            st.caption(wording.envelope_note(envelopes, analysis.fit.n_obs))

    st.subheader("Does it do equally well at low and high values?", anchor=False)
    for place, (kind, name) in zip(st.columns(3), RESIDUAL_NAMES.items(), strict=True):
        with place:
            widgets.chart(
                charts.residual_plot(analysis, kind),
                key=f"residuals-{kind}",
                alt=f"{name} residuals against fitted values, with a smooth curve",
            )
            if envelopes:
                verdicts.line(wording.pattern_plot(kind, envelopes.residuals[kind]))
    st.caption("The solid curve is a running average. It should stay near the dashed line.")

    closeness, neighbours = st.columns(2, gap="medium")
    with closeness:
        st.subheader("How close does it come?", anchor=False)
        widgets.chart(
            charts.observed_against_fitted(analysis),
            key="observed-against-fitted",
            alt="Observed values against fitted means, around the line of equality",
        )
        verdicts.line(wording.agreement(analysis, checks.residuals(analysis)))
    with neighbours:
        _neighbours(analysis, serial)


def _neighbours(analysis: Analysis, serial: SerialCheck) -> None:
    st.subheader("Are the rows independent?", anchor=False)
    widgets.chart(
        charts.autocorrelation(serial),
        key="autocorrelation",
        alt="Correlation between residuals a given number of rows apart, with the range of chance",
    )
    verdicts.line(wording.serial(serial))
    widgets.table(wording.ljung_box_table(serial), alt="Ljung-Box tests")
    st.caption(wording.ljung_box_note(serial))
    with st.expander("Advanced: lags"):
        st.text_input(
            "Ljung-Box lags",
            help="Whole numbers with commas between, such as 1, 12 for monthly data.",
            **widgets.mirror("lags", ", ".join(map(str, analysis.settings.lags)), _set_lags),
        )


def _set_lags(typed: str) -> None:
    words = re.split(r"[\s,;]+", typed.strip(" ,;"))
    if all(re.fullmatch("[0-9]{1,4}", word) and 1 <= int(word) <= MOST_LAGS for word in words):
        state.change_settings(lags=tuple(sorted(set(map(int, words)))))
    else:
        st.toast(f"Lags must be whole numbers from 1 to {MOST_LAGS:,}, such as 4, 16.")
