"""Turns a zone's tables into generators and constraints by NGED's method, noting each assumption on the way."""

from typing import Any

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import GridstakeError, counted, listing
from gridstake._games.access.published.files import PROFILES, SEASONS, Zone

THRESHOLD = 0.05
_POWER_FACTOR = 0.95
_NO_LIMIT_MW = 1e6
_Keys = dict[str, Any]


class Model:
    """`generators` and `constraints` hold the keys of a study. `outputs` and `flows` are half-hourly, by name."""

    def __init__(self, zone: Zone) -> None:
        self.zone = zone
        self.assumptions: list[str] = []
        self.generators: list[_Keys] = []
        self.constraints: list[_Keys] = []
        self.outputs: dict[str, Floats] = {}
        self.flows: dict[str, Floats] = {}
        self.origins: dict[str, str] = {}
        """Where each generator is in the queue file."""
        self.fuels: dict[str, dict[str, float]] = {}
        """Each generator's MW of machines, by fuel."""
        self._machines = self._queue()
        self._add_generators()
        if zone.branch_load is None:
            self.assumptions.append(
                "There is no branch_load file, so only the transmission boundary is assessed. The limits of the "
                f"{zone.branch_limits['branch'].n_unique()} branches are not, so sites may lose more than this study "
                "says."
            )
        else:
            self._add_branches(zone.branch_load)
        self._add_boundaries()
        if not self.constraints:
            raise GridstakeError(
                f"{zone.paths['td_limits']}: no limit in these files applies to the queue, so there is nothing to "
                "assess. Check that they are all of one zone, and add its branch_load file."
            )

    def _queue(self) -> pl.DataFrame:
        """The machines that export, in order of connection, each with the name of its generator."""
        queue, exports = self.zone.queue, ((pl.col("machine_mw") > 0) & (pl.col("site_mw") > 0)).fill_null(False)
        for left_out, why in (
            (pl.col("status") == "Connected", "already connected, and so in the loads"),
            (~exports, "with no export capacity"),
        ):
            if sites := queue.filter(left_out)["site"].unique(maintain_order=True).to_list():
                self.assumptions.append(f"Left out, as {why}: machines of site {listing(sites, 30)}.")
            queue = queue.remove(left_out)
        if queue.is_empty():
            raise GridstakeError(
                f"{self.zone.paths['connection_queue']}: no one in it is waiting to export. Add a row."
            )
        for bus, place in queue.join(self.zone.factors, on="bus", how="anti")["bus", "place"].rows():
            raise GridstakeError(
                f"{place}: bus {bus:.0f} has no sensitivity factors. Give a Node Number from "
                f"{self.zone.paths['sensitivity_factors'].name}."
            )
        fuels = pl.col("fuel").unique(maintain_order=True).str.join("+").over("site", "application")
        again = pl.when(pl.col("application").n_unique().over("site") > 1).then("/" + pl.col("application"))
        name = pl.concat_str(fuels, pl.lit(" "), "site", again, ignore_nulls=True)
        return queue.sort("position", maintain_order=True).with_columns(name=name)

    def _add_generators(self) -> None:
        for (name,), machines in self._machines.group_by("name", maintain_order=True):
            capacity_mw = round(min(machines["site_mw"][0], machines["machine_mw"].sum()), 9)
            profiles = self.zone.profiles.select(PROFILES[fuel] for fuel in dict.fromkeys(machines["fuel"]))
            by_fuel = machines.group_by("fuel", maintain_order=True).agg(pl.sum("machine_mw"))
            self.fuels[name] = dict(by_fuel.rows())
            self.outputs[name] = np.minimum(profiles.to_numpy() @ by_fuel["machine_mw"].to_numpy() / capacity_mw, 1)
            self.origins[name] = f"position {machines['position'][0]:.0f}, bus {machines['bus'][0]:.0f}"
            firm = {} if machines["tanm"].any() or machines["danm"].any() else {"firm": True}
            self.generators.append({"name": name, "site": name, "capacity_mw": capacity_mw} | firm)
        self.assumptions += [
            "A generator is named by its fuel and Site ID. A higher Position connects later, and ties keep the file's "
            "order. Every project is built.",
            "Output is each machine's capacity times NGED's generic profile, summed over the site and capped at the "
            "site's export capacity. A BESS exports by its profile and never charges. Import is not assessed.",
            "TANM sites are cut for the boundary, and DANM sites for branches. A site with neither is firm.",
            f"A site is cut, last in first out, where its sensitivity factor is at least {THRESHOLD}. At a boundary "
            "that is the sum over its transformers.",
        ]
        if self._machines.select((pl.col("bus").n_unique().over("name") > 1).any()).item():
            self.assumptions.append("A site on several buses has the mean of their factors, weighted by capacity.")

    def _effects(self, signs: dict[str, float]) -> dict[str, float]:
        """Each generator's sensitivity factor, summed over some branches, each taken with its sign."""
        factors = self.zone.factors.filter(pl.col("branch").is_in(list(signs)))
        signed = pl.col("factor") * pl.col("branch").replace_strict(signs, return_dtype=pl.Float64)
        by_bus = factors.group_by("bus").agg(factor=signed.sum())
        mean = (pl.col("factor") * pl.col("machine_mw")).sum() / pl.sum("machine_mw")
        machines = self._machines.join(by_bus, on="bus", how="left", maintain_order="left")
        effects = machines.group_by("name", maintain_order=True).agg(effect=mean.round(6))
        return dict(effects.filter(pl.col("effect") != 0).rows())

    def _add(self, name: str, limits: _Keys, effects: dict[str, float], scheme: str, flow: Floats | None) -> None:
        managed = set(self._machines.filter(scheme)["name"])
        free = [each["name"] for each in self.generators if not each.get("firm") and each["name"] not in managed]
        exempt = [generator for generator in free if generator in effects]
        self.constraints.append({"name": name, **limits, "effects": effects} | ({"exempt": exempt} if exempt else {}))
        if flow is not None:
            self.flows[name] = flow

    def _add_branches(self, loads: pl.DataFrame) -> None:
        month = loads["time"].dt.offset_by("-30m").dt.month().to_numpy()
        capacity_mw = {each["name"]: each["capacity_mw"] for each in self.generators}
        voltages = pl.min_horizontal("from_kv", "to_kv"), pl.max_horizontal("from_kv", "to_kv")
        branches = self.zone.branch_limits.sort(*voltages, maintain_order=True)
        unloaded = []
        for (branch,), rows in branches.group_by("branch", maintain_order=True):
            # Generation is load with its sign turned.
            if not (effects := self._effects({branch: -1})):
                continue
            if branch not in loads.columns:
                unloaded.append(branch)
                continue
            flow = loads[branch].to_numpy()
            forward, reverse = _by_season(rows, pl.col("forward_mw")), _by_season(rows, -pl.col("reverse_mw"))
            could_bind = False
            for sign, limit in ((1, forward), (-1, reverse)):
                most = sum(max(sign * effect, 0) * capacity_mw[name] for name, effect in effects.items())
                over = ((sign * flow + most > limit[season]) & np.isin(month, SEASONS[season]) for season in SEASONS)
                could_bind |= most > 0 and any(each.any() for each in over)
            if could_bind:
                name = "{from_name} to {to_name} {circuit}".format_map(rows.row(0, named=True))
                limits = {"limit_mw": _shortest(forward), "reverse_limit_mw": _shortest(reverse)}
                self._add(f"{name} ({branch})" if name in self.flows else name, limits, effects, "danm", flow)
        self.assumptions.append(
            f"Of {branches['branch'].n_unique()} branches, the study has the {len(self.constraints)} that the queue "
            "could overload at full capacity. They are relieved from the lowest voltage up, a transformer after the "
            "lines of its lower voltage, and the boundary last. A larger plant could bind others: add it to the queue "
            "file and make the study again."
        )
        if unloaded:
            self.assumptions.append(f"Not assessed, as branch_load has no column for them: {listing(unloaded, 30)}.")

    def _add_boundaries(self) -> None:
        export = pl.min_horizontal("export_mw", _POWER_FACTOR * pl.col("export_mva"))
        groups: dict[tuple[str, str], list[pl.DataFrame]] = {}
        for _, rows in self.zone.boundary_limits.group_by("branch", maintain_order=True):
            groups.setdefault((rows["gsp"][0], str(_by_season(rows, export))), []).append(rows)
        self.assumptions.append(
            f"A boundary's export limit is the lower of its MW and {_POWER_FACTOR} of its MVA. Transformers with the "
            "same GSP Name and limits share one. Cuts for a boundary are outside a DCUSA Schedule 2D offer's "
            "curtailment limit, and are not paid for."
        )
        for (gsp, _), members in groups.items():
            limit, transformers = _by_season(members[0], export), [rows.row(0, named=True) for rows in members]
            name = f"{gsp} boundary" + (
                f" ({', '.join(t['circuit'] for t in transformers)})" if len(groups) > 1 else ""
            )
            if any(each["name"] == name for each in self.constraints):
                name += f" {len(self.constraints) + 1}"
            # Load draws power down from the transmission network, so its factors show which way a transformer points.
            down = {
                t["branch"]: self.zone.factors.filter(branch=t["branch"])["factor"].sum() >= 0 for t in transformers
            }
            signs = {branch: 1.0 if points_down else -1.0 for branch, points_down in down.items()}
            effects = self._effects(signs)
            if min(limit.values()) == _NO_LIMIT_MW or not effects:
                self.assumptions.append(f"{name} is left out: it has no export limit, or no one adds to its flow.")
                continue
            if min(limit.values()) < 0:
                self.assumptions.append(f"{name} has a negative export limit, taken to mean that it must import.")
            lower = [each["to_name" if down[each["branch"]] else "from_name"] for each in transformers]
            self._add(name, {"limit_mw": _shortest(limit)}, effects, "tanm", self._export(name, signs, lower))

    def _export(self, name: str, signs: dict[str, float], lower_buses: list[str]) -> Floats | None:
        """What a boundary exports before the queue."""
        branches, substations = self.zone.branch_load, self.zone.substation_load
        if branches is not None and set(signs) <= set(branches.columns):
            return -branches.select(list(signs)).to_numpy() @ np.array(list(signs.values()))
        # PYLE1_#180 and PYLE1_MAIN3 are buses of one substation at one voltage.
        here = pl.col("name").str.split("_").list.first().is_in([bus.partition("_")[0] for bus in lower_buses])
        buses = self.zone.factors.filter(here)["bus"].unique().sort().cast(pl.Int64)
        columns = [f"mw_{bus}" for bus in buses if substations is not None and f"mw_{bus}" in substations.columns]
        if substations is None or not columns:
            self.assumptions.append(
                f"No file gives the flow across {name}, so it is taken as 0. Add the zone's branch_load file, or give "
                "the constraint a `flow`."
            )
            return None
        self.assumptions.append(
            f"The flow across {name} is approximate. It is the sum of {counted(len(columns), 'column')} of "
            f"substation_load, {listing(map(str.upper, columns))}, which are on the supply point's own busbars. The "
            "other columns lie below them, and would count twice."
        )
        return -substations.select(columns).to_numpy().sum(axis=1)


def _by_season(rows: pl.DataFrame, limit: pl.Expr) -> dict[str, float]:
    """A blank means no limit."""
    found = dict(rows.select("season", limit.round(6).fill_null(_NO_LIMIT_MW).clip(upper_bound=_NO_LIMIT_MW)).rows())
    return {season: found[season] for season in SEASONS}


def _shortest(limit: dict[str, float]) -> float | dict[str, float]:
    return limit if len(set(limit.values())) > 1 else min(limit.values())
