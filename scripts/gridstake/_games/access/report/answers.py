"""The comparison's findings in plain words."""

import calendar

import polars as pl

from gridstake._core.errors import listing
from gridstake._games.access.report.view import AccessView
from gridstake._games.access.tables import BANDS, FAIRNESS_BANDS, TIMING
from gridstake._report.chapter import Chapter
from gridstake._report.style import amount


def answer(page: Chapter, view: AccessView) -> None:
    fleet = view.read(FAIRNESS_BANDS, view.lead).pivot("quantity", index="rule", values="mean")
    if not fleet["events_per_generator"].gt(0).any():
        page.answer("What curtailment costs", f"Nothing: on {view.describe(view.lead)}, output never passes the limit.")
        return
    page.answer("What curtailment costs", _total(view, fleet))
    if len(view.access.generators) > 1:
        page.answer("A place in the queue", _queue(view))
        page.answer("Fairness and disruption", _fairness(fleet))


def _total(view: AccessView, fleet: pl.DataFrame) -> str:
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
    generators, bands = view.access.generators, view.read(BANDS, view.lead)

    def losses(place: int) -> str:
        shares, revenues = (bands.filter(place=place, quantity=name) for name in ("curtailed_share", "lost_revenue"))
        return listing(
            f"{share:.1%} ({amount(revenue, view.access.currency)} a year) under {rule}"
            for rule, share, revenue in zip(shares["rule"], shares["mean"], revenues["mean"], strict=True)
        )

    return (
        f"The last connected, '{generators[-1].name}', loses {losses(len(generators))}. The first connected, "
        f"'{generators[0].name}', loses {losses(1)}."
    )


def _fairness(fleet: pl.DataFrame) -> str:
    gaps = (f"{100 * gap:.1f} points under {rule}" for rule, gap in fleet["rule", "curtailed_share_gap"].rows())
    events = (f"{hours:,.0f} hours under {rule}" for rule, hours in fleet["rule", "events_per_generator"].rows())
    return (
        f"The largest and the smallest percentage of output lost are apart by {listing(gaps)}. In a year the average "
        f"generator is curtailed for {listing(events)}."
    )
