"""Charts of residuals. Hovering over a point names its row."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lbs_core.checks.envelopes import Envelope
from lbs_core.description.smoothing import smooth
from lbs_core.description.thinning import thin_cloud
from lbs_core.families.lbs.u_mixture import UMixture
from lbs_ui.display import text, theme
from lbs_ui.results import checks
from lbs_ui.results.analysis import Analysis
from lbs_ui.results.serial import SerialCheck
from lbs_ui.runtime import cache
from lbs_ui.wording.checks import RESIDUAL_NAMES

_GUIDE = {"color": theme.GREY, "dash": "dash", "width": 1.5}
_MOST_POINTS = 1200


def quantile_plot(analysis: Analysis, kind: str, envelope: Envelope) -> go.Figure:
    table = envelope.points
    x = table["expected"].to_numpy()
    chart = _figure("Expected", f"{RESIDUAL_NAMES[kind]} residual")
    for prefix, opacity in (("", 0.2), ("pointwise_", 0.25)):
        chart.add_scatter(
            x=np.concatenate([x, x[::-1]]),
            y=np.concatenate([table[f"{prefix}upper"], table[f"{prefix}lower"].iloc[::-1]]),
            mode="none",
            fill="toself",
            fillcolor=theme.translucent(theme.GREY, opacity),
            name=f"{prefix}envelope",
            hoverinfo="skip",
        )
    chart.add_scatter(x=x, y=table["median"], mode="lines", line=_GUIDE, hoverinfo="skip")
    outside = ~table["observed"].between(table["lower"], table["upper"])
    return chart.add_trace(
        points(analysis, table["expected"], table["observed"]).update(
            marker_symbol=np.where(outside, "x", "circle"),
            marker_color=np.where(outside, theme.ALPHA, theme.THETA),
        )
    )


def residual_plot(analysis: Analysis, kind: str) -> go.Figure:
    """Residuals against fitted means, with a smoother and the level it should follow."""
    residuals = checks.residuals(analysis)
    chart = _figure(_axis(analysis, "Fitted"), f"{RESIDUAL_NAMES[kind]} residual")

    def curves() -> tuple[tuple[np.ndarray, np.ndarray], ...]:
        fitted = residuals["fitted"].to_numpy()
        expected = np.full(len(fitted), float(kind == "cox_snell"))
        if kind == "u":
            expected = UMixture(analysis.fit.law.alpha).mean()
        return smooth(fitted, expected), smooth(fitted, residuals[kind].to_numpy())

    (x, expected), (_, trend) = cache.get(("smoother", analysis.key, kind), curves)
    chart.add_scatter(x=x, y=expected, mode="lines", line=_GUIDE, hoverinfo="skip")
    chart.add_trace(_cloud(analysis, kind))
    line = {"color": theme.GOLD, "width": 3}
    return chart.add_scatter(x=x, y=trend, mode="lines", line=line, hoverinfo="skip")


def observed_against_fitted(analysis: Analysis) -> go.Figure:
    chart = _figure(_axis(analysis, "Fitted"), _axis(analysis, "Observed"))
    ends = checks.residuals(analysis)["fitted"].agg(["min", "max"]).to_numpy()
    chart.add_scatter(x=ends, y=ends, mode="lines", line=_GUIDE, hoverinfo="skip")
    return chart.add_trace(_cloud(analysis, "observed"))


def autocorrelation(check: SerialCheck) -> go.Figure:
    chart = _figure("Lag (rows apart)", "Autocorrelation")
    chance = 1.96 / np.sqrt(check.rows)
    band = theme.translucent(theme.GREY)
    chart.add_hrect(y0=-chance, y1=chance, fillcolor=band, line_width=0, layer="below")
    chart.add_bar(
        x=check.autocorrelation.index,
        y=check.autocorrelation,
        width=0.45,
        marker_color=theme.THETA,
        hovertemplate="Lag %{x}: %{y:.2f}<extra></extra>",
    )
    reach = 1.2 * max(chance, check.autocorrelation.abs().max())
    return chart.update_yaxes(range=[-reach, reach])


def _figure(x_title: str, y_title: str) -> go.Figure:
    return theme.figure(x_title, y_title, height=290, showlegend=False)


def _axis(analysis: Analysis, which: str) -> str:
    """A long name would be clipped in a narrow chart, so then only the unit is given."""
    quantity = analysis.dataset.quantity(analysis.fit.response)
    unit = f" ({quantity.unit})" if quantity.unit else ""
    return text.chart_text(f"{which} {quantity.name if len(quantity.name) < 18 else 'value'}{unit}")


def _cloud(analysis: Analysis, column: str) -> go.Scatter:
    rows = checks.residuals(analysis)[["fitted", column]]
    shown = cache.get(
        ("cloud", analysis.key, column),
        lambda: rows.iloc[
            thin_cloud(rows["fitted"].to_numpy(), rows[column].to_numpy(), _MOST_POINTS)
        ],
    )
    return points(analysis, shown["fitted"], shown[column])


def points(analysis: Analysis, x: pd.Series, y: pd.Series) -> go.Scatter:
    return go.Scatter(
        x=x,
        y=y,
        mode="markers",
        marker={"color": theme.THETA, "size": 6 if len(x) < 400 else 4, "opacity": 0.8},
        text=analysis.dataset.row_names(x.index),
        hovertemplate="%{text}<br>%{x:.4~g}, %{y:.4~g}<extra></extra>",
    )
