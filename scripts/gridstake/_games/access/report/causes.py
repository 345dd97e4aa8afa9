"""Which constraints cause the curtailment, and when: the candidate's, or else that of all the generators."""

import calendar

import polars as pl

from gridstake._core.errors import listing
from gridstake._games.access.report.view import AccessView
from gridstake._games.access.tables import CAUSES, CONSTRAINTS, MONTH_HOUR, OVER_EXPORT
from gridstake._report.answers import Answers
from gridstake._report.words import figure

_MOST_NAMED = 3


def whose(view: AccessView) -> str:
    return "the candidate" if view.access.candidate else "the queue"


def _shared_out(view: AccessView, rows: pl.DataFrame) -> pl.DataFrame:
    """The realisations say how a candidate's loss divides. Its size is the one that the report gives everywhere."""
    if not view.access.candidate:
        return rows
    expected = {rule: view.expected(rule)["curtailed_mwh"] for rule in view.rules}
    share = (pl.col("curtailed_mwh") / pl.sum("curtailed_mwh").over("rule")).fill_nan(0)
    return rows.with_columns(share * pl.col("rule").replace_strict(expected, return_dtype=pl.Float64))


def causes(view: AccessView) -> pl.DataFrame:
    """The MWh lost a year by rule and constraint, largest first."""
    rows, access = view.read(CAUSES, view.lead), view.access
    if access.candidate:
        rows = rows.filter(generator=access.candidate.generator)
    else:
        # The table has what each generator loses if it is built.
        built = view.outcomes.group_by("generator").agg(chance=pl.mean("built"))
        rows = rows.join(built, on="generator").with_columns(pl.col("curtailed_mwh") * pl.col("chance"))
    sums = _shared_out(view, rows.group_by("rule", "constraint").agg(pl.sum("curtailed_mwh")))
    return sums.filter(pl.col("curtailed_mwh") > 0).sort(-pl.col("curtailed_mwh"), "constraint", "rule")


def month_by_hour(view: AccessView) -> pl.DataFrame:
    return _shared_out(view, view.read(MONTH_HOUR, view.lead))


def stress(view: AccessView) -> pl.DataFrame:
    rows = view.read(CONSTRAINTS, view.lead).group_by("rule", "constraint", maintain_order=True)
    return rows.agg(pl.mean("binding_hours", "unrelieved_hours"), pl.max("worst_overload_mw"))


def answer_causes(found: Answers, view: AccessView) -> None:
    rule = view.rules[0]
    losses, hours = causes(view).filter(rule=rule), stress(view).filter(rule=rule)
    binding, total = dict(hours["constraint", "binding_hours"].rows()), losses["curtailed_mwh"].sum()
    named = "; ".join(
        f"the connection's own `export_mw` causes {mwh / total:.0%}"
        if name == OVER_EXPORT
        else f"'{name}' causes {mwh / total:.0%}, binding in {figure(binding[name])} hours a year"
        for name, mwh in losses["constraint", "curtailed_mwh"].head(_MOST_NAMED).rows()
    )
    told = f"Of what {whose(view)} loses under {rule}, {named}."
    if losses.is_empty():
        told = f"Under {rule}, on {view.describe(view.lead)}, no constraint ever cuts {whose(view)}."
    if (over := hours.filter(pl.col("unrelieved_hours") > 0)).height:
        worst = over.sort("unrelieved_hours", "constraint").row(-1, named=True)
        told += (
            f" '{worst['constraint']}' stays overloaded in {figure(worst['unrelieved_hours'])} hours a year, by up to "
            f"{figure(worst['worst_overload_mw'])} MW, after everyone who can be cut has been."
        )
    found.finding("What causes it", told)
    if losses.height:
        found.finding("When it falls", _when(month_by_hour(view).filter(rule=rule)))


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
