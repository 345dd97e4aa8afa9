"""The followers' side of the game, for one strategy of the leader at a time.

A plane has a row for each of the follower's capacities and a column for each size of battery. Column 0
is no battery, whatever the study's grid, and is the whole of a contest without storage.
"""

from typing import NamedTuple

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.vectors import WIDTH
from gridstake._games.storage.cournot import UNIQUE, Meeting, meet, tabulate
from gridstake._games.storage.dispatch import Strategies
from gridstake._games.storage.model import Model
from gridstake._games.storage.profits import Trades, follower_profit, leader_profit, storage_profit
from gridstake._games.storage.sizes import batteries, simulate_sizes

_ROOM = 1.15
"""A walk starts with batteries up to this many times the size guessed."""


class Settled(NamedTuple):
    """What the followers do in some contests, and the energy that is then traded."""

    outcome: Integers
    follower_mw: Floats
    storage_mwh: Floats
    trades: Floats
    """By contest, then by field of Trades."""


class Outcomes(NamedTuple):
    """The result of one strategy of the leader in some cases. These are columns of the outcomes table."""

    case_id: Integers
    leader_mw: Floats
    line_mw: Floats
    follower_outcome: Integers
    follower_mw: Floats
    storage_mwh: Floats
    leader_profit: Floats
    follower_profit: Floats
    storage_profit: Floats


