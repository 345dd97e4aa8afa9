"""The two ways to go through the leader's strategies."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from gridstake._core.arrays import Floats
from gridstake._games.storage.model import Model
from gridstake._games.storage.search.followers import Followers, Outcomes

_FIRST_GAPS = 8
"""`responses` starts by cutting the range of the leader's capacities into this many gaps, for every line."""
_MARGIN = 2
"""The margin of safety, in heights of the sawtooth. A profit that was simulated can lie one tooth below the trend, and
that error in the slope can cost another."""


def exhaustive(game: Model, rows: range) -> Iterator[Outcomes]:
    """Every case, for every line and each of the leader's capacities in `rows`."""
    followers, case_ids = Followers(game), np.arange(len(game.cases.contest))
    for row in rows:
        for index, line_mw in enumerate(game.line_mw):
            if index < game.useful_lines:
                followers.face(game.capacity_mw[row], line_mw)
                settled = followers.settle_all()
            yield followers.priced(settled, game.cases.contest, case_ids, line_mw)


def responses(game: Model) -> Iterator[Outcomes]:
    """Each case, for those of the leader's strategies that might be its best.

    The leader's profit is a smooth trend with a sawtooth on it, from the followers' moving in whole steps.
    So a gap between two capacities already simulated is halved for as long as the trend from either side, with
    a margin on top, could reach the best found. A case's path depends on no other case.
    """
    followers, grid, cases = Followers(game), game.capacity_mw, game.cases
    shape = len(cases.contest), game.useful_lines, len(grid)
    profit, tooth = np.full(shape, np.nan), np.zeros(shape)
    built = np.zeros((2, *shape))  # The followers' MW and MWh: found where simulated, and interpolated elsewhere.
    wanted = np.zeros(shape, dtype=bool)
    wanted[..., np.linspace(0, len(grid) - 1, _FIRST_GAPS + 1).round().astype(int)] = True

    while wanted.any():
        for line, row in np.argwhere(wanted.any(axis=0)):
            case_ids = np.flatnonzero(wanted[:, line, row])
            contests, examples, places = np.unique(cases.contest[case_ids], return_index=True, return_inverse=True)
            followers.face(grid[row], game.line_mw[line])
            settled = followers.settle_near(contests, *built[:, case_ids[examples], line, row])
            outcomes = followers.priced(settled, places, case_ids, game.line_mw[line])
            profit[case_ids, line, row] = outcomes.leader_profit
            built[:, case_ids, line, row] = outcomes.follower_mw, outcomes.storage_mwh
            tooth[case_ids, line, row] = followers.coarseness(outcomes)
            yield outcomes

        to_beat = np.nanmax(profit, axis=(1, 2)) - game.leader_tie
        for case, line in np.argwhere(wanted.any(axis=2)):
            known = ~np.isnan(profit[case, line])
            wanted[case, line] = _promising(grid, profit[case, line], tooth[case, line], to_beat[case])
            built[:, case, line] = [np.interp(grid, grid[known], each[known]) for each in built[:, case, line]]


def _promising(grid: Floats, profit: Floats, tooth: Floats, to_beat: float) -> NDArray[np.bool_]:
    """Mark the middle of each gap between simulated capacities in which the profit might reach `to_beat`."""
    known = np.flatnonzero(~np.isnan(profit))
    left, right = known[:-1], known[1:]
    width = grid[right] - grid[left]
    slope = (profit[right] - profit[left]) / width
    from_left = profit[left] + width * np.append(0, slope[:-1]).clip(min=0)
    from_right = profit[right] - width * np.append(slope[1:], 0).clip(max=0)
    hope = np.maximum(from_left, from_right) + _MARGIN * np.maximum(tooth[left], tooth[right])
    marked = np.zeros(len(grid), dtype=bool)
    marked[((left + right) // 2)[(hope >= to_beat) & (right - left > 1)]] = True
    return marked
