"""Curtailment under Pro Rata at every pair of capacities, where outputs take few values, as from whole knots.

With capacities x and y, an hour with outputs a and b per MW and demand d is curtailed once
a x + b y > d, and stays so for every larger y. Summed over the hours curtailed so far along a row,

    total    = sum(a x - d) + y sum(b)
    follower = y (sum(b) - sum(d b / (a x + b y)))

All but the last sum change only when an hour joins. The last needs a division, but hours with the
same pair of winds share it, and so do the realisations of a batch.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.kernel import inner, kernel
from gridstake._core.compute.vectors import add_scaled, clear_row, get_row, vectors
from gridstake._games.line.hours import Hours
from gridstake._games.line.kernels import BATCH
from gridstake._sampling.pair import SitePair

_TILE = 64
"""Follower capacities taken at a time, so that their sums stay in the first-level cache."""
_QUEUE = 3
_FEWEST_POOLED = 3
_TINY = 1e-300
_index: Any = np.uint64
"""An unsigned index spares numba its check for negative ones."""


class Grouped(NamedTuple):
    """A batch's hours, grouped by their pair of winds, in rising demand within each pair."""

    leader: Floats
    """Output per MW, for each pair."""
    follower: Floats
    start: Integers
    """Where each pair's hours start in the arrays below, and then where the last pair's end."""
    demand: Floats
    lane: Integers
    """The realisation, within the batch."""
    repeats: Floats
    """How many of that realisation's hours are just like this, or the sum of their weights."""


class _Sums(NamedTuple):
    """Working space: rows of one number for each realisation."""

    base_demand: Floats
    """For each pair, over the hours that the leader alone overfills."""
    base_hours: Floats
    demand: Floats
    """For each pair, over the hours curtailed so far along the row."""
    joined_excess: Floats
    """For each column of a tile, a x - d over the hours that join there. Row _TILE has all earlier ones."""
    joined_output: Floats
    """The same for b."""
    carried: Floats
    """For each column of a tile, the last sum in the module's docstring."""
    counts: Floats
    """As `_pooled` returns them."""
    shares: Floats
    """For each pair in the queue, b / (a x + b y) at each column of a tile."""


