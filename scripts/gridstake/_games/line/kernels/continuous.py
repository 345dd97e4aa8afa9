"""Curtailment under Pro Rata at every pair of capacities, where nearly every hour has outputs of its own.

With capacities x and y, an hour with outputs a and b per MW and demand d is curtailed once a x + b y > d. Then

    the leader loses    x (a - d / (x + y r))
    the follower loses  y (b - d r / (x + y r)),    where r = b / a.

Both fractions are smooth in log r. So hours are put in bins of log r, and each hour's demand is shared among its
bin's eight Chebyshev nodes, as polynomial interpolation would weigh them. That is wrong by under 2e-11 of the hour's
output, and leaves sums that hours can join in any order. Which hours are curtailed is decided exactly.
"""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.kernel import kernel
from gridstake._core.compute.vectors import WIDTH, add, get, put, total, vectors
from gridstake._games.line.hours import Hours, Lost, weightings

_BIN = 1 / 2
_NODES = np.cos(np.pi * (np.arange(WIDTH) + 0.5) / WIDTH)
_NODE_WEIGHTS = np.linalg.inv(np.vander(_NODES, increasing=True))
"""Turns the powers of a place in a bin, from -1 to 1, into the weight of each node."""
_LEAST_RATIO = 1e-17
"""An output of 0 counts as this share of the other's, so that every hour has a ratio."""
_MARKS_PER_COLUMN = 16
_TINY = 1e-200
_OUTPUTS, _PLAIN, _PRICED = range(3)


class _Binned(NamedTuple):
    """Hours by bin, and within a bin in rising `full_at`."""

    start: Integers
    full_at: Floats
    """The leader's capacity that alone fills the hour's demand."""
    exchange: Floats
    """The follower's MW that put out as much as one of the leader's."""
    terms: Floats
    """A vector of a and b under each weighting; then, for each weighting, one of the demand at each node."""
    ratios: Floats
    """For each bin, a vector of r at each node."""


def split(batch: Sequence[Hours], leader_mw: Floats, follower_mw: Floats, threads: int = 1) -> Lost:
    """MWh curtailed over the hours of each realisation, by realisation, leader and follower capacity."""
    lost = np.zeros((len(batch), len(batch[0]) - 2, 2, len(leader_mw), len(follower_mw)))
    lanes = vectors(1, 4)
    lanes[0] = np.eye(4, WIDTH)
    # The grid may be uneven. Even marks along it, each with the columns that it has passed, spare a search.
    marks = _MARKS_PER_COLUMN * len(follower_mw)
    per_mw = marks / (follower_mw[-1] or 1)
    passed = np.searchsorted(follower_mw, np.arange(marks + 2) / per_mw).astype(np.uint64)
    columns = np.append(follower_mw, np.inf)
    stride = math.ceil(threads / len(batch))

    def fill(task: int) -> None:
        number, first = divmod(task, stride)
        rows, sums = np.arange(first, len(leader_mw), stride), vectors(len(columns) + 1, 1 + lost.shape[1])
        hours = shared[number] if shared else _binned(batch[number])
        _fill(hours, leader_mw, rows, columns, passed, per_mw, lanes, sums, lost[number])

    with ThreadPoolExecutor(threads) as pool:
        # Where threads share a realisation's rows, its hours are binned once for them all.
        shared = list(pool.map(_binned, batch)) if stride > 1 else []
        list(pool.map(fill, range(len(batch) * stride)))
    return [(lost[:, kind, 0], lost[:, kind, 1]) for kind in range(lost.shape[1])]


