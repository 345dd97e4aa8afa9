"""A network as constraints for the hourly rule. A game needs three lines:

    grid = Grid(Model.of(tables), network)
    hours = grid.followed(hours, record, time)
    found = grid.constraints(connections, threshold, hours)

`found.limits` and `hours` are then what `Queue` takes, and `found.limits.then(typed)` adds typed constraints.
"""

from collections.abc import Sequence

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._core.errors import GridstakeError
from gridstake._grid.hours import MONTHS, Hours
from gridstake._grid.network.constraints import Connection, Constraints
from gridstake._grid.network.factors import NOISE, PowerFlow
from gridstake._grid.network.model import Model, check_name
from gridstake._grid.network.screen import can_overload, needed
from gridstake._grid.network.study import LOAD, Network
from gridstake._grid.network.tables import STUDIED
from gridstake._grid.relief import Background, Limits
from gridstake._series.record import Record
from gridstake._series.study.sections import DEMAND

_MOST_TERMS = 50_000_000


class Grid:
    """A *case* is the intact network, which is case 0, or one of the outages."""

    def __init__(self, model: Model, network: Network) -> None:
        self.model, self.network, self.power_flow = model, network, PowerFlow(model)
        self.branches: list[str] = model.branches["branch"].to_list()
        outages = np.flatnonzero(model.branches["outage"].eq_missing(STUDIED))
        self.outages: list[str | None] = [None, *(self.branches[lost] for lost in outages)]
        self.lost: Integers = np.r_[0, outages]
        """By case. The intact network diverts nothing, so any branch will do for it."""
        self.diverted = np.c_[np.zeros(len(self.branches)), self.power_flow.diverted(outages)]
        """By branch and case."""
        ratings = model.branches["rating_mw"].fill_null(np.inf).to_numpy()
        self.limit_mw = np.outer(ratings, [1, network.outage_rating])
        """By branch: intact, and after an outage."""

        own, series = model.injections, [None, DEMAND, *network.sites]
        column = np.array([series.index(name) for name in own["follows"]], dtype=int)
        injected = self.power_flow.injected(own["bus"].to_list(), own["mw"].to_numpy(), column, len(series))
        self.own_mw = self.power_flow.flows(injected)
        """By branch: the flow that is fixed, then that of load at its peak, then that of each followed site's plant."""
        self.own_mw[:, 0] += self.power_flow.circulating_mw

    def followed(self, hours: Hours, record: Record, time: pl.Series) -> Hours:
        """`hours`, with the load's share of its peak as the last flow, and the followed sites as the last sites."""
        load = np.zeros(len(time))
        if LOAD in self.network.follows:
            if not (peak_mw := record.series(DEMAND)["value"].to_numpy().max()) > 0:
                raise GridstakeError("network.follows.load: `demand` is never above 0, so it gives load no shape.")
            load = record.values(time, DEMAND) / peak_mw
        sites = self.network.sites
        return hours._replace(
            output=np.vstack([hours.output, *(record.values(time, site) for site in sites)]),
            wind_ms=[*hours.wind_ms, *(None for _ in sites)],
            flow_mw=np.vstack([hours.flow_mw, load]),
        )

    def in_cases(self, intact: Floats, branch: Integers, case: Integers) -> Floats:
        """From flows or factors by branch, those of each `branch` in its `case`."""
        return intact[branch] + self.diverted[branch, case, None] * intact[self.lost[case]]

    def check_bus(self, key: str, bus: str) -> None:
        if bus not in self.power_flow.nodes:
            check_name(key, bus, "bus", self.model.buses["bus"])
            raise GridstakeError(
                f"{key}: bus '{bus}' is out of service, or on an island with no path to a slack. Choose another bus, "
                "or connect it in the file."
            )

    def constraints(self, plants: Sequence[Connection], threshold: float, hours: Hours) -> Constraints:
        """What can limit `plants` at any sizes up to their largest. `hours` must have been `followed`."""
        for plant in plants:
            self.check_bus(plant.key, plant.bus)
        effects = np.ascontiguousarray(self.power_flow.effects([plant.bus for plant in plants]))
        cut_from = max(threshold, NOISE)
        least_effect = np.array([-np.inf if plant.has_battery else cut_from for plant in plants])
        own, most_output = self._own_terms(hours)
        terms = np.c_[own, effects * [most_output * plant.most_mw for plant in plants]]
        branch, case, sign = can_overload(terms, effects, least_effect, self.diverted, self.lost, self.limit_mw).T
        if len(branch) * terms.shape[1] > _MOST_TERMS:
            raise GridstakeError(
                f"network: {len(branch):,} constraints could bind, which is too many for {len(plants):,} generators. "
                "List fewer `network.outages`, or move plant that is never cut into the network file."
            )

        overloads = sign[:, None] * self.in_cases(terms, branch, case)
        overloads[:, 0] -= self.limit_mw[branch, np.minimum(case, 1)]
        adds = sign[:, None] * self.in_cases(effects, branch, case)
        relief = np.where((adds >= cut_from) & np.array([not plant.firm for plant in plants], dtype=bool), adds, 0)
        # The MW that the plant with most effect could add in the worst hour. So the order does not depend on any size.
        worst_mw = overloads[:, 0] + overloads[:, 1 : own.shape[1]].clip(0).sum(axis=1)
        room_mw = np.round(-worst_mw / adds.max(axis=1, initial=NOISE), 6)
        side = 2 * branch + (sign < 0)
        order = np.lexsort((case, room_mw, side))
        batteries = adds[:, np.isinf(least_effect)]
        affects = np.c_[adds >= cut_from, batteries > NOISE, batteries < -NOISE]
        # An intact limit is always kept, as an upgrade need not raise it by as much as those after an outage.
        kept = order[needed(overloads[order], affects[order], side[order]) | (case[order] == 0)]

        least_room_mw = np.full(2 * len(self.branches), np.inf)
        np.minimum.at(least_room_mw, side[kept], room_mw[kept])
        kept = kept[np.argsort(least_room_mw[side[kept]], kind="stable")]
        return self._listed(branch[kept], case[kept], sign[kept], effects, relief[kept], hours)

    def _own_terms(self, hours: Hours) -> tuple[Floats, float]:
        """The terms of `screen` for the file's own load and plant; and the most that 1 MW of any plant gives."""
        least_load, most_output = hours.flow_mw[-1].min(), max(1.0, hours.output.max(initial=0))
        fixed, load, sites = self.own_mw[:, 0], self.own_mw[:, 1], self.own_mw[:, 2:]
        return np.c_[fixed + least_load * load, (1 - least_load) * load, most_output * sites], most_output

    def _listed(
        self, branch: Integers, case: Integers, sign: Integers, effects: Floats, relief: Floats, hours: Hours
    ) -> Constraints:
        """From directions in the order of relief. The two directions of a branch in one case are one constraint."""
        numbers: dict[tuple[int, int], int] = {}
        pairs = zip(branch.tolist(), case.tolist(), strict=True)
        constraint = np.array([numbers.setdefault(pair, len(numbers)) for pair in pairs], dtype=np.int64)
        branches, cases = np.array(list(numbers), dtype=np.int64).reshape(-1, 2).T
        effect = self.in_cases(effects, branches, cases)
        sites = np.arange(len(hours.output) - len(self.network.sites), len(hours.output))
        limits = Limits(
            effect=np.where(np.abs(effect) < NOISE, 0, effect).T.copy(),
            own_flow=np.full(len(numbers), -1),
            constraint=constraint,
            sign=sign.astype(float),
            limit_mw=self.limit_mw[branch, np.minimum(case, 1)].repeat(MONTHS).reshape(-1, MONTHS),
            relief=np.ascontiguousarray(relief),
            background=Background(len(hours.flow_mw) - 1, sites, self.in_cases(self.own_mw, branches, cases).T.copy()),
        )
        return Constraints([self.branches[at] for at in branches], [self.outages[at] for at in cases], limits)
