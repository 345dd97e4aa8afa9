"""The section's generators and limits as a `Queue`, and the batteries that its candidate tries."""

from gridstake._games.access.study import Access
from gridstake._grid.queue import Queue, limits_of
from gridstake._grid.study import PlantBattery

_TWO_HOURS = PlantBattery(mwh=2, mw=1)


def queue_of(access: Access, sites: list[int]) -> Queue:
    """`sites` has each generator's row of `Hours.output`."""
    constraints, rows = access.all_constraints, {flow: row for row, flow in enumerate(access.flows)}
    own_flow = [rows[each.flow] if each.flow else 0 if access.demand else -1 for each in constraints]
    firm = [generator.firm for generator in access.generators]
    return Queue.of(access.generators, sites, limits_of(access, constraints, own_flow, firm))


def resized(battery: PlantBattery | None, mwh: float) -> PlantBattery:
    """A battery of `mwh` that lasts as many hours as this one."""
    battery = battery or _TWO_HOURS
    like = battery if battery.mwh else _TWO_HOURS
    return battery if mwh == battery.mwh else battery.model_copy(update={"mwh": mwh, "mw": mwh * like.mw / like.mwh})
