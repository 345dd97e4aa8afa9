"""Where the two followers' best responses meet. Tables are by the follower's capacity, then the battery's size."""

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.kernel import kernel
from gridstake._games.storage.profits import BATTERY, FOLLOWER, QUANTITIES, Trades

OUTCOMES = ("unique", "mean", "crossing")
UNIQUE, MEAN, CROSSING = range(3)


_PER_MW, _PER_MWH = map(QUANTITIES.index, ("follower_mw", "storage_mwh"))


@kernel
def _cell(row: Floats, i: np.uint64) -> Trades:
    return Trades(row[0, i], row[1, i], row[2, i], row[3, i], row[4, i], row[5, i], row[6, i], row[7, i], row[8, i])


@kernel
def tabulate(
    trades: Floats, rates: Floats, follower_mw: Floats, storage_mwh: Floats, first: int
) -> tuple[Floats, Floats]:
    """Both followers' profits, from the terms of `profit` that are not 0 for them.

    `trades` is by capacity, field and size, and has `storage_mwh` from `first` on.
    """
    follower, storage = np.empty((len(trades), len(storage_mwh))), np.empty((len(trades), len(storage_mwh)))
    to_follower, to_battery = _cell(rates.T, np.uint64(FOLLOWER)), _cell(rates.T, np.uint64(BATTERY))
    per_mw, per_mwh = rates[FOLLOWER, _PER_MW], rates[BATTERY, _PER_MWH]
    for row, its in enumerate(trades):
        plant = per_mw * follower_mw[row]
        for column, size in enumerate(storage_mwh):
            # Unsigned, or the check for a negative index would stop the loop from being vectorised.
            mwh = _cell(its, np.uint64(first + column))
            follower[row, column] = (
                to_follower.follower_generated * mwh.follower_generated
                + to_follower.follower_served * mwh.follower_served
                + to_follower.follower_remote * mwh.follower_remote
                + to_follower.follower_stored * mwh.follower_stored
                + plant
            )
            storage[row, column] = (
                to_battery.leader_stored * mwh.leader_stored
                + to_battery.follower_stored * mwh.follower_stored
                + to_battery.storage_served * mwh.storage_served
                + to_battery.storage_remote * mwh.storage_remote
                + per_mwh * size
            )
    return follower, storage


@kernel
def _best_rows(profit: Floats, tie: float) -> Integers:
    """For each column, the first row that falls short of the best by no more than `tie`."""
    rows, columns = profit.shape
    best, chosen = profit[0].copy(), np.zeros(columns, np.int64)
    for row in range(1, rows):
        for column in range(columns):
            best[column] = max(best[column], profit[row, column])
    for row in range(rows - 1, -1, -1):
        for column in range(columns):
            chosen[column] = row if profit[row, column] >= best[column] - tie else chosen[column]
    return chosen


@kernel
def _best_column(profit: Floats, tie: float) -> int:
    enough, column = profit.max() - tie, 0
    while profit[column] < enough:
        column += 1
    return column


@kernel
def meet(
    follower: Floats, storage: Floats, follower_mw: Floats, storage_mwh: Floats, follower_tie: float, storage_tie: float
) -> tuple[int, float, float, int, int, int]:
    """The outcome's place in OUTCOMES, its MW and its MWh, from the two players' profits.

    Then come the first and last rows that it was found from, and the last column of the battery's responses to them.
    """
    rows = _best_rows(follower, follower_tie)
    low, high = rows.min(), rows.max()
    # The responses can meet only in rows that the follower's passes through, so no other row needs the battery's.
    columns = np.zeros(len(follower_mw), np.int64)
    for row in range(low, high + 1):
        columns[row] = _best_column(storage[row], storage_tie)

    found, total_mw, total_mwh, first, last = 0, 0.0, 0.0, high, low
    for row in range(low, high + 1):
        if rows[columns[row]] == row:
            found, first, last = found + 1, min(first, row), row
            total_mw += follower_mw[row]
            total_mwh += storage_mwh[columns[row]]
    if found:
        return UNIQUE if found == 1 else MEAN, total_mw / found, total_mwh / found, first, last, columns.max()

    # One curve runs from side to side and the other from top to bottom, so they cross. Having no point of
    # the grid in common, they do so inside a cell that a segment of each passes through.
    for column in range(len(storage_mwh) - 1):
        below, above = min(rows[column], rows[column + 1]), max(rows[column], rows[column + 1])
        for row in range(below, above):
            if min(columns[row], columns[row + 1]) <= column < max(columns[row], columns[row + 1]):
                # The follower's segment starts at (mw, mwh). `part` is how far along it the battery's cuts it.
                mw, mwh = follower_mw[rows[column]], storage_mwh[column]
                run, rise = follower_mw[rows[column + 1]] - mw, storage_mwh[column + 1] - mwh
                start = storage_mwh[columns[row]]
                slope = (storage_mwh[columns[row + 1]] - start) / (follower_mw[row + 1] - follower_mw[row])
                part = (start + slope * (mw - follower_mw[row]) - mwh) / (rise - slope * run)
                if 0 < part < 1 and follower_mw[row] < mw + part * run < follower_mw[row + 1]:
                    found, first, last = found + 1, min(first, below), max(last, above)
                    total_mw += mw + part * run
                    total_mwh += mwh + part * rise
    return CROSSING, total_mw / found, total_mwh / found, first, last, columns.max()
