"""Stage 2: where the panels go, or how many can go anywhere."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.errors import GridstakeError
from gridstake._games.sharing.model import Model
from gridstake._games.sharing.placement.network import Network, Snapshots
from gridstake._games.sharing.placement.relaxation import relax
from gridstake._games.sharing.placement.search import Search, whole
from gridstake._games.sharing.placement.snapshots import distinct, hourly, pooled
from gridstake._games.sharing.scan import best
from gridstake._games.sharing.study import Relaxation

OPTIMAL_GAP = 1e-4
_EXACT = 1e-5
"""A relaxation is exact if the true flow of its answer has its loss and keeps its limits, to within this."""
_NOISE = 1e-12
"""A loss that counts as none, in hours of the feeder's peak load."""
_SIZES_TRIED = 16


class Placed(NamedTuple):
    panels: Integers
    """At each prosumer. The exact power flow keeps every limit in every snapshot."""
    loss_kwh: float
    bound_kwh: float
    cone_slack: float = 0.0
    exact: bool = True
    pooled: bool = False

    @property
    def gap(self) -> float:
        return 1 - self.bound_kwh / self.loss_kwh if self.loss_kwh else 0.0

    @property
    def status(self) -> str:
        return "inexact" if not self.exact else "optimal" if self.gap <= OPTIMAL_GAP else "within_gap"


