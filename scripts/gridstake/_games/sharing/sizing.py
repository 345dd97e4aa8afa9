"""The best size under each reduction and at each panel cost, with and without sharing."""

from typing import NamedTuple

import numpy as np
import polars as pl

from gridstake._core.errors import warn
from gridstake._games.sharing.history.study import REDUCTIONS
from gridstake._games.sharing.model import Model
from gridstake._games.sharing.scan import best, gains, revenue_curve

_USUAL_W_PER_KWH = (0.001, 2)
"""The watts of panel that a kWh's price buys. This is the same in every currency."""


class Sizing(NamedTuple):
    curve: pl.DataFrame
    sizes: pl.DataFrame
    break_even: pl.DataFrame


def size(game: Model) -> Sizing:
    """`game` has the hours of all three reductions, so that each can be judged on the unreduced days."""
    _doubt_wholesale(game.under("none"))
    panels, counts = game.panels, np.arange(game.most_panels + 1)
    size_kw = counts * panels.watts / 1000
    revenues = {
        (reduction, sharing): revenue_curve(game.under(reduction), sharing=sharing)
        for reduction in REDUCTIONS
        for sharing in (True, False)
    }
    curves, sizes, break_even = [], [], []
    for (reduction, sharing), revenue in revenues.items():
        case = {"reduction": reduction, "sharing": sharing}
        planned = gains(revenue, panels.daily_cost(panels.cost_per_w))
        curves.append(pl.DataFrame(case | {"panels": counts, "size_kw": size_kw, "revenue": revenue, "gain": planned}))
        earned_per_panel = gains(revenue, panels.daily_cost(0))[1:] / counts[1:]
        break_even.append(case | {"cost_per_w": earned_per_panel.max() / (panels.watts * panels.daily_recovery)})
        for cost in panels.costs():
            gain, in_truth = (gains(each, panels.daily_cost(cost)) for each in (revenue, revenues["none", sharing]))
            count = best(gain)
            sizes.append(
                {
                    **case,
                    "cost_per_w": cost,
                    "panels": count,
                    "size_kw": size_kw[count],
                    "investment": count * panels.watts * cost,
                    "revenue": revenue[count],
                    "gain": gain[count],
                    "gain_on_all_days": in_truth[count],
                    "regret": in_truth[best(in_truth)] - in_truth[count],
                    "at_hosting_cap": count == game.most_panels,
                }
            )
    return Sizing(pl.concat(curves), pl.DataFrame(sizes), pl.DataFrame(break_even))


def _doubt_wholesale(game: Model) -> None:
    typical, cost = game.hours.select(pl.col("wholesale_per_kwh").abs().mean()).item(), game.panels.cost_per_w
    if typical and cost and not _USUAL_W_PER_KWH[0] <= typical / cost <= _USUAL_W_PER_KWH[1]:
        warn(
            f"sharing.series.price: a typical price of {typical:.3g} per kWh is unusual beside panels at {cost:g} per "
            "W. Check `unit`."
        )
