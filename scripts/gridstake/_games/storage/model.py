"""The game in one realisation: its grids, its cases, what counts as a tie, and what any strategy trades."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.sections import cases, values
from gridstake._core.store.tables import Tables
from gridstake._games.storage.dispatch import Flows, Physics, Strategies, yearly_flows
from gridstake._games.storage.profits import Terms, Trades
from gridstake._games.storage.study import Storage
from gridstake._sampling.pair import SitePair, pair_realisations
from gridstake._sampling.study import Draw, Pair
from gridstake._series.record import Record

_TIE = 1e-9
"""Two profits tie if they differ by less than this share of the value of the most that the player could supply."""
_MOST_MW_PER_MWH = 10
"""The battery's tolerance counts no more power than this. A huge `mw_per_mwh` would otherwise make all sizes tie."""


class Cases:
    """Every case, with storage and then without, grouped into contests.

    A contest is the game between the two followers. It does not depend on the leader's cost, nor on the battery's
    terms in a case without storage. So cases can share one, and the published 362 cases are only 218 contests.
    """

    def __init__(self, storage: Storage) -> None:
        self._storage = storage
        given = pl.DataFrame(cases(storage.scenarios))
        self.rows = given.join(pl.DataFrame({"with_storage": [True, False]}), how="cross", maintain_order="left_right")
        self.rows = self.rows.with_columns(case_id=pl.int_range(pl.len(), dtype=pl.Int32))
        stakes = self.rows.select(
            ~pl.col("with_storage"),
            "follower_cost",
            "fee",
            pl.col("surplus_price", "storage_cost") * pl.col("with_storage"),
        )
        _, examples, contest = np.unique(stakes.to_numpy(), axis=0, return_index=True, return_inverse=True)
        self.contest: Integers = contest
        """For each case, the number of its contest. Those with storage come first."""
        self.examples: Integers = examples
        """For each contest, one of its cases."""
        self.with_storage = self.rows["with_storage"].to_numpy()
        self._values = self.rows.select(Terms._fields[2:]).to_numpy()

    def terms(self, case_ids: Integers | int) -> Terms:
        """The prices and costs of one case, or of several as arrays shaped like `case_ids`."""
        swept = np.moveaxis(self._values[case_ids], -1, 0)
        return Terms(self._storage.price_per_mwh, self._storage.line_cost_per_mw, *swept)


class Model:
    def __init__(self, storage: Storage, hours: SitePair) -> None:
        # Arrow's arrays are read-only, which would have numba compile every kernel a second time.
        self.hours = SitePair(*(np.array(series, dtype=np.float64) for series in hours))
        self.physics, self.cases = Physics.of(storage), Cases(storage)
        self.capacity_mw: Floats = np.array(values(storage.capacity_mw))
        self.line_mw: Floats = np.array(values(storage.line_mw))
        self.storage_mwh: Floats = np.array(values(storage.storage_mwh))
        self.useful_lines = min(int(np.searchsorted(self.line_mw, hours.demand_mw.max())) + 1, len(self.line_mw))
        """How many ratings need simulating. Lines that all carry the peak demand differ only in cost."""

        self._yields = float(hours.leader.mean()) * HOURS_A_YEAR, float(hours.follower.mean()) * HOURS_A_YEAR
        tie = _TIE * storage.price_per_mwh
        self.leader_tie, self.follower_tie = (tie * each * self.capacity_mw[-1] for each in self._yields)
        self.storage_tie = (
            tie * HOURS_A_YEAR * min(self.physics.battery.power_mw, _MOST_MW_PER_MWH) * self.storage_mwh[-1]
        )

    def simulate(self, strategies: Strategies) -> tuple[Flows, Trades]:
        """The yearly energies of any strategies, on the grid or between its points."""
        flows = yearly_flows(self.hours, self.physics, strategies)
        return flows, Trades(
            leader_generated=self._yields[0] * strategies.leader_mw + np.zeros_like(flows.leader_local),
            leader_served=flows.leader_local + flows.leader_remote,
            leader_stored=flows.leader_stored,
            follower_generated=self._yields[1] * strategies.follower_mw + np.zeros_like(flows.leader_local),
            follower_served=flows.follower_local + flows.follower_remote,
            follower_remote=flows.follower_remote,
            follower_stored=flows.follower_stored,
            storage_served=flows.storage_local + flows.storage_remote,
            storage_remote=flows.storage_remote,
        )


def models(tables: Tables, storage: Storage, pair: Pair, draw: Draw, numbers: range) -> Iterator[tuple[int, Model]]:
    """The game in each of some realisations."""
    for number, hours in zip(numbers, pair_realisations(Record.of(tables), pair, draw, numbers), strict=True):
        yield number, Model(storage, SitePair.of(hours))
