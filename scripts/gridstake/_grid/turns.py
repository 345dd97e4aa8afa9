"""Rota and FRR behind one limit, for many plans at once. A plan is a capacity for each generator."""

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._core.compute.kernel import kernel
from gridstake._grid.rules import DUST, fractional_round_robin, rota


def losses(rule: str, plans_mw: Floats, output: Floats, limit_mw: Floats, weights: Floats) -> Floats:
    """MWh lost by weighting, generator and plan, starting with the first generator's turn and with full quotas.

    `plans_mw` is by generator and plan, and `output` per MW by generator and hour. Each row of `weights` says what
    each hour counts for.
    """
    if output.shape != (len(plans_mw), len(limit_mw)) or weights.shape[1] != len(limit_mw):
        raise ValueError("output needs a row for each generator, and a column for each limit and weight")
    lost = np.zeros((len(weights), *plans_mw.shape))
    # One layout for every caller means one compilation.
    arrays = (np.require(each, float, ["C", "W"]) for each in (plans_mw, output, limit_mw, weights))
    _walk(rule == "rota", plans_mw.max(axis=1).astype(float), DUST * plans_mw.sum(axis=0), lost, *arrays)
    return lost


@kernel
def _walk(
    by_rota: bool,
    largest_mw: Floats,
    dust: Floats,
    lost: Floats,
    plans_mw: Floats,
    output: Floats,
    limit_mw: Floats,
    weights: Floats,
) -> None:
    generators, plans = plans_mw.shape
    running, need = np.empty((generators, plans)), np.empty(plans)
    turn, quota = np.zeros(plans), plans_mw.copy()
    for hour in range(len(limit_mw)):
        limit, most = limit_mw[hour], 0.0
        for generator in range(generators):
            most += largest_mw[generator] * output[generator, hour]
        if most <= limit:
            continue
        need[:] = 0
        for generator in range(generators):
            per_mw = output[generator, hour]
            for plan in range(plans):
                running[generator, plan] = plans_mw[generator, plan] * per_mw
                need[plan] += plans_mw[generator, plan] * per_mw
        for plan in range(plans):
            need[plan] -= limit
        if by_rota:
            rota(running, need, dust, turn)
        else:
            fractional_round_robin(running, need, dust, quota, plans_mw)
        for kind in range(len(weights)):
            for generator in range(generators):
                per_mw, weight = output[generator, hour], weights[kind, hour]
                for plan in range(plans):
                    lost[kind, generator, plan] += (
                        plans_mw[generator, plan] * per_mw - running[generator, plan]
                    ) * weight
