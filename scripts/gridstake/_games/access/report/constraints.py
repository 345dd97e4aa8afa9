"""Which constraints cause the curtailment, and when: the candidate's, or else that of all the generators."""

import calendar

import altair as alt
import polars as pl

from gridstake._core.errors import listing
from gridstake._games.access.report.view import AccessView
from gridstake._games.access.tables import CAUSES, CONSTRAINTS, MONTH_HOUR
from gridstake._report.chapter import Chapter
from gridstake._report.style import HALF, WIDE, colours, plot, tips
from gridstake._report.words import figure

_MOST_DRAWN = 10
_MOST_NAMED = 3


def _whose(view: AccessView) -> str:
    return "the candidate" if view.access.candidate else "the queue"


def _causes(view: AccessView) -> pl.DataFrame:
    """The MWh lost a year by rule and constraint, largest first."""
    rows, access = view.read(CAUSES, view.lead), view.access
    if access.candidate:
        rows = rows.filter(generator=access.candidate.generator)
    else:
        # The table has what each generator loses if it is built.
        built = view.outcomes.group_by("generator").agg(chance=pl.mean("built"))
        rows = rows.join(built, on="generator").with_columns(pl.col("curtailed_mwh") * pl.col("chance"))
    sums = rows.group_by("rule", "constraint").agg(pl.sum("curtailed_mwh"))
    return sums.sort("curtailed_mwh", "constraint", "rule", descending=[True, False, False])


def _stress(view: AccessView) -> pl.DataFrame:
    rows = view.read(CONSTRAINTS, view.lead).group_by("rule", "constraint", maintain_order=True)
    return rows.agg(pl.mean("binding_hours", "unrelieved_hours"), pl.max("worst_overload_mw"))


def answer_causes(page: Chapter, view: AccessView) -> None:
    rule = view.rules[0]
    causes, stress = _causes(view).filter(rule=rule), _stress(view).filter(rule=rule)
    binding, total = dict(stress["constraint", "binding_hours"].rows()), causes["curtailed_mwh"].sum()
    named = "; ".join(
        f"'{name}' causes {mwh / total:.0%}, binding in {figure(binding[name])} hours a year"
        for name, mwh in causes["constraint", "curtailed_mwh"].head(_MOST_NAMED).rows()
    )
    told = f"Of what {_whose(view)} loses under {rule}, {named}."
    if causes.is_empty():
        told = f"Under {rule}, no constraint ever cuts {_whose(view)}."
    if (over := stress.filter(pl.col("unrelieved_hours") > 0)).height:
        worst = over.sort("unrelieved_hours", "constraint").row(-1, named=True)
        told += (
            f" '{worst['constraint']}' stays overloaded in {figure(worst['unrelieved_hours'])} hours a year, by up to "
            f"{figure(worst['worst_overload_mw'])} MW, after everyone who can be cut has been."
        )
    page.answer("What causes it", told)
    if causes.height:
        page.answer("When it falls", _when(view.read(MONTH_HOUR, view.lead).filter(rule=rule)))


def _when(rows: pl.DataFrame) -> str:
    share = pl.col("curtailed_mwh") / pl.sum("curtailed_mwh")
    months = rows.with_columns(share).group_by("month").agg(pl.sum("curtailed_mwh")).sort("curtailed_mwh", "month")
    worst = listing(calendar.month_name[month] for month in months["month"].reverse().head(3))
    by_hour = dict(rows.with_columns(share).group_by("hour").agg(pl.sum("curtailed_mwh")).rows())
    most, start = max((sum(by_hour.get((hour + step) % 24, 0) for step in range(6)), hour) for hour in range(24))
    return (
        f"The worst months are {worst}, with {months['curtailed_mwh'].tail(3).sum():.0%} of the loss. The worst six "
        f"hours of the day, {start:02}:00 to {(start + 6) % 24:02}:00 UTC, have {most:.0%}."
    )


def show_causes(page: Chapter, view: AccessView) -> None:
    page.heading("Which constraint, and when")
    causes, title = _causes(view), "MWh cut a year"
    if causes.height:
        names = causes["constraint"].unique(maintain_order=True).head(_MOST_DRAWN).to_list()
        drawn = causes.filter(pl.col("constraint").is_in(names))
        bars = plot(drawn, WIDE - 180, 20 * len(names) * len(view.rules) + 20).mark_bar()
        page.chart(
            "causes",
            f"What {_whose(view)} loses for each constraint",
            bars.encode(
                alt.X("curtailed_mwh:Q", title=title, axis=alt.Axis(tickCount=8)),
                alt.Y("constraint:N", scale=alt.Scale(domain=names), title=None),
                alt.YOffset("rule:N", sort=view.rules),
                colours("rule", view.rules),
                tooltip=tips(constraint="Constraint", rule="Rule", curtailed_mwh=title),
            ),
            view.caption(
                view.lead,
                "",
                "A cut counts for the first constraint that asks for it. Lifting that one may leave the next to ask "
                "for the same cut.",
            ),
        )
    rows = _stress(view).join(causes, on=("rule", "constraint"), how="left", maintain_order="left").fill_null(0)
    columns = {
        "Constraint": "constraint",
        "Rule": "rule",
        f"MWh cut from {_whose(view)} a year": "curtailed_mwh",
        "Hours binding a year": "binding_hours",
        "Hours unrelieved a year": "unrelieved_hours",
        "Worst overload left (MW)": "worst_overload_mw",
    }
    shown = rows.sort("curtailed_mwh", "binding_hours", descending=True, maintain_order=True).select(**columns)
    page.table("constraints", "How often each constraint binds", shown)
    if causes.height:
        _month_by_hour(page, view)


def _month_by_hour(page: Chapter, view: AccessView) -> None:
    title, months = "MWh cut a year", list(calendar.month_abbr)[1:]
    rows = view.read(MONTH_HOUR, view.lead).with_columns(pl.col("month").replace_strict(dict(enumerate(months, 1))))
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
        f"When {_whose(view)} is cut",
        alt.concat(*panels, columns=2),
        view.caption(view.lead, "", "Each cell is the loss in that hour of the day, over all the days of the month."),
    )
