"""The findings in words. Every sum of money is on all days, whatever scenarios the plan was made on."""

from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from typing import Any

import polars as pl

from gridstake._core.errors import counted, listing
from gridstake._core.store.tables import Tables
from gridstake._games.sharing.study import Sharing
from gridstake._games.sharing.tables import BREAK_EVEN, CONSUMERS, DAYS, PLACEMENT, PLAN, PROSUMERS, SIZES
from gridstake._report.answers import Answers
from gridstake._report.words import amount, figure, percent
from gridstake._study.basis import Basis

TITLE = "Rooftop PV with energy sharing"


def rounded(value: float | Decimal) -> str:
    """A figure without a solver's rounding noise."""
    return figure(round(float(value), 3))


def answers(tables: Tables, sharing: Sharing, _: Basis) -> Answers:
    plan, panels = tables.read(PLAN).row(0, named=True), sharing.panels
    days = counted(tables.read(DAYS)["day"].n_unique(), "day")
    premise = (
        f"Panels cost {amount(panels.cost_per_w, sharing.currency)} per W, over {panels.life_years:g} years at "
        f"{percent(panels.discount_rate)}. Money is the mean of all {days}."
    )
    found = Answers(TITLE, _decision(tables, sharing, plan), premise, list(_left_out(sharing, plan)))
    _add_figures(found, tables, sharing, plan)
    found.finding("What to build", _size(tables, sharing, plan))
    if plan["panels"]:
        found.finding("What consumers pay", _consumers(tables, sharing, plan))
        found.finding("What prosumers get back", _prosumers(tables, sharing))
        found.finding("Where it goes", _place(tables, plan))
    found.finding("Break-even cost", _break_even(tables, sharing))
    return found


def _decision(tables: Tables, sharing: Sharing, plan: dict[str, Any]) -> str:
    currency, size = sharing.currency, f"{rounded(plan['size_kw'])} kW of PV"
    if not plan["panels"]:
        if plan["held_back_by"]:
            return f"No PV can be built: {rounded(plan['wanted_kw'])} kW would pay, but {plan['held_back_by']}."
        if (limit := _break_even_costs(tables)[True]) > sharing.panels.cost_per_w:
            return "PV pays over all days, but not on the typical ones: plan again with `scenarios.reduction: none`."
        cheaper = f"some would below {amount(limit, currency)}" if limit > 0 else "nor would free panels"
        return f"Build no PV: no size pays at {amount(sharing.panels.cost_per_w, currency)} per W, and {cheaper}."
    if plan["gain"] < 0:
        return (
            f"Do not build the {size} that the typical days suggest: over all days the prosumers would "
            f"{_gain(plan['gain'], currency)}."
        )
    breach = ", but it breaks a limit of the feeder on some days" if plan["hours_beyond_limits"] else ""
    return (
        f"Build {size}: the prosumers {_gain(plan['gain'], currency)} after its cost, and their neighbours' bills "
        f"{_bills(plan, currency)}{breach}."
    )


def _add_figures(found: Answers, tables: Tables, sharing: Sharing, plan: dict[str, Any]) -> None:
    money, built = partial(found.figure, currency=sharing.currency), bool(plan["panels"])
    outlay, saving, npv = tables.read(PROSUMERS).select(pl.sum("outlay", "saving", "npv")).row(0)
    found.figure("size_kw", "PV to build", plan["size_kw"], "kW", headline=True)
    money("outlay", "Outlay", outlay, "", headline=built)
    money("npv", "Prosumers' NPV", npv, "", headline=True)
    found.figure("payback_years", "Simple payback", outlay / saving if saving > 0 else None, "years", headline=built)
    money("gain", "Prosumers' gain", plan["gain"], "a day")
    money(
        "bill_saving", "Saving on neighbours' bills", round(plan["consumers_bill_saving"], 6), "a day", headline=built
    )
    money(
        "break_even_cost", "Break-even cost of panels", max(_break_even_costs(tables)[True], 0), "per W", headline=True
    )


def _left_out(sharing: Sharing, plan: dict[str, Any]) -> Iterator[str]:
    series, market = sharing.series, sharing.market
    yield "The figures have no range: sun, loads and prices repeat those days for life, with no ageing and no tax."
    if plan["panels"] and plan["gain_without_premium"] < plan["gain"]:
        yield (
            "The gain rests on neighbours paying above retail. At retail, the same panels would "
            f"{_gain(plan['gain_without_premium'], sharing.currency)}."
        )
    if plan["shared_kwh"] and not market.network_charge_per_kwh:
        yield "Sales to neighbours pay no network charge: set `market.network_charge_per_kwh`."
    if not sharing.panels.om_per_kw_year:
        yield "The panels cost nothing to run: set `panels.om_per_kw_year`."
    if series.last_hour - series.first_hour < 23:
        yield f"Output before {series.first_hour}:00 and after {series.last_hour + 1}:00 is not counted."


def _bills(plan: dict[str, Any], currency: str) -> str:
    saving = round(plan["consumers_bill_saving"], 6)
    return f"{'fall' if saving > 0 else 'rise'} by {amount(abs(saving), currency)} a day" if saving else "do not change"


def _break_even_costs(tables: Tables) -> dict[bool, float]:
    """Per W, on all days, with sharing and without."""
    return dict(tables.read(BREAK_EVEN).filter(reduction="none")["sharing", "cost_per_w"].rows())


def _gain(value: float, currency: str) -> str:
    return f"{'gain' if value >= 0 else 'lose'} {amount(abs(value), currency)} a day"


