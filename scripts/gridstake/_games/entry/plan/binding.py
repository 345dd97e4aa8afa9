"""Which constraints bind when the plant that rivals build is run through the record, just as `access` would run it."""

import polars as pl

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._games.entry.money import Money
from gridstake._games.entry.plan.stored import Plan, labelled
from gridstake._games.entry.region import Region
from gridstake._grid.queue import Queue
from gridstake._grid.study import Plant


def binding(money: Money, region: Region, plan: Plan) -> pl.DataFrame:
    """The rows of `entry_constraints`, with those that cut most first."""
    hours, investors, found = region.in_order, money.investors(region.sites), []
    queue, per_year = investors.queue, HOURS_A_YEAR / len(hours.every)
    for rule in money.entry.all_rules[:-1]:
        for case in plan.compared(rule):
            sizes = plan.each(rule, case)["capacity_mw"].gather(queue)
            plants = [Plant.model_construct(name="", capacity_mw=mw) for mw in sizes]
            limits = region.limits(case).reordered(queue)
            totals = Queue.of(plants, investors.site[queue].tolist(), limits).run(rule, hours, hours.every)
            columns = {
                "constraint": pl.Series(region.names, dtype=pl.String),
                "branch": pl.Series(region.branches, dtype=pl.String),
                "binding_hours": totals.binding_hours * per_year,
                "curtailed_mwh": totals.by_cause.sum(axis=1) * per_year,
                "unrelieved_hours": totals.unrelieved_hours * per_year,
                "worst_overload_mw": totals.worst_overload_mw,
            }
            rows = pl.DataFrame(columns).filter(pl.col("binding_hours") > 0)
            rows = rows.sort("curtailed_mwh", descending=True, maintain_order=True)
            found.append(labelled(rows, rule, case))
    return pl.concat(found)
