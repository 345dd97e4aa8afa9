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
RULE_NAMES = {
    "lifo": "LIFO",
    "rota": "Rota",
    "pro_rata": "Pro Rata",
    "frr": "FRR",
    "pro_rata_lifetime": "the lifetime split",
}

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


def figure(value: float) -> str:
    """A quantity as a sentence would give it: 0.625, 12.3 or 1,234."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def amount(value: float, currency: str) -> str:
    """Money as a sentence would give it: £98.4m, or -£12,300."""
    size = abs(value)
    digits = f"{size / 1e6:,.1f}m" if size >= 1e6 else f"{size:,.0f}" if size >= 1000 or size == 0 else f"{size:.2f}"
    return f"{'-' if value < 0 else ''}{currency}{digits}"
