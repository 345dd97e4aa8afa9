"""The stages that only a study with a network has."""

import math
from typing import TYPE_CHECKING

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.cost import RECORD_YEARS, Cost
from gridstake._core.stage import Products, Task, stage
from gridstake._games.access.network.tables import EFFECTS, HEADROOM, SOME_HEADROOM
from gridstake._games.access.study import Access
from gridstake._grid.network import stages as grid
from gridstake._grid.network.study import Network

if TYPE_CHECKING:
    from gridstake._core.store.tables import Tables

_SECONDS_PER_BUS_HOUR, _SECONDS_PER_PAIR = 1e-6, 1e-8
"""For each generator in a trial, and for each pair of a branch and an outage."""
_JOB_SECONDS, _MOST_JOBS = 60, 32
_CURE = "Remove access.headroom, or list fewer generators or network.outages"


def solve(access: Access, network: Network, read: list[Task]) -> list[Task]:
    """`read` makes the record, the hours that the game uses and the network's tables."""
    keys, once = network.without("file"), grid.cost(network)
    queue = access.without("headroom", "rules")
    tasks = [effects(read, queue, keys).sized(once)] if access.generators else []
    if access.headroom:
        each_hour = _SECONDS_PER_BUS_HOUR * (1 + len(access.generators))
        each_bus = each_hour * RECORD_YEARS * HOURS_A_YEAR + _SECONDS_PER_PAIR * grid.pairs(network)
        seconds = each_bus * grid.branches(network)
        parts = min(math.ceil(seconds / _JOB_SECONDS), _MOST_JOBS)
        cost, plant = (
            Cost(once.seconds + seconds / parts, 100 + once.memory_mb, cure=_CURE),
            access.without("candidate"),
        )
        trials = [try_buses(read, plant, keys, part, parts).sized(cost, f"{part:02d}") for part in range(parts)]
        tasks += [*trials, headroom([*read, *trials])]
    return tasks


@stage(EFFECTS)
def effects(tables: "Tables", access: Access, network: Network) -> Products:
    """Find which of the network's constraints can bind on the queue, and each generator's effect on them."""
    from gridstake._games.access.drawn import HOURS
    from gridstake._games.access.network.queue import constrained, effects
    from gridstake._games.access.record import recorded_hours
    from gridstake._series.record import Record

    hours, _ = recorded_hours(Record.of(tables), access, tables.read(HOURS)["time"], priced=False, shears={})
    _, found = constrained(tables, access, network, hours)
    assert found
    yield EFFECTS, effects(found, access.names)


@stage(SOME_HEADROOM)
def try_buses(tables: "Tables", access: Access, network: Network, part: int, parts: int) -> Products:
    """Try the `headroom` plant at some of the buses."""
    from gridstake._games.access.drawn import HOURS
    from gridstake._games.access.network.headroom import Trial, with_plant
    from gridstake._games.access.network.queue import opened
    from gridstake._games.access.record import recorded_hours
    from gridstake._series.record import Record

    access = with_plant(access)
    hours, sites = recorded_hours(Record.of(tables), access, tables.read(HOURS)["time"], priced=False, shears={})
    grid, hours = opened(tables, network, hours)
    yield SOME_HEADROOM, Trial(grid, access, hours, sites).at_buses(part, parts)


@stage(HEADROOM)
def headroom(tables: "Tables") -> Products:
    """Gather the buses, in the file's order."""
    from gridstake._grid.network.tables import BUSES

    yield HEADROOM, tables.read(BUSES).select("bus").join(tables.read(SOME_HEADROOM), "bus", maintain_order="left")
