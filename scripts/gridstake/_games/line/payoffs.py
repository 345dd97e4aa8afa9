"""Payoff tables: yearly energy at every pair of capacities. They hold no money, so prices never rerun them."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from gridstake._core.arrays import Floats
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._games.line.curtailed import curtailed
from gridstake._games.line.jobs import BATCH
from gridstake._sampling.pair import SitePair


class Energies(NamedTuple):
    """MWh a year. Generation is by its owner's capacity, and curtailment by the leader's, then the follower's."""

    leader_generated: Floats
    follower_generated: Floats
    leader_curtailed: Floats
    follower_curtailed: Floats


def batches(
    access_rule: str, futures: Iterable[SitePair], leader_mw: Floats, follower_mw: Floats
) -> Iterator[list[Energies]]:
    """The energies of each realisation, a batch at a time. Capacities must rise."""
    remaining = iter(futures)
    while batch := list(itertools.islice(remaining, BATCH)):
        lost = curtailed(access_rule, batch, leader_mw, follower_mw)
        yield [_yearly(*each, leader_mw, follower_mw) for each in zip(batch, *lost, strict=True)]


def _yearly(
    future: SitePair, leader_lost: Floats, follower_lost: Floats, leader_mw: Floats, follower_mw: Floats
) -> Energies:
    leader = leader_mw * (future.leader.mean() * HOURS_A_YEAR)
    follower = follower_mw * (future.follower.mean() * HOURS_A_YEAR)
    for lost, generated in ((leader_lost, leader[:, None]), (follower_lost, follower)):
        lost *= HOURS_A_YEAR / len(future.demand_mw)
        # Rounding can leave a loss a hair outside its bounds.
        np.clip(lost, 0, generated, out=lost)
    return Energies(leader, follower, leader_lost, follower_lost)


def summed(batch: Sequence[Energies]) -> Energies:
    return Energies(*(sum(parts[1:], parts[0]) for parts in zip(*batch, strict=True)))


class Rows:
    """Turns energies on one grid into rows of the payoff table."""

    def __init__(self, sampler: str, access_rule: str, leader_mw: Floats, follower_mw: Floats) -> None:
        first = np.zeros(len(leader_mw) * len(follower_mw), dtype=np.int32)
        self._keys = {
            "sampler": pa.DictionaryArray.from_arrays(first, [sampler]),
            "access_rule": pa.DictionaryArray.from_arrays(first, [access_rule]),
            "leader_mw": leader_mw.repeat(len(follower_mw)),
            "follower_mw": np.tile(follower_mw, len(leader_mw)),
        }

    def of(self, realisation: int, energies: Energies) -> pa.Table:
        rows, columns = energies.leader_curtailed.shape
        return pa.table(
            self._keys
            | {
                "realisation": np.full(rows * columns, realisation, dtype=np.int32),
                "leader_generated_mwh": energies.leader_generated.repeat(columns),
                "follower_generated_mwh": np.tile(energies.follower_generated, rows),
                "leader_curtailed_mwh": energies.leader_curtailed.ravel(),
                "follower_curtailed_mwh": energies.follower_curtailed.ravel(),
            }
        )
