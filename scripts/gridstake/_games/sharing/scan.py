"""Stage 1: the coalition's expected revenue at every number of panels, exactly.

An hour's revenue is piecewise linear in the number of panels, and not concave. It is a sum of hinges, each a change
of slope at some count. So the hinges of all hours are binned by count, and two running sums give the whole curve:
the work is hours x consumers + counts, not their product.
"""

from dataclasses import replace

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._core.ties import TIE, first_best
from gridstake._games.sharing.model import Model

_CELLS_AT_ONCE = 500_000


def revenue_curve(game: Model, *, sharing: bool) -> Floats:
    """Daily revenue before capital and O&M, from no panels to the hosting cap."""
    counts = np.arange(game.most_panels + 1)
    slopes, offsets = np.zeros(len(counts)), np.zeros(len(counts))
    sunny = game.hours.filter(game.panel_kw > 0)
    for hours in sunny.iter_slices(1 + _CELLS_AT_ONCE // game.consumers.height):
        at, change = _hinges(replace(game, hours=hours), sharing)
        reached = at <= counts[-1]
        at, change = at[reached], change[reached]
        first = np.ceil(at).astype(int)
        slopes += np.bincount(first, change, len(counts))
        offsets += np.bincount(first, change * at, len(counts))
    no_pv = -(game.probability * game.retail * game.own_kw).sum()
    return no_pv + counts * slopes.cumsum() - offsets.cumsum()


def _hinges(game: Model, sharing: bool) -> tuple[Floats, Floats]:
    """The counts at which expected revenue changes slope, and by how much."""
    own = game.own_kw[:, None]
    # Output first saves the retail price, and beyond the prosumers' own load it earns the export price.
    output = [np.zeros_like(own), own]
    worth = [game.retail[:, None], (game.export_price - game.retail)[:, None]]
    if sharing:
        # A lower price takes over once it earns more than the best higher one did sold out, and until it sells out.
        margin, demand = game.offers
        sold_out = np.maximum(margin * demand, 0)
        to_beat = np.maximum.accumulate(np.pad(sold_out[:, :-1], ((0, 0), (1, 0))), axis=1)
        wins = sold_out > to_beat
        takes_over = np.divide(to_beat, margin, out=np.full_like(margin, np.inf), where=wins)
        output += [own + takes_over, np.where(wins, own + demand, np.inf)]
        worth += [margin, -margin]
    panel_kw = game.panel_kw[:, None]
    return np.hstack(output) / panel_kw, np.hstack(worth) * panel_kw * game.probability[:, None]


def gains(revenue: Floats, daily_cost: float) -> Floats:
    """What each count adds to having no PV, when a panel costs `daily_cost`."""
    return revenue - revenue[0] - daily_cost * np.arange(len(revenue))


def best(gain: Floats) -> int:
    """The count that gains most. One panel is a very fine step, so the tolerance for ties is a hundredth as wide."""
    return int(first_best(gain, TIE / 100 * np.abs(gain[np.isfinite(gain)]).max()))
