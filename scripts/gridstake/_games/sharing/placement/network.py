"""The feeder in per unit, and its exact power flow by backward/forward sweep."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.kernel import kernel
from gridstake._games.sharing.study import Limits

_SETTLED = 1e-13
_MOST_SWEEPS = 200
_LANES = 64


class Snapshots(NamedTuple):
    """States of the feeder, and the hours of an average day that it spends in each."""

    load_factors: Floats
    """A row for each snapshot, and a column for each bus or else one that all of them follow."""
    panel_kw: Floats
    hours: Floats

    def where(self, chosen: np.typing.ArrayLike) -> "Snapshots":
        return Snapshots(*(column[np.asarray(chosen)] for column in self))


class Flow(NamedTuple):
    """A row for each bus, and the line that feeds it; a column for each snapshot. NaN where there is no solution."""

    voltage_squared: Floats
    current_squared: Floats


@dataclass(frozen=True)
class Network:
    """Bus 0 is the slack, a bus follows its parent, and a line has the number of the bus that it feeds."""

    names: list[str]
    parent: Integers
    resistance: Floats
    reactance: Floats
    active: Floats
    reactive: Floats
    capacitors: Floats
    slack_pu: float
    prosumers: Integers
    base_kva: float
    base_a: Floats
    limits: Limits
    max_current: Floats

    @classmethod
    def of(cls, feeder: pl.DataFrame, limits: Limits) -> Self:
        """From `sharing_feeder`. The base is the feeder's own load, which keeps the cone programme well scaled."""
        names, base_kv = feeder["bus"].to_list(), feeder["base_kv"].to_numpy()
        number = {name: index for index, name in enumerate(names)}
        base_kva = float(feeder["p_kw"].abs().sum())
        base_ohm, base_a = 1000 * base_kv**2 / base_kva, base_kva / (math.sqrt(3) * base_kv)
        return cls(
            names=names,
            parent=np.array([number.get(name, 0) for name in feeder["parent"]]),
            resistance=feeder["r_ohm"].to_numpy() / base_ohm,
            reactance=feeder["x_ohm"].to_numpy() / base_ohm,
            active=feeder["p_kw"].to_numpy() / base_kva,
            reactive=feeder["q_kvar"].to_numpy() / base_kva,
            capacitors=feeder["cap_kvar"].to_numpy() / base_kva,
            slack_pu=feeder["set_pu"][0],
            prosumers=np.flatnonzero((feeder["role"] == "prosumer").to_numpy()),
            base_kva=base_kva,
            base_a=base_a,
            limits=limits,
            max_current=feeder["max_a"].fill_null(limits.max_a or math.inf).to_numpy() / base_a,
        )

    def flow(self, snapshots: Snapshots, panels: Floats | Integers) -> Flow:
        """The power flow with `panels` at each prosumer, whose inverters give no reactive power."""
        at_bus = np.zeros(len(self.names))
        at_bus[self.prosumers] = panels / self.base_kva
        lines = self.parent, self.resistance, self.reactance
        buses = self.active, self.reactive, self.capacitors, at_bus
        return Flow(*_sweep(*lines, *buses, self.slack_pu, snapshots.load_factors.T.copy(), snapshots.panel_kw.copy()))

    def loss_kwh(self, snapshots: Snapshots, flow: Flow) -> float:
        """A day's expected loss. It is summed without BLAS, whose result varies with its threads."""
        return float(self.base_kva * np.einsum("b,bs,s->", self.resistance, flow.current_squared, snapshots.hours))

    def excess(self, flow: Flow, *, by_snapshot: bool = False) -> Floats:
        """How far the floor, the ceiling and the current limit are passed, for each bus but the slack in turn.

        Each is the worst over the snapshots, or else `by_snapshot` over the buses, and negative within the limit.
        """
        axis = 0 if by_snapshot else 1
        voltage, loading = flow.voltage_squared[1:], flow.current_squared[1:] / self.max_current[1:, None] ** 2
        parts = (
            self.limits.min_pu - np.sqrt(voltage.min(axis)),
            np.sqrt(voltage.max(axis)) - self.limits.max_pu,
            np.sqrt(loading.max(axis)) - 1,
        )
        return np.nan_to_num(np.stack(parts), nan=1e3)

    def worst(self, flow: Flow) -> str:
        """The limit that is furthest passed, in words."""
        if np.isnan(flow.voltage_squared).any():
            return "the power flow has no solution, as the voltage collapses"
        excess = self.excess(flow)
        kind, index = np.unravel_index(excess.argmax(), excess.shape)
        bus, by = int(index) + 1, excess.max()
        name, limits, amperes = self.names[bus], self.limits, self.max_current[bus] * self.base_a[bus]
        if kind == 0:
            return f"bus {name} falls to {limits.min_pu - by:.4f} pu, below the floor of {limits.min_pu:g}"
        if kind == 1:
            return f"bus {name} rises to {limits.max_pu + by:.4f} pu, above the ceiling of {limits.max_pu:g}"
        return (
            f"the line from bus {self.names[self.parent[bus]]} to bus {name} carries {amperes * (1 + by):,.1f} A, "
            f"above its limit of {amperes:,.4g}"
        )


@kernel
def _sweep(
    parent: Integers,
    resistance: Floats,
    reactance: Floats,
    active: Floats,
    reactive: Floats,
    capacitors: Floats,
    panels: Floats,
    slack_pu: float,
    load_factors: Floats,
    panel_kw: Floats,
) -> tuple[Floats, Floats]:
    """Solve the branch-flow equations, a few snapshots at a time so that the inner loops vectorise in cache."""
    buses, count = len(parent), len(panel_kw)
    voltages, currents = np.empty((buses, count)), np.empty((buses, count))
    for first in range(0, count, _LANES):
        sun = panel_kw[first : first + _LANES]
        lanes = len(sun)
        voltage, current = np.full((buses, lanes), slack_pu**2), np.zeros((buses, lanes))
        p, q, change = np.empty((buses, lanes)), np.empty((buses, lanes)), np.empty(lanes)
        for _ in range(_MOST_SWEEPS):
            for bus in range(buses):
                load = load_factors[min(bus, len(load_factors) - 1)][first : first + _LANES]
                for k in range(lanes):
                    p[bus, k] = active[bus] * load[k] - panels[bus] * sun[k] + resistance[bus] * current[bus, k]
                    q[bus, k] = reactive[bus] * load[k] - capacitors[bus] + reactance[bus] * current[bus, k]
            for bus in range(buses - 1, 0, -1):
                above = parent[bus]
                for k in range(lanes):
                    p[above, k] += p[bus, k]
                    q[above, k] += q[bus, k]
            change[:] = 0
            for bus in range(1, buses):
                r, x, sending = resistance[bus], reactance[bus], voltage[parent[bus]]
                for k in range(lanes):
                    squared = (p[bus, k] ** 2 + q[bus, k] ** 2) / sending[k]
                    change[k] += abs(squared - current[bus, k]) / (1 + abs(squared))
                    current[bus, k] = squared
                    voltage[bus, k] = sending[k] - 2 * (r * p[bus, k] + x * q[bus, k]) + (r * r + x * x) * squared
            if (change < _SETTLED * buses).all():
                break
        for k in range(lanes):
            solved = change[k] < _SETTLED * buses and voltage[:, k].min() > 0
            for bus in range(buses):
                voltages[bus, first + k] = voltage[bus, k] if solved else np.nan
                currents[bus, first + k] = current[bus, k] if solved else np.nan
    return voltages, currents