def group(batch: Sequence[Hours]) -> list[Grouped]:
    """One for each weighting."""
    hours = pl.concat(
        pl.DataFrame(each._asdict()).with_columns(lane=pl.lit(lane, pl.UInt8)) for lane, each in enumerate(batch)
    )
    # Ranks let one sort of whole numbers order by pair, then by demand, then by lane.
    levels = [np.sort(hours[name].unique().to_numpy()) for name in SitePair._fields]
    ranks = [
        hours[name].replace_strict(level, np.arange(len(level))).to_numpy()
        for name, level in zip(SitePair._fields, levels, strict=True)
    ]
    pairs, pair = np.unique(ranks[0] * len(levels[1]) + ranks[1], return_inverse=True)
    key = (pair * len(levels[2]) + ranks[2]) * BATCH + hours["lane"].to_numpy()
    keys, count = np.unique(key, return_counts=True)
    grouped = Grouped(
        leader=levels[0][pairs // len(levels[1])],
        follower=levels[1][pairs % len(levels[1])],
        start=np.searchsorted(keys, np.arange(len(pairs) + 1) * len(levels[2]) * BATCH).astype(np.uint64),
        demand=levels[2][keys // BATCH % len(levels[2])],
        lane=(keys % BATCH).astype(np.uint8),
        repeats=count.astype(float),
    )
    if "weight" not in hours.columns:
        return [grouped]
    weights = np.bincount(np.unique(key, return_inverse=True)[1], hours["weight"].to_numpy())
    return [grouped, grouped._replace(repeats=weights.astype(float))]


def _pooled(hours: Grouped) -> tuple[Grouped, Floats]:
    """Make one entry of an hour that several realisations have, as most do when demand is a profile.

    Its `lane` is BATCH, and its `repeats` is a row of the second result, which has each realisation's count.
    """
    first = np.append(True, np.diff(hours.demand) != 0)
    first[hours.start[:-1]] = True
    level = np.cumsum(first) - 1
    common = np.bincount(level) >= _FEWEST_POOLED
    pooled, row = common[level], (np.cumsum(common) - 1)[level]
    counts = vectors(int(common.sum()), width=BATCH)
    counts[row[pooled], hours.lane[pooled]] = hours.repeats[pooled]
    kept = first | ~pooled
    return hours._replace(
        start=np.append(0, np.cumsum(kept))[hours.start].astype(np.uint64),
        demand=hours.demand[kept],
        lane=np.where(pooled, BATCH, hours.lane)[kept].astype(np.uint8),
        repeats=np.where(pooled, row, hours.repeats)[kept],
    ), counts


def total_and_follower(
    grouped: Grouped, realisations: int, leader_mw: Floats, follower_mw: Floats
) -> tuple[Floats, Floats]:
    """MWh curtailed over the hours of each realisation, by realisation, leader and follower capacity."""
    hours, counts = _pooled(grouped)
    pairs = len(hours.leader)
    sizes = pairs, pairs, pairs, _TILE + 1, _TILE + 1, _TILE
    sums = _Sums._make([*(vectors(size, width=BATCH) for size in sizes), counts, vectors(_QUEUE, width=_TILE)])
    total, follower = np.empty((2, realisations, len(leader_mw), len(follower_mw)))
    _fill(hours, leader_mw, follower_mw, sums, hours.start.copy(), hours.start.copy(), total, follower)
    return total, follower


@kernel
def _fill(
    hours: Grouped,
    leader_mw: Floats,
    follower_mw: Floats,
    sums: _Sums,
    based: Integers,
    waiting: Integers,
    total: Floats,
    follower: Floats,
) -> None:
    """`based` is each pair's first hour that the leader alone does not overfill, and `waiting` its next to join."""
    for row in range(len(leader_mw)):
        _start_row(hours, leader_mw[row], sums, based, waiting)
        for first in range(0, len(follower_mw), _TILE):
            tile = follower_mw[first : first + _TILE]
            _sweep_tile(hours, leader_mw[row], tile, sums, waiting)
            for lane in range(len(total)):
                excess, output = sums.joined_excess[_TILE, lane], sums.joined_output[_TILE, lane]
                for column in range(len(tile)):
                    excess += sums.joined_excess[column, lane]
                    output += sums.joined_output[column, lane]
                    total[lane, row, first + column] = excess + tile[column] * output
                    follower[lane, row, first + column] = tile[column] * (output - sums.carried[column, lane])
                sums.joined_excess[_TILE, lane], sums.joined_output[_TILE, lane] = excess, output


@inner
def _start_row(hours: Grouped, leader_mw: float, sums: _Sums, based: Integers, waiting: Integers) -> None:
    """Count the hours that are curtailed before the follower builds anything. They only grow from row to row."""
    clear_row(sums.joined_excess, _TILE)
    clear_row(sums.joined_output, _TILE)
    for pair in range(len(hours.leader)):
        clear_row(sums.demand, pair)
        supply = hours.leader[pair] * leader_mw
        hour = based[pair]
        while hour < hours.start[pair + 1] and hours.demand[hour] < supply:
            need, lane, count = hours.demand[hour], hours.lane[hour], hours.repeats[hour]
            if lane == BATCH:
                add_scaled(sums.base_demand, pair, get_row(sums.counts, _index(count)), need)
                add_scaled(sums.base_hours, pair, get_row(sums.counts, _index(count)), 1.0)
            else:
                sums.base_demand[pair, lane] += count * need
                sums.base_hours[pair, lane] += count
            hour += _index(1)
        based[pair] = waiting[pair] = hour
        add_scaled(sums.demand, pair, get_row(sums.base_demand, pair), 1.0)
        add_scaled(sums.joined_excess, _TILE, get_row(sums.base_hours, pair), supply)
        add_scaled(sums.joined_excess, _TILE, get_row(sums.base_demand, pair), -1.0)
        add_scaled(sums.joined_output, _TILE, get_row(sums.base_hours, pair), hours.follower[pair])


@inner
def _sweep_tile(hours: Grouped, leader_mw: float, tile: Floats, sums: _Sums, waiting: Integers) -> None:
    """Take every pair across one tile of follower capacities."""
    leader, follower, start, demand, lanes, repeats = hours
    _, _, curtailed_demand, joined_excess, joined_output, carried, counts, shares = sums
    columns, top = _index(len(tile)), tile[len(tile) - 1]
    for each in range(columns):
        clear_row(joined_excess, each)
        clear_row(joined_output, each)
        clear_row(carried, each)
    queued = last = before_last = _index(0)
    for pair in range(_index(len(leader))):
        supply, output = leader[pair] * leader_mw, follower[pair]
        most = supply + output * top
        if most <= demand[start[pair]]:
            continue
        for each in range(columns):
            shares[queued, each] = output / (supply + output * tile[each] + _TINY)

        hour, end = waiting[pair], start[pair + _index(1)]
        if hour == end or demand[hour] >= most:
            # No hour of this pair joins here. Taking such pairs in threes saves two thirds of the stores.
            queued += _index(1)
            if queued == _QUEUE:
                a, b = get_row(curtailed_demand, before_last), get_row(curtailed_demand, last)
                c = get_row(curtailed_demand, pair)
                for each in range(columns):
                    of_a, of_b, of_c = shares[0, each], shares[1, each], shares[2, each]
                    add_scaled(carried, each, a, of_a)
                    add_scaled(carried, each, b, of_b)
                    add_scaled(carried, each, c, of_c)
                queued = _index(0)
            before_last, last = last, pair
            continue

        column = _index(0)
        while hour < end and demand[hour] < most:
            need, lane, count = demand[hour], lanes[hour], repeats[hour]
            if supply + output * tile[column] <= need:
                so_far = get_row(curtailed_demand, pair)
                while supply + output * tile[column] <= need:
                    add_scaled(carried, column, so_far, shares[queued, column])
                    column += _index(1)
            if lane == BATCH:
                joining = get_row(counts, _index(count))
                add_scaled(curtailed_demand, pair, joining, need)
                add_scaled(joined_excess, column, joining, supply - need)
                add_scaled(joined_output, column, joining, output)
            else:
                curtailed_demand[pair, lane] += count * need
                joined_excess[column, lane] += count * (supply - need)
                joined_output[column, lane] += count * output
            hour += _index(1)
        waiting[pair] = hour
        so_far = get_row(curtailed_demand, pair)
        for each in range(column, columns):
            add_scaled(carried, each, so_far, shares[queued, each])

    for left in range(queued):
        so_far = get_row(curtailed_demand, last if left + _index(1) == queued else before_last)
        for each in range(columns):
            add_scaled(carried, each, so_far, shares[left, each])
