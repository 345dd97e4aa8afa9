"""The behavioural rule: users weigh each mode's net present value against a hope, and by their traits."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import warn
from gridstake._games.leasing.market import Market, Plan
from gridstake._games.leasing.options import FIRST_BUILD, LEASE, NOTHING, RENT, SURPLUS, annuity_factors, chosen
from gridstake._games.leasing.scan import Response
from gridstake._games.leasing.study import Behaviour

_NEGLIGIBLE = 1e-4
"""Money. The game leaves some users exactly indifferent, and rounding must not decide for them."""


@dataclass(frozen=True)
class Mode:
    """Each user's view of leasing, or of building."""

    max_npv: Floats
    expectation: Floats
    weight: Floats

    @property
    def _scale(self) -> Floats:
        """NaN where the mode cannot meet the user's hope at any tariffs."""
        return np.where(self.max_npv > self.expectation + _NEGLIGIBLE, self.max_npv, np.nan)

    def factor(self, npv: Floats) -> Floats:
        return np.exp(npv / self._scale - 1) - np.exp(self.expectation / self._scale - 1)

    def score(self, npv: Floats) -> Floats:
        """The weighted factor where it is positive, and 0 elsewhere."""
        return np.where(npv > self.expectation + _NEGLIGIBLE, np.nan_to_num(self.weight * self.factor(npv)), 0)

    def npv_to_score(self, score: Floats) -> Floats:
        """The least value that wins over a rival's `score`; NaN if none does."""
        factor = score / np.where(self.weight > 0, self.weight, np.nan)
        level = self._scale * (1 + np.log(factor + np.exp(self.expectation / self._scale - 1)))
        return np.maximum(level, self.expectation + _NEGLIGIBLE)


class BehaviouralRule:
    def __init__(self, market: Market, behaviour: Behaviour) -> None:
        self._market, self._behaviour = market, behaviour
        options, users, years = market.options, market.users, market.terms.costs.life_years
        # Bills, rent and O&M grow with inflation. The plant is paid for at the start, so it does not.
        life = 1 / annuity_factors((1 + market.user_rates) / (1 + behaviour.inflation) - 1, years)
        investment = options.annuity / annuity_factors(market.user_rates, years)[:, None]
        self._worth = life[:, None, None] * (options.receipts - options.receipts[:, [NOTHING]])
        self._cost = life[:, None] * options.om + investment

        best = np.array([[worth @ market.bounds.highest(worth) for worth in user] for user in self._worth]) - self._cost
        hope = users["expectation"].fill_null(behaviour.expectation).to_numpy()
        self._lease = Mode(best[:, LEASE], hope, users["lease_weight"].to_numpy())
        self._build = Mode(best[:, FIRST_BUILD:].max(axis=1), hope, users["build_weight"].to_numpy())

    def response(self, game: Plan) -> Response:
        """At the tariffs that the study holds, and the game's for the rest."""
        tariffs = self._held(game.tariffs)
        npv = self._worth @ tariffs - self._cost
        # Between shares of equal value, the game's choice stands.
        share = FIRST_BUILD + (npv + _NEGLIGIBLE * self._market.options.indicators(game.choices))[
            :, FIRST_BUILD:
        ].argmax(axis=1)
        score = self._build.score(chosen(npv, share))
        rents = self._lease.npv_to_score(score) / self._worth[:, LEASE, RENT]
        return Response(tariffs, rents, np.where(score > 0, share, NOTHING))

    def factors(self, tariffs: Floats) -> pl.DataFrame:
        npv = self._worth @ tariffs - self._cost
        modes = (("lease", self._lease, npv[:, LEASE]), ("build", self._build, npv[:, FIRST_BUILD:].max(axis=1)))
        return pl.concat(
            self._market.users.select(
                "user", mode=pl.lit(name), npv=value, **vars(mode), factor=pl.Series(mode.factor(value)).fill_nan(None)
            ).filter(self._market.options.allowed[:, LEASE])
            for name, mode, value in modes
        )

    def _held(self, of_the_game: Floats) -> Floats:
        market, held, tariffs = self._market, self._behaviour, of_the_game.copy()
        for index, block in enumerate(market.terms.tariffs.retail):
            tariffs[index] = held.retail.get(block.name, tariffs[index])
        if held.surplus is not None:
            tariffs[SURPLUS] = held.surplus
        if not market.bounds.hold(tariffs):
            warn(
                f"leasing.behaviour.retail: the tariffs held have a mean of {market.bounds.load_shares @ tariffs:.4g}, "
                f"above the game's cap of {market.bounds.max_mean:.4g}, so the two profits are not comparable."
            )
        return tariffs
