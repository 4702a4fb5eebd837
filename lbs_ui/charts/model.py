"""Charts of a fitted model's effects."""

import textwrap
from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from lbs_core.model.specification import SYMBOLS
from lbs_ui.display import text, theme
from lbs_ui.results.analysis import Analysis
from lbs_ui.results.effects import Effect, effects
from lbs_ui.results.lookups import METHOD_NAMES, Intervals

_MARKERS = {"profile": "circle", "wald": "square", "percentile": "diamond", "bca": "x"}
_SHORT_NAMES = {
    "blocks": "Blocks",
    "profile": "Profile",
    "wald": "Wald",
    "percentile": "Percentile",
    "bca": "BCa",
}
# Changes beyond this many per cent run off the chart.
_LARGEST_CHANGE = 2000.0


def forest(analysis: Analysis, parameter: str, by_method: Mapping[str, Intervals]) -> go.Figure:
    """Each slope as a percentage change over one standard deviation, methods side by side."""
    shown = [effect for effect in effects(analysis) if effect.parameter == parameter]
    methods = [method for method in METHOD_NAMES if method in by_method]
    table = analysis.fit.coefficients
    estimates = np.array(
        [_change(effect, table["estimate"].iloc[effect.place]) for effect in shown]
    )
    estimates[np.isinf(table["std_error"].iloc[[effect.place for effect in shown]])] = np.nan
    # For each method, one (row, lower, upper) for every piece of every interval.
    bars = {
        method: np.array(
            [
                (row, _change(effect, lower), _change(effect, upper))
                for row, effect in enumerate(shown)
                for lower, upper in by_method[method].table["pieces"].iloc[effect.place]
            ]
        )
        for method in methods
    }
    ends = np.concatenate([[0], estimates, *(bar[:, 1:].ravel() for bar in bars.values())])
    ends = ends[abs(ends) < _LARGEST_CHANGE]
    margin = 0.1 * np.ptp(ends) or 10
    left, right = ends.min() - margin, ends.max() + margin

    colour, symbol = theme.PARAMETER_COLOURS[parameter], SYMBOLS[parameter]
    chart = theme.figure(
        f"Change in {symbol}",
        "",
        height=110 + len(shown) * (26 + 9 * len(methods)),
        showlegend=True,
    )
    for number, method in enumerate(methods):
        chosen = method == analysis.interval_method
        offset = 0.17 * (number - (len(methods) - 1) / 2)
        rows, limits = bars[method][:, 0] + offset, bars[method][:, 1:]
        style = {"legendgroup": method, "opacity": 1 if chosen else 0.7}
        chart.add_scatter(
            x=np.column_stack([limits.clip(left, right), np.full(len(rows), np.nan)]).ravel(),
            y=np.repeat(rows, 3),
            mode="lines",
            line={"color": colour, "width": 4 if chosen else 1.5},
            showlegend=False,
            hoverinfo="skip",
            **style,
        )
        # An arrow marks an interval that runs off the chart.
        endless = limits[:, 1] > right
        chart.add_scatter(
            x=np.full(endless.sum(), right),
            y=rows[endless],
            mode="markers",
            marker={"color": colour, "symbol": "arrow-right", "size": 11},
            showlegend=False,
            hoverinfo="skip",
            **style,
        )
        chart.add_scatter(
            x=estimates,
            y=np.arange(len(shown)) + offset,
            mode="markers",
            name=_SHORT_NAMES[method],
            marker={"color": colour, "symbol": _MARKERS[method], "size": 10 if chosen else 6},
            text=[_hover(effect, by_method[method]) for effect in shown],
            hovertemplate="%{text}<extra></extra>",
            **style,
        )
    chart.add_vline(x=0, line={"color": theme.GREY, "width": 1, "dash": "dash"})
    chart.update_xaxes(range=[left, right], ticksuffix="%", showgrid=True)
    chart.update_layout(legend={"xanchor": "right", "x": 1})
    return chart.update_yaxes(
        range=[len(shown) - 0.5, -0.5],
        tickvals=list(range(len(shown))),
        ticktext=[_tick(analysis, effect) for effect in shown],
        showgrid=False,
    )


def _change(effect: Effect, coefficient: float) -> float:
    return 100 * (effect.ratio(coefficient, effect.spread) - 1)


def _tick(analysis: Analysis, effect: Effect) -> str:
    term = effect.term
    if term.level is not None:
        lines = textwrap.wrap(term.label, 22, max_lines=3, placeholder="…")
    else:
        quantity = analysis.dataset.quantity(term.column)
        unit = "points" if quantity.unit == "%" else quantity.after_number
        lines = textwrap.wrap(quantity.name, 22, max_lines=2, placeholder="…")
        lines.append(f"+{text.number(effect.spread, 2)} {unit}".strip())
    return "<br>".join(map(text.chart_text, lines))


def _hover(effect: Effect, intervals: Intervals) -> str:
    limits = intervals.table.iloc[effect.place]
    lower, upper = (text.number(_change(effect, limits[end])) for end in ("lower", "upper"))
    name = METHOD_NAMES[intervals.method]
    return f"{text.chart_text(effect.term.label)}<br>{name}: {lower}% to {upper}%"
