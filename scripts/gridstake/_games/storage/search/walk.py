"""The followers' outcome on part of a plane, and the walk that finds it without simulating the rest.

A plane has a row for each of the follower's capacities and a column for each size of battery. Column 0
is no battery, whatever the study's grid, and is the whole of a contest without storage.
"""

from typing import NamedTuple

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.kernel import kernel
from gridstake._core.compute.vectors import WIDTH
from gridstake._games.storage.dispatch import Physics
from gridstake._games.storage.search.cournot import meet, tabulate
from gridstake._games.storage.search.sizes import simulate_sizes
from gridstake._sampling.pair import SitePair

_NARROW_ROWS = 3


class Plane(NamedTuple):
    """One strategy of the leader, and as much as has been simulated of the followers' choices."""

    hours: SitePair
    physics: Physics
    leader_mw: float
    line_mw: float
    follower_mw: Floats
    storage_mwh: Floats
    follower_tie: float
    storage_tie: float
    batteries: Floats
    trades: Floats
    """By row, field of Trades and column."""
    blocks_known: Integers
    """For each row, how many blocks of columns have been simulated."""


@kernel
def simulate(plane: Plane, start: int, stop: int, blocks: int) -> None:
    """Simulate whatever rows `start` to `stop` lack of their first `blocks` blocks."""
    blocks = min(blocks, len(plane.batteries))
    for row in range(start, stop):
        known = plane.blocks_known[row]
        if known < blocks:
            state, trades = plane.batteries[known:blocks], plane.trades[row, :, known * WIDTH :]
            follower_mw = plane.follower_mw[row]
            simulate_sizes(plane.hours, plane.physics, plane.leader_mw, plane.line_mw, follower_mw, state, trades)
            plane.blocks_known[row] = blocks


@kernel
def _meet_within(
    plane: Plane, rates: Floats, with_storage: bool, start: int, stop: int, blocks: int
) -> tuple[int, float, float, int, int, int]:
    """As `meet`, for a contest in which the followers may choose only among some rows and blocks."""
    first, end = (1, blocks * WIDTH) if with_storage else (0, 1)
    capacities, sizes = plane.follower_mw[start:stop], plane.storage_mwh[first:end]
    follower, storage = tabulate(plane.trades[start:stop], rates, capacities, sizes, first)
    outcome, mw, mwh, low, high, column = meet(
        follower, storage, capacities, sizes, plane.follower_tie, plane.storage_tie
    )
    return outcome, mw, mwh, start + low, start + high, first + column


@kernel
def meet_each(plane: Plane, rates: Floats, with_storage: Integers, starts: Integers, stops: Integers) -> Floats:
    """The first four fields of `meet` for every contest, each within its own rows of a plane that is all simulated."""
    found = np.empty((len(rates), 4))
    for contest in range(len(rates)):
        outcome, mw, mwh, first_row, _, _ = _meet_within(
            plane, rates[contest], with_storage[contest], starts[contest], stops[contest], len(plane.batteries)
        )
        found[contest, 0], found[contest, 1], found[contest, 2], found[contest, 3] = outcome, mw, mwh, first_row
    return found


@kernel
def _around(first_row: int, last_row: int, rows: int) -> tuple[int, int]:
    return max(first_row - 1, 0), min(last_row + 2, rows)


@kernel
def _walk(plane: Plane, rates: Floats, with_storage: bool, row: int, blocks: int) -> tuple[int, float, float, int]:
    """Move and widen a window on the plane until the outcome lies inside it, or on an edge of the whole grid."""
    rows = len(plane.follower_mw)
    (start, stop), too_low, too_high, stride = _around(row, row, rows), -1, rows, 1
    while True:
        simulate(plane, start, stop, blocks)
        outcome, mw, mwh, first_row, last_row, last_column = _meet_within(
            plane, rates, with_storage, start, stop, blocks
        )
        needed_start, needed_stop = _around(first_row, last_row, rows)
        lower, higher = needed_start < start, needed_stop > stop
        if not (lower or higher):
            if blocks >= len(plane.batteries) or last_column < blocks * WIDTH - 1:
                return outcome, mw, mwh, first_row
            # A larger battery may move the follower, so what is known of its place does not hold.
            row, blocks = first_row, 2 * blocks + 1
            (start, stop), too_low, too_high, stride = _around(row, row, rows), -1, rows, 1
            continue
        too_low, too_high = (row if higher else too_low), (row if lower else too_high)
        if too_high - too_low > 1 and stop - start <= _NARROW_ROWS:
            # Strides double until the outcome is passed, and then the gap is halved.
            middle = (too_low + too_high) // 2
            row = min(row + stride, middle) if higher else max(row - stride, middle)
            (start, stop), stride = _around(row, row, rows), 2 * stride
        else:
            start, stop = min(start, needed_start), max(stop, needed_stop)


@kernel
def walk_each(plane: Plane, rates: Floats, with_storage: Integers, guesses: Integers, found: Floats) -> None:
    """Each of `guesses` is a contest, a row and a count of blocks. `found` takes the first four fields of `meet`."""
    for place in range(len(guesses)):
        contest, row, blocks = guesses[place, 0], guesses[place, 1], guesses[place, 2]
        outcome, mw, mwh, first_row = _walk(plane, rates[contest], with_storage[contest], row, blocks)
        found[place, 0], found[place, 1], found[place, 2], found[place, 3] = outcome, mw, mwh, first_row
