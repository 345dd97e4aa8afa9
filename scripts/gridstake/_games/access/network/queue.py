"""The network's constraints on the section's queue."""

from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from gridstake._core.store.tables import Tables
from gridstake._games.access.drawn import HOURS
from gridstake._games.access.study import Access
from gridstake._grid.hours import Hours
from gridstake._grid.network.constraints import Connection, Constraints
from gridstake._grid.network.study import Network
from gridstake._series.record import Record

if TYPE_CHECKING:
    from gridstake._grid.network.grid import Grid


def connections(access: Access) -> list[Connection]:
    """Each generator at its largest: for the candidate, that of any design."""
    found = []
    for index, each in enumerate(access.generators):
        if index == access.candidate_index:
            each = each.redesigned(max(access.designs()))
        assert each.bus is not None
        most_mw, has_battery = each.export_mw or each.capacity_mw + each.beside_mw, each.battery and each.battery.mwh
        found.append(Connection(f"access.generators[{index}].bus", each.bus, most_mw, each.firm, bool(has_battery)))
    return found


def opened(tables: Tables, network: Network, hours: Hours) -> tuple["Grid", Hours]:
    """The network, and the game's `hours` with those of the network's own load and plant."""
    # Not at the top, so that a study with no network is spared scipy's solvers.
    from gridstake._grid.network.grid import Grid
    from gridstake._grid.network.model import Model

    grid = Grid(Model.of(tables), network)
    return grid, grid.followed(hours, Record.of(tables), tables.read(HOURS)["time"])


def constrained(
    tables: Tables, access: Access, network: Network | None, hours: Hours
) -> tuple[Hours, Constraints | None]:
    if not network:
        return hours, None
    grid, hours = opened(tables, network, hours)
    return hours, grid.constraints(connections(access), access.threshold, hours)


def effects(found: Constraints, generators: list[str]) -> pl.DataFrame:
    """The rows of `access_effects`."""
    limits = found.limits
    limit_mw = np.empty(len(found.names))
    limit_mw[limits.constraint] = limits.limit_mw[:, 0]
    names = {"constraint": found.names, "branch": found.branches, "outage": found.outages}
    rows = pl.DataFrame(names, dict.fromkeys(names, pl.String)).with_columns(limit_mw=limit_mw)
    rows = rows.join(pl.DataFrame({"generator": generators}), how="cross", maintain_order="left_right")
    return rows.with_columns(effect=limits.effect.T.ravel())
