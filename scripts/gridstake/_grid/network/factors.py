"""The DC power flow, and the sensitivity factors that follow from it.

A branch carries `mw_per_radian * (angle at from_bus - angle at to_bus - shift)`, every slack holds its angle, and at
every other node what flows out equals what is put in. See Wood, Wollenberg and Sheblé, Power Generation, Operation,
and Control, 3rd edition, chapter 7.
"""

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import splu

from gridstake._core.arrays import Floats, Integers
from gridstake._core.errors import GridstakeError
from gridstake._grid.network.model import Model

NOISE = 1e-9
"""A factor below this is what rounding left of 0."""
_OUTAGES_AT_ONCE = 256


class PowerFlow:
    def __init__(self, model: Model) -> None:
        buses, branches = model.buses.drop_nulls("node"), model.branches
        self.nodes: dict[str, int] = dict(buses["bus", "node"].rows())
        """Of each bus that is connected."""
        ends = [self.nodes[bus] for end in ("from_bus", "to_bus") for bus in branches[end]]
        count, shape = branches.height, (branches.height, max(self.nodes.values()) + 1)
        self._incidence = coo_array((np.repeat([1.0, -1.0], count), (np.tile(range(count), 2), ends)), shape).tocsr()
        susceptance = branches["mw_per_radian"].to_numpy()

        slacks = buses.drop_nulls("slack_degrees")
        held = np.zeros(shape[1])
        held[slacks["node"]] = np.radians(slacks["slack_degrees"].to_numpy())
        self._free = np.setdiff1d(range(shape[1]), slacks["node"])
        self._per_radian = diags_array(susceptance) @ self._incidence[:, self._free]
        try:
            self._solver = splu((self._incidence[:, self._free].T @ self._per_radian).tocsc())
        except RuntimeError as error:
            raise GridstakeError(
                "network.file: the power flow has no solution, as some negative reactances cancel others. Check them."
            ) from error
        driven = susceptance * (self._incidence @ held - np.radians(branches["shift_degrees"].to_numpy()))
        self.circulating_mw: Floats = driven - self.flows(self._incidence.T @ driven)
        """What phase shifts and the slacks' angles drive through each branch when nothing is put in."""

    def flows(self, injected_mw: Floats) -> Floats:
        """By branch, the flow that is added by what is put in at each node. Each column is a case."""
        return self._per_radian @ self._solver.solve(injected_mw[self._free])

    def injected(self, buses: list[str], mw: Floats | float, cases: Integers, count: int) -> Floats:
        """By node and case, from a list of what is put in at which bus in which of `count` cases."""
        found = np.zeros((self._incidence.shape[1], count))
        np.add.at(found, (np.array([self.nodes[bus] for bus in buses], dtype=int), cases), mw)
        return found

    def effects(self, buses: list[str]) -> Floats:
        """By branch and bus, the flow for each MW put in there: the power transfer distribution factors."""
        return self.flows(self.injected(buses, 1, np.arange(len(buses)), len(buses)))

    def diverted(self, outages: Integers) -> Floats:
        """By branch and outage, the share of the lost branch's flow that it takes on: the line outage factors."""
        found = np.empty((self._incidence.shape[0], len(outages)))
        for start in range(0, len(outages), _OUTAGES_AT_ONCE):
            lost = outages[start : start + _OUTAGES_AT_ONCE]
            # To the rest of the network, a lost branch is like a transfer between its ends that it carries entirely.
            transfer, own = self.flows(self._incidence[lost].T.toarray()), (lost, np.arange(len(lost)))
            transfer /= 1 - transfer[own]
            transfer[own] = -1
            found[:, start : start + len(lost)] = np.where(np.abs(transfer) < NOISE, 0, transfer)
        return found
