"""The families side by side."""

import plotly.graph_objects as go

from lbs_core.checks.comparison import Comparison
from lbs_ui.display import theme
from lbs_ui.wording.families import TIE, capitalised


def aic_gaps(comparison: Comparison) -> go.Figure:
    """How far each family's AIC lies above the best, over the band where that means little."""
    aic = comparison.table["aic"].dropna().sort_values(ascending=False)
    gaps = aic - aic.min()
    chart = theme.figure("AIC above the best (less is better)", "", height=270, showlegend=False)
    chart.add_vrect(
        x0=0, x1=TIE, fillcolor=theme.translucent(theme.GREY), line_width=0, layer="below"
    )
    chart.add_annotation(
        text="Shaded: too close to call", x=0, xanchor="left", y=1, yref="paper", yanchor="bottom"
    ).update_annotations(showarrow=False)
    chart.add_bar(
        x=gaps,
        y=[capitalised(name) for name in gaps.index],
        orientation="h",
        width=0.55,
        marker_color=[theme.THETA if name == "LBS" else theme.GREY for name in gaps.index],
        text=[*(f"{gap:,.1f}" for gap in gaps.iloc[:-1]), "lowest"],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    return chart.update_xaxes(range=[0, 1.2 * max(gaps.max(), 2 * TIE)])
