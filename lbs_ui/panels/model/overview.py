"""The top of the Model page: what was fitted, and three pictures of how well."""

from collections.abc import Mapping

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lbs_ui.charts import checks as check_charts
from lbs_ui.charts.fitted import data_with_fit
from lbs_ui.display import text
from lbs_ui.panels.common import positive_rows, widgets
from lbs_ui.panels.model import offers
from lbs_ui.results import checks
from lbs_ui.results.analysis import Analysis
from lbs_ui.runtime import jobs
from lbs_ui.wording import model, setup
from lbs_ui.wording.checks import marks

_HEIGHT = 270


def what_was_fitted(analysis: Analysis) -> None:
    st.markdown(text.plain(setup.setup_line(analysis)))
    st.caption(text.plain(f"{model.rows_used(analysis)} {setup.related_rows(analysis)}"))


def cautions(analysis: Analysis) -> None:
    positive_rows.offer_to_undo(analysis.dataset, analysis.fit.response)
    widgets.warnings(model.cautions(analysis))
    offers.show(analysis)


def reserve(analysis: Analysis) -> dict[str, DeltaGenerator]:
    """Room for the verdict and the pictures, so that the sentences do not jump as those come."""
    varies = any(design.covariates for design in analysis.fit.designs.values())
    names = ["data", "envelope", *["residuals"] * varies]
    room = {"verdict": st.container(key="lbs-room-verdict")}
    for name, column in zip(names, st.columns(len(names)), strict=True):
        room[name] = column.container(key=f"lbs-room-picture-{name}")
    return room


def pictures(analysis: Analysis, room: Mapping[str, DeltaGenerator]) -> None:
    """The slowest comes last."""
    for name, draw in (("data", _data), ("residuals", _residuals), ("envelope", _envelope)):
        if name in room:
            with room[name]:
                draw(analysis)


def _data(analysis: Analysis) -> None:
    key, alt, figure, caption = data_with_fit(analysis)
    widgets.chart(figure.update_layout(height=_HEIGHT), key=key, alt=alt)
    st.caption(text.plain(caption))


def _residuals(analysis: Analysis) -> None:
    if checks.has_one_mean(analysis):
        return
    widgets.chart(
        check_charts.residual_plot(analysis, "quantile").update_layout(height=_HEIGHT),
        key="residuals-quantile",
        alt="Quantile residuals against fitted values",
    )
    st.caption("The misses. If the model is right, they form an even band and the line is flat.")


def _envelope(analysis: Analysis) -> None:
    if found := jobs.show(checks.envelopes(analysis)):
        figure = check_charts.quantile_plot(analysis, "quantile", found.residuals["quantile"])
        widgets.chart(
            figure.update_layout(height=_HEIGHT),
            key="envelope-quantile",
            alt="Quantile residuals against their expected values, in a simulated envelope",
        )
        st.caption(
            f"The shape. Points should stay in the grey band; orange ones do not. {marks(analysis)}"
        )
