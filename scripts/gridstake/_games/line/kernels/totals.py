"""Total curtailment at every pair of capacities, which is the same under every rule.

An hour with outputs a and b per MW and demand d is curtailed from the first follower capacity y at
which a x + b y > d. So along a row the total is sum(a x - d) + y sum(b) over the hours that have
joined, and each hour is visited once a row.
"""

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.kernel import kernel
from gridstake._games.line.kernels import BATCH
from gridstake._games.line.kernels.pro_rata import Grouped

_MARKS_PER_COLUMN = 8


def totals(hours: Grouped, realisations: int, leader_mw: Floats, follower_mw: Floats) -> Floats:
    """MWh curtailed over the hours of each realisation, by realisation, leader and follower capacity."""
    # The grid may be uneven. Even marks along it, each with the column it has reached, spare a search.
    marks = _MARKS_PER_COLUMN * len(follower_mw)
    spacing = (follower_mw[-1] or 1) / marks
    reached = np.searchsorted(follower_mw[:-1], np.arange(marks + 1) * spacing, side="right").astype(np.uint64)
    total = np.empty((realisations, len(leader_mw), len(follower_mw)))
    _fill(hours, leader_mw, follower_mw, reached, spacing, total)
    return total


@kernel
def _fill(
    hours: Grouped, leader_mw: Floats, follower_mw: Floats, reached: Integers, spacing: float, total: Floats
) -> None:
    leader, follower, start, demand, lanes, repeats = hours
    one, last = np.uint64(1), np.uint64(len(follower_mw) - 1)
    # Each pair's hours that the leader alone overfills only grow from row to row, so they are kept as sums.
    waiting = start.copy()
    base_demand, base_hours = np.zeros((len(leader), BATCH)), np.zeros((len(leader), BATCH))
    joined = np.empty((len(follower_mw), BATCH, 2))
    for row in range(len(leader_mw)):
        joined[:] = 0
        for pair in range(len(leader)):
            supply, output = leader[pair] * leader_mw[row], follower[pair]
            hour, end = waiting[pair], start[pair + 1]
            while hour < end and demand[hour] < supply:
                base_demand[pair, lanes[hour]] += repeats[hour] * demand[hour]
                base_hours[pair, lanes[hour]] += repeats[hour]
                hour += one
            waiting[pair] = hour
            for lane in range(len(total)):
                joined[0, lane, 0] += base_hours[pair, lane] * supply - base_demand[pair, lane]
                joined[0, lane, 1] += base_hours[pair, lane] * output

            while hour < end and demand[hour] - supply < output * follower_mw[last]:
                room = demand[hour] - supply
                column = reached[np.uint64(min(room / (output * spacing), len(reached) - 1))]
                while column < last and output * follower_mw[column] <= room:
                    column += one
                joined[column, lanes[hour], 0] -= repeats[hour] * room
                joined[column, lanes[hour], 1] += repeats[hour] * output
                hour += one

        for lane in range(len(total)):
            excess = slope = 0.0
            for each in range(len(follower_mw)):
                excess += joined[each, lane, 0]
                slope += joined[each, lane, 1]
                total[lane, row, each] = excess + follower_mw[each] * slope
