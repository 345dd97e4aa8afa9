"""The line game as its definition reads, with no thought for speed."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy import optimize

from gridstake._core.study_file import overridden
from gridstake._finance.terms import Project
from tests.finance.plain import year_by_year
from tests.grid.plain import RULES

ROLES = ("leader", "follower")
ENERGIES = ["leader_generated_mwh", "follower_generated_mwh", "leader_curtailed_mwh", "follower_curtailed_mwh"]
EARNINGS = ["leader_earning_mwh", "follower_earning_mwh"]


def lost_by_hour(rule, hours, leader_mw, follower_mw):
    """Each player's output and its loss, by player and hour."""
    made = np.array([hours.leader * leader_mw, hours.follower * follower_mw])
    excess = np.maximum(made.sum(axis=0) - hours.demand_mw, 0)
    if rule == "pro_rata":
        return made, excess * made / np.maximum(made.sum(axis=0), 1e-300)
    if rule == "pro_rata_lifetime":
        return made, excess * made.sum(axis=1, keepdims=True) / max(made.sum(), 1e-300)
    if rule == "lifo":
        return made, np.array([excess - np.minimum(excess, made[1]), np.minimum(excess, made[1])])
    exact = np.vectorize(Fraction, otypes=[object])
    lost = RULES[rule](exact(np.array([leader_mw, follower_mw], float)), exact(made.T), exact(hours.demand_mw))
    return made, np.array(list(lost), float).T


def energies(rule, hours, leader_mw, follower_mw):
    """The four ENERGIES and the two EARNINGS at one pair of capacities."""
    made, lost = lost_by_hour(rule, hours, leader_mw, follower_mw)
    # The lifetime split can charge a player for more than it earned. It then earns nothing.
    return 8760 * np.concatenate([made, lost, (made - lost) * getattr(hours, "weight", 1)]).mean(axis=1).clip(0)


def npvs(money, case, leader_mw, follower_mw, made_1, made_2, lost_1, lost_2, *earnings):
    earned_1, earned_2 = earnings or (made_1 - lost_1, made_2 - lost_2)
    if money.finance:
        plants = (leader_mw, made_1, made_1 - lost_1, earned_1), (follower_mw, made_2, made_2 - lost_2, earned_2)
        return [after_tax(money, case, role, *its, earned_2) for role, its in zip(ROLES, plants, strict=True)]
    years, fee = present_years(money), case["fee"]
    per_mw = [
        1000 * (plant.capex_per_kw + years * plant.opex_per_kw_year) if plant else 0
        for plant in (getattr(money.costs, role, None) for role in ("leader", "follower"))
    ]
    price = money.price_per_mwh * years
    return (
        price * (earned_1 - case["leader_cost"] * made_1 + fee * earned_2) - money.line_cost - per_mw[0] * leader_mw,
        price * ((1 - fee) * earned_2 - case["follower_cost"] * made_2) - per_mw[1] * follower_mw,
    )


def terms_of(money, role):
    """The player's `finance`, as plain data."""
    own = getattr(getattr(money.costs, role, None), "finance", None)
    here = {"life_years": money.horizon_years, "discount_rate": money.discount_rate}
    return overridden(money.finance.model_dump() | here, own.model_dump() if own else {})


def after_tax(money, case, role, capacity_mw, made, delivered, earned, carried):
    keys, plant, kw, fee = terms_of(money, role), money.plant(role), 1000 * capacity_mw, case["fee"] * carried
    project = Project(
        delivered, earned, plant.capex_per_kw * kw, plant.opex_per_kw_year * kw, case[f"{role}_cost"] * made
    )
    if role == "leader":
        project = project._replace(outlay=project.outlay + money.line_cost, received=((None, fee),))
        cash = year_by_year(keys, money.price_per_mwh, project, terms_of(money, "follower"))
    else:
        cash = year_by_year(keys, money.price_per_mwh, project._replace(paid_mwh=fee))
    growth = (1 + keys["discount_rate"]) * (1 + keys.get("inflation", 0))
    return sum(each / growth**year for year, each in enumerate(cash))


def present_years(money):
    rate, years = money.discount_rate, money.horizon_years
    return (1 - (1 + rate) ** -years) / rate if rate else years


def off_grid(rule, hours, money, case, scan_mw, top_mw):
    """The leader's NPV at each of `scan_mw`, and the follower's response there as the root of its slope."""

    def both(x, y):
        return npvs(money, case, x, y, *energies(rule, hours, x, y))

    def response(x):
        def slope(y):
            return both(x, y + 1e-5)[1] - both(x, y)[1]

        return 0 if slope(0) <= 0 else top_mw if slope(top_mw) > 0 else optimize.brentq(slope, 0, top_mw, xtol=1e-5)

    responses = np.array([response(x) for x in scan_mw])
    return np.array([both(x, y)[0] for x, y in zip(scan_mw, responses, strict=True)]), responses


def pro_rata(hours, leader_mw, follower_mw):
    """Each player's yearly MWh generated, then curtailed, at one pair of capacities."""
    totals = np.zeros(4)
    for leader, follower, demand in zip(*hours, strict=True):
        leader, follower = leader * leader_mw, follower * follower_mw
        excess = leader + follower - demand
        share = excess / (leader + follower) if excess > 0 else 0
        totals += leader, follower, leader * share, follower * share
    return totals * 8760 / len(hours.demand_mw)


def table(hours, grid, rule=pro_rata):
    """The four energies, by leader and follower capacity."""
    return np.array([[rule(hours, x, y) for y in grid] for x in grid]).transpose(2, 0, 1)


def first_best(profits, tolerance):
    enough = max(profits) - tolerance
    return next(index for index, profit in enumerate(profits) if profit >= enough)


@dataclass
class Game:
    """One case on one table. Its methods return places on the grid."""

    energies: np.ndarray
    money: object
    leader_cost: float
    follower_cost: float
    fee: float
    grid: object = (0,)
    """Needed only with real costs."""

    def __post_init__(self):
        grid, price = np.array(self.grid), self.money.price_per_mwh * present_years(self.money)
        self.leader, self.follower = npvs(self.money, vars(self), grid[:, None], grid, *self.energies)
        self.leader_tie, self.follower_tie = (1e-9 * price * made.max() for made in self.energies[:2])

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