def _binned(hours: Hours) -> _Binned:
    running = np.flatnonzero(hours.leader + hours.follower > 1e-100)
    leader, follower = hours.leader[running], hours.follower[running]
    least = _LEAST_RATIO * (leader + follower)
    floored = np.maximum(leader, least)
    full_at, exchange = hours.demand_mw[running] / floored, floored / np.maximum(follower, least)
    place = -np.log(exchange) / _BIN
    bins = np.round(place).astype(np.int16)
    order = np.argsort(full_at)
    order = order[np.argsort(bins[order], kind="stable")]
    bins, place, running = bins[order], place[order], running[order]
    start = np.flatnonzero(np.diff(bins, prepend=-9999, append=9999)) if len(bins) else np.zeros(1)

    powers, within = np.empty((WIDTH, len(bins))), 2 * (place - bins)
    powers[0] = hours.demand_mw[running]
    for power in range(1, WIDTH):
        np.multiply(powers[power - 1], within, out=powers[power])
    weights = weightings(hours)[:, running]
    terms, at_nodes = vectors(len(bins), 1 + len(weights)), powers.T @ _NODE_WEIGHTS
    for kind, weight in enumerate(weights):
        terms[:, _OUTPUTS, 2 * kind], terms[:, _OUTPUTS, 2 * kind + 1] = (
            weight * leader[order],
            weight * follower[order],
        )
        np.multiply(at_nodes, weight[:, None], out=terms[:, _PLAIN + kind])
    ratios = vectors(len(start) - 1, 1)
    ratios[:, 0] = np.exp(_BIN * (bins[start[:-1].astype(int), None] + _NODES / 2))
    return _Binned(start.astype(np.int64), full_at[order], exchange[order], terms, ratios)


@kernel
def _fill(
    hours: _Binned,
    leader_mw: Floats,
    rows: Integers,
    columns: Floats,
    passed: Integers,
    marks_per_mw: float,
    lanes: Floats,
    sums: Floats,
    lost: Floats,
) -> None:
    """`sums` has the terms of the hours that join at each column. Its last row has those that the leader overfills.

    Each vector of `lanes` picks one number from a vector of outputs.
    """
    start, full_at, exchange, terms, ratios = hours
    width, priced = len(columns) - 1, terms.shape[1] > _PRICED
    top, base, last = columns[width - 1], width + 1, terms.shape[1] - 1
    zero = get(lanes, 0, 0) * 0.0
    for number in range(len(ratios)):
        ratio, waiting, end = get(ratios, number, 0), start[number], start[number + 1]
        # No hour of this bin is curtailed in a row if its `full_at` is further than this beyond the leader.
        reach = top * ratios[number, 0, 0] * 1.01
        for part in range(last + 1):
            put(sums, base, part, zero)
        for row in rows:
            x = leader_mw[row]
            if full_at[start[number]] > x + reach:
                continue
            while waiting < end and full_at[waiting] < x:
                for part in range(last + 1):
                    add(sums, base, part, get(terms, waiting, part))
                waiting += 1

            for hour in range(np.uint64(waiting), np.uint64(end)):
                room = full_at[hour] - x
                if room > reach:
                    break
                y = room * exchange[hour]
                if y >= top:
                    continue
                column = passed[np.uint64(np.int64(y * marks_per_mw))]
                column += np.uint64(columns[column] <= y)
                while columns[column] <= y:
                    column += np.uint64(1)
                add(sums, column, _OUTPUTS, get(terms, hour, _OUTPUTS))
                add(sums, column, _PLAIN, get(terms, hour, _PLAIN))
                if priced:
                    add(sums, column, _PRICED, get(terms, hour, _PRICED))

            outputs, plain, weighted = get(sums, base, _OUTPUTS), get(sums, base, _PLAIN), get(sums, base, last)
            for each in range(np.uint64(width)):
                y = columns[each]
                inverse = 1.0 / (ratio * y + (x + _TINY))
                outputs, plain = outputs + get(sums, each, _OUTPUTS), plain + get(sums, each, _PLAIN)
                put(sums, each, _OUTPUTS, zero)
                put(sums, each, _PLAIN, zero)
                shares = plain * inverse
                lost[0, 0, row, each] += x * total(outputs * get(lanes, 0, 0) - shares)
                lost[0, 1, row, each] += y * total(outputs * get(lanes, 0, 1) - shares * ratio)
                if priced:
                    weighted = weighted + get(sums, each, _PRICED)
                    put(sums, each, _PRICED, zero)
                    shares = weighted * inverse
                    lost[1, 0, row, each] += x * total(outputs * get(lanes, 0, 2) - shares)
                    lost[1, 1, row, each] += y * total(outputs * get(lanes, 0, 3) - shares * ratio)