class Plane:
    def __init__(self, game: Model) -> None:
        self._game = game
        self._sizes = np.append(0.0, game.storage_mwh)
        self._batteries = batteries(game.physics, self._sizes)
        self._trades = np.zeros((len(game.capacity_mw), len(Trades._fields), len(self._sizes)))
        self._blocks_known = [0] * len(game.capacity_mw)
        self._terms = [game.cases.terms(case) for case in game.cases.examples]
        self._with_storage = game.cases.with_storage[game.cases.examples].tolist()
        self._leader_mw = self._line_mw = 0.0

    def move_to(self, leader_mw: float, line_mw: float) -> None:
        self._leader_mw, self._line_mw = leader_mw, line_mw
        self._blocks_known = [0] * len(self._blocks_known)

    def settle_all(self) -> Settled:
        """Solve every contest, by simulating the whole plane."""
        game, blocks = self._game, len(self._batteries)
        self._simulate(range(len(game.capacity_mw)), blocks)
        # A capacity cannot be the follower's best response if the most that it earns, over all battery sizes, is
        # below the least that another capacity earns. Leaving those out is exact, and saves most of the work.
        least, most = Trades(*self._trades.min(axis=2).T), Trades(*self._trades.max(axis=2).T)
        terms = game.cases.terms(game.cases.examples[:, None])
        at_best = follower_profit(most._replace(follower_remote=least.follower_remote), terms)
        at_worst = follower_profit(least._replace(follower_remote=most.follower_remote), terms)
        possible = at_best >= at_worst.max(axis=1, keepdims=True) - game.follower_tie
        starts, stops = possible.argmax(axis=1), possible.shape[1] - possible[:, ::-1].argmax(axis=1)
        return self._settled([self._meet(*each, blocks) for each in enumerate(map(range, starts, stops))])

    def settle_near(self, contests: Integers, follower_mw: Floats, storage_mwh: Floats) -> Settled:
        """Solve some contests, each by a walk from a guess to its outcome. Only the rows on the way are simulated."""
        rows = _nearest(self._game.capacity_mw, follower_mw).tolist()
        blocks = ((_nearest(self._game.storage_mwh, storage_mwh) * _ROOM + 2) // WIDTH + 1).astype(int)
        # Large batteries go first, as a row simulated for them also serves the small.
        found = {at: self._walk(contests[at], rows[at], int(blocks[at])) for at in np.argsort(-blocks)}
        return self._settled([found[at] for at in range(len(contests))])

    def coarseness(self, case_ids: Integers, outcomes: Outcomes) -> Floats:
        """How much the leader's profit changes if each follower moves one step of its grid from these outcomes."""
        game, terms = self._game, self._game.cases.terms(case_ids)
        with_storage = game.cases.with_storage[case_ids]
        rows = _nearest(game.capacity_mw, outcomes.follower_mw)
        columns = (1 + _nearest(game.storage_mwh, outcomes.storage_mwh)) * with_storage

        def profit(rows: Integers, columns: Integers) -> Floats:
            return leader_profit(Trades(*self._trades[rows, :, columns].T), terms, self._line_mw)

        # `_walk` has simulated the rows on each side of an outcome.
        here = profit(rows, columns)
        next_rows = np.where(rows > 0, rows - 1, min(1, len(game.capacity_mw) - 1))
        next_columns = np.where(columns > 1, columns - 1, min(2, len(game.storage_mwh))) * with_storage
        return abs(profit(next_rows, columns) - here) + abs(profit(rows, next_columns) - here)

    def priced(self, settled: Settled, places: Integers, case_ids: Integers, line_mw: float) -> Outcomes:
        """Profits in some cases, whose contests are at `places` in `settled`."""
        trades, terms = Trades(*settled.trades[places].T), self._game.cases.terms(case_ids)
        storage_mwh = settled.storage_mwh[places]
        return Outcomes(
            case_ids,
            np.full(len(case_ids), self._leader_mw),
            np.full(len(case_ids), line_mw),
            settled.outcome[places],
            settled.follower_mw[places],
            storage_mwh,
            leader_profit(trades, terms, line_mw),
            follower_profit(trades, terms),
            storage_profit(trades, terms, storage_mwh),
        )

    def _simulate(self, rows: range, blocks: int) -> None:
        """Simulate `rows` for the first `blocks` blocks of battery sizes, unless that has been done."""
        game, state = self._game, self._batteries[:blocks]
        for row in rows:
            if self._blocks_known[row] < len(state):
                plants_and_line = self._leader_mw, self._line_mw, game.capacity_mw[row]
                simulate_sizes(game.hours, game.physics, *plants_and_line, state, self._trades[row])
                self._blocks_known[row] = len(state)

    def _meet(self, contest: int, rows: range, blocks: int) -> Meeting:
        """The outcome of a contest in which the followers may choose only among `rows` and `blocks`."""
        game, within = self._game, slice(rows.start, rows.stop)
        first, stop = (1, blocks * WIDTH) if self._with_storage[contest] else (0, 1)
        sizes = self._sizes[first:stop]
        profits = tabulate(self._trades[within], self._terms[contest], sizes, first)
        outcome, mw, mwh, low, high, column = meet(
            *profits, game.capacity_mw[within], sizes, game.follower_tie, game.storage_tie
        )
        return Meeting(outcome, mw, mwh, rows[low], rows[high], first + column)

    def _walk(self, contest: int, row: int, blocks: int) -> Meeting:
        """Move and widen a window on the plane until the outcome lies inside it, or on an edge of the whole grid."""
        count = len(self._game.capacity_mw)

        def around(first: int, last: int) -> range:
            return range(max(first - 1, 0), min(last + 2, count))

        window, too_low, too_high, stride = around(row, row), -1, count, 1
        while True:
            self._simulate(window, blocks)
            meeting = self._meet(contest, window, blocks)
            needed = around(meeting.first_row, meeting.last_row)
            lower, higher = needed.start < window.start, needed.stop > window.stop
            if not (lower or higher):
                if blocks >= len(self._batteries) or meeting.last_column < blocks * WIDTH - 1:
                    return meeting
                # A larger battery may move the follower, so what is known of its place no longer holds.
                return self._walk(contest, meeting.first_row, 2 * blocks + 1)
            too_low, too_high = (row if higher else too_low), (row if lower else too_high)
            if too_high - too_low > 1 and len(window) <= 3:
                # Strides double until the outcome is passed, and then the gap is halved.
                middle = (too_low + too_high) // 2
                row = min(row + stride, middle) if higher else max(row - stride, middle)
                window, stride = around(row, row), 2 * stride
            else:
                window = range(min(window.start, needed.start), max(window.stop, needed.stop))

    def _settled(self, meetings: list[Meeting]) -> Settled:
        outcome, follower_mw, storage_mwh, rows, *_ = map(np.array, zip(*meetings, strict=True))
        trades = self._trades[rows, :, np.searchsorted(self._sizes, storage_mwh).clip(max=len(self._sizes) - 1)]
        if (off_grid := outcome != UNIQUE).any():
            leader = self._leader_mw, self._line_mw
            _, simulated = self._game.simulate(Strategies(*leader, follower_mw[off_grid], storage_mwh[off_grid]))
            trades[off_grid] = np.transpose(simulated)
        return Settled(outcome, follower_mw, storage_mwh, trades)


def _nearest(grid: Floats, wanted: Floats) -> Integers:
    return np.searchsorted((grid[1:] + grid[:-1]) / 2, wanted)
