"""Moves panels between prosumers, judged only by the exact power flow."""

import functools
import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.solver import Programme, Rows, SolverError
from gridstake._games.sharing.placement.network import Network, Snapshots

_MOST_STEPS = 60
_MOST_LEAPS = 25
_MOST_NODES = 50
_MOVES_TRIED = 100
_MARGIN = 1e-4
"""How far inside its limits a repair aims, as a share of the largest effect of one panel."""


class Trial(NamedTuple):
    loss_kwh: float
    excess: Floats

    @property
    def violation(self) -> float:
        return max(float(self.excess.max()), 0)


def whole(panels: Floats, total: int, room: Integers) -> Integers:
    """Round to `total` whole panels within `room`, by largest remainder."""
    counts = np.minimum(np.floor(panels), room).astype(int)
    while (short := total - counts.sum()) > 0:
        order = np.argsort(counts - panels, kind="stable")
        counts[order[counts[order] < room[order]][:short]] += 1
    return counts


def _cheapest(cost: Floats, most: Floats, constraints: list[Rows], *, unit: float, gap: float) -> Integers | None:
    """A short search over counts, and one last real column of about `unit` for each panel.

    It only suggests a move, so a failure is no error.
    """
    units = np.r_[np.ones(len(cost) - 1), unit]
    try:
        programme = Programme(-cost, np.zeros(len(cost)), most, constraints, units=units, integers=len(cost) - 1)
        levels = programme.search(mip_max_nodes=_MOST_NODES, mip_rel_gap=gap).levels
    except SolverError:
        return None
    return None if levels is None else np.rint(levels[:-1]).astype(int)


