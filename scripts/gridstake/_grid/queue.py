"""Generators and their constraints as arrays, and what an access rule does to them over some hours."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from gridstake._core.arrays import Integers
from gridstake._grid.hours import Hours
from gridstake._grid.relief import RULES, Fleet, Limits, Totals, Turns, walk
from gridstake._grid.rules import DUST
from gridstake._grid.study import Battery, Constrained, Constraint, Plant, PlantBattery


class Queue(NamedTuple):
    fleet: Fleet
    limits: Limits

    @classmethod
    def of(cls, plants: Sequence[Plant], sites: Sequence[int], limits: Limits) -> Self:
        """`sites` has each plant's row of `Hours.output`."""
        batteries = np.array([_battery(plant.battery) for plant in plants]).T.copy()
        capacity_mw = np.array([plant.capacity_mw for plant in plants], dtype=float)
        return cls(Fleet(np.array(sites), capacity_mw, *batteries), limits)

    def only(self, built: np.ndarray) -> Self:
        """The queue without the generators that are not `built`. They keep their places, with nothing to give."""
        fleet = self.fleet
        gone = {
            "capacity_mw": np.where(built, fleet.capacity_mw, 0),
            "battery_mw": np.where(built, fleet.battery_mw, 0),
        }
        return self._replace(fleet=fleet._replace(**gone))

    def redesigned(self, index: int, capacity_mw: float, battery: PlantBattery | None, place: int) -> Self:
        """The queue with one generator rebuilt, and moved to `place`, counting from 1."""
        columns: list[Any] = [column.copy() for column in self.fleet]
        for column, value in zip(columns[1:], (capacity_mw, *_battery(battery)), strict=True):
            column[index] = value
        order = np.insert(np.delete(np.arange(len(self.fleet.site)), index), place - 1, index)
        limits = self.limits._replace(effect=self.limits.effect[order], relief=self.limits.relief.take(order, axis=1))
        return self._replace(fleet=Fleet(*(column[order] for column in columns)), limits=limits)

    def run(self, rule: str, hours: Hours, drawn: Integers) -> Totals:
        """Totals over the `drawn` hours, in their order."""
        fleet, limits = self.fleet, self.limits
        totals = Totals.zero(*limits.effect.shape)
        dust = DUST * fleet.capacity_mw.sum()
        series = (hours.output, hours.flow_mw, hours.weight, hours.month, hours.slot)
        turns, batteries = Turns.first(fleet.capacity_mw, dust), np.flatnonzero(fleet.battery_mw * fleet.full_mwh)
        walk(RULES.index(rule), fleet, limits, turns, batteries, dust, *series, drawn.astype(np.int64), totals)
        # Rounding can leave a total loss a hair above the output.
        np.minimum(totals.curtailed_mwh, totals.generated_mwh, out=totals.curtailed_mwh)
        return totals


def _battery(keys: PlantBattery | None) -> tuple[float, ...]:
    """Its columns of `Fleet`."""
    return (keys.sized(keys.mwh, keys.mw) if keys else Battery())[:4]


def limits_of(
    section: Constrained, constraints: Sequence[Constraint], own_flow: Sequence[int], firm: Sequence[bool]
) -> Limits:
    """`own_flow` has each constraint's row of `Hours.flow_mw`, or -1, and `firm` is by generator."""
    names = section.names
    effect = np.array([[constraint.effect(name) for constraint in constraints] for name in names], dtype=float)
    directions = []
    for index, constraint in enumerate(constraints):
        spared = np.array(firm) | np.isin(names, constraint.exempt)
        for sign, limit in ((1.0, constraint.limit_mw), (-1.0, constraint.reverse_limit_mw)):
            if limit is not None:
                adds = sign * effect[:, index]
                relieves = np.where(spared | (adds < section.threshold), 0, adds)
                directions.append((index, sign, np.array(section.by_month(limit), dtype=float), relieves))
    return Limits(effect, np.array(own_flow), *map(np.array, zip(*directions, strict=True)))
