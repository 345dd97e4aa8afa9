"""Generators and their constraints as arrays, and what an access rule does to them over some hours."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._grid.hours import MONTHS, Hours
from gridstake._grid.relief import RULES, TRADES, Batteries, Fleet, Limits, Totals, Turns, walk
from gridstake._grid.rules import DUST
from gridstake._grid.study import Battery, Constrained, Constraint, Plant
from gridstake._grid.trading import Openings, operate


class Queue(NamedTuple):
    fleet: Fleet
    limits: Limits

    @classmethod
    def of(cls, plants: Sequence[Plant], sites: Sequence[int], limits: Limits) -> Self:
        """`sites` has each plant's row of `Hours.output`, and then that of each `beside`, in their order."""
        besides = iter(sites[len(plants) :])
        rows = [
            _row(plant, site, next(besides) if plant.beside else site)
            for plant, site in zip(plants, sites, strict=False)
        ]
        return cls(Fleet(*map(np.array, zip(*rows, strict=True))), limits)

    def only(self, built: np.ndarray) -> Self:
        """The queue without the generators that are not `built`. They keep their places, with nothing to give."""
        sizes = ("capacity_mw", "beside_mw", "rated_mw", "battery_mw")
        gone = {name: np.where(built, getattr(self.fleet, name), 0) for name in sizes}
        return self._replace(fleet=self.fleet._replace(**gone))

    def unconstrained(self) -> Self:
        """The queue as if every connection were firm, and the network had no limits."""
        return self._replace(limits=self.limits.only(np.zeros(len(self.limits.own_flow), dtype=bool)))

    def redesigned(self, index: int, plant: Plant, place: int) -> Self:
        """The queue with one generator rebuilt as `plant` on the same sites, and moved to `place`, counting from 1."""
        columns = [column.copy() for column in self.fleet]
        row = _row(plant, self.fleet.site[index], self.fleet.beside_site[index])
        for column, value in zip(columns, row, strict=True):
            column[index] = value
        order = np.insert(np.delete(np.arange(len(self.fleet.site)), index), place - 1, index)
        return self._replace(
            fleet=Fleet._make(column[order] for column in columns), limits=self.limits.reordered(order)
        )

    def run(self, rule: str, hours: Hours, drawn: Integers) -> Totals:
        """Totals over the `drawn` hours, in their order."""
        batteries = self._batteries(rule, hours, drawn, before=len(self.fleet.site))
        return self._walk(rule, hours, drawn, batteries)

    def watch(self, rule: str, hours: Hours, drawn: Integers, generator: int) -> tuple[Totals, Openings]:
        """Totals without the batteries from `generator` on, and what is open to any battery that it might have."""
        openings = Openings.empty(len(drawn))
        batteries = self._batteries(rule, hours, drawn, before=generator)._replace(watched=generator, openings=openings)
        return self._walk(rule, hours, drawn, batteries), openings

    def _batteries(self, rule: str, hours: Hours, drawn: Integers, before: int) -> Batteries:
        """Those `before` a generator. Each that trades plans after those ahead of it, so takes a pass of its own."""
        fleet = self.fleet
        owners = np.flatnonzero((fleet.battery_mw * fleet.full_mwh)[:before])
        traders = owners[fleet.trades[owners] > 0]
        planned_mw: Floats = np.empty((len(traders), len(drawn)))
        for row, owner in enumerate(traders):
            openings = Openings.empty(len(drawn))
            self._walk(rule, hours, drawn, Batteries(owners[owners < owner], planned_mw, int(owner), openings))
            sizes = (each[owner] for each in (fleet.battery_mw, fleet.full_mwh, fleet.initial_mwh, fleet.round_trip))
            planned_mw[row] = operate(Battery(*sizes), TRADES[fleet.trades[owner]], openings)
        return Batteries(owners, planned_mw, -1, Openings.empty(0))

    def _walk(self, rule: str, hours: Hours, drawn: Integers, batteries: Batteries) -> Totals:
        fleet, limits = self.fleet, self.limits
        totals, dust = Totals.zero(*limits.effect.shape), DUST * (fleet.capacity_mw + fleet.beside_mw).sum()
        series = (hours.output, hours.flow_mw, hours.weight, hours.month, hours.slot)
        turns = Turns.first(fleet.rated_mw, dust)
        walk(RULES.index(rule), fleet, limits, turns, batteries, dust, *series, drawn.astype(np.int64), totals)
        # Rounding can leave a total loss a hair above the output.
        np.minimum(totals.curtailed_mwh, totals.generated_mwh, out=totals.curtailed_mwh)
        return totals


def _row(plant: Plant, site: int, beside_site: int) -> tuple[float, ...]:
    """Its value in each column of `Fleet`."""
    keys, both_mw = plant.battery, plant.capacity_mw + plant.beside_mw
    sizes = plant.beside_mw, plant.export_mw or np.inf, plant.export_mw or both_mw
    battery = (keys.sized(keys.mwh, keys.mw) if keys else Battery())[:4]
    trades = TRADES.index(keys.trades if keys else None)
    return site, float(plant.capacity_mw), beside_site, *map(float, (*sizes, *battery)), trades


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
    if not directions:
        none = np.empty(0, np.int64)
        return Limits(effect, none, none, np.empty(0), np.empty((0, MONTHS)), np.empty((0, len(names))))
    limited, signs, limit_mw, relief = map(np.array, zip(*directions, strict=True))
    return Limits(effect, np.array(own_flow), limited, signs, limit_mw, relief)
