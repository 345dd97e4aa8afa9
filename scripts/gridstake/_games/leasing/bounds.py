"""The tariffs that the operator may set, and its best among those at which users make given choices."""

from dataclasses import dataclass

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.solver import Programme, Rows
from gridstake._core.errors import GridstakeError
from gridstake._games.leasing.options import LEASE, NOTHING, RENT, RETAIL, Options, chosen
from gridstake._games.leasing.study import Tariffs

ROUNDING = 1e-9
"""A difference below this share of a figure's typical size is no difference."""


@dataclass(frozen=True)
class TariffBounds:
    lower: Floats
    upper: Floats
    start: Floats
    """The tariffs before the game, with the lowest rent."""
    load_shares: Floats
    """Each block's share of the load, then 0 for the rent and the surplus tariff."""
    max_mean: float
    units: Floats
    """The typical size of each tariff. Tolerances are shares of these, so that they suit any currency."""

    def hold(self, tariffs: Floats) -> bool:
        slack = ROUNDING * self.units
        within = (self.lower - slack <= tariffs) & (tariffs <= self.upper + slack)
        return bool(within.all() and self.load_shares @ (tariffs - slack) <= self.max_mean)

    def tidy(self, tariffs: Floats) -> Floats:
        """Tariffs from the solver, with any that are at a bound but for rounding set on it."""
        slack = ROUNDING * self.units
        return np.select(
            [tariffs < self.lower + slack, tariffs > self.upper - slack], [self.lower, self.upper], tariffs
        )

    def highest(self, worth: Floats) -> Floats:
        """The allowed tariffs that maximise `worth @ tariffs`. The most profitable blocks rise first, to the cap."""
        tariffs = np.where((worth > 0) & (self.load_shares == 0), self.upper, self.lower)
        blocks = np.flatnonzero((worth > 0) & (self.load_shares > 0))
        for block in sorted(blocks, key=lambda block: -worth[block] / self.load_shares[block]):
            room = max(self.max_mean - self.load_shares @ tariffs, 0) / self.load_shares[block]
            tariffs[block] = min(self.upper[block], self.lower[block] + room)
        return tariffs


def tariff_bounds(tariffs: Tariffs, options: Options, wholesale: Floats) -> TariffBounds:
    block_kwh = -options.receipts[:, NOTHING, RETAIL].sum(axis=0)
    each = (*tariffs.retail, tariffs.rent, tariffs.surplus)
    lower, upper = np.array([(bounds.min, bounds.max) for bounds in each]).T
    surplus = tariffs.surplus.min if tariffs.surplus.start is None else tariffs.surplus.start
    start = np.array([*(block.start for block in tariffs.retail), tariffs.rent.min, surplus])
    shares = np.append(block_kwh / block_kwh.sum(), [0, 0])
    max_mean = tariffs.max_mean_retail or float(shares @ start)
    if shares @ lower > max_mean * (1 + ROUNDING):
        raise GridstakeError(
            f"leasing.tariffs: the bounds contradict each other. With every retail block at its `min` the "
            f"load-weighted mean is {shares @ lower:.4g}, above the cap of {max_mean:.4g}"
            f"{'' if tariffs.max_mean_retail else ' (the mean at `start`)'}. Raise `max_mean_retail`, or lower a `min`."
        )
    units = np.full(len(each), max(shares @ start, shares @ lower, surplus, np.abs(wholesale).mean()) or 1)
    # A typical rent is what a thousand hours of full output from a square metre would fetch.
    units[RENT] *= 1000 * options.capacity_kw[:, LEASE].sum() / options.receipts[:, LEASE, RENT].sum()
    return TariffBounds(lower, upper, start, shares, max(max_mean, float(shares @ lower)), units)


def best_tariffs(options: Options, bounds: TariffBounds, choices: Integers) -> Floats | None:
    """The tariffs that earn most while users willingly make `choices`, or None if there are none.

    Where several earn the same, these are the nearest to the starting tariffs.
    """
    count = len(bounds.lower)
    receipts, costs = chosen(options.receipts, choices), options.own_cost
    rivals = options.allowed & (options.indicators(choices) == 0)
    advantage = (receipts[:, None] - options.receipts)[rivals]
    extra_cost = (chosen(costs, choices)[:, None] - costs)[rivals]
    income = -receipts.sum(axis=0)
    # After the tariffs come their distances from the start, which are at least their differences either way.
    each, zeros = np.eye(count), np.zeros(count)
    rows: list[Rows] = [
        (np.pad(advantage, ((0, 0), (0, count))), extra_cost, np.inf),
        (np.append(bounds.load_shares, zeros), -np.inf, bounds.max_mean),
        (np.block([[each, each], [-each, each]]), np.append(bounds.start, -bounds.start), np.inf),
    ]
    lower, upper = np.append(bounds.lower, zeros), np.append(bounds.upper, zeros + np.inf)
    programme = Programme(np.append(income, zeros), lower, upper, rows, units=np.tile(bounds.units, 2))
    if (best := programme.search().levels) is None:
        return None

    programme.add((np.append(income, zeros), income @ best[:count], np.inf))
    distance = zeros.copy()
    distance[RETAIL] = 1
    programme.aim(np.append(zeros, -distance))
    nearest = programme.search().levels
    return bounds.tidy((best if nearest is None else nearest)[:count])
