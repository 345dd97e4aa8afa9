"""The followers' side of the game, for one strategy of the leader at a time."""

from typing import NamedTuple

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.vectors import WIDTH
from gridstake._games.storage.model import Model
from gridstake._games.storage.profits import FOLLOWER, LEADER, QUANTITIES, Strategies, Trades, profit
from gridstake._games.storage.search.cournot import UNIQUE
from gridstake._games.storage.search.sizes import batteries
from gridstake._games.storage.search.walk import Plane, meet_each, simulate, walk_each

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


class Followers:
    def __init__(self, game: Model) -> None:
        self._game, sizes, rows = game, np.append(0.0, game.storage_mwh), len(game.capacity_mw)
        self._plane = Plane(
            game.hours,
            game.physics,
            leader_mw=0.0,
            line_mw=0.0,
            follower_mw=game.capacity_mw,
            storage_mwh=sizes,
            follower_tie=game.follower_tie,
            storage_tie=game.storage_tie,
            batteries=batteries(game.physics, sizes),
            trades=np.zeros((rows, len(Trades._fields), len(sizes))),
            blocks_known=np.zeros(rows, np.int64),
        )
        self._rates = game.cases.rates[game.cases.examples]
        self._with_storage = game.cases.with_storage[game.cases.examples]

    def face(self, leader_mw: float, line_mw: float) -> None:
        self._plane = self._plane._replace(leader_mw=float(leader_mw), line_mw=float(line_mw))
        self._plane.blocks_known[:] = 0

    def settle_all(self) -> Settled:
        """Solve every contest, by simulating the whole plane."""
        plane, blocks = self._plane, len(self._plane.batteries)
        simulate(plane, 0, len(plane.follower_mw), blocks)
        # A capacity cannot be the follower's best response if the most that it earns, over all battery sizes, is
        # below the least that another capacity earns. Leaving those out is exact, and saves most of the work.
        rates = self._rates[:, FOLLOWER]
        per_mwh, per_mw = rates[:, : len(Trades._fields)], rates[:, [QUANTITIES.index("follower_mw")]]
        least, most = plane.trades.min(axis=2), plane.trades.max(axis=2)
        middle = np.einsum("cf,rf->cr", per_mwh, (least + most) / 2) + per_mw * plane.follower_mw
        reach = np.einsum("cf,rf->cr", np.abs(per_mwh), (most - least) / 2)
        possible = middle + reach >= (middle - reach).max(axis=1, keepdims=True) - plane.follower_tie
        starts, stops = possible.argmax(axis=1), possible.shape[1] - possible[:, ::-1].argmax(axis=1)
        return self._settled(meet_each(plane, self._rates, self._with_storage, starts, stops))

    def settle_near(self, contests: Integers, follower_mw: Floats, storage_mwh: Floats) -> Settled:
        """Solve some contests, each by a walk from a guess to its outcome. Only the rows on the way are simulated."""
        rows = _nearest(self._game.capacity_mw, follower_mw)
        blocks = ((_nearest(self._game.storage_mwh, storage_mwh) * _ROOM + 2) // WIDTH + 1).astype(int)
        # Large batteries go first, as a row simulated for them also serves the small.
        order, found = np.argsort(-blocks), np.zeros((len(contests), 4))
        walk_each(self._plane, self._rates, self._with_storage, np.column_stack([contests, rows, blocks])[order], found)
        return self._settled(found[np.argsort(order)])

    def coarseness(self, outcomes: Outcomes) -> Floats:
        """How much the leader's profit changes if each follower moves one step of its grid from these outcomes."""
        game, trades = self._game, self._plane.trades
        with_storage = game.cases.with_storage[outcomes.case_id]
        per_mwh = game.cases.rates[outcomes.case_id, LEADER, : len(Trades._fields)]
        rows = _nearest(game.capacity_mw, outcomes.follower_mw)
        columns = np.where(with_storage, 1 + _nearest(game.storage_mwh, outcomes.storage_mwh), 0)

        def change(to_rows: Integers, to_columns: Integers) -> Floats:
            return np.abs((per_mwh * (trades[to_rows, :, to_columns] - trades[rows, :, columns])).sum(axis=1))

        # The walk has simulated the rows on each side of an outcome.
        next_rows = np.where(rows > 0, rows - 1, min(1, len(game.capacity_mw) - 1))
        next_columns = np.where(columns > 1, columns - 1, min(2, len(game.storage_mwh)))
        return change(next_rows, columns) + change(rows, np.where(with_storage, next_columns, 0))

    def priced(self, settled: Settled, places: Integers, case_ids: Integers, line_mw: float) -> Outcomes:
        """Profits in some cases, whose contests are at `places` in `settled`."""
        leader_mw, line = np.full(len(case_ids), self._plane.leader_mw), np.full(len(case_ids), line_mw)
        built = Strategies(leader_mw, line, settled.follower_mw[places], settled.storage_mwh[places])
        profits = profit(self._game.cases.rates[case_ids].swapaxes(0, 1), Trades(*settled.trades[places].T), built)
        return Outcomes(case_ids, leader_mw, line, settled.outcome[places], *built[2:], *profits)

    def _settled(self, meetings: Floats) -> Settled:
        plane, (outcome, follower_mw, storage_mwh, rows) = self._plane, meetings.T
        columns = np.searchsorted(plane.storage_mwh, storage_mwh).clip(max=len(plane.storage_mwh) - 1)
        trades = plane.trades[rows.astype(int), :, columns]
        if (off_grid := outcome != UNIQUE).any():
            built = Strategies(plane.leader_mw, plane.line_mw, follower_mw[off_grid], storage_mwh[off_grid])
            trades[off_grid] = np.transpose(self._game.simulate(built)[1])
        return Settled(outcome.astype(int), follower_mw, storage_mwh, trades)


def _nearest(grid: Floats, wanted: Floats) -> Integers:
    return np.searchsorted((grid[1:] + grid[:-1]) / 2, wanted)
