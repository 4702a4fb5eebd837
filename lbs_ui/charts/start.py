"""The picture on the Start page."""

import numpy as np
import plotly.graph_objects as go

from lbs_ui.display import text, theme
from lbs_ui.results.analysis import Analysis


def model_over_data(analysis: Analysis, covariate: str) -> go.Figure:
    """Rows of a model with this one covariate, under its median and central 90%."""
    fit, dataset = analysis.fit, analysis.dataset
    order = np.argsort(fit.data[covariate].to_numpy())
    x = fit.data[covariate].to_numpy()[order]
    low, middle, high = fit.law.ppf([[0.05], [0.5], [0.95]])[:, order]
    titles = (text.chart_text(dataset.quantity(name).label) for name in (covariate, fit.response))
    chart = theme.figure(*titles, height=330)
    chart.add_scatter(
        x=np.concatenate([x, x[::-1]]),
        y=np.concatenate([high, low[::-1]]),
        mode="none",
        fill="toself",
        fillcolor=theme.translucent(theme.THETA),
        name="9 months in 10",
        hoverinfo="skip",
    )
    line = {"color": theme.THETA, "width": 3}
    chart.add_scatter(x=x, y=middle, mode="lines", line=line, name="Median", hoverinfo="skip")
    return chart.add_scatter(
        x=fit.data[covariate],
        y=fit.data[fit.response],
        mode="markers",
        marker={"color": theme.GREY, "size": 6},
        name="Observed",
        text=dataset.row_names(fit.data.index),
        hovertemplate="%{text}<br>%{x}, %{y}<extra></extra>",
    )
