"""The two stages together: the size that is placed, and the feeder before and after it."""

from dataclasses import replace

import numpy as np
import polars as pl

from gridstake._core.errors import warn
from gridstake._games.sharing.model import Model
from gridstake._games.sharing.placement.network import Network
from gridstake._games.sharing.placement.place import Planner
from gridstake._games.sharing.placement.snapshots import hourly
from gridstake._games.sharing.scan import best, gains, revenue_curve
from gridstake._games.sharing.study import Limits, Relaxation
from gridstake._games.sharing.trade import dispatch


def plan(
    game: Model, all_days: pl.DataFrame, limits: Limits, relaxation: Relaxation, wanted: int | None = None
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows of `sharing_plan` and `sharing_placement`. `wanted` is the MPEC's size, where that decides.

    The plan is made on the hours of `game`, and judged on `all_days`.
    """
    panels, network = game.panels, Network.of(game.feeder, limits)
    revenue = revenue_curve(game, sharing=True)
    gain = gains(revenue, panels.daily_cost(panels.cost_per_w))
    wanted = best(gain) if wanted is None else wanted
    planner = Planner(game, network, relaxation)
    placed, held_back_by = planner.plan(gain, wanted)
    total = int(placed.panels.sum())
    if not placed.exact:
        warn(
            "sharing: the cone relaxation is inexact, so the placement is not known to be optimal. It keeps every "
            f"limit by exact power flow, and its losses are within {100 * placed.gap:.2g}% of the least possible."
        )

    # Reduction drops the extreme days, which are the ones that test a feeder.
    every_day = replace(game, hours=all_days)
    every_hour = hourly(every_day, total)
    history = network.flow(every_hour, placed.panels)
    if beyond := int((network.excess(history, by_snapshot=True) > 0).any(axis=0).sum()):
        warn(
            f"sharing: the plan keeps the limits in its scenarios, but breaks them in {beyond:,} of the "
            f"{all_days.height:,} hours that those stand for: at worst, {network.worst(history)}. Set "
            "`scenarios.reduction: none` to plan for every day."
        )

    snapshots = planner.snapshots(total)
    before, after = network.flow(snapshots, 0 * placed.panels), network.flow(snapshots, placed.panels)
    at_bus = np.zeros(game.feeder.height, dtype=int)
    at_bus[network.prosumers] = placed.panels
    buses = {"bus": network.names, "panels": at_bus, "size_kw": at_bus * panels.watts / 1000}
    for suffix, flow in (("_before", before), ("", after)):
        buses[f"min{suffix}_pu"] = np.sqrt(flow.voltage_squared.min(axis=1))
        buses[f"max{suffix}_pu"] = np.sqrt(flow.voltage_squared.max(axis=1))
        buses[f"current{suffix}_a"] = np.sqrt(flow.current_squared.max(axis=1)) * network.base_a
    summary = {
        "wanted_kw": wanted * panels.watts / 1000,
        "panels": total,
        "size_kw": total * panels.watts / 1000,
        "held_back_by": held_back_by,
        "investment": total * panels.watts * panels.cost_per_w,
        **_money(every_day, total),
        "revenue_on_scenarios": revenue[total],
        "gain_on_scenarios": gain[total],
        "loss_before_on_all_days_kwh": network.loss_kwh(every_hour, network.flow(every_hour, 0 * placed.panels)),
        "loss_on_all_days_kwh": network.loss_kwh(every_hour, history),
        "loss_before_kwh": network.loss_kwh(snapshots, before),
        "loss_kwh": placed.loss_kwh,
        "loss_bound_kwh": placed.bound_kwh,
        "gap": placed.gap,
        "cone_slack": placed.cone_slack,
        "status": placed.status,
        "snapshots": len(snapshots.hours),
        "pooled": placed.pooled,
        "hours_beyond_limits": beyond,
    }
    return pl.DataFrame([summary], schema_overrides={"held_back_by": pl.String}).fill_nan(None), pl.DataFrame(buses)


def _money(game: Model, total: int) -> dict[str, float]:
    """What `total` panels earn the coalition, beside what consumers pay for their output."""
    cap = min(game.market.max_premium_per_kwh or 0, 0)
    at_retail = replace(game, market=game.market.model_copy(update={"max_premium_per_kwh": cap}))
    traded = dispatch(game, total)
    revenue, no_pv, capped = (
        float((each["probability"] * each["revenue"]).sum())
        for each in (traded, dispatch(game, 0), dispatch(at_retail, total))
    )
    bought = traded["probability"] * traded["shared_kw"]
    kwh, paid, retail = (
        float((bought * each).sum()) for each in (1, traded["price_per_kwh"], traded["retail_per_kwh"])
    )
    cost = total * game.panels.daily_cost(game.panels.cost_per_w)
    return {
        "revenue": revenue,
        "gain": revenue - no_pv - cost,
        "gain_without_premium": capped - no_pv - cost,
        "shared_kwh": kwh,
        "price_per_kwh": paid / kwh if kwh else np.nan,
        "retail_per_kwh": retail / kwh if kwh else np.nan,
        "consumers_bill_saving": retail - paid,
    }
