"""What the game found: a decision, if the candidate has costs; or its losses; or else those of the whole queue."""

import calendar

import polars as pl

from gridstake._core.errors import listing
from gridstake._core.store.tables import Tables
from gridstake._games.access.decision.choice import on_these_flows
from gridstake._games.access.report.causes import answer_causes
from gridstake._games.access.report.decision import answer_decision
from gridstake._games.access.report.headroom import answer_headroom
from gridstake._games.access.report.losses import answer_designs, answer_losses
from gridstake._games.access.report.view import AccessView
from gridstake._games.access.study import Access
from gridstake._games.access.tables import FAIRNESS_BANDS, TIMING
from gridstake._report.answers import FRACTION, Answers
from gridstake._report.words import amount, figure
from gridstake._study.basis import Basis

_RULES_IN_HEADLINE = 3


def answers(tables: Tables, access: Access, basis: Basis) -> Answers:
    if not access.generators:
        return answer_headroom(Answers(""), tables, access)
    view = AccessView(tables, access, basis)
    found = Answers(view.title)
    if access.costs:
        answer_decision(found, view)
    if access.candidate:
        answer_losses(found, view)
    else:
        _answer_queue(found, view)
    if access.is_connection:
        answer_causes(found, view)
    if access.candidate:
        answer_designs(found, view)
    return answer_headroom(found, tables, access) if access.headroom else found


def _answer_queue(found: Answers, view: AccessView) -> None:
    access, fleet = view.access, view.read(FAIRNESS_BANDS, view.lead)
    found.premise = f"{view.setting} The figures are on {view.describe(view.lead)}."
    found.left_out.append("Network losses, time lost to outages, and any payment for curtailment.")
    if not (view.basis.price and view.lead.correlation is None):
        found.left_out.append("Hourly prices: every hour earns the same, though prices tend to fall when it is windy.")
    if view.has_bands(view.lead):
        found.left_out.append("Error in the weather's long-term mean: ranges are the spread between realisations.")

    def band(low: float, high: float) -> tuple[float | None, float | None]:
        return (low, high) if view.has_bands(view.lead) else (None, None)

    under = f" under {view.rules[0]}" if access.is_connection else ""
    for quantity, label, unit, currency in (
        ("curtailed_share", "Output cut", FRACTION, None),
        ("curtailed_mwh", "Energy cut", "MWh a year", None),
        ("lost_revenue", "Revenue lost", "a year", access.currency),
    ):
        for mean, low, high in fleet.filter(rule=view.rules[0], quantity=quantity)["mean", "p10", "p90"].rows():
            found.figure(
                f"queue_{quantity}", label + under, mean, unit, band(low, high), currency=currency, headline=True
            )
    if not view.outcomes["events"].gt(0).any():
        found.decision = on_these_flows("Curtailment costs nothing: no one is ever curtailed", access)
        return

    means, bands = fleet.pivot("quantity", index="rule", values="mean"), view.bands(view.lead)
    told = f"The generators lose {means['curtailed_share'][0]:.1%} of their output{under}"
    found.finding("What curtailment costs", _total(view, means))
    if bands["place"].n_unique() > 1:
        last = bands.filter(pl.col("place") == pl.max("place"), quantity="curtailed_share")
        rows = last["access_rule", "rule", "mean", "p10", "p90"].rows()
        for index, (key, rule, mean, low, high) in enumerate(rows):
            label, headline = f"Last in the queue loses, under {rule}", index < _RULES_IN_HEADLINE
            found.figure(f"last_curtailed_share_{key}", label, mean, FRACTION, band(low, high), headline=headline)
        ends = {rule: f"{mean:.1%} under {rule}" for rule, mean in last.sort("mean")[[0, -1]]["rule", "mean"].rows()}
        told += f", and the last connected loses {'from ' if len(ends) > 1 else ''}{' to '.join(ends.values())}"
        found.finding("A place in the queue", _places(view, bands))
    if len(access.generators) > 1 and not access.is_connection:
        found.finding("Fairness and disruption", _fairness(means))
    found.decision = on_these_flows(told, access)


def _total(view: AccessView, fleet: pl.DataFrame) -> str:
    if view.access.is_connection:
        rows = fleet["rule", "curtailed_share", "curtailed_mwh"].rows()
        lost = listing(f"{share:.1%} of output ({figure(mwh)} MWh a year) under {rule}" for rule, share, mwh in rows)
        return f"The queue loses {lost}."
    told = (
        f"{fleet['curtailed_share'][0]:.1%} of output is lost, {figure(fleet['curtailed_mwh'][0])} MWh a year. The "
        "rule decides only who loses it."
    )
    if view.lead.correlation is not None:
        return told
    timing = view.read(TIMING, view.lead).filter(rule=view.rules[0])
    sums = timing.group_by("period", "number").agg(pl.sum("mean")).sort("mean", "number")
    month, hour = (sums.filter(period=period)["number"][-1] for period in ("month", "hour"))
    return f"{told} The worst month is {calendar.month_name[month]}, and the worst hour starts at {hour:02}:00 UTC."


def _places(view: AccessView, bands: pl.DataFrame) -> str:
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
