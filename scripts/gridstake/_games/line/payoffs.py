"""Payoff tables: yearly energy at every pair of capacities. They hold no money, so prices never rerun them."""

import itertools
from collections.abc import Iterable, Iterator

from gridstake._core.arrays import Floats
from gridstake._games.line.hours import Energies, Hours, yearly
from gridstake._games.line.kernels import BATCH
from gridstake._games.line.kernels.curtailed import curtailed


def batches(
    access_rule: str, realisations: Iterable[Hours], leader_mw: Floats, follower_mw: Floats, threads: int = 1
) -> Iterator[list[Energies]]:
    """The table of each realisation, by leader and follower capacity, a batch at a time. Capacities must rise."""
    remaining, down, across = iter(realisations), leader_mw[:, None], follower_mw[None]
    while batch := list(itertools.islice(remaining, BATCH)):
        lost = curtailed(access_rule, batch, leader_mw, follower_mw, threads)
        tables = [
            yearly(hours, down, across, [(leader[number], follower[number]) for leader, follower in lost])
            for number, hours in enumerate(batch)
        ]
        del lost
        yield tables
        tables.clear()  # So that two batches are never in memory together.
