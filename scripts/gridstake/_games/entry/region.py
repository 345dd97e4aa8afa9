"""Where the investors stand: the hours of the record, and the constraints between them and the market."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from gridstake._core.errors import listing, warn
from gridstake._games.entry.hours import FLOW, MONTH, Hours, output_columns
from gridstake._games.entry.study import LINE, Case, Entry
from gridstake._grid import hours as grid_hours
from gridstake._grid.flows import own_flows, usable_hours
from gridstake._grid.network.constraints import Connection
from gridstake._grid.queue import limits_of
from gridstake._grid.relief import Limits
from gridstake._grid.study import Constraint
from gridstake._sampling.draw import realisations
from gridstake._sampling.pair import ROLES
from gridstake._sampling.study import Draw
from gridstake._series.record import WIND_KN, Record
from gridstake._series.study.feeds import Uses
from gridstake._series.study.sections import DEMAND, PRICE

if TYPE_CHECKING:
    from gridstake._grid.network.grid import Grid


class Region:
    def __init__(self, record: Record, entry: Entry, uses: Uses, grid: "Grid | None" = None) -> None:
        self._record, self._entry = record, entry
        self._time = time = usable_hours(record, entry, uses)
        local = DEMAND in uses.others and entry.line_mw is not None
        demand_mw = record.values(time, DEMAND) if local else np.zeros(len(time))
        hours = grid_hours.Hours.of(time, entry.timezone, np.vstack([-demand_mw, own_flows(record, entry, time)]))
        sites = tuple(site for site in uses.sites if any(site == each.site for each in entry.projects))
        hours = hours._replace(output=np.array([record.values(time, site) for site in sites]))
        hours = hours._replace(weight=record.weights(time)) if PRICE in uses.others else hours
        self.in_order = grid.followed(hours, record, time) if grid else hours
        """The record, as `_grid` takes it."""
        self.sites = (*sites, *(grid.network.sites if grid else ()))

        counts = [project.count for project in entry.projects]
        firm = [each.firm for each in entry.standing] + [False] * len(entry.investors)
        self.firm = np.repeat(firm, counts)
        self._limits = self._limits_by_project(grid, firm).reordered(np.repeat(range(len(counts)), counts))

    def _limits_by_project(self, grid: "Grid | None", firm: list[bool]) -> Limits:
        """The network's constraints, then the typed ones, and last a line of 0 MW. This also names them all."""
        entry = self._entry
        rows = {flow: row for row, flow in enumerate(entry.flows, 1)}
        typed = [(each, rows[each.flow] if each.flow else -1) for each in entry.constraints]
        typed += [] if entry.line_mw is None else [(Constraint(name=LINE, limit_mw=0), 0)]
        self.names = [each.name for each, _ in typed]
        self.branches: list[str | None] = [None] * len(typed)
        """Both are by constraint."""
        self._assets, self._ratings = list(self.names), [1.0] * len(typed)
        """What an upgrade calls each constraint, and the share of its `adds_mw` by which the limit rises."""
        parts = [limits_of(entry, [each for each, _ in typed], [row for _, row in typed], firm)] if typed else []
        if grid:
            from gridstake._grid.network.model import check_name

            for index, upgrade in enumerate(entry.upgrades):
                for name in upgrade.adds_mw:
                    key = f"entry.upgrades[{index}].adds_mw"
                    check_name(key, name, "branch or constraint", [*self._assets, *grid.branches])
            places = zip(entry.places(), entry.projects, firm, strict=True)
            plants = [
                Connection(f"entry.{key}.bus", each.bus or "", each.count * each.max_mw, its)
                for key, each, its in places
            ]
            found = grid.constraints(plants, entry.threshold, self.in_order)
            self.names[:0], self.branches[:0], self._assets[:0] = found.names, found.branches, found.branches
            self._ratings[:0] = [1.0 if lost is None else grid.network.outage_rating for lost in found.outages]
            parts.insert(0, found.limits)
        return parts[0].then(parts[1]) if parts[1:] else parts[0]

    def limits(self, case: Case) -> Limits:
        """By generator, in the study's order."""
        added = self._entry.added_mw(case)
        raised_mw = np.array([added.get(asset, 0.0) for asset in self._assets]) * self._ratings
        if case.line_mw is not None:
            raised_mw[-1] += case.line_mw
        return self._limits._replace(limit_mw=self._limits.limit_mw + raised_mw[self._limits.constraint, None])

    def warn_of_idle_keys(self) -> None:
        entry = self._entry
        limited = dict(zip(entry.generators, np.count_nonzero(self._limits.relief, axis=0), strict=True))
        if free := [f"'{each.name}'" for each in entry.investors if each.chooses and not limited[each.names[0]]]:
            cure = "Check its `bus` and `max_mw`" if entry.on_network else "Name it in a constraint's `effects`"
            warn(
                f"entry.investors: no constraint limits {listing(free)}, so it is never curtailed and builds all of "
                f"its `max_mw` or nothing. {cure}, lower `threshold`, or add `line_mw`."
            )
        for upgrade in entry.upgrades:
            if idle := [f"'{name}'" for name in upgrade.adds_mw if name not in self._assets]:
                warn(
                    f"entry.upgrades: '{upgrade.name}' adds to {listing(idle)}, for which nobody can ever be cut. The "
                    "table entry_constraints has the branches that bind."
                )

    def recorded(self) -> pl.DataFrame:
        """Every hour in order, as `Hours.of` takes them."""
        hours = self.in_order
        columns = dict(zip(output_columns(len(self.sites)), hours.output, strict=True))
        columns |= {"demand_mw": -hours.flow_mw[0], "weight": hours.weight}
        columns |= {f"{FLOW}{row}": flow_mw for row, flow_mw in enumerate(hours.flow_mw[1:])}
        return pl.DataFrame({"time": self._time, **columns, **({MONTH: hours.month} if self._entry.seasons else {})})

    def drawn(self, draw: Draw, numbers: Iterable[int]) -> Iterator[pl.DataFrame]:
        recorded = self.recorded()
        for role, site in zip(ROLES, self.sites, strict=True) if draw.sampler == "gibbs" else ():
            recorded = recorded.with_columns(**{f"{role}_wind_kn": self._record.values(self._time, site, WIND_KN)})
        return realisations(recorded, *draw, numbers)

    def pooled(self, draw: Draw, count: int) -> Hours:
        return Hours.of(self.sites, self.drawn(draw, range(count)))