@dataclass
class Planner:
    game: Model
    network: Network
    relaxation: Relaxation
    _fits: dict[int, Integers] = field(default_factory=dict)
    """Sizes that are known to fit, each with a placement that shows it."""

    @cached_property
    def room(self) -> Integers:
        max_kw = self.game.prosumers["max_kw"].fill_null(np.inf).to_numpy()
        return np.minimum(self.game.panels_within(max_kw), self.game.most_panels).astype(int)

    def snapshots(self, total: int) -> Snapshots:
        return distinct(hourly(self.game, total))

    def plan(self, gain: Floats, wanted: int) -> tuple[Placed, str | None]:
        """Place `wanted` panels; or else the size of most `gain` that can be placed, and say what held it back."""
        self._check_without_pv()
        largest = min(int(self.room.sum()), len(gain) - 1)
        reasons, total = [], wanted
        if wanted > largest:
            reasons.append(f"the prosumers' roofs hold only {self._kw(largest)}")
            total = best(gain[: largest + 1])
        if placed := self.place(total):
            return placed, next(iter(reasons), None)
        reasons.append(f"no placement of {self._kw(total)} was found within the limits: {self._obstacle(total)}")

        # The sizes that fit are taken to be one unbroken range, whose ends are found by bisection.
        coarse = np.unique(np.linspace(0, largest, _SIZES_TRIED + 1).round().astype(int)).tolist()
        if (anchor := next((size for size in coarse if self._fit(size)), None)) is None:
            raise GridstakeError(
                f"sharing.limits: no size up to {self._kw(largest)} was found to keep the feeder within its limits. "
                f"With no PV, {self._obstacle(0)}. Widen the limits, or change `slack_pu`."
            )
        allowed = np.full(len(gain), -np.inf)
        beyond = (total, largest + 1) if total < anchor else (-1, total)
        low, high = (self._last_to_fit(anchor, end) for end in beyond)
        allowed[low : high + 1] = gain[low : high + 1]
        while not self._fit(total := best(allowed)):
            allowed[total] = -np.inf
        placed = self.place(total)
        assert placed
        return placed, "; ".join(reasons)

    def place(self, total: int) -> Placed | None:
        """The placement of least loss that can be found for `total` panels, if any keeps the limits."""
        network, snapshots = self.network, self.snapshots(total)
        every, sunny = Search(network, snapshots, self.room), snapshots.panel_kw > 0
        if not total or not sunny.any():
            trial = every.trial(panels := self._even(total))
            return None if trial.violation else Placed(panels, trial.loss_kwh, trial.loss_kwh)

        # No placement changes a dark hour, so its loss is known and it stays out of the programme.
        dark = snapshots.where(~sunny)
        dark_kwh = network.loss_kwh(dark, network.flow(dark, 0 * self.room))
        few = self._few(snapshots.where(sunny), total)
        try:
            relaxed = relax(network, few.snapshots, total, self.room, self.relaxation.max_iterations)
        except GridstakeError:
            # An interior-point method may stall on a programme that is just infeasible.
            if self._fit(total):
                raise
            return None
        if relaxed is None:
            if self._fit(total):
                raise GridstakeError(
                    f"sharing.relaxation: Clarabel finds {self._kw(total)} infeasible, though the exact power flow "
                    "accepts it. Check the feeder for impedances of extreme size, or move the limits a little."
                )
            return None
        truth, noise_kwh = few.trial(relaxed.panels), _NOISE * network.base_kva
        exact = (
            truth.violation <= _EXACT and abs(truth.loss_kwh - relaxed.loss_kwh) <= _EXACT * truth.loss_kwh + noise_kwh
        )

        rounded = whole(relaxed.panels if exact else few.descend(relaxed.panels), total, self.room)
        starts = [every.repair(few.repair(rounded))]
        if (not exact or every.trial(starts[0]).violation) and self._fit(total):
            known = self._fits[total]
            starts += [known, every.repair(whole(few.descend(known), total, self.room))]
        found = [every.polish(start) for start in starts if not every.trial(start).violation]
        if not found:
            return None
        panels = min(found, key=lambda each: every.trial(each).loss_kwh)
        if few.trial(panels).loss_kwh * (1 - OPTIMAL_GAP) > relaxed.loss_kwh:
            other = every.trial(leapt := few.leap(panels))
            if not other.violation and other.loss_kwh < every.trial(panels).loss_kwh:
                panels = every.polish(leapt)
        loss_kwh, bound_kwh = every.trial(panels).loss_kwh, relaxed.loss_kwh + dark_kwh
        if bound_kwh > loss_kwh * (1 + _EXACT) + noise_kwh:
            raise GridstakeError(
                f"sharing.relaxation: Clarabel's least loss of {bound_kwh:,.4f} kWh is wrong, as a real placement "
                f"loses {loss_kwh:,.4f}. Check the feeder for impedances of extreme size, and merge buses that a "
                "switch joins."
            )
        was_pooled = bool(len(few.snapshots.hours) < sunny.sum())
        return Placed(panels, loss_kwh, min(bound_kwh, loss_kwh), relaxed.cone_slack, exact, was_pooled)

    def _few(self, snapshots: Snapshots, total: int) -> Search:
        # Pools are cut in units of the feeder's peak load, for load and PV alike.
        per_panel = self.network.base_kva / max(total, 1)
        return Search(
            self.network, pooled(snapshots, self.relaxation.max_snapshots, self.network.active, per_panel), self.room
        )

    def _even(self, total: int) -> Integers:
        return whole(total * self.room / max(self.room.sum(), 1), total, self.room)

    def _nearest(self, total: int) -> tuple[Search, Integers]:
        """The placement that comes nearest to the limits, starting from that of the closest size known to fit."""
        snapshots, start = self.snapshots(total), self._even(total)
        if known := [size for size in self._fits if size]:
            closest = min(known, key=lambda size: abs(size - total))
            start = whole(self._fits[closest] * total / closest, total, self.room)
        every = Search(self.network, snapshots, self.room)
        few = self._few(snapshots, total)
        if not few.trial(panels := few.repair(start)).violation:
            panels = every.repair(panels)
        return every, panels

    def _fit(self, total: int) -> bool:
        if total not in self._fits:
            search, panels = self._nearest(total)
            if not search.trial(panels).violation:
                self._fits[total] = panels
        return total in self._fits

    def _last_to_fit(self, fits: int, fails: int) -> int:
        while abs(fails - fits) > 1:
            middle = (fits + fails) // 2
            fits, fails = (middle, fails) if self._fit(middle) else (fits, middle)
        return fits

    def _obstacle(self, total: int) -> str:
        search, panels = self._nearest(total)
        return self.network.worst(self.network.flow(search.snapshots, panels))

    def _check_without_pv(self) -> None:
        snapshots, nothing = self.snapshots(0), 0 * self.room
        if np.isnan(self.network.flow(snapshots, nothing).voltage_squared).any():
            raise GridstakeError(
                "sharing.feeder: with no PV the power flow has no solution, as the load is more than the lines can "
                "carry. Check that loads are in kW, impedances in ohms and base_kv in kV; in a MATPOWER case, MW and "
                "per unit unless it converts them."
            )
        if (dark := snapshots.panel_kw == 0).any():
            flow = self.network.flow(snapshots.where(dark), nothing)
            if self.network.excess(flow).max() > 0:
                raise GridstakeError(
                    "sharing.limits: no panels can keep the feeder within its limits. In an hour without sun, "
                    f"{self.network.worst(flow)}. Widen the limits, or change `slack_pu`."
                )

    def _kw(self, total: int) -> str:
        return f"{total * self.game.panels.kw:,.1f} kW"
