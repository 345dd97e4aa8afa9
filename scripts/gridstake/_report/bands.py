"""How every game draws its sweeps: which of them, at which values, and as a band over the realisations."""

from collections.abc import Sequence
from typing import TypeVar

import altair as alt
import polars as pl

from gridstake._core.sections import Scenario
from gridstake._core.table import Table
from gridstake._report.chapter import Chapter
from gridstake._report.style import HALF, colours, plot, tips

STATISTICS = ("mean", "min", "max", "p10", "p50", "p90")
CAPTION = "Lines are means. Dark bands run from P10 to P90 over the realisations, and pale ones from min to max."

_FEWEST_POINTS = 10
_Scenario = TypeVar("_Scenario", bound=Scenario)


def caption(bands: pl.DataFrame) -> str:
    return (
        CAPTION if (bands["min"] < bands["max"]).any() else "No bands show, as there is no spread between realisations."
    )


def open_sweeps(page: Chapter, scenarios: Sequence[_Scenario], most: int, bands: Table) -> dict[str, _Scenario]:
    """Head the page's sweeps, and return those to draw by the name of their chart."""
    swept = [scenario for scenario in scenarios if scenario.swept()]
    if swept:
        page.heading("Sweeps")
    if len(swept) > most:
        page.text(f"The first {most} of {len(swept)} sweeps are drawn. The table {bands.name} has them all.")
    return {f"sweep_{number}": scenario for number, scenario in enumerate(swept[:most], 1)}


def thinned(values: Sequence[float], most: int) -> list[float]:
    """About `most` of a sweep's values, evenly spread, with both ends."""
    return sorted({*values[:: 1 + (len(values) - 1) // max(most, _FEWEST_POINTS)], values[-1]})


def band_chart(
    bands: pl.DataFrame,
    x: str,
    x_title: str,
    y_title: str,
    series: Sequence[str],
    width: int = HALF,
    first_colour: int = 0,
) -> alt.LayerChart | alt.FacetChart:
    """`bands` has `x`, the STATISTICS, a `series` that picks the colour and a `variant` that picks the dash."""
    variants = bands["variant"].unique(maintain_order=True).to_list()
    base = plot(bands.select(x, "series", "variant", *STATISTICS), width).encode(
        alt.X(f"{x}:Q", title=x_title, scale=alt.Scale(zero=False, nice=False)),
        colours("series", series, first=first_colour),
        alt.Detail("variant:N"),
    )
    mean = alt.Y("mean:Q", title=y_title)
    dashes = alt.StrokeDash(
        "variant:N", sort=variants, title=None, legend=alt.Legend(columns=3) if variants[1:] else None
    )
    tooltip = tips(
        series="Of", variant="Under", **{x: x_title}, mean=y_title, min="Min", p10="P10", p90="P90", max="Max"
    )
    return alt.layer(
        base.mark_area(opacity=0.13).encode(alt.Y("min:Q", title=y_title), alt.Y2("max:Q")),
        base.mark_area(opacity=0.25).encode(alt.Y("p10:Q", title=y_title), alt.Y2("p90:Q")),
        base.mark_line(strokeWidth=1.8).encode(mean, dashes),
        base.mark_circle(size=90, opacity=0).encode(mean, tooltip=tooltip),
    )
