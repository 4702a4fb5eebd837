"""The pictures that answer "is it bimodal?"."""

from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from lbs_core.checks.bimodality import Bimodality
from lbs_ui.display import theme
from lbs_ui.results.analysis import Analysis


class Picture(NamedTuple):
    key: str
    alt: str
    figure: go.Figure


def pictures(analysis: Analysis, result: Bimodality) -> list[Picture]:
    """What there is to see, for the page and the report alike."""
    alt = "How well each value of α fits the data, with α = 2 marked"
    return [Picture("profile-of-alpha", alt, alpha_profile(result))]


def alpha_profile(result: Bimodality) -> go.Figure:
    """How well each α fits relative to the best, with the accepted values shaded."""
    alpha = result.profile["alpha"].to_numpy()
    relative, least = np.exp(-result.profile["deviance"] / 2), np.exp(-result.cutoff / 2)
    chart = theme.figure("α (logarithmic axis)", "Relative likelihood", height=300)
    for number, (lower, upper) in enumerate(result.pieces):
        ends = np.clip([lower, upper], alpha[0], alpha[-1])
        inside = np.concatenate([ends[:1], alpha[(alpha > lower) & (alpha < upper)], ends[1:]])
        chart.add_scatter(
            x=inside,
            y=np.interp(np.log(inside), np.log(alpha), relative),
            mode="none",
            fill="tozeroy",
            fillcolor=theme.translucent(theme.ALPHA, 0.25),
            name="Accepted",
            showlegend=number == 0,
            hoverinfo="skip",
        )
    chart.add_scatter(
        x=alpha,
        y=relative,
        mode="lines",
        line={"color": theme.ALPHA},
        showlegend=False,
        hovertemplate="α = %{x:.3g}: %{y:.2f}<extra></extra>",
    )
    guides = {
        "Cut-off": ([alpha[0], alpha[-1]], [least, least], "dot"),
        "α = 2": ([2, 2], [0, 1.05], "dash"),
    }
    for name, (x, y, dash) in guides.items():
        line = {"color": theme.GREY, "dash": dash, "width": 1.5}
        chart.add_scatter(x=x, y=y, mode="lines", line=line, name=name, hoverinfo="skip")
    leads = (1, 2, 5) if alpha[-1] > 10 * alpha[0] else (1, 1.5, 2, 3, 4, 5, 7)
    ticks = [k * 10.0**power for power in range(-9, 3) for k in leads]
    chart.update_xaxes(type="log", tickvals=ticks, ticktext=[f"{tick:g}" for tick in ticks])
    return chart.update_yaxes(range=[0, 1.05])
