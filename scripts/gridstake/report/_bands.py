"""The chart of a band over realisations, along a swept value. Every game draws its sweeps with it."""

from collections.abc import Sequence

import altair as alt
import polars as pl

from gridstake.report._style import HALF, colours, plot, tips

STATISTICS = ("mean", "min", "max", "p10", "p50", "p90")
CAPTION = "Lines are means. Dark bands run from P10 to P90 over the realisations, and pale ones from min to max."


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
        detail="variant:N",
    )
    mean = alt.Y("mean:Q", title=y_title)
    dashes = alt.StrokeDash(
        "variant:N", sort=variants, title=None, legend=alt.Legend(columns=3) if variants[1:] else None
    )
    tooltip = tips(
        series="Of", variant="Under", **{x: x_title}, mean=y_title, min="Min", p10="P10", p90="P90", max="Max"
    )
    return alt.layer(
        base.mark_area(opacity=0.13).encode(alt.Y("min:Q", title=y_title), y2="max:Q"),
        base.mark_area(opacity=0.25).encode(alt.Y("p10:Q", title=y_title), y2="p90:Q"),
        base.mark_line(strokeWidth=1.8).encode(mean, dashes),
        base.mark_circle(size=90, opacity=0).encode(mean, tooltip=tooltip),
    )
