"""The game in one realisation: its grids, its cases, what counts as a tie, and what any strategy trades."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.sections import cases, values
from gridstake._core.store.tables import Tables
from gridstake._core.ties import TIE
from gridstake._finance.study import Finance
from gridstake._games.storage.dispatch import Flows, Physics, simulate, writable
from gridstake._games.storage.profits import QUANTITIES, Money, Strategies, Trades
from gridstake._games.storage.study import PLAYERS, Play, Storage
from gridstake._sampling.pair import SitePair, pair_realisations
from gridstake._sampling.study import Draw
from gridstake._series.record import Record

_MOST_MW_PER_MWH = 10
"""The battery's tolerance counts no more power than this. A huge `mw_per_mwh` would otherwise make all sizes tie."""


class Cases:
    """Every case, with storage and then without, grouped into contests.

    A contest is the game between the two followers. It does not depend on the leader's cost, nor on the battery's
    terms in a case without storage. So cases can share one, and the published 362 cases are only 218 contests.
    """

    def __init__(self, storage: Storage, money: Money) -> None:
        given = pl.DataFrame(cases(storage.scenarios))
        self.rows = given.join(pl.DataFrame({"with_storage": [True, False]}), how="cross", maintain_order="left_right")
        self.rows = self.rows.with_columns(case_id=pl.int_range(pl.len(), dtype=pl.Int32))
        of_battery = pl.when("with_storage").then(pl.col("surplus_price", "storage_cost")).otherwise(0)
        stakes = self.rows.select(~pl.col("with_storage"), "follower_cost", "fee", of_battery)
        _, examples, contest = np.unique(stakes.to_numpy(), axis=0, return_index=True, return_inverse=True)
        self.contest: Integers = contest
        """For each case, the number of its contest. Those with storage come first."""
        self.examples: Integers = examples
        """For each contest, one of its cases."""
        self.with_storage = self.rows["with_storage"].to_numpy()
        self.rates = money.rates({column.name: column.to_numpy() for column in self.rows.select(pl.col(pl.Float64))})


class Model:
    def __init__(self, storage: Storage, hours: SitePair, finance: Finance | None = None) -> None:
        self.hours, self.physics, self.money = writable(hours), Physics.of(storage), Money(storage, finance)
        self.cases = Cases(storage, self.money)
        self.capacity_mw: Floats = np.array(values(storage.capacity_mw))
        self.line_mw: Floats = np.array(values(storage.line_mw))
        self.storage_mwh: Floats = np.array(values(storage.storage_mwh))
        self.useful_lines = min(int(np.searchsorted(self.line_mw, hours.demand_mw.max())) + 1, len(self.line_mw))
        """How many ratings need simulating. Lines that all carry the peak demand differ only in cost."""

        most_mw = (
            hours.leader.mean() * self.capacity_mw[-1],
            hours.follower.mean() * self.capacity_mw[-1],
            min(self.physics.battery.power_mw, _MOST_MW_PER_MWH) * self.storage_mwh[-1],
        )
        prices = self.cases.rates[0, :, [QUANTITIES.index(f"{who}_served") for who in PLAYERS.values()]].diagonal()
        self.leader_tie, self.follower_tie, self.storage_tie = (TIE * HOURS_A_YEAR * prices * most_mw).tolist()

    def simulate(self, strategies: Strategies) -> tuple[Flows, Trades]:
        return simulate(self.hours, self.physics, strategies)


def models(tables: Tables, play: Play, draw: Draw, numbers: range) -> Iterator[tuple[int, Model]]:
    """The game in each of some realisations."""
    for number, hours in zip(numbers, pair_realisations(Record.of(tables), play.pair, draw, numbers), strict=True):
        yield number, Model(play.storage, SitePair.of(hours), play.finance)
