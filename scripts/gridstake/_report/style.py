"""One look for every chart, mostly in the Okabe-Ito colours, which colour-blind readers can tell apart."""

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
_LABEL, _RULE = "#3d4852", "#aab2ba"
PALETTE = [BLUE, ORANGE, GREEN, PINK, SKY, RED, INK, GREY, "#332288", "#882255", "#999933", "#8C510A", YELLOW]
"""The four before yellow serve only charts of many series."""
WIDE, HALF, THIRD, HEIGHT = 760, 350, 215, 220
"""Sizes in pixels, of plots that stand alone, in twos and in threes."""
THEME: dict[str, Any] = {
    "font": "Liberation Sans, Arial, sans-serif",
    "background": "white",
    "view": {"stroke": None},
    "axis": {
        "gridColor": "#e9ecef",
        "domainColor": _RULE,
        "tickColor": _RULE,
        "labelColor": _LABEL,
        "titleColor": _LABEL,
        "labelFontSize": 12,
        "labelLimit": 0,
        "labelSeparation": 6,
        "maxExtent": 2000,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "titlePadding": 6,
    },
    "axisY": {"labelSeparation": 0},
    "axisYQuantitative": {"domain": False, "ticks": False, "labelPadding": 6},
    "legend": {
        "orient": "bottom",
        "labelFontSize": 12,
        "labelLimit": 0,
        "symbolLimit": 0,
        "symbolOpacity": 1,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "titleLimit": 0,
    },
    "header": {"labelFontSize": 12, "labelPadding": 4},
    "title": {"anchor": "start", "fontSize": 12, "subtitleColor": "#A34700", "subtitleFontSize": 12},
    "range": {"category": PALETTE, "heatmap": {"scheme": "cividis"}, "ramp": {"scheme": "cividis"}},
    "mark": {"color": BLUE},
    "aria": False,  # It would describe every point by its columns' raw names, and triple the size of an image.
}


def plot(rows: pl.DataFrame, width: int = WIDE, height: int = HEIGHT) -> alt.Chart:
    """A chart of `rows`, rounded to what a reader can see, which keeps the page small."""
    floats = pl.selectors.float().as_expr()
    rounded = pl.when(floats.abs() < 1e5).then(floats.round_sig_figs(6)).otherwise(floats.round())
    return alt.Chart(rows.with_columns(rounded), width=width, height=height)


def colours(field: str, names: Sequence[str], title: str | None = None, first: int = 0) -> alt.Color:
    """Colour by a column, giving `names` the colours of the palette in turn, from the `first`."""
    palette = [PALETTE[(first + index) % len(PALETTE)] for index in range(len(names))]
    return alt.Color(f"{field}:N", scale=alt.Scale(domain=list(names), range=palette), title=title)


def tips(**titles: str) -> list[alt.Tooltip]:
    """Tooltips for columns, each titled with its unit."""
    return [alt.Tooltip(field, title=title) for field, title in titles.items()]
