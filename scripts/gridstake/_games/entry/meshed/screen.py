"""The hours and limits that can be overloaded by plant up to some sizes, and what an access rule cuts in them.

A search tries thousands of sizes that are close together, and at those most hours and most limits have room to spare.
Generators are in order of connection.
"""

from typing import NamedTuple, Self

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.kernel import kernel
from gridstake._games.entry.hours import Hours
from gridstake._grid.relief import RULES, Limits, Turns, relieve, start_flows
from gridstake._grid.rules import DUST

_MARGIN, _LOOSEST = 0.03, 0.15
"""A screen allows each plant this share of the mean size more than was asked, and serves until it allows that much."""
_MOST_KEPT = 8


class Screen(NamedTuple):
    limits: Limits
    site: Integers
    busy: Integers
    """The hours that can be overloaded."""
    output: Floats
    flow_mw: Floats
    month: Integers
    counts: Floats
    """Each hour's duration, and then its weight."""

    @classmethod
    def whole(cls, hours: Hours, site: Integers, limits: Limits) -> Self:
        counts = np.array([hours.duration, hours.weight])
        return cls(limits, site, np.arange(len(hours.month)), hours.output, hours.flow_mw, hours.month, counts)

    def up_to(self, largest_mw: Floats) -> Self:
        limits = self.limits
        adds = (limits.sign * limits.effect[:, limits.constraint]).clip(0) * largest_mw[:, None]
        by_site = np.equal.outer(np.arange(len(self.output)), self.site) @ adds
        busy, worst_mw = np.zeros(len(self.busy), np.bool_), np.full(len(limits.constraint), -np.inf)
        _overloads(self, np.ascontiguousarray(limits.limit_mw.T), by_site, busy, worst_mw)
        binds = np.bincount(limits.constraint, worst_mw > 0, len(limits.own_flow)) > 0
        return self._replace(limits=limits.only(binds), busy=self.busy[busy])


class Screens:
    """Keeps the latest screens, as one takes about as long to make as a pass over every hour."""

    def __init__(self, whole: Screen) -> None:
        self._whole, self._made = whole, list[tuple[Floats, Screen]]()

    def around(self, mw: Floats) -> Screen:
        for largest_mw, screen in reversed(self._made):
            if (mw <= largest_mw).all() and largest_mw.sum() <= (1 + _LOOSEST) * mw.sum():
                return screen
        largest_mw = mw + _MARGIN * mw.mean()
        self._made = [*self._made[-_MOST_KEPT:], (largest_mw, self._whole.up_to(largest_mw))]
        return self._made[-1][1]


@kernel
def _overloads(screen: Screen, limit_mw: Floats, adds_mw: Floats, busy: np.ndarray, worst_mw: Floats) -> None:
    """Mark the `busy` hours, and raise each direction's `worst_mw` of overload.

    `adds_mw` is by site and direction. It leaves out plant that lessens a flow, which may be cut for another limit.
    """
    limits = screen.limits
    flow, overload = np.empty(len(limits.own_flow)), np.empty(len(limits.constraint))
    for place, hour in enumerate(screen.busy):
        start_flows(flow, limits, screen.output, screen.flow_mw, hour)
        month = screen.month[hour]
        for direction in range(len(overload)):
            overload[direction] = limits.sign[direction] * flow[limits.constraint[direction]]
            overload[direction] -= limit_mw[month, direction]
        for site in range(len(adds_mw)):
            share = screen.output[site, hour]
            for direction in range(len(overload)):
                overload[direction] += adds_mw[site, direction] * share
        over = False
        for direction in range(len(overload)):
            over |= overload[direction] > 0
            worst_mw[direction] = max(worst_mw[direction], overload[direction])
        busy[place] = over


def curtail(rule: str, screen: Screen, mw: Floats) -> Floats:
    """Each generator's MWh cut in a year, and below that the same weighted by price."""
    lost, dust = np.zeros((2, len(mw))), DUST * mw.sum()
    _curtail(RULES.index(rule), screen, mw, Turns.first(mw, dust), dust, lost)
    return lost


@kernel
def _curtail(rule: int, screen: Screen, mw: Floats, turns: Turns, dust: float, lost: Floats) -> None:
    limits, output, site = screen.limits, screen.output, screen.site
    generators, constraints = limits.effect.shape
    running, cuts, flow = np.empty(generators), np.empty(generators), np.empty(constraints)
    by_cause, bound = np.zeros((constraints, generators)), np.zeros(constraints)
    for hour in screen.busy:
        start_flows(flow, limits, output, screen.flow_mw, hour)
        for generator in range(generators):
            running[generator] = offered = mw[generator] * output[site[generator], hour]
            for each in range(constraints if offered else 0):
                flow[each] += limits.effect[generator, each] * offered
        relieve(rule, limits, screen.month[hour], flow, running, cuts, turns, dust, by_cause, bound)
        for generator in range(generators):
            cut = mw[generator] * output[site[generator], hour] - running[generator]
            lost[0, generator] += cut * screen.counts[0, hour]
            lost[1, generator] += cut * screen.counts[1, hour]
