"""Applies an access rule to a run of hours, in their order."""

from typing import NamedTuple

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.kernel import kernel
from gridstake._grid.rules import fractional_round_robin, lifo, pro_rata, rota

_LIFO, _ROTA, _PRO_RATA, _FRR = range(4)
_CODES = {"lifo": _LIFO, "rota": _ROTA, "pro_rata": _PRO_RATA, "frr": _FRR}
_DUST = 1e-12
"""Power below this share of a network's capacity is rounding error."""


class Losses(NamedTuple):
    curtailed_mwh: Floats
    """By period, generator and network."""
    weighted_mwh: Floats
    """The sum of each hour's loss times its weight, by generator and network."""


def losses(
    rule: str,
    rated_mw: Floats,
    output: Floats,
    limit_mw: Floats,
    period: Integers | None = None,
    weight: Floats | None = None,
) -> Losses:
    """What each generator loses, starting with the first one's turn and with full quotas.

    `rated_mw` is by generator and network. `output` is per MW, from 0 to 1, by generator and hour. `limit_mw`
    is by hour, and so are `period`, which numbers the total that each hour's loss goes to, and `weight`.
    """
    period = np.zeros(len(limit_mw), np.int64) if period is None else period.astype(np.int64, copy=False)
    weight = np.ones(len(limit_mw)) if weight is None else weight
    if output.shape != (len(rated_mw), len(limit_mw)) or not len(period) == len(weight) == len(limit_mw):
        raise ValueError("output needs a row for each generator, and a column for each limit, period and weight")
    found = Losses(np.zeros((period.max() + 1, *rated_mw.shape)), np.zeros(rated_mw.shape))
    # One layout for every caller means one compilation.
    rated_mw, output, limit_mw, weight = (
        np.require(a, float, ["C", "W"]) for a in (rated_mw, output, limit_mw, weight)
    )
    dust = _DUST * rated_mw.sum(axis=0)
    _walk(_CODES[rule], rated_mw, rated_mw.max(axis=1), dust, output, limit_mw, period, weight, *found)
    return found


@kernel
def _walk(
    rule: int,
    rated_mw: Floats,
    largest_mw: Floats,
    dust: Floats,
    output: Floats,
    limit_mw: Floats,
    period: Integers,
    weight: Floats,
    curtailed_mwh: Floats,
    weighted_mwh: Floats,
) -> None:
    generators, networks = rated_mw.shape
    running, supply, need = np.empty((generators, networks)), np.empty(networks), np.empty(networks)
    turn, quota = np.zeros(networks), rated_mw.copy()
    for hour in range(len(limit_mw)):
        limit, most = limit_mw[hour], 0.0
        for generator in range(generators):
            most += largest_mw[generator] * output[generator, hour]
        if most <= limit:
            continue

        supply[:] = 0
        for generator in range(generators):
            per_mw = output[generator, hour]
            for network in range(networks):
                running[generator, network] = rated_mw[generator, network] * per_mw
                supply[network] += rated_mw[generator, network] * per_mw
        for network in range(networks):
            need[network] = supply[network] - limit

        if rule == _LIFO:
            lifo(running, need, dust)
        elif rule == _ROTA:
            rota(running, need, dust, turn)
        elif rule == _PRO_RATA:
            pro_rata(running, need, dust, supply)
        else:
            fractional_round_robin(running, need, dust, quota, rated_mw)

        for generator in range(generators):
            per_mw, total, worth = output[generator, hour], period[hour], weight[hour]
            for network in range(networks):
                cut = rated_mw[generator, network] * per_mw - running[generator, network]
                curtailed_mwh[total, generator, network] += cut
                weighted_mwh[generator, network] += cut * worth
