"""The behavioural rule: users weigh each mode's net present value against an expectation, and by their traits."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import warn
from gridstake._games.leasing.bounds import ROUNDING
from gridstake._games.leasing.market import Market, Plan
from gridstake._games.leasing.options import FIRST_BUILD, LEASE, NOTHING, RENT, SURPLUS, annuity_factors, chosen
from gridstake._games.leasing.scan import Response
from gridstake._games.leasing.study import Behaviour


@dataclass(frozen=True)
class Mode:
    """Each user's view of leasing, or of building."""

    max_npv: Floats
    expectation: Floats
    weight: Floats
    slack: Floats
    """The game leaves some users exactly indifferent. A value this small is rounding, and must not decide for them."""

    @property
    def _scale(self) -> Floats:
        """NaN where the mode cannot meet the user's expectation at any tariffs."""
        return np.where(self.max_npv > self.expectation + self.slack, self.max_npv, np.nan)

    @property
    def _base(self) -> Floats:
        return np.exp(self.expectation / self._scale - 1)

    def factor(self, npv: Floats) -> Floats:
        """exp(npv / max - 1) - exp(expectation / max - 1), in a form that does not cancel where the two are close."""
        return self._base * np.expm1((npv - self.expectation) / self._scale)

    def score(self, npv: Floats) -> Floats:
        """The weighted factor where it is positive, and 0 elsewhere."""
        return np.where(npv > self.expectation + self.slack, np.nan_to_num(self.weight * self.factor(npv)), 0)

    def npv_to_score(self, score: Floats) -> Floats:
        """The value above which this mode wins over a rival's `score`; NaN if there is none."""
        factor = score / np.where(self.weight > 0, self.weight, np.nan)
        return self.expectation + self._scale * np.log1p(factor / self._base)


class BehaviouralRule:
    def __init__(self, market: Market, behaviour: Behaviour) -> None:
        self._market, self._behaviour = market, behaviour
        options, users, years = market.options, market.users, market.terms.costs.life_years
        # Bills, rent and O&M grow with inflation. The plant is paid for at the start, so it does not.
        life = 1 / annuity_factors((market.user_rates - behaviour.inflation) / (1 + behaviour.inflation), years)
        investment = options.annuity / annuity_factors(market.user_rates, years)[:, None]
        self._worth = life[:, None, None] * (options.receipts - options.receipts[:, [NOTHING]])
        self._cost = life[:, None] * (options.om + options.reservation) + investment
        self._slack = slack = ROUNDING * life * market.stakes

        best = np.array([[worth @ market.bounds.highest(worth) for worth in user] for user in self._worth]) - self._cost
        hope = users["expectation"].fill_null(behaviour.expectation).to_numpy()
        self._lease = Mode(best[:, LEASE], hope, users["lease_weight"].to_numpy(), slack)
        self._build = Mode(best[:, FIRST_BUILD:].max(axis=1), hope, users["build_weight"].to_numpy(), slack)

    def response(self, game: Plan) -> Response:
        """At the tariffs that the study holds, and the game's for the rest."""
        tariffs = self._held(game.tariffs)
        npv = self._worth @ tariffs - self._cost
        # Between shares of equal value, the game's choice stands.
        nudged = npv + self._slack[:, None] * self._market.options.indicators(game.choices)
        share = FIRST_BUILD + nudged[:, FIRST_BUILD:].argmax(axis=1)
        score = self._build.score(chosen(npv, share))
        per_rent = np.where(self._market.options.eligible, self._worth[:, LEASE, RENT], np.nan)
        rents = (self._lease.npv_to_score(score) + self._cost[:, LEASE]) / per_rent
        return Response(tariffs, rents, np.where(score > 0, share, NOTHING))

    def factors(self, tariffs: Floats) -> pl.DataFrame:
        npv = self._worth @ tariffs - self._cost
        modes = (("lease", self._lease, npv[:, LEASE]), ("build", self._build, npv[:, FIRST_BUILD:].max(axis=1)))
        return pl.concat(
            self._market.users.select(
                "user",
                mode=pl.lit(name),
                npv=value,
                max_npv=mode.max_npv,
                expectation=mode.expectation,
                weight=mode.weight,
                factor=pl.Series(mode.factor(value)).fill_nan(None),
            ).filter(self._market.options.eligible)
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
