"""One look for every chart, in the Okabe-Ito colours, which colour-blind readers can tell apart."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import polars as pl

BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#F0E442",
)
INK, GREY = "#222222", "#999999"
PALETTE = [BLUE, ORANGE, GREEN, PINK, SKY, RED, INK, GREY, YELLOW]
WIDE, HALF, THIRD, HEIGHT = 760, 350, 215, 220
"""Sizes in pixels, of plots that stand alone, in twos and in threes."""
THEME: dict[str, Any] = {
    "font": "Liberation Sans, Arial, sans-serif",
    "background": "white",
    "view": {"stroke": None},
    "axis": {"gridColor": "#e8e8e8", "labelFontSize": 11, "titleFontSize": 12, "titleFontWeight": "normal"},
    "legend": {
        "orient": "bottom",
        "labelFontSize": 12,
        "labelLimit": 320,
        "symbolOpacity": 1,
        "titleFontWeight": "normal",
    },
    "header": {"labelFontSize": 12},
    "title": {"anchor": "start", "fontSize": 12, "subtitleColor": "#A34700", "subtitleFontSize": 12},
    "range": {"category": PALETTE, "heatmap": {"scheme": "cividis"}, "ramp": {"scheme": "cividis"}},
    "mark": {"color": BLUE},
}


def plot(rows: pl.DataFrame, width: int = WIDE, height: int = HEIGHT) -> alt.Chart:
    """A chart of `rows`, rounded to what a reader can see, which keeps the page small."""
    return alt.Chart(rows.with_columns(pl.selectors.float().round_sig_figs(6)), width=width, height=height)


def colours(field: str, names: Sequence[str], title: str | None = None, first: int = 0) -> alt.Color:
    """Colour by a column, giving `names` the colours of the palette in turn, from the `first`."""
    palette = [PALETTE[(first + index) % len(PALETTE)] for index in range(len(names))]
    return alt.Color(f"{field}:N", scale=alt.Scale(domain=list(names), range=palette), title=title)


def tips(**titles: str) -> list[alt.Tooltip]:
    """Tooltips for columns, each titled with its unit."""
    return [alt.Tooltip(field, title=title) for field, title in titles.items()]
