"""The tariffs that the operator may set, and its best among those at which users make given choices."""

from dataclasses import dataclass

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.errors import GridstakeError
from gridstake._core.solver import Rows, add_rows, maximising, optimum
from gridstake._games.leasing.options import RETAIL, Options, chosen
from gridstake._games.leasing.study import Tariffs

_ROUNDING = 1e-9


@dataclass(frozen=True)
class TariffBounds:
    lower: Floats
    upper: Floats
    start: Floats
    """The tariffs before the game, with the lowest rent."""
    load_shares: Floats
    """Each block's share of the load, then 0 for the rent and the surplus tariff."""
    max_mean: float

    def hold(self, tariffs: Floats) -> bool:
        excess = [*(self.lower - tariffs), *(tariffs - self.upper), self.load_shares @ tariffs - self.max_mean]
        return bool(max(excess) <= _ROUNDING)

    def highest(self, worth: Floats) -> Floats:
        """The allowed tariffs that maximise `worth @ tariffs`: the mean's room goes first to where it earns most."""
        tariffs = np.where((worth > 0) & (self.load_shares == 0), self.upper, self.lower)
        blocks = np.flatnonzero((worth > 0) & (self.load_shares > 0))
        for block in sorted(blocks, key=lambda block: -worth[block] / self.load_shares[block]):
            room = max(self.max_mean - self.load_shares @ tariffs, 0) / self.load_shares[block]
            tariffs[block] = min(self.upper[block], self.lower[block] + room)
        return tariffs


def tariff_bounds(tariffs: Tariffs, block_kwh: Floats) -> TariffBounds:
    each = (*tariffs.retail, tariffs.rent, tariffs.surplus)
    lower, upper = np.array([(bounds.min, bounds.max) for bounds in each]).T
    surplus = tariffs.surplus.min if tariffs.surplus.start is None else tariffs.surplus.start
    start = np.array([*(block.start for block in tariffs.retail), tariffs.rent.min, surplus])
    shares = np.append(block_kwh / block_kwh.sum(), [0, 0])
    max_mean = tariffs.max_mean_retail or float(shares @ start)
    if shares @ lower > max_mean + _ROUNDING:
        raise GridstakeError(
            f"leasing.tariffs: the bounds contradict each other. With every retail block at its `min` the "
            f"load-weighted mean is {shares @ lower:.4g}, above the cap of {max_mean:.4g}"
            f"{'' if tariffs.max_mean_retail else ' (the mean at `start`)'}. Raise `max_mean_retail`, or lower a `min`."
        )
    return TariffBounds(lower, upper, start, shares, max(max_mean, float(shares @ lower)))


def best_tariffs(options: Options, bounds: TariffBounds, choices: Integers) -> Floats | None:
    """The tariffs that earn most while users willingly make `choices`, or None if there are none.

    Where several earn the same, these are the nearest to the starting tariffs.
    """
    count = len(bounds.lower)
    receipts, costs = chosen(options.receipts, choices), options.annuity + options.om
    rivals = options.allowed & (options.indicators(choices) == 0)
    advantage = (receipts[:, None] - options.receipts)[rivals]
    extra_cost = (chosen(costs, choices)[:, None] - costs)[rivals]
    income = -receipts.sum(axis=0)
    willing: list[Rows] = [(advantage, extra_cost, np.inf), (bounds.load_shares, -np.inf, bounds.max_mean)]
    solver = maximising(income, bounds.lower, bounds.upper, willing)
    if (best := optimum(solver)) is None:
        return None

    each = np.eye(count)
    solver.addVars(count, np.zeros(count), np.full(count, np.inf))
    add_rows(solver, (income, income @ best, np.inf))
    add_rows(solver, (np.block([[each, each], [-each, each]]), np.append(bounds.start, -bounds.start), np.inf))
    distance = np.zeros(count)
    distance[RETAIL] = 1
    solver.changeColsCost(2 * count, np.arange(2 * count), np.append(np.zeros(count), -distance))
    nearest = optimum(solver)
    return np.clip(best if nearest is None else nearest[:count], bounds.lower, bounds.upper)
