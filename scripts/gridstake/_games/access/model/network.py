"""The section's generators and constraints as arrays, and what a rule does to them over some hours."""

from typing import Any, NamedTuple, Self

import numpy as np

from gridstake._core.arrays import Integers
from gridstake._games.access.model.hours import Hours
from gridstake._games.access.model.relief import RULES, Limits, Plant, Totals, Turns, walk
from gridstake._games.access.parts import Battery
from gridstake._games.access.study import Access

_DUST = 1e-12
"""Power below this share of the generators' capacity is rounding error."""
_DEFAULT_BATTERY = Battery(mwh=2, mw=1)


class Network(NamedTuple):
    plant: Plant
    limits: Limits

    @classmethod
    def of(cls, access: Access, sites: list[int]) -> Self:
        """`sites` has each generator's row of `Hours.output`."""
        batteries = np.array([_battery(generator.battery) for generator in access.generators]).T.copy()
        capacity_mw = np.array([generator.capacity_mw for generator in access.generators], dtype=float)
        return cls(Plant(np.array(sites), capacity_mw, *batteries), _limits(access))

    def only(self, built: np.ndarray) -> Self:
        """The network without the generators that are not `built`. They keep their places, with nothing to give."""
        plant = self.plant
        gone = {"capacity_mw": plant.capacity_mw * built, "battery_mw": plant.battery_mw * built}
        return self._replace(plant=plant._replace(**gone))

    def redesigned(self, index: int, capacity_mw: float, battery: Battery | None, place: int) -> Self:
        """The network with one generator rebuilt, and moved to `place` in the queue, counting from 1."""
        columns: list[Any] = [column.copy() for column in self.plant]
        for column, value in zip(columns[1:], (capacity_mw, *_battery(battery)), strict=True):
            column[index] = value
        order = np.insert(np.delete(np.arange(len(self.plant.site)), index), place - 1, index)
        limits = self.limits._replace(effect=self.limits.effect[order], relief=self.limits.relief.take(order, axis=1))
        return self._replace(plant=Plant(*(column[order] for column in columns)), limits=limits)

    def run(self, rule: str, hours: Hours, drawn: Integers) -> Totals:
        """Totals over the `drawn` hours, in their order."""
        plant, limits = self.plant, self.limits
        totals = Totals.zero(*limits.effect.shape)
        dust = _DUST * plant.capacity_mw.sum()
        series = (hours.output, hours.flow_mw, hours.weight, hours.month, hours.slot)
        turns, batteries = Turns.first(plant.capacity_mw, dust), np.flatnonzero(plant.battery_mw * plant.full_mwh)
        walk(RULES.index(rule), plant, limits, turns, batteries, dust, *series, drawn.astype(np.int64), totals)
        # Rounding can leave a total loss a hair above the output.
        np.minimum(totals.curtailed_mwh, totals.generated_mwh, out=totals.curtailed_mwh)
        return totals


def resized(battery: Battery | None, mwh: float) -> Battery:
    """A battery of `mwh` that lasts as many hours as this one."""
    battery = battery or _DEFAULT_BATTERY
    like = battery if battery.mwh else _DEFAULT_BATTERY
    return battery if mwh == battery.mwh else battery.model_copy(update={"mwh": mwh, "mw": mwh * like.mw / like.mwh})


def _battery(battery: Battery | None) -> tuple[float, float, float, float]:
    if battery is None:
        return 0.0, 0.0, 0.0, 1.0
    initial = battery.floor if battery.initial is None else battery.initial
    full, held = (battery.deliverable(battery.mwh * (level - battery.floor)) for level in (1, initial))
    return float(battery.mw), full, held, battery.round_trip


def _limits(access: Access) -> Limits:
    constraints = access.all_constraints
    names, flows = access.names, {flow: row for row, flow in enumerate(access.flows)}
    effect = np.array([[constraint.effect(name) for constraint in constraints] for name in names], dtype=float)
    own_flow = [flows[each.flow] if each.flow else 0 if access.demand else -1 for each in constraints]
    firm = np.array([generator.firm for generator in access.generators])
    directions = []
    for index, constraint in enumerate(constraints):
        spared = firm | np.isin(names, constraint.exempt)
        for sign, limit in ((1.0, constraint.limit_mw), (-1.0, constraint.reverse_limit_mw)):
            if limit is not None:
                adds = sign * effect[:, index]
                relieves = np.where(spared | (adds < access.threshold), 0, adds)
                directions.append((index, sign, np.array(access.by_month(limit), dtype=float), relieves))
    return Limits(effect, np.array(own_flow), *map(np.array, zip(*directions, strict=True)))
