"""The investors behind any constraints: what each delivers, by the hourly rule of `_grid` or for one owner."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._games.entry.market import Market
from gridstake._games.entry.meshed.dispatch import Cuts, dispatch
from gridstake._games.entry.meshed.screen import Screen, Screens, curtail
from gridstake._games.entry.study import ONE_OWNER
from gridstake._grid.relief import Limits


@dataclass(frozen=True)
class MeshedMarket(Market):
    limits: Limits
    """By investor, as is `firm`."""
    firm: np.ndarray

    @cached_property
    def _queue(self) -> Integers:
        return np.array(self.investors.queue)

    @cached_property
    def _screens(self) -> Screens:
        return Screens(Screen.whole(self.hours, self.investors.site[self._queue], self.limits.reordered(self._queue)))

    @cached_property
    def per_mw(self) -> Floats:
        """What a MW of each would deliver and earn if it were never cut: a row for each, as in `sent`."""
        hours = self.hours
        return (np.array([hours.duration, hours.weight]) @ hours.output.T)[:, self.investors.site]

    @cached_property
    def worth(self) -> Floats:
        """`takings` with no fee."""
        count = len(self.investors.site)
        return np.array([np.broadcast_to(rate, count) for rate in (self.rates.delivered, self.rates.earning)])

    def sent(self, rule: str, mw: Floats) -> tuple[Floats, Floats]:
        queue, lost = self._queue, np.empty((2, len(mw)))
        if rule == ONE_OWNER:
            lost = self.dispatched(mw, np.zeros(len(self.hours.weight), np.int64)).lost_mwh
        else:
            lost[:, queue] = curtail(rule, self._screens.around(mw[queue]), mw[queue])
        delivered, earning = np.maximum(self.per_mw * mw - lost, 0)
        return delivered, earning

    def dispatched(self, mw: Floats, group: Integers) -> Cuts:
        """What one owner would cut. `group` is by hour."""
        queue, back = self._queue, np.argsort(self._queue)
        screen = self._screens.around(mw[queue])
        cuts = dispatch(screen, mw[queue], self.firm[queue], self.worth.take(queue, axis=1), group)
        return Cuts(cuts.lost_mwh[:, back], cuts.slopes[:, back], cuts.rents)

    def profit(self, rule: str, mw: Floats, investor: int, size: float) -> float:
        """An investor's, if it alone changed to `size`."""
        sizes = mw.copy()
        sizes[investor] = size
        delivered, earning = self.sent(rule, sizes)
        takings = self.takings[:, investor] @ (delivered[investor], earning[investor])
        return float(takings - self.investors.cost[investor] * size)
