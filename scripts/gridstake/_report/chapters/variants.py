"""The report's chapter on how a study's variants differ, and what that does to its answers."""

import altair as alt
import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._report.answers import COMPARISON, DIFFERENCES, FRACTION, side_by_side
from gridstake._report.chapter import Chapter
from gridstake._report.style import BLUE, HALF, INK, SKY, plot, tips
from gridstake._report.words import the_first

_MOST_CHARTS, _ROW_PIXELS = 8, 22


def chapter(tables: Tables) -> Chapter:
    page, answers, keys = Chapter("Variants"), tables.read(COMPARISON), tables.read(DIFFERENCES)
    page.text("Each variant is the study with some keys changed, and has a report of its own under variants/.")
    headings = {"variant": "Variant", "key": "Key", "base": "In the study", "value": "In the variant"}
    page.table("differences", "What differs", keys.rename(headings))
    if answers.is_empty():
        return page
    names, rows = side_by_side(answers, "variant")
    page.table("answers", "The answers, side by side", pl.DataFrame(rows, names, orient="row"))
    headlines = answers.drop_nulls("value").filter(pl.col("headline").any().over("game", "quantity"))
    # Only what moves is drawn, and sums in different currencies share no axis.
    moving = headlines.filter(pl.col("value").n_unique().over("game", "quantity", "unit") > 1)
    if panels := moving.partition_by("game", "quantity", "unit"):
        page.chart(
            "answers",
            "The headline figures that the variants move",
            alt.concat(*map(_panel, panels[:_MOST_CHARTS]), columns=2),
            "Dots are the figures, bars run from P10 to P90, and the dashed line is the study itself."
            + the_first(_MOST_CHARTS, len(panels), "figures"),
        )
    return page


def _panel(rows: pl.DataFrame) -> alt.LayerChart | alt.FacetChart:
    label, unit, currency = rows["label", "unit", "currency"].row(0)
    scale = 1.0
    if unit == FRACTION:
        scale, unit = 100, "%"
    elif currency is not None and rows["value"].abs().to_numpy().max() >= 1e6:
        scale, unit = 1e-6, unit.replace(currency, f"{currency}m", 1)
    title = f"{label} ({unit})" if unit else label
    rows = rows.select("variant", pl.col("value", "p10", "p90") * scale)
    chart = plot(rows, HALF - 80, _ROW_PIXELS * rows.height)
    base = chart.encode(
        alt.Y("variant:N", sort=rows["variant"].to_list(), title=None),
        tooltip=tips(variant="Variant", value=title, p10="P10", p90="P90"),
    )

    def across(field: str) -> alt.X:
        return alt.X(f"{field}:Q", title=title, scale=alt.Scale(zero=False), axis=alt.Axis(tickCount=5))

    return alt.layer(
        base.mark_bar(color=SKY, height=8).encode(across("p10"), x2="p90:Q"),
        chart.mark_rule(color=INK, strokeDash=[3, 3])
        .encode(across("value"))
        .transform_filter(alt.datum.variant == "base"),
        base.mark_circle(color=BLUE, size=70, opacity=1).encode(across("value")),
    )