def _size(tables: Tables, sharing: Sharing, plan: dict[str, Any]) -> str:
    cost, currency, reduction = sharing.panels.cost_per_w, sharing.currency, sharing.scenarios.reduction
    sizes = tables.read(SIZES).filter(cost_per_w=cost)
    shared, alone, unreduced = (
        sizes.filter(reduction=name, sharing=mode).row(0, named=True)
        for name, mode in ((reduction, True), (reduction, False), ("none", True))
    )
    told = f"At {amount(cost, currency)} per W, "
    if plan["panels"]:
        told += (
            f"{rounded(plan['size_kw'])} kW ({counted(plan['panels'], 'panel')}, "
            f"{amount(plan['investment'], currency)}). Over all "
            f"{counted(tables.read(DAYS)['day'].n_unique(), 'day')}, and after capital and O&M, the prosumers "
            f"{_gain(plan['gain'], currency)} against having no PV."
        )
    else:
        told += "none." if plan["held_back_by"] or unreduced["panels"] else "none: no size pays for itself."
    if plan["held_back_by"]:
        told += f" They would build {rounded(plan['wanted_kw'])} kW, but {plan['held_back_by']}."
    elif shared["at_hosting_cap"]:
        told += " That is the hosting cap, and more might pay."
    elif shared["panels"] != unreduced["panels"]:
        better = "it is best to build nothing"
        if unreduced["panels"]:
            better = f"{rounded(unreduced['size_kw'])} kW would {_gain(unreduced['gain'], currency)}, if it fits"
        told += f" That was decided on typical days. With `scenarios.reduction: none`, {better}."
    if alone["panels"]:
        told += (
            f" Without sharing, and before the limits of roofs and feeder, they would build "
            f"{rounded(alone['size_kw'])} kW and {_gain(alone['gain_on_all_days'], currency)}."
        )
    elif shared["panels"]:
        told += " Without sharing they would build nothing."
    return told


def _consumers(tables: Tables, sharing: Sharing, plan: dict[str, Any]) -> str:
    if not plan["shared_kwh"]:
        return "Their bills do not change: at this size the coalition sells them none of its output."
    bought, currency = tables.read(CONSUMERS)["bought_kwh"], sharing.currency
    told = (
        f"{(bought > 0).sum():,} of {bought.len():,} buy from the coalition, {rounded(plan['shared_kwh'])} kWh a day "
        f"in all, at {currency}{figure(plan['price_per_kwh'])} per kWh against a retail price of "
        f"{currency}{figure(plan['retail_per_kwh'])}. Their bills {_bills(plan, currency)}, while the prosumers "
        f"{_gain(plan['gain'], currency)}."
    )
    if plan["gain_without_premium"] < plan["gain"]:
        told += " `market.max_premium_per_kwh: 0` plans for no consumer to pay above retail."
    return told


def _prosumers(tables: Tables, sharing: Sharing) -> str:
    owners, currency = tables.read(PROSUMERS).filter(pl.col("panels") > 0), sharing.currency
    outlay, saving, npv = owners.select(pl.sum("outlay", "saving", "npv")).row(0)
    if saving <= 0:
        return "The panels earn less than their O&M, so they never pay back."
    told = (
        f"Together they save {amount(saving, currency)} a year after O&M: a simple payback of "
        f"{rounded(outlay / saving)} years, and an NPV of {amount(npv, currency)} at "
        f"{100 * sharing.panels.discount_rate:g}% over {sharing.panels.life_years:g} years."
    )
    if owners.height > 1:
        first, *_, last = owners.sort("payback_years", nulls_last=True, maintain_order=True).to_dicts()
        slowest = "never" if last["payback_years"] is None else rounded(last["payback_years"])
        told += (
            f" If each pays for the panels on its own roofs, payback runs from {rounded(first['payback_years'])} years "
            f"at bus {first['bus']} to {slowest} at bus {last['bus']}."
        )
    if (losers := owners.filter(pl.col("npv") < 0)["bus"]).len():
        told += f" The NPV is negative at bus {listing(losers, most=5)}."
    return told


def _place(tables: Tables, plan: dict[str, Any]) -> str:
    sites = tables.read(PLACEMENT).filter(pl.col("panels") > 0).sort("panels", descending=True, maintain_order=True)
    told = listing((f"{rounded(kw)} kW at bus {bus}" for bus, kw in sites["bus", "size_kw"].rows()), most=5) + "."
    before, after = plan["loss_before_on_all_days_kwh"], plan["loss_on_all_days_kwh"]
    if before is not None and after is not None:
        told += f" Line losses go from {rounded(before)} to {rounded(after)} kWh a day."
    gap = "0.001%" if plan["gap"] < 1e-5 else f"{100 * plan['gap']:.2g}%"
    told += f" On the days that it was planned on, this placement's loss is within {gap} of the least possible."
    if plan["status"] == "inexact":
        told += " The relaxation is inexact, so a better placement may exist."
    if plan["hours_beyond_limits"]:
        told += f" On other days it breaks a limit of the feeder, in {counted(plan['hours_beyond_limits'], 'hour')}."
    return told


def _break_even(tables: Tables, sharing: Sharing) -> str:
    costs = _break_even_costs(tables)
    if costs[True] <= 0:
        return "Even free panels would not pay."
    shared, alone = (amount(costs[mode], sharing.currency) for mode in (True, False))
    told = f"Before the limits of roofs and feeder, some size pays up to {shared} per W"
    if shared == alone:
        return f"{told}, with or without sharing."
    return f"{told} with sharing, and {f'up to {alone} without' if costs[False] > 0 else 'none without, even if free'}."