@dataclass(frozen=True)
class Search:
    network: Network
    snapshots: Snapshots
    room: Integers
    """The most panels at each prosumer."""

    def trial(self, panels: Floats | Integers) -> Trial:
        flow = self.network.flow(self.snapshots, panels)
        return Trial(self.network.loss_kwh(self.snapshots, flow), self.network.excess(flow).ravel())

    def _slopes(self, panels: Floats | Integers, here: Trial, step: float) -> tuple[Floats, Floats]:
        """The change in loss, and in each excess, per panel added at each prosumer."""
        trials = [self.trial(panels + step * unit) for unit in np.eye(len(panels))]
        return (
            np.array([each.loss_kwh - here.loss_kwh for each in trials]) / step,
            np.column_stack([each.excess - here.excess for each in trials]) / step,
        )

    def repair(self, panels: Integers) -> Integers:
        """A placement near `panels` within the limits, or else the one found that passes them least.

        Each step moves the fewest panels that mend the linearised limits, and is kept if the true ones improve.
        """
        here, reach = self.trial(panels), int(panels.sum())
        for _ in range(_MOST_STEPS):
            if not here.violation or not reach:
                break
            move = self._mend(panels, here, reach)
            if (there := self.trial(panels + move)).violation < here.violation:
                panels, here = panels + move, there
            else:
                reach = int(np.abs(move).max()) // 2
        return panels

    def _mend(self, panels: Integers, here: Trial, reach: int) -> Integers:
        """The variables are the panels added at each prosumer, those removed, and the excess that remains."""
        count, slopes = len(panels), self._slopes(panels, here, 1)[1]
        near = here.excess + reach * np.abs(slopes).sum(axis=1) > 0
        unit = np.abs(slopes[near]).max() or 1
        slopes, excess, ones = slopes[near] / unit, here.excess[near] / unit, np.ones(count)
        moves = _cheapest(
            np.r_[np.full(2 * count, _MARGIN / 10), 1],
            np.r_[np.minimum(self.room - panels, reach), np.minimum(panels, reach), np.inf],
            [
                (np.c_[slopes, -slopes, -np.ones(len(excess))], -np.inf, -excess - _MARGIN),
                (np.r_[ones, -ones, 0], 0, 0),
            ],
            unit=1,
            gap=1e-2,
        )
        return np.zeros_like(panels) if moves is None else moves[:count] - moves[count:]

    def descend(self, panels: Floats | Integers) -> Floats:
        """A local optimum of the unrelaxed problem in fractional panels, for when the relaxation misleads."""
        total, start = float(panels.sum()), self.trial(panels)
        if not start.loss_kwh > 0:
            return panels.astype(float)

        @functools.lru_cache(maxsize=1)
        def at(*shares: float) -> Trial:
            return self.trial(total * np.array(shares))

        @functools.lru_cache(maxsize=1)
        def slopes(*shares: float) -> tuple[Floats, Floats]:
            return self._slopes(total * np.array(shares), at(*shares), 1e-6 * total)

        found = minimize(
            lambda shares: at(*shares).loss_kwh / start.loss_kwh,
            panels / total,
            jac=lambda shares: slopes(*shares)[0] * total / start.loss_kwh,
            method="SLSQP",
            bounds=Bounds(0, self.room / total),
            constraints=[
                {"type": "eq", "fun": lambda shares: shares.sum() - 1, "jac": np.ones_like},
                {"type": "ineq", "fun": lambda s: -at(*s).excess, "jac": lambda s: -slopes(*s)[1] * total},
            ],
            options={"maxiter": _MOST_STEPS, "ftol": 1e-10},
        )
        usable = abs(found.x.sum() - 1) * total < 0.5
        return np.clip(found.x * total, 0, self.room) if usable else panels.astype(float)

    def leap(self, panels: Integers) -> Integers:
        """The best placement that outer approximation finds, starting from one that keeps the limits.

        With few, large panels, a limit can bar every single move while a distant placement is better. So each
        placement tried adds a tangent to the loss and to each limit that it breaks, and the next is the best that
        the tangents allow.
        """
        chosen, least, count = panels, self.trial(panels).loss_kwh, len(panels)
        unit_kwh = least / panels.sum() or 1
        tangents: list[Rows] = [(np.r_[np.ones(count), 0], panels.sum(), panels.sum())]
        tried: set[tuple[int, ...]] = set()
        while tuple(panels) not in tried and len(tried) < _MOST_LEAPS:
            tried.add(tuple(panels))
            if np.isnan((here := self.trial(panels)).loss_kwh):
                break
            if not here.violation and here.loss_kwh < least:
                chosen, least = panels, here.loss_kwh
            loss, excess = self._slopes(panels, here, 0.01)
            tangents.append((np.r_[loss, -1], -np.inf, loss @ panels - here.loss_kwh))
            if (broken := here.excess > 0).any():
                rows = np.c_[excess[broken], np.zeros(broken.sum())]
                tangents.append((rows, -np.inf, excess[broken] @ panels - here.excess[broken]))
            found = _cheapest(np.r_[np.zeros(count), 1], np.r_[self.room, least], tangents, unit=unit_kwh, gap=1e-4)
            if found is None:
                break
            panels = found
        return chosen

    def polish(self, panels: Integers) -> Integers:
        """Move one panel at a time, while that cuts the loss and keeps the limits. `panels` must keep them."""
        here, units = self.trial(panels), np.eye(len(panels), dtype=int)
        for _ in range(_MOST_STEPS):
            loss, excess = self._slopes(panels, here, 0.01)
            promising = [
                (loss[to] - loss[off], off, to)
                for off, to in itertools.product(np.flatnonzero(panels), np.flatnonzero(panels < self.room))
                if loss[to] < loss[off] and (here.excess + (excess[:, to] - excess[:, off]) / 2).max() <= 0
            ]
            for _, off, to in sorted(promising)[:_MOVES_TRIED]:
                there = self.trial(swapped := panels - units[off] + units[to])
                if not there.violation and there.loss_kwh < here.loss_kwh:
                    panels, here = swapped, there
                    break
            else:
                break
        return panels
