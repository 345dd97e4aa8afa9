"""Where the risk in each player's NPV comes from."""

import altair as alt
import polars as pl

from gridstake._games.line.report.swings import swings
from gridstake._games.line.report.view import LineView
from gridstake._games.line.tables import RISK
from gridstake._report.chapter import Chapter
from gridstake._report.style import HALF, INK, colours, plot, tips
from gridstake._sampling.pair import ROLES

_SIDES = ["Input lower", "Input higher"]
_ROW_PIXELS = 22


def add_risk(page: Chapter, view: LineView) -> None:
    page.heading("Where the risk comes from")
    page.text(
        "The plan has an exact NPV in the weather of each whole year of the record, and the NPVs on the first screen "
        "are the means of those. The weather's range over the project's life allows for runs of windy and calm years, "
        "and for how little a short record says of the long run."
    )
    if not view.built:
        page.text("The line does not pay at the stated fee. These figures are for the leader's best plan, if it built.")
    risks = view.read(RISK).filter(**view.case, **view.lead)
    if risks["source"].n_unique() == 2:  # The weather is then all that varies.
        risks = risks.filter(source="weather")
    shown = risks.select(
        pl.col("player").str.to_titlecase().alias("Player"),
        pl.col("source").alias("What varies"),
        *((pl.col(name) / 1e6).alias(f"{name.capitalize()} ({view.millions})") for name in ("mean", "p10", "p90")),
        (100 * pl.col("chance_of_loss")).round(1).alias("Chance of a loss (%)"),
    )
    page.table("risk", "NPV over the project's life", shown)
    for role in ROLES:
        if (rows := swings(view, role)).height:
            caption = "Each input is changed alone, and a change of 10% is a trial, not a forecast. "
            caption += "The leader's capacity is held." if role == "leader" else "Both capacities are held."
            page.chart(f"tornado_{role}", f"What moves the {role}'s NPV", _tornado(rows, view.millions), caption)


def _tornado(rows: pl.DataFrame, unit: str) -> alt.LayerChart | alt.FacetChart:
    rows = rows.with_columns(input=pl.concat_str("input", "change", separator=" "))
    bars = rows.rename(dict(zip(("low", "high"), _SIDES, strict=True)))
    bars = bars.unpivot(_SIDES, index=["input", "base"], variable_name="side", value_name="npv")
    base = plot(bars.with_columns(pl.col("npv", "base") / 1e6), HALF, _ROW_PIXELS * rows.height)
    return base.mark_bar().encode(
        alt.X("npv:Q", title=f"NPV ({unit})", scale=alt.Scale(zero=False), axis=alt.Axis(tickCount=5)),
        alt.Y("input:N", title=None, sort=rows["input"].to_list()),
        colours("side", _SIDES),
        alt.X2("base:Q"),
        tooltip=tips(input="Input", side="Change", npv=f"NPV ({unit})"),
    ) + base.mark_rule(color=INK).encode(alt.X("base:Q"))
