"""The first screen of the report. Every figure in it is for the base case, in the whole years of the record."""

from typing import Any

import polars as pl

from gridstake._core.errors import listing
from gridstake._core.sections import values
from gridstake._games.line.report.tornado import add_tornado
from gridstake._games.line.report.view import LineView, curtailed_share
from gridstake._report.chapter import Chapter
from gridstake._report.words import RULE_NAMES, chance, figure, megawatts, percent
from gridstake._sampling.pair import ROLES


def answer(page: Chapter, view: LineView) -> None:
    leader, follower = view.base.iter_rows(named=True)
    page.premise = _case(view)
    page.answer("What gets built", _capacities(view, leader))
    page.answer("NPV", f"{_npv(view, leader)} {_npv(view, follower)}")
    page.answer("Curtailment", _curtailment(view, leader))
    page.answer("Which fees work", _fees(view))
    add_tornado(page, view)
    page.answer("Not varied", _held(view, leader))


def _case(view: LineView) -> str:
    line, case = view.line, view.case
    price = f"{view.money(line.price)} per MWh"
    discount = f"discounted at {percent(line.discount_rate)}" if line.discount_rate else "undiscounted"
    plants = " and ".join(f"the {role}'s plant {_plant_cost(view, role)}" for role in ROLES)
    return (
        f"A leader pays {view.money(line.line_cost)} for a line, and a follower pays it a fee of "
        f"{percent(case['fee'])} of the price to use the line. Every figure here is for scenario '{case['scenario']}': "
        f"power sells at {f'hourly prices that average {price}' if view.study.price else price} for "
        f"{line.horizon_years:.3g} years, {discount}; {plants}; and curtailment is shared by "
        f"{RULE_NAMES[view.variant['access_rule']]}. {_market(view)} Prices and costs are in today's money."
    )


def _market(view: LineView) -> str:
    demand = view.study.demand
    assert demand
    if demand.flat_mw is not None:
        return f"Together the plants can sell at most {megawatts(demand.flat_mw)}."
    scaled = "" if demand.peak_mw is None else f", scaled to a peak of {megawatts(demand.peak_mw)}"
    return f"The plants can sell no more than each hour's demand{scaled}."


def _plant_cost(view: LineView, role: str) -> str:
    parts, share = [], view.case[f"{role}_cost"]
    if plant := getattr(view.line.costs, role, None):
        parts += [f"{view.money(plant.capex_per_kw)} per kW", f"{view.money(plant.opex_per_kw_year)} per kW a year"]
    if share or not plant:
        parts.append(f"{view.money(share * view.line.price)} per MWh generated")
    return f"costs {' plus '.join(parts)}"


def _plant(view: LineView, role: str, capacity_mw: float) -> str:
    site = getattr(view.line, f"{role}_site")
    kind = view.study.all_sites[site].kind
    where = f" at '{site}'" * (site != role)
    return f"{megawatts(capacity_mw)} of {'plant' if kind == 'output' else kind}{where}" if capacity_mw else "no plant"


def _capacities(view: LineView, plan: dict[str, Any]) -> str:
    leader, follower = (_plant(view, role, plan[f"{role}_mw"]) for role in ROLES)
    if plan["mean"] < 0:
        return (
            "Nothing. The leader loses money even on its best plan, so it would not build the line. The figures below "
            f"are for that plan: {leader} for the leader and {follower} for the follower."
        )
    told = f"The leader builds the line and {leader}. The follower builds {follower}."
    if capped := [f"the {role}" for role in ROLES if plan[f"{role}_mw"] >= values(view.line.capacity_mw)[-1]]:
        told += f" That is the most that `line.capacity_mw` allows {listing(capped)}, who might otherwise build more."
    return told


