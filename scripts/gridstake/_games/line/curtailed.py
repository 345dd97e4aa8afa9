"""What each player loses under an access rule.

`hour_by_hour` applies a rule as `gridstake.curtailment` defines it. LIFO and Pro Rata remember
nothing between hours, so their sums can be had for far less; tests hold those to the definition.
"""

from collections.abc import Sequence

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._games.line.pro_rata import total_and_follower
from gridstake._games.line.totals import totals
from gridstake._grid.losses import losses
from gridstake._sampling.pair import SitePair

_TILE = 256
"""Pairs of capacities taken through the hours together: as many as stay in the first-level cache."""


def curtailed(
    access_rule: str, batch: Sequence[SitePair], leader_mw: Floats, follower_mw: Floats
) -> tuple[Floats, Floats]:
    """The leader's and the follower's MWh over all hours, by realisation, leader and follower capacity."""
    if shortcut := _SHORTCUTS.get(access_rule):
        return shortcut(batch, leader_mw, follower_mw)
    return hour_by_hour(access_rule, batch, leader_mw, follower_mw)


def hour_by_hour(
    access_rule: str, batch: Sequence[SitePair], leader_mw: Floats, follower_mw: Floats
) -> tuple[Floats, Floats]:
    """As `curtailed`, by a pass over the hours for each pair of capacities. The leader connected first."""
    pairs = np.array(np.meshgrid(leader_mw, follower_mw, indexing="ij")).reshape(2, -1)
    lost = np.empty((2, len(batch), pairs.shape[1]))
    for number, future in enumerate(batch):
        output, demand_mw = np.array([future.leader, future.follower]), np.array(future.demand_mw)
        for first in range(0, pairs.shape[1], _TILE):
            tile = slice(first, first + _TILE)
            lost[:, number, tile] = losses(access_rule, pairs[:, tile], output, demand_mw).curtailed_mwh[0]
    leader, follower = lost.reshape(2, len(batch), len(leader_mw), len(follower_mw))
    return leader, follower


def _pro_rata(batch: Sequence[SitePair], leader_mw: Floats, follower_mw: Floats) -> tuple[Floats, Floats]:
    total, follower = total_and_follower(batch, leader_mw, follower_mw)
    total -= follower
    return total, follower


def _lifo(batch: Sequence[SitePair], leader_mw: Floats, follower_mw: Floats) -> tuple[Floats, Floats]:
    """The leader loses just what it would with no follower, and the follower loses the rest."""
    total = totals(batch, leader_mw, np.union1d(0.0, follower_mw))
    leader = total[..., :1].repeat(len(follower_mw), axis=2)
    follower = total[..., -len(follower_mw) :]
    follower -= leader
    return leader, follower


def _pro_rata_lifetime(batch: Sequence[SitePair], leader_mw: Floats, follower_mw: Floats) -> tuple[Floats, Floats]:
    """The paper's approximation of a fair rule: the total is split by generation over the whole realisation."""
    total = totals(batch, leader_mw, follower_mw)
    follower = np.zeros_like(total)
    for future, lost, part in zip(batch, total, follower, strict=True):
        generated = follower_mw * future.follower.mean()
        both = leader_mw[:, None] * future.leader.mean() + generated
        np.divide(lost * generated, both, out=part, where=both > 0)
    total -= follower
    return total, follower


_SHORTCUTS = {"pro_rata": _pro_rata, "lifo": _lifo, "pro_rata_lifetime": _pro_rata_lifetime}
