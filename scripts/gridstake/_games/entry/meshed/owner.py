"""The sizes that make the surplus largest, by Benders' decomposition.

The money lost to curtailment is convex in the sizes, so each dispatch gives a plane that lies under it. A small linear
programme finds the sizes that look best under all the planes so far, and its value is a ceiling on the surplus.
"""

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.solver import Programme
from gridstake._games.entry.market import Equilibrium
from gridstake._games.entry.meshed.market import MeshedMarket

_SPLITS = 6
"""Hours are halved so many times, into groups that each have planes of their own. That saves most of the rounds."""
_MOST_ROUNDS = 400
_PRECISION = 1e-3
"""The search goes on to this share of `max_regret`, as a flat peak leaves the sizes less sure than the surplus."""


def one_owner(market: MeshedMarket, max_regret: float) -> Equilibrium:
    """Each plant's regret is the gap to the ceiling, which bounds the gain from changing any sizes at all."""
    investors, group = market.investors, _groups(market.hours.output)
    revenue, groups = (market.worth * market.per_mw).sum(axis=0), int(group.max()) + 1
    margin, least, most = revenue - investors.cost, investors.standing_mw, investors.max_mw
    # The unknowns are the sizes, and then the money lost in each group of hours.
    mw_unit = float(np.median(most[most > 0])) if most.any() else 1.0
    master = Programme(
        np.r_[margin, -np.ones(groups)],
        np.r_[least, np.zeros(groups)],
        np.r_[most, np.full(groups, np.inf)],
        [],
        units=np.r_[np.full(len(most), mw_unit), np.full(groups, max(mw_unit * revenue.max() / groups, 1.0))],
    )
    best, surplus, ceiling, precision = least, -np.inf, np.inf, _PRECISION * max_regret
    mw = aim = np.where(margin > 0, most, least)
    hoped_loss = np.zeros(groups)
    for _ in range(_MOST_ROUNDS):
        cuts = market.dispatched(mw, group)
        if (found := margin @ mw - (market.worth * cuts.lost_mwh).sum()) > surplus:
            best, surplus = mw, found
        ceiling = margin @ aim - hoped_loss.sum()
        broken = cuts.slopes @ aim - cuts.rents - hoped_loss > precision / groups / 2
        if ceiling - surplus <= precision or (mw is aim and not broken.any()):
            break
        if broken.any():
            master.add((np.c_[cuts.slopes, -np.eye(groups)][broken], -np.inf, cuts.rents[broken]))
            levels = master.search().levels
            assert levels is not None
            aim, hoped_loss = levels[: len(mw)].clip(least, most), levels[len(mw) :]
        # Going only part of the way from the best sizes keeps the search from swinging between extremes.
        mw = (aim + best) / 2 if broken.any() else aim
    gap = max(ceiling - surplus, 0.0)
    return Equilibrium(_tidied(best, least, most), np.where(most > least, gap, 0.0), bool(gap <= max_regret))


def _tidied(mw: Floats, least: Floats, most: Floats) -> Floats:
    """Halving the way to a bound never quite gets there."""
    hair = 1e-8 * mw.sum()
    return np.where(mw < least + hair, least, np.where(mw > most - hair, most, mw))


def _groups(output: Floats) -> Integers:
    """Hours of like weather together: each group is halved at the median of the site that varies most within it."""
    parts = [np.arange(output.shape[1])]
    for _ in range(_SPLITS):
        ranked = (part[output[output[:, part].var(axis=1).argmax(), part].argsort(kind="stable")] for part in parts)
        parts = [half for part in ranked for half in np.array_split(part, 2) if len(half)]
    group = np.empty(output.shape[1], np.int64)
    for number, part in enumerate(parts):
        group[part] = number
    return group
