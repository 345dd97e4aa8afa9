"""The section's generators and limits as a `Queue`."""

from gridstake._games.access.study import Access
from gridstake._grid.network.constraints import Constraints
from gridstake._grid.queue import Queue, limits_of


def queue_of(access: Access, sites: list[int], network: Constraints | None = None) -> Queue:
    """`sites` has the row of `Hours.output` for each of `access.series`."""
    constraints, rows = access.all_constraints, {flow: row for row, flow in enumerate(access.flows)}
    own_flow = [rows[each.flow] if each.flow else 0 if access.demand else -1 for each in constraints]
    firm = [generator.firm for generator in access.generators]
    if network and not constraints:
        return Queue.of(access.generators, sites, network.limits)
    typed = limits_of(access, constraints, own_flow, firm)
    return Queue.of(access.generators, sites, network.limits.then(typed) if network else typed)
