"""Bins of historic hours, merged until each is full enough and a chain can reach them all."""

import numpy as np

from gridstake._core.arrays import Floats, Integers


def merged_bins(values: Floats, fewest: int) -> Integers:
    """Each value's bin. Neighbouring values share one until it holds `fewest`; a short last bin joins the one below."""
    levels, counts = np.unique(values := values.round(6), return_counts=True)
    bins, current, held = np.empty(len(counts), dtype=np.int64), 0, 0
    for position, count in enumerate(counts):
        bins[position] = current
        held += count
        if held >= fewest:
            current, held = current + 1, 0
    return np.minimum(bins, max(current - 1, 0))[levels.searchsorted(values)]


def islands(leader: Integers, follower: Integers) -> Integers:
    """For each leader bin, the lowest one that a chain can reach from it."""
    width = follower.max() + 1
    of_leader, of_follower = np.divmod(np.unique(leader * width + follower), width)
    lowest = np.arange(leader.max() + 1)
    while True:
        via = np.full(width, len(lowest))
        np.minimum.at(via, of_follower, lowest[of_leader])
        reached = lowest.copy()
        np.minimum.at(reached, of_leader, via[of_follower])
        if np.array_equal(reached, lowest):
            return lowest
        lowest = reached


def connected(leader: Integers, follower: Integers) -> Integers:
    """The leader's bins, with neighbours on different islands merged until one island is left."""
    while (island := islands(leader, follower)).any():
        first_apart = int(np.flatnonzero(island)[0])
        leader = leader - (leader >= first_apart)
    return leader
