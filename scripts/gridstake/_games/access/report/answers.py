"""The comparison's findings in plain words."""

import calendar

import polars as pl

from gridstake._core.errors import listing
from gridstake._games.access.report.view import AccessView
from gridstake._games.access.tables import BANDS, FAIRNESS_BANDS, TIMING
from gridstake._report.chapter import Chapter
from gridstake._report.words import amount


def answer(page: Chapter, view: AccessView) -> None:
    fleet = view.read(FAIRNESS_BANDS, view.lead).pivot("quantity", index="rule", values="mean")
    if not view.outcomes["events"].gt(0).any():
        page.answer("What curtailment costs", f"Nothing: on {view.describe(view.lead)}, no one is ever curtailed.")
        return
    page.answer("What curtailment costs", _total(view, fleet))
    if len(view.access.generators) > 1:
        page.answer("A place in the queue", _queue(view))
    if len(view.access.generators) > 1 and not view.access.is_connection:
        page.answer("Fairness and disruption", _fairness(fleet))


def _total(view: AccessView, fleet: pl.DataFrame) -> str:
    if view.access.is_connection:
        rows = fleet["rule", "curtailed_share", "curtailed_mwh"].rows()
        lost = listing(f"{share:.1%} of output ({mwh:,.0f} MWh a year) under {rule}" for rule, share, mwh in rows)
        return f"On {view.describe(view.lead)}, the queue loses {lost}."
    told = (
        f"On {view.describe(view.lead)}, {fleet['curtailed_share'][0]:.1%} of output is lost, "
        f"{fleet['curtailed_mwh'][0]:,.0f} MWh a year. The rule decides only who loses it."
    )
    if view.lead.correlation is not None:
        return told
    timing = view.read(TIMING, view.lead).filter(rule=view.rules[0])
    sums = timing.group_by("period", "number").agg(pl.sum("mean")).sort("mean", "number")
    month, hour = (sums.filter(period=period)["number"][-1] for period in ("month", "hour"))
    return f"{told} The worst month is {calendar.month_name[month]}, and the worst hour starts at {hour:02}:00 UTC."


def _queue(view: AccessView) -> str:
    bands = view.read(BANDS, view.lead)
    (first, first_name), (last, last_name) = bands.sort("place")["place", "generator"][[0, -1]].rows()

    def losses(place: int) -> str:
        shares, revenues = (bands.filter(place=place, quantity=name) for name in ("curtailed_share", "lost_revenue"))
        return listing(
            f"{share:.1%} ({amount(revenue, view.access.currency)} a year) under {rule}"
            for rule, share, revenue in zip(shares["rule"], shares["mean"], revenues["mean"], strict=True)
        )

    return (
        f"The last connected, '{last_name}', loses {losses(last)}. The first connected, "
        f"'{first_name}', loses {losses(first)}."
    )


def _fairness(fleet: pl.DataFrame) -> str:
    gaps = (f"{100 * gap:.1f} points under {rule}" for rule, gap in fleet["rule", "curtailed_share_gap"].rows())
    events = (f"{hours:,.0f} hours under {rule}" for rule, hours in fleet["rule", "events_per_generator"].rows())
    return (
        f"The largest and the smallest percentage of output lost are apart by {listing(gaps)}. In a year the average "
        f"generator is curtailed for {listing(events)}."
    )
