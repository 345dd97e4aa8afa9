"""Charts of which constraints cause the curtailment, and when."""

import calendar

import altair as alt
import polars as pl

from gridstake._games.access.report.causes import causes, month_by_hour, stress, whose
from gridstake._games.access.report.view import AccessView
from gridstake._report.chapter import Chapter
from gridstake._report.style import HALF, WIDE, colours, plot, tips

_MOST_DRAWN = 10


def _caption(view: AccessView, *more: str) -> str:
    if not (view.access.candidate and view.access.on_record):
        return view.caption(view.lead, "", *more)
    built = ", with the whole queue built" if view.queue_in_doubt and view.lead.sampler == "historic" else ""
    return " ".join([f"The expected loss is divided as it is in {view.describe(view.lead)}{built}.", *more]).strip()


def show_causes(page: Chapter, view: AccessView) -> None:
    page.heading("Which constraint, and when")
    losses, title = causes(view), "MWh cut a year"
    if losses.height:
        names = losses["constraint"].unique(maintain_order=True).head(_MOST_DRAWN).to_list()
        every = losses["constraint"].n_unique()
        drawn = losses.filter(pl.col("constraint").is_in(names))
        bars = plot(drawn, WIDE - 180, 20 * len(names) * len(view.rules) + 20).mark_bar()
        page.chart(
            "causes",
            f"What {whose(view)} loses for each constraint",
            bars.encode(
                alt.X("curtailed_mwh:Q", title=title, axis=alt.Axis(tickCount=8)),
                alt.Y("constraint:N", scale=alt.Scale(domain=names), title=None),
                alt.YOffset("rule:N", sort=view.rules),
                colours("rule", view.rules),
                tooltip=tips(constraint="Constraint", rule="Rule", curtailed_mwh=title),
            ),
            _caption(
                view,
                "A cut counts for the first constraint that asks for it. Lifting that one may leave the next to ask "
                "for the same cut.",
                f"It shows the largest {len(names)} of {every:,} causes." if len(names) < every else "",
            ),
        )
    rows = stress(view).join(losses, on=("rule", "constraint"), how="full", coalesce=True, maintain_order="left")
    rows = rows.with_columns(pl.col("curtailed_mwh").fill_null(0))
    columns = {
        "Constraint": "constraint",
        "Rule": "rule",
        f"MWh cut from {whose(view)} a year": "curtailed_mwh",
        "Hours binding a year": "binding_hours",
        "Hours unrelieved a year": "unrelieved_hours",
        "Worst overload left (MW)": "worst_overload_mw",
    }
    shown = rows.sort("curtailed_mwh", "binding_hours", descending=True, maintain_order=True).select(**columns)
    page.table("constraints", "How often each constraint binds", shown)
    if losses.height:
        _month_by_hour(page, view)


def _month_by_hour(page: Chapter, view: AccessView) -> None:
    title, months = "MWh cut a year", list(calendar.month_abbr)[1:]
    rows = month_by_hour(view).with_columns(pl.col("month").replace_strict(dict(enumerate(months, 1))))
    panels = [
        plot(rows.filter(rule=rule).select("month", "hour", "curtailed_mwh"), HALF if view.rules[1:] else WIDE)
        .mark_rect()
        .encode(
            alt.X("hour:O", title="Hour of day (UTC)", axis=alt.Axis(labelAngle=0, values=list(range(0, 24, 3)))),
            alt.Y("month:O", scale=alt.Scale(domain=months), title=None),
            alt.Color("curtailed_mwh:Q", title=title, scale=alt.Scale(zero=True)),
            tooltip=tips(month="Month", hour="Hour", curtailed_mwh=title),
        )
        .properties(title=rule)
        for rule in view.rules
    ]
    page.chart(
        "month_by_hour",
        f"When {whose(view)} is cut",
        alt.concat(*panels, columns=2),
        _caption(view, "Each cell is the loss in that hour of the day, over all the days of the month."),
    )
