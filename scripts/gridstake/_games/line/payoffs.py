"""Yearly energy at pairs of capacities. It holds no money, so a new price or cost never reruns it."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._games.line.hours import Energies, Hours, Year, as_energies
from gridstake._games.line.kernels import BATCH
from gridstake._games.line.kernels.plans import plan_losses


def batches(
    access_rule: str, realisations: Iterable[Hours], leader_mw: Floats, follower_mw: Floats, threads: int = 1
) -> Iterator[list[Energies]]:
    """The table of each realisation, by leader and follower capacity, a batch at a time. Capacities must rise."""
    from gridstake._games.line.kernels.curtailed import curtailed  # Solving for new money needs none of these kernels.

    remaining = iter(realisations)
    while batch := list(itertools.islice(remaining, BATCH)):
        lost, tables = curtailed(access_rule, batch, leader_mw, follower_mw, threads), []
        for number, hours in enumerate(batch):
            its = [(leader[number], follower[number]) for leader, follower in lost]
            for each in itertools.chain(*its):
                each *= HOURS_A_YEAR / len(hours.demand_mw)
            tables.append(as_energies(Year.of(hours).yields, leader_mw[:, None], follower_mw[None], its))
        del lost, its, each
        yield tables
        tables.clear()  # So that two batches are never in memory together.


def energies_at(access_rule: str, years: Iterable[Year], plans: Floats) -> Iterator[Energies]:
    """In each year, for each column of `plans`: the leader's capacity and the follower's, on or off the grid."""
    distinct, place = np.unique(plans, axis=1, return_inverse=True)
    for year in years:
        found = as_energies(year.yields, distinct[0], distinct[1], plan_losses(access_rule, year, distinct))
        yield {name: values[place] for name, values in found.items()}
