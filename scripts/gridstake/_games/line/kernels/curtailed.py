"""What each player loses under an access rule.

Rota and FRR pass over the hours in order. LIFO and Pro Rata remember nothing between hours, so their sums can be had
for far less; tests hold those to the statement in `_grid/rules.py`.
"""

from collections.abc import Sequence

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._games.line.hours import Hours, Lost, Year, weightings
from gridstake._games.line.kernels import FEW_PAIRS, continuous
from gridstake._games.line.kernels.plans import plan_losses, split_by_generation
from gridstake._games.line.kernels.pro_rata import Grouped, group, total_and_follower
from gridstake._games.line.kernels.totals import totals


def curtailed(
    access_rule: str, batch: Sequence[Hours], leader_mw: Floats, follower_mw: Floats, threads: int = 1
) -> Lost:
    """MWh over all hours, by realisation, leader and follower capacity."""
    if access_rule == "pro_rata":
        return _pro_rata(batch, leader_mw, follower_mw, threads)
    if access_rule == "lifo":
        found = _totals(batch, leader_mw, np.union1d(0.0, follower_mw), threads)
        return [_lifo(total, len(follower_mw)) for total in found]
    if access_rule == "pro_rata_lifetime":
        found = _totals(batch, leader_mw, follower_mw, threads)
        return [_lifetime(batch, leader_mw, follower_mw, total) for total in found]
    return hour_by_hour(access_rule, batch, leader_mw, follower_mw)


def hour_by_hour(access_rule: str, batch: Sequence[Hours], leader_mw: Floats, follower_mw: Floats) -> Lost:
    """As `curtailed`, by a pass over the hours for each pair of capacities."""
    plans = np.array(np.meshgrid(leader_mw, follower_mw, indexing="ij")).reshape(2, -1)
    whole = (Year.of(hours)._replace(weights=weightings(hours)) for hours in batch)
    lost = np.stack([plan_losses(access_rule, hours, plans) for hours in whole], axis=2)
    return [(leader, follower) for leader, follower in lost.reshape(*lost.shape[:3], len(leader_mw), -1)]


def _grouped(batch: Sequence[Hours]) -> list[Grouped] | None:
    """The hours by their pair of outputs, unless there are too many pairs for that to save work."""
    first = batch[0]
    # A sum tells pairs apart well enough to count them, and is far quicker to sort.
    return group(batch) if len(np.unique(first.leader + np.pi * first.follower)) <= FEW_PAIRS else None


def _pro_rata(batch: Sequence[Hours], leader_mw: Floats, follower_mw: Floats, threads: int) -> Lost:
    if grouped := _grouped(batch):
        found = (total_and_follower(hours, len(batch), leader_mw, follower_mw) for hours in grouped)
        return [(np.subtract(total, follower, out=total), follower) for total, follower in found]
    return continuous.split(batch, leader_mw, follower_mw, threads)


def _totals(batch: Sequence[Hours], leader_mw: Floats, follower_mw: Floats, threads: int) -> list[Floats]:
    """What both lose together, which is the same under every rule."""
    if grouped := _grouped(batch):
        return [totals(hours, len(batch), leader_mw, follower_mw) for hours in grouped]
    return [np.add(*both, out=both[0]) for both in continuous.split(batch, leader_mw, follower_mw, threads)]


def _lifo(total: Floats, columns: int) -> tuple[Floats, Floats]:
    """The leader loses just what it would with no follower, and the follower loses the rest."""
    leader, follower = total[..., :1].repeat(columns, axis=2), total[..., -columns:]
    follower -= leader
    return leader, follower


def _lifetime(batch: Sequence[Hours], leader_mw: Floats, follower_mw: Floats, total: Floats) -> tuple[Floats, Floats]:
    follower = np.empty_like(total)
    for number, hours in enumerate(batch):
        yields = Year.of(hours).yields[0]
        total[number], follower[number] = split_by_generation(yields, leader_mw[:, None], follower_mw, total[number])
    return total, follower
