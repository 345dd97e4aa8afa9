"""What each user can do, and what each option is worth to them at any tariffs.

Tariffs are one vector: a retail tariff for each block, then the rent, then the surplus tariff.
Choices are one vector too: each user's index among the options NOTHING, LEASE, and a build for each share.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from gridstake._core.arrays import Floats, Integers
from gridstake._finance.discounting import annuity_factor

NOTHING, LEASE, FIRST_BUILD = 0, 1, 2
RETAIL, RENT, SURPLUS = slice(None, -2), -2, -1


@dataclass(frozen=True)
class Options:
    """Yearly figures, by user and option."""

    allowed: NDArray[np.bool_]
    capacity_kw: Floats
    receipts: Floats
    """What the user receives per unit of each tariff: minus the kWh bought, the rated area, and the kWh fed in."""
    annuity: Floats
    om: Floats
    """This and `annuity` are the user's own costs, so they are 0 for a lease."""
    reservation: Floats
    """What having a tenant costs the user: its reservation rent on the rated area, for a lease only."""

    @property
    def own_cost(self) -> Floats:
        return self.annuity + self.om + self.reservation

    @property
    def eligible(self) -> NDArray[np.bool_]:
        return self.allowed[:, FIRST_BUILD]

    def open(self, offered: bool) -> Self:
        """The options that are open when the operator offers a lease, or when it does not."""
        allowed = self.allowed.copy()
        allowed[:, LEASE] = self.eligible & offered
        return replace(self, allowed=allowed)

    def outcomes(self, tariffs: Floats) -> Floats:
        """Minus infinity where the option is not allowed."""
        return np.where(self.allowed, self.receipts @ tariffs - self.own_cost, -np.inf)

    def gains(self, tariffs: Floats) -> Floats:
        """Outcomes, relative to doing nothing."""
        outcomes = self.outcomes(tariffs)
        return outcomes - outcomes[:, [NOTHING]]

    def regrets(self, tariffs: Floats, choices: Integers) -> Floats:
        """What each user could gain by choosing otherwise."""
        outcomes = self.outcomes(tariffs)
        return outcomes.max(axis=1) - chosen(outcomes, choices)

    def best_unleased(self, tariffs: Floats) -> Integers:
        """What each user would do if there were no leases."""
        return self.open(offered=False).outcomes(tariffs).argmax(axis=1)

    def switching_rents(self, tariffs: Floats) -> Floats:
        """The rent above which each user leases, at these other tariffs; NaN where the site is not eligible."""
        rated_area = np.where(self.eligible, self.receipts[:, LEASE, RENT], np.nan)
        return (chosen(self.gains(tariffs), self.best_unleased(tariffs)) + self.reservation[:, LEASE]) / rated_area

    def everyone(self, option: int) -> Integers:
        """The choices in which every eligible user takes one option."""
        return np.where(self.allowed[:, option], option, NOTHING)

    def indicators(self, choices: Integers) -> Floats:
        """1 for each option that is chosen, and 0 for the rest."""
        return np.eye(self.allowed.shape[1])[choices]


def chosen(figures: NDArray[Any], choices: Integers) -> Floats:
    """From figures by user and option, those of each user's choice."""
    return figures[np.arange(len(choices)), choices]


def with_rent(tariffs: Floats, rent: float) -> Floats:
    return np.array([*tariffs[RETAIL], rent, tariffs[SURPLUS]])


annuity_factors = np.vectorize(annuity_factor, otypes=[float])
"""For a rate for each user."""
