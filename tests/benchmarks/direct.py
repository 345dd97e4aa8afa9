"""The baseline of the line game: a compiled loop over capacity pairs, vectorised over the hours."""

from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np

from gridstake._sampling.draw import realisations
from gridstake._sampling.study import Sampling
from tests.benchmarks.measuring import seconds
from tests.records import as_pair, example_record

GRID = np.arange(1002) * 0.5
REALISATIONS = 170


@numba.njit(fastmath=True, nogil=True, error_model="numpy")
def direct_loop(leader, follower, demand, leader_mw, follower_mw):
    lost = np.empty((2, len(leader_mw), len(follower_mw)))
    for i in range(len(leader_mw)):
        for j in range(len(follower_mw)):
            first = second = 0.0
            for hour in range(len(demand)):
                a, b = leader[hour] * leader_mw[i], follower[hour] * follower_mw[j]
                share = max(a + b - demand[hour], 0.0) / max(a + b, 1e-300)
                first += a * share
                second += b * share
            lost[0, i, j], lost[1, i, j] = first, second
    return lost


@numba.njit(fastmath=True, nogil=True, error_model="numpy")
def direct_priced_loop(leader, follower, demand, weight, leader_mw, follower_mw):
    """The same, with each loss also weighted by the hour's price."""
    lost = np.empty((2, 2, len(leader_mw), len(follower_mw)))
    for i in range(len(leader_mw)):
        for j in range(len(follower_mw)):
            first = second = first_priced = second_priced = 0.0
            for hour in range(len(demand)):
                a, b = leader[hour] * leader_mw[i], follower[hour] * follower_mw[j]
                share = max(a + b - demand[hour], 0.0) / max(a + b, 1e-300)
                first += a * share
                second += b * share
                first_priced += a * share * weight[hour]
                second_priced += b * share * weight[hour]
            lost[0, 0, i, j], lost[0, 1, i, j] = first, second
            lost[1, 0, i, j], lost[1, 1, i, j] = first_priced, second_priced
    return lost


def gibbs_realisations(count):
    return [as_pair(hours) for hours in realisations(example_record(), Sampling(), "gibbs", 1, range(count))]


def direct_seconds(hours, cores=1):
    """For one whole table on each of `cores` at once, scaled from every fifth row."""
    rows = GRID[::5].copy()
    direct_loop(*hours, rows[:1], GRID)
    with ThreadPoolExecutor(cores) as pool:
        slice_seconds = seconds(lambda: list(pool.map(lambda _: direct_loop(*hours, rows, GRID), range(cores))))
    return slice_seconds * len(GRID) / len(rows)
