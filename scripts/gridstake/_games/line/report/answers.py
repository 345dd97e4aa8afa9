"""The line game's findings in plain words."""

from typing import Any

import polars as pl

from gridstake._core.errors import counted, listing
from gridstake._games.line.report.view import LineView
from gridstake._games.line.tables import BANDS, FEE_RANGE, PLAN
from gridstake._report.chapter import Chapter
from gridstake._report.style import RULE_NAMES

_FEE_SWEEPS_TOLD = 3


def answer(page: Chapter, view: LineView) -> None:
    plans = view.read(PLAN).filter(**view.case)
    plan = {row["quantity"]: row for row in plans.filter(**view.variant).iter_rows(named=True)}
    leader, follower = plan["leader_profit"], plan["follower_profit"]
    page.answer("What to build", _capacities(view, leader))
    page.answer("What it earns", _profits(view, leader, follower))
    page.answer("Which fees work", _fees(view))
    page.answer("How sure", _certainty(view, leader))
    if len(view.line.access_rules) > 1:
        rules = plans.filter(sampler=view.variant["sampler"], quantity="leader_profit")
        builds = (
            f"{leader:g} + {follower:g} = {leader + follower:g} MW under {RULE_NAMES[rule]}"
            for rule, leader, follower in rules["access_rule", "leader_mw", "follower_mw"].rows()
        )
        page.answer("The access rule", f"Leader and follower build {listing(builds)}.")


def _capacities(view: LineView, plan: dict[str, Any]) -> str:
    sizes = f"{plan['leader_mw']:g} MW of wind and the follower, the local generators, {plan['follower_mw']:g} MW"
    if plan["mean"] < 0:
        return (
            f"In {view.described_case} the line would not be built, as the leader makes a loss at best. Were it "
            f"built, the leader would add {sizes}."
        )
    told = f"In {view.described_case} the leader builds the line and {sizes}."
    if plan["flat_min_mw"] < plan["flat_max_mw"]:
        told += (
            f" The leader's capacities within {100 * view.line.flat_share:g}% of its best profit run from "
            f"{plan['flat_min_mw']:g} to {plan['flat_max_mw']:g} MW."
        )
    return told


def _profits(view: LineView, leader: dict[str, Any], follower: dict[str, Any]) -> str:
    line = view.line
    discount = f"discounted at {100 * line.discount_rate:g}% a year" if line.discount_rate else "undiscounted"
    return (
        f"Over {line.horizon_years:.3g} years, {discount}, the leader makes {view.money(leader['mean'])} after paying "
        f"{view.money(line.line_cost)} for the line, and the follower makes {view.money(follower['mean'])}."
    )


def _certainty(view: LineView, leader: dict[str, Any]) -> str:
    sampler = view.variant["sampler"]
    if sampler == "historic":
        return (
            "This is one pass over the record, so it has no spread. Add the blocks sampler to see good and bad years."
        )
    futures = view.sampling.realisations
    told = (
        f"With these capacities the leader's profit is {view.money(leader['p10'])} at P10, "
        f"{view.money(leader['p50'])} at P50 and {view.money(leader['p90'])} at P90, and is a loss in "
        f"{round(leader['chance_of_loss'] * futures):,} of {counted(futures, 'future')}"
    )
    if sampler == "gibbs":
        return f"{told}. Gibbs shows only sampling noise: add the blocks sampler to see good and bad wind years."
    return (
        f"{told}. Each is {counted(view.sampling.whole_years(), 'year')} of the record's weather, scaled to the "
        "project's life; prices and costs do not vary."
    )


def _fees(view: LineView) -> str:
    sweeps = view.read(FEE_RANGE).filter(**view.variant).partition_by("scenario", "leader_cost", "follower_cost")
    if not sweeps:
        return "No scenario sweeps the fee. Add one with `fee: {min: 0, max: 0.8, step: 0.02}` to find out."
    test = "the leader breaks even and the follower builds"
    if view.variant["sampler"] != "historic":
        test += f" in at least {100 * view.line.confidence:g}% of futures"
    # A map of costs against fees has many sweeps; those of the simplest scenarios are told.
    sizes = {scenario.name: len(scenario.swept()) for scenario in view.line.scenarios}
    sweeps.sort(key=lambda runs: sizes[runs["scenario"][0]])
    simple = [runs for runs in sweeps[:_FEE_SWEEPS_TOLD] if sizes[runs["scenario"][0]] == 1] or sweeps[:1]
    told = [describe_fee_range(runs, view) for runs in simple]
    more = ["The fee range table has the other sweeps."] if len(sweeps) > len(told) else []
    return " ".join([f"A fee works if {test}.", *told, *more])


def describe_fee_range(runs: pl.DataFrame, view: LineView) -> str:
    """One sweep's rows of the fee range table."""
    first = runs.row(0, named=True)
    where = f"In '{first['scenario']}' (costs of {first['leader_cost']:g} and {first['follower_cost']:g})"
    if first["status"] == "empty":
        return f"{where} the range is empty: no fee in the sweep works."
    price = view.line.price_per_mwh
    spans = listing(
        f"{low:g} to {high:g} of the price ({view.money(low * price)} to {view.money(high * price)} per MWh)"
        for low, high in runs["min_fee", "max_fee"].rows()
    )
    told = f"{where} the range is {'split: ' if first['status'] == 'split' else ''}{spans}."
    if ends := [end for end, flag in (("lower", "cut_off_below"), ("upper", "cut_off_above")) if runs[flag].any()]:
        told += f" It is cut off by the sweep's {listing(ends)} end{'s' * (len(ends) - 1)}, so sweep further."
    return told


def compare_samplers(view: LineView) -> str | None:
    """Why the bands of blocks and of Gibbs differ, where the study has both."""
    profit = view.read(BANDS).filter(**view.case, access_rule=view.variant["access_rule"], quantity="leader_profit")
    width = dict(profit.select("sampler", pl.col("p90") - pl.col("p10")).rows())
    if not {"gibbs", "blocks"} <= width.keys():
        return None
    return (
        "Gibbs mixes hours from all years, so every future is an average one and its band for the leader's "
        f"equilibrium profit, {view.money(width['gibbs'])} from P10 to P90, is only sampling noise. Blocks keeps runs "
        f"of weather whole, so its band of {view.money(width['blocks'])} shows the good and bad years that an "
        "investor would meet."
    )