def _npv(view: LineView, row: dict[str, Any]) -> str:
    role, facts = row["player"], []
    if role == "follower" and not row["follower_mw"]:
        return "The follower has no plant, so its NPV is 0."
    told = f"The {role}'s NPV is {view.money(row['mean'])}{' after paying for the line' * (role == 'leader')}"
    if row["p10"] is not None:
        told += f" (P10 to P90: {view.money(row['p10'])} to {view.money(row['p90'])})"
        cause = "" if view.risk.price or view.risk.capex else " from the weather alone"
        facts.append(f"its chance of a loss{cause} is {chance(row['chance_of_loss'])}")
    if view.line.costs and row[f"{role}_irr"] is not None:
        facts.append(f"its IRR is {row[f'{role}_irr']:.1%}")
    if view.line.costs and row[f"{role}_lcoe"] is not None:
        facts.append(f"its LCOE is {view.money(row[f'{role}_lcoe'])} per MWh")
    return f"{told}; {listing(facts)}." if facts else f"{told}."


def _curtailment(view: LineView, plan: dict[str, Any]) -> str:
    shares = view.base.select(both=curtailed_share(*ROLES), **{role: curtailed_share(role) for role in ROLES})
    both, leader, follower = shares.row(0)
    if both is None:
        return "None, as no plant is built."
    lost = sum(plan[f"{role}_curtailed_mwh"] for role in ROLES)
    told = f"{both:.0%} of output is curtailed because it exceeds demand, or {figure(lost / 1e3)} GWh a year."
    if leader is not None and follower is not None:
        told += f" The leader loses {leader:.0%} of its output and the follower {follower:.0%}."
    return f"{told} The NPVs allow for this."


def _fee_runs(view: LineView, pays: pl.Expr) -> list[tuple[float, float]]:
    """Each unbroken run of fees at which, at the base case's costs, the follower builds and the line `pays`."""
    rows = view.nearby.filter(player="leader", leader_scale=1, follower_scale=1).sort("fee")
    rows = rows.with_columns(works=pays & (pl.col("follower_mw") > 0)).with_columns(run=pl.col("works").rle_id())
    runs = rows.filter("works").group_by("run", maintain_order=True).agg(low=pl.min("fee"), high=pl.max("fee"))
    return runs["low", "high"].rows()


def _spans(view: LineView, runs: list[tuple[float, float]]) -> str:
    def span(ends: tuple[float, float]) -> str:
        fees = dict.fromkeys(ends)
        per_mwh = " to ".join(view.money(fee * view.line.price) for fee in fees)
        return f"{' to '.join(map(percent, fees))} of the price ({per_mwh} per MWh)"

    return listing(map(span, runs))


def _fees(view: LineView) -> str:
    fee, confidence, ranged = view.case["fee"], view.line.confidence, view.base["p10"][0] is not None
    on_average = _fee_runs(view, pl.col("mean") >= 0)
    runs = _fee_runs(view, 1 - pl.col("chance_of_loss") >= confidence) if ranged else on_average
    sure = f" with a chance of at least {percent(confidence)}" * ranged
    test = f"the follower builds and the leader's NPV is positive{sure}"
    if runs:
        verdict = "is" if any(low <= fee <= high for low, high in runs) else "is not"
        return f"{_spans(view, runs)}. At those fees {test}. This scenario's {percent(fee)} {verdict} one of them."
    if on_average:
        return (
            f"None is safe: there is no fee at which {test}. At {_spans(view, on_average)} the follower builds and the "
            "leader's expected NPV is positive, but less surely."
        )
    return "None. At every fee from 0 to 99% of the price, either the leader loses money or the follower stays out."


def _held(view: LineView, plan: dict[str, Any]) -> str:
    shares = {"the price level": view.risk.price, "capex": view.risk.capex}
    stated = [f"{name} (a standard deviation of {percent(share)})" for name, share in shares.items() if share]
    held = [name for name, share in shares.items() if not share]
    omitted = "The model leaves out outages, wakes, ageing, tax and other generators."
    if plan["p10"] is None:
        return f"The record has no whole year, so the NPVs have no range. {omitted}"
    varied = listing(["the weather", *stated]) if stated else "only the weather"
    fixed = listing([*held, "running costs", "the level of demand", "the fee", "the access rule"])
    cure = "" if stated else " Set `risk.price` and `risk.capex` to include price and capex."
    return (
        f"P10 to P90 and the chance of a loss take {fixed} as certain. They cover {varied}. {omitted} P10 is the low "
        f"end, which lenders call P90.{cure}"
    )
