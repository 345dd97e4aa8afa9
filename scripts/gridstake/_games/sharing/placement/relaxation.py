"""Stage 2's cone relaxation of the branch-flow model, for Clarabel."""

import warnings
from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from gridstake._core.arrays import Floats, Integers
from gridstake._core.errors import GridstakeError
from gridstake._games.sharing.placement.network import Network, Snapshots

# Clarabel aims at 1e-8. Where it stalls short of that, its answer is still taken if it is this good.
_NEARLY_SOLVED = {"reduced_tol_gap_abs": 1e-6, "reduced_tol_gap_rel": 1e-6, "reduced_tol_feas": 1e-6}


class Relaxed(NamedTuple):
    panels: Floats
    loss_kwh: float
    cone_slack: float


def relax(network: Network, snapshots: Snapshots, total: int, room: Integers, max_iterations: int) -> Relaxed | None:
    """The fractional placement of least loss; or None, which proves that no placement keeps within the limits."""
    # A lateral may carry a hundredth of the trunk's power, so each line's variables have a unit of their own. No one
    # choice suits every programme, and Clarabel seldom stalls on two.
    flows = _usual_flows(network)[1:, None]
    for units in (np.sqrt(flows), np.ones_like(flows), flows):
        status, relaxed = _solve(network, snapshots, total, room, units, max_iterations)
        if relaxed or status == cp.INFEASIBLE:
            return relaxed
    raise GridstakeError(_failure(status, total, max_iterations))


def _solve(
    network: Network, snapshots: Snapshots, total: int, room: Integers, units: Floats, max_iterations: int
) -> tuple[str, Relaxed | None]:
    lines, count = len(network.names) - 1, len(snapshots.hours)
    r, x = network.resistance[1:, None], network.reactance[1:, None]
    upstream = sparse.csr_array((np.ones(lines), (np.arange(lines), network.parent[1:])), shape=(lines, lines + 1))
    children = upstream[:, 1:].T
    sites = sparse.eye_array(lines + 1, format="csr")[1:, network.prosumers]

    shares = cp.Variable((len(room), 1), nonneg=True)
    p_scaled, q_scaled, current_scaled, voltage = (cp.Variable((lines, count)) for _ in range(4))
    p, q, current = cp.multiply(units, p_scaled), cp.multiply(units, q_scaled), cp.multiply(units**2, current_scaled)
    sending = upstream @ cp.vstack([np.full((1, count), network.slack_pu**2), voltage])
    output = sites @ shares @ (snapshots.panel_kw[None, :] * total / network.base_kva)
    active, reactive = ((peak * snapshots.load_factors).T[1:] for peak in (network.active, network.reactive))
    sides = [cp.vec(side, order="F") for side in (2 * p_scaled, 2 * q_scaled, sending - current_scaled)]
    constraints = [
        cp.sum(shares) == 1,
        shares[:, 0] <= room / total,
        p - cp.multiply(r, current) - children @ p == active - output,
        q - cp.multiply(x, current) - children @ q == reactive - network.capacitors[1:, None],
        sending - voltage == 2 * (cp.multiply(r, p) + cp.multiply(x, q)) - cp.multiply(r**2 + x**2, current),
        cp.SOC(cp.vec(sending + current_scaled, order="F"), cp.vstack(sides), axis=0),
        voltage >= network.limits.min_pu**2,
        voltage <= network.limits.max_pu**2,
    ]
    if len(rated := np.flatnonzero(np.isfinite(network.max_current[1:]))):
        constraints.append(cp.multiply(network.max_current[1:][rated, None] ** -2, current[rated]) <= 1)
    weights = r * snapshots.hours
    scale = (weights * units**2).sum() / count or 1
    problem = cp.Problem(cp.Minimize(cp.sum(cp.multiply(weights / scale, current))), constraints)

    try:
        with warnings.catch_warnings(action="ignore"):
            problem.solve(cp.CLARABEL, max_iter=max_iterations, max_threads=1, **_NEARLY_SOLVED)
        status = problem.status
    except cp.SolverError:
        status = "numerical trouble"
    if status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        return status, None
    slack = current.value * sending.value - p.value**2 - q.value**2
    loss_kwh = float(problem.value * scale * network.base_kva)
    return status, Relaxed(np.clip(shares.value[:, 0] * total, 0, room), loss_kwh, max(float(slack.max()), 0))


def _usual_flows(network: Network) -> Floats:
    """The peak load beyond each line, counting an even share of the feeder's load for each prosumer's panels."""
    flows = np.hypot(network.active, network.reactive) + np.abs(network.capacitors)
    flows[network.prosumers] += 1 / len(network.prosumers)
    for bus in range(len(flows) - 1, 0, -1):
        flows[network.parent[bus]] += flows[bus]
    return np.maximum(flows, 1e-3)


def _failure(status: str, total: int, max_iterations: int) -> str:
    if status == cp.USER_LIMIT:
        cause = f"it reached its limit of {max_iterations} iterations. Raise `max_iterations`"
    else:
        cause = (
            f"{status}. Check the feeder for impedances or loads of extreme size, and merge buses that a switch joins"
        )
    return f"sharing.relaxation: Clarabel could not place {total:,} panels: {cause}."
