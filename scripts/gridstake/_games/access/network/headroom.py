"""One plant, tried at each bus in turn. Every figure comes from the same hourly rule as the rest of the game."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from gridstake._core.arrays import Integers
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._games.access.model.queue import queue_of
from gridstake._games.access.network.queue import connections
from gridstake._games.access.network.tables import HEADROOM
from gridstake._games.access.parts import MOST_HEADROOM_MW, Generator
from gridstake._games.access.study import Access
from gridstake._grid.hours import Hours
from gridstake._grid.network.constraints import Constraints
from gridstake._grid.network.grid import Grid
from gridstake._grid.queue import Queue

_LEAST_MW, _PRECISION = 1e-6, 1e-7
"""`firm_mw` is found to within this many MW, or this share of itself."""
_GROWTH, _SAMPLE_HOURS = 3, 2000


def with_plant(access: Access) -> Access:
    """The queue as it is listed, and then the plant. Batteries change no one's cuts, so they are left out."""
    assert access.headroom
    # No typed constraint can name it, as a name in the study is never empty.
    plant = Generator.model_construct(name="", bus="", **dict(access.headroom))
    generators = (*(each.without("battery") for each in access.generators), plant)
    return access.model_copy(update={"generators": generators, "candidate": None})


@dataclass(frozen=True)
class Trial:
    grid: Grid
    access: Access
    """As `with_plant` makes it."""
    hours: Hours
    sites: list[int]

    def at_buses(self, part: int, parts: int) -> pl.DataFrame:
        """The rows of `access_headroom` for one of `parts` shares of the buses. Buses that are joined share a trial."""
        buses = self.grid.model.buses.filter(~pl.col("star_point"), pl.col("node") % parts == part)
        found = {node: self._at(bus) for bus, node in buses.unique("node", maintain_order=True)["bus", "node"].rows()}
        kinds = {column.name: pl.String if column.kind == "text" else pl.Float64 for column in HEADROOM.columns}
        return pl.DataFrame([{"bus": bus, **found[node]} for bus, node in buses["bus", "node"].rows()], kinds)

    def _queue(self, bus: str, most_mw: float) -> tuple[Queue, Constraints]:
        *ahead, plant = connections(self.access)
        plants = [*ahead, plant._replace(bus=bus, most_mw=most_mw)]
        found = self.grid.constraints(plants, self.access.threshold, self.hours)
        return queue_of(self.access, self.sites, found), found

    def _at(self, bus: str) -> dict[str, Any]:
        rule, hours, capacity_mw = self.access.rules[0], self.hours, self.access.generators[-1].capacity_mw
        queue, found = self._queue(bus, capacity_mw)
        totals, openings = queue.watch(rule, hours, hours.every, len(self.access.generators) - 1)
        intact = totals
        if totals.events.any() and any(found.outages):
            kept = [outage is None for outage in found.outages] + [True for _ in self.access.all_constraints]
            intact = queue._replace(limits=queue.limits.only(np.array(kept))).run(rule, hours, hours.every)
        names = [*found.names, *(constraint.name for constraint in self.access.all_constraints)]
        worst = int(totals.by_cause[:, -1].argmax()) if totals.events[-1] else None
        generated_mwh, yearly = totals.generated_mwh[-1] or 1, HOURS_A_YEAR / len(hours.every)
        return {
            "capacity_mw": capacity_mw,
            "access_rule": rule,
            "curtailed_share": totals.curtailed_mwh[-1] / generated_mwh,
            "intact_curtailed_share": intact.curtailed_mwh[-1] / generated_mwh,
            "curtailed_mwh": totals.curtailed_mwh[-1] * yearly,
            "events": totals.events[-1] * yearly,
            "worst_constraint": None if worst is None else names[worst],
            "worst_branch": found.branches[worst] if worst is not None and worst < len(found.branches) else None,
            "firm_mw": self._firm_mw(bus, queue, np.flatnonzero(openings.cut_mw)),
        }

    def _firm_mw(self, bus: str, queue: Queue, hours: Integers) -> float | None:
        """By bisection, from the `hours` in which the plant is cut at its own size.

        A smaller plant is cut only in hours when a larger one is, so there are soon few left to try.
        """
        low, high = 0.0, self.access.generators[-1].capacity_mw
        # Behind a branch that is overloaded already the hours never thin out, and a few of them show that.
        if len(self._hours_cut(queue, _LEAST_MW, hours[:: 1 + len(hours) // _SAMPLE_HOURS])):
            return 0.0
        while not len(hours):
            if high >= MOST_HEADROOM_MW:
                return None
            low, high = high, _GROWTH * high
            queue, _ = self._queue(bus, high)
            hours = self._hours_cut(queue, high, self.hours.every)
        while high - low > max(_LEAST_MW, _PRECISION * high):
            middle = (low + high) / 2
            if len(still := self._hours_cut(queue, middle, hours)):
                high, hours = middle, still
            else:
                low = middle
        return low

    def _hours_cut(self, queue: Queue, capacity_mw: float, among: Integers) -> Integers:
        if not (len(among) and queue.limits.relief[:, -1].any()):
            return among[:0]
        last, plant = len(self.access.generators) - 1, self.access.generators[-1]
        resized = queue.redesigned(last, plant.model_copy(update={"capacity_mw": capacity_mw}), last + 1)
        return among[resized.watch(self.access.rules[0], self.hours, among, last)[1].cut_mw > 0]
