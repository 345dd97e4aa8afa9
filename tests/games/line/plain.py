"""The line game as its definition reads, with no thought for speed."""

from dataclasses import dataclass

import numpy as np


def pro_rata(future, leader_mw, follower_mw):
    """Each player's yearly MWh generated, then curtailed, at one pair of capacities."""
    totals = np.zeros(4)
    for leader, follower, demand in zip(*future, strict=True):
        leader, follower = leader * leader_mw, follower * follower_mw
        excess = leader + follower - demand
        share = excess / (leader + follower) if excess > 0 else 0
        totals += leader, follower, leader * share, follower * share
    return totals * 8760 / len(future.demand_mw)


def table(future, grid, rule=pro_rata):
    """The four energies, by leader and follower capacity."""
    return np.array([[rule(future, x, y) for y in grid] for x in grid]).transpose(2, 0, 1)


def first_best(profits, tolerance):
    return next(index for index, profit in enumerate(profits) if profit >= max(profits) - tolerance)


@dataclass
class Game:
    """One case on one table. Its methods return places on the grid."""

    energies: np.ndarray
    money: object
    leader_cost: float
    follower_cost: float
    fee: float

    def __post_init__(self):
        rate, years = self.money.discount_rate, self.money.horizon_years
        price = self.money.price_per_mwh * ((1 - (1 + rate) ** -years) / rate if rate else years)
        made_1, made_2, lost_1, lost_2 = self.energies
        self.leader = (
            price * (made_1 - lost_1 - self.leader_cost * made_1 + self.fee * (made_2 - lost_2)) - self.money.line_cost
        )
        self.follower = price * ((1 - self.fee) * (made_2 - lost_2) - self.follower_cost * made_2)
        self.leader_tie, self.follower_tie = 1e-9 * price * made_1.max(), 1e-9 * price * made_2.max()

    def responses(self):
        return [first_best(row, self.follower_tie) for row in self.follower]

    def along_responses(self):
        return [self.leader[i, j] for i, j in enumerate(self.responses())]

    def leader_first(self):
        i = first_best(self.along_responses(), self.leader_tie)
        return i, self.responses()[i]

    def flat_range(self):
        profits = np.array(self.along_responses())
        near = np.flatnonzero(profits >= profits.max() - self.money.flat_share * abs(profits.max()) - self.leader_tie)
        return near[0], near[-1]

    def single_owner(self):
        joint = self.leader + self.follower
        seconds = [first_best(row, self.follower_tie) for row in joint]
        i = first_best([joint[i, j] for i, j in enumerate(seconds)], self.leader_tie)
        return i, seconds[i]

    def leader_alone(self):
        return first_best(self.leader[:, 0], self.leader_tie), 0

    def regrets(self):
        return np.maximum(self.leader.max(axis=0) - self.leader, self.follower.max(axis=1)[:, None] - self.follower)

    def simultaneous(self):
        return divmod(first_best(-self.regrets().ravel(), max(self.leader_tie, self.follower_tie)), len(self.leader))
