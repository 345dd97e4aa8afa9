"""The typical days, and what it costs to plan on them in place of all days."""

import altair as alt
import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._games.sharing.report.answers import rounded
from gridstake._games.sharing.study import Sharing
from gridstake._games.sharing.tables import BREAK_EVEN, SCENARIOS, SIZES
from gridstake._report.chapter import Chapter
from gridstake._report.style import THIRD, plot, tips
from gridstake._report.words import amount

MODES = ["With sharing", "Without sharing"]
MODE = pl.when("sharing").then(pl.lit(MODES[0])).otherwise(pl.lit(MODES[1])).alias("mode")
HOUR = alt.X("hour:O", title="Hour starting", axis=alt.Axis(labelAngle=0, labelOverlap=True, labelSeparation=4))
_REDUCTIONS = {"separate": "Load, PV and price apart", "joint": "Whole days", "none": "Every day, unreduced"}
_SCENARIOS_DRAWN = 50


def add_days(page: Chapter, tables: Tables, sharing: Sharing) -> None:
    page.heading("Typical days against all days")
    reduction = sharing.scenarios.reduction
    hours = tables.read(SCENARIOS).filter(reduction="separate" if reduction == "none" else reduction)
    if reduction == "joint":
        hours = hours.filter(pl.col("scenario") < _SCENARIOS_DRAWN)
    price = "wholesale" if sharing.series.price else "retail"
    whose = {
        "separate": "The plan is made on every combination of these.",
        "joint": f"The plan is made on whole days, of which up to {_SCENARIOS_DRAWN} are drawn.",
        "none": "The plan is made on every day; these stand for them in the first row of the table below.",
    }
    page.chart(
        "scenarios",
        "Typical days of load, PV and price",
        _profiles(hours, "load_day", "load_factor", "Load over the feeder's peak")
        | _profiles(hours, "pv_day", "pv_factor", f"PV over its {'rating' if sharing.series.rated else 'peak'}")
        | _profiles(hours, "price_day", f"{price}_per_kwh", f"{price.title()} price ({sharing.currency} per kWh)"),
        f"Each line is one day of the series, and is thicker the more days it stands for. {whose[reduction]}",
    )
    _add_reductions(page, tables, sharing)


def _profiles(hours: pl.DataFrame, day: str, column: str, title: str) -> alt.Chart:
    lines = hours.group_by("hour", day=day, maintain_order=True).agg(
        share=pl.sum("probability"), value=pl.first(column)
    )
    return (
        plot(lines, THIRD)
        .mark_line(opacity=0.75)
        .encode(
            HOUR,
            alt.Y("value:Q", title=title),
            alt.StrokeWidth("share:Q", scale=alt.Scale(range=[0.5, 4]), legend=None),
            detail="day:N",
            tooltip=[alt.Tooltip("day:N", title="Day"), *tips(share="Share of days", hour="Hour", value=title)],
        )
    )


def _add_reductions(page: Chapter, tables: Tables, sharing: Sharing) -> None:
    sizes, currency = tables.read(SIZES), sharing.currency
    break_even = tables.read(BREAK_EVEN).rename({"cost_per_w": "break_even"})
    rows = sizes.filter(cost_per_w=sharing.panels.cost_per_w).join(
        break_even, on=["reduction", "sharing"], maintain_order="left"
    )
    used, whole = (
        rows.filter(sharing=True, reduction=name).row(0, named=True) for name in (sharing.scenarios.reduction, "none")
    )
    if used["panels"] != whole["panels"]:
        page.text(
            f"Reducing the days moves the best size from {rounded(whole['size_kw'])} to {rounded(used['size_kw'])} kW, "
            f"which gives up {amount(used['regret'], currency)} of the {amount(whole['gain'], currency)} a day to be "
            "had on all of them. `scenarios.reduction: none` plans on every day."
        )
    page.table(
        "reductions",
        "What scenario reduction costs",
        rows.sort("sharing", descending=True, maintain_order=True).select(
            MODE.alias("Case"),
            pl.col("reduction").replace(_REDUCTIONS).alias("Scenarios"),
            pl.col("size_kw").alias("Best size (kW)"),
            pl.col("gain").alias(f"Gain on its scenarios ({currency} a day)"),
            pl.col("gain_on_all_days").alias("Gain on all days"),
            pl.col("regret").round(2).alias("Given up"),
            pl.col("break_even").round(2).alias(f"Break-even ({currency} per W)"),
        ),
    )
