"""The `storage` section. Its defaults are the published study."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from gridstake._core.sections import Fraction, Range, Scenario, Section, Sweep, cases, check_scenarios, mistake, values
from gridstake._core.slips import PER_MW_YEAR, PER_MWH_YEAR, RATIO, SHARE, Kind
from gridstake._finance.study import (
    MOST_YEARS,
    USUAL_PRICE,
    BatteryCosts,
    Finance,
    Financed,
    OwnFinance,
    PlantCosts,
    PlayerCosts,
    currency_key,
)
from gridstake._games.game import PairSection
from gridstake._grid.study import BatteryKeys
from gridstake._sampling.study import Pair, best_first
from gridstake._study.basis import Basis

PLAYERS = {"leader": "leader", "follower": "follower", "battery": "storage"}
"""Each player's key in `costs`, and what its columns start with."""
_REPLACED = {"leader": "leader_cost", "follower": "follower_cost", "battery": "storage_cost"}
"""The key of a scenario whose default a player's `costs` take the place of."""
_MAX_PLANE = 10_000_000
"""Pairs of the followers' choices. Their energies are held in memory together, which this keeps near 1 GB."""
_POWER = Kind("{} MW for each MWh", "For a two-hour battery, write 0.5", most=12)
_HOURLY_LEAK = Kind("{share} of the charge lost each hour", "Divide a rate for a month by 730", most=0.009)


class StorageScenario(Scenario):
    leader_cost: Annotated[Sweep, SHARE] = Field(
        0.36, description="The leader's cost per MWh generated, over the price. Unset with `costs.leader`: 0."
    )
    follower_cost: Annotated[Sweep, SHARE] = Field(
        0.30, description="The follower's cost per MWh generated, over the price. Unset with `costs.follower`: 0."
    )
    fee: Annotated[Sweep, SHARE] = Field(
        0.30, description="What follower and battery pay per MWh carried, as a share of the price."
    )
    surplus_price: Annotated[Sweep, SHARE] = Field(
        0.10, description="What the battery pays per MWh of surplus output, as a share of the price."
    )
    storage_cost: Annotated[Sweep, PER_MWH_YEAR] = Field(
        15_000, description="The battery's cost a year, per MWh of its size. Unset with `costs.battery`: 0."
    )


_COSTS = Range(min=0.10, max=0.70, step=0.02)
_PUBLISHED = (
    StorageScenario(name="leader_cost", leader_cost=_COSTS),
    StorageScenario(name="follower_cost", leader_cost=0.30, follower_cost=_COSTS),
    StorageScenario(name="storage_cost", storage_cost=Range(min=4_500, max=24_000, step=750)),
    StorageScenario(name="fee", fee=Range(min=0.10, max=0.90, step=0.02)),
    StorageScenario(name="surplus_price", surplus_price=Range(min=0, max=1, step=0.02)),
)


class Battery(BatteryKeys):
    floor: float = Field(0.2, ge=0, le=1, description="The least that it holds, as a fraction of its size.")
    mw_per_mwh: Annotated[float, _POWER] = Field(
        0.5, gt=0, description="Its power limit either way, at the grid side, per MWh of size."
    )
    self_discharge: Annotated[float, _HOURLY_LEAK] = Field(
        0, ge=0, lt=1, description="The fraction of its charge that it loses each hour, down to the floor."
    )


class BatteryOwner(OwnFinance, BatteryCosts):
    """What the battery costs, and on what terms."""


class Costs(Section):
    leader: PlayerCosts | None = Field(None, description="The leader's plant, without the line.")
    line: PlantCosts | None = Field(None, description="The line, per kW of its rating. The leader pays for it.")
    follower: PlayerCosts | None = Field(None, description="The follower's plant.")
    battery: BatteryOwner | None = Field(None, description="The battery, per kWh of its size.")

    @model_validator(mode="after")
    def _check_some(self) -> Self:
        if not any(dict(self).values()):
            raise ValueError("this names nothing. Add `leader: {capex_per_kw: ...}`, `line`, `follower` or `battery`.")
        return self


class Storage(Financed, PairSection):
    capacity_mw: Sweep = Field(
        Range(min=0, max=500, step=1), description="The plant capacities that leader and follower can each choose."
    )
    line_mw: Sweep = Field((0, 75, 100, 125, 150, 175), description="The line ratings that the leader can choose.")
    storage_mwh: Sweep = Field(
        Range(min=0, max=300, step=1), description="The battery sizes that the storage investor can choose."
    )
    search: Literal["exhaustive", "responses"] = Field(
        "exhaustive", description="Simulate every strategy, or only those that the best responses need."
    )
    battery: Battery = Field(Battery(), description="How the battery behaves.")
    local_share: Annotated[float, RATIO] = Field(
        0.2,
        ge=0,
        le=100,
        description="Demand at the plants' end of the line, as a fraction of that at the far end.",
    )
    price_per_mwh: float | None = Field(
        USUAL_PRICE,
        gt=0,
        description="What a delivered MWh sells for, in every hour. This game does not use a `price` series.",
    )
    line_cost_per_mw: Annotated[float, PER_MW_YEAR] = Field(
        76_666.67, ge=0, description="The line's cost a year, per MW of rating. Unset with `costs.line`: 0."
    )
    costs: Costs | None = Field(None, description="Capex and opex, by which players choose on their NPV.")
    horizon_years: float = Field(20, ge=1, le=MOST_YEARS, description="The life of the project.")
    discount_rate: Fraction = Field(0, description="The real rate, as a fraction a year.")
    scenarios: Annotated[tuple[StorageScenario, ...], AfterValidator(check_scenarios)] = Field(
        _PUBLISHED,
        description="The cases to solve, each with and without storage. Unset: the published 181; with `costs`, one.",
    )
    currency: str = currency_key()
    strategies_per_job: int | None = Field(
        None,
        ge=1,
        description="About how many strategies one job simulates. Unset: 20 million, or more in a large study. "
        "Results do not depend on it.",
    )

    @model_validator(mode="before")
    @classmethod
    def _defaults_beside_costs(cls, given: Any) -> Any:
        if not (isinstance(given, dict) and isinstance(costs := given.get("costs"), dict) and costs):
            return given
        return {"scenarios": [{"name": "base"}]} | ({"line_cost_per_mw": 0} if costs.get("line") else {}) | given

    @field_validator("scenarios")
    @classmethod
    def _costs_replace_defaults(
        cls, scenarios: tuple[StorageScenario, ...], info: ValidationInfo
    ) -> tuple[StorageScenario, ...]:
        replaced = {key for player, key in _REPLACED.items() if getattr(info.data.get("costs"), player, None)}
        return tuple(each.model_copy(update=dict.fromkeys(replaced - each.model_fields_set, 0.0)) for each in scenarios)

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if (pairs := len(values(self.capacity_mw)) * len(values(self.storage_mwh))) > _MAX_PLANE:
            raise mistake(
                "storage_mwh",
                f"with capacity_mw this gives the followers {pairs:,} pairs of choices; the limit is {_MAX_PLANE:,}. "
                "Use larger steps.",
            )
        return self

    def within(self, basis: Basis) -> Self:
        if self.price_per_mwh is None and not (basis.finance and basis.finance.price_curve):
            raise mistake("price_per_mwh", "this game does not take the mean of a `price` series. Give a number.")
        settled = super().within(basis).under(basis.finance, has_series=False)
        settled.check_terms(basis.finance, self.players())
        return settled

    def players(self) -> dict[str, OwnFinance | None]:
        return {f"costs.{player}": getattr(self.costs, player, None) for player in PLAYERS}

    def finances(self, finance: Finance | None) -> dict[str, Finance]:
        """Each player's terms, under the study's `finance`."""
        return {player: self.terms_of(finance, getattr(self.costs, player, None)) for player in PLAYERS}

    def appraised(self, basis: Basis) -> bool:
        """Results are given as NPVs, and not only as profits a year."""
        return self.costs is not None or basis.finance is not None

    def play(self, basis: Basis) -> "Play":
        """Debt and the currency change no choice, so they are left out."""

        def without_debt(own: Any) -> Any:
            finance = getattr(own, "finance", None)
            return own.model_copy(update={"finance": finance.without("debt", "currency")}) if finance else own

        costs = self.costs and self.costs.model_copy(update={part: without_debt(own) for part, own in self.costs})
        storage = self.without("currency", "strategies_per_job").model_copy(update={"costs": costs})
        return Play(storage, self.pair(basis), without_debt(basis).finance)

    @staticmethod
    def samplers(basis: Basis) -> list[str]:
        """The first gives the headline figures."""
        return best_first(basis.sampling.samplers, order_matters=True)

    @property
    def life_years(self) -> float | None:
        return self.horizon_years if self.costs or "horizon_years" in self.model_fields_set else None

    def risks(self) -> tuple[str, ...]:
        return ("energy", "price", "capex") if self.costs else ("energy", "price")

    def doubts(self, basis: Basis) -> Iterator[str]:
        yield from self.doubts_of_cost_shares("storage", basis.finance, self.base_case())
        lives = {player: terms.life_years or 0 for player, terms in self.finances(basis.finance).items()}
        for player, life in lives.items():
            if life > lives["leader"]:
                yield (
                    f"storage.costs.{player}: its life of {life:g} years outlasts the leader's {lives['leader']:g}, "
                    "yet it is taken to keep the use of the line. Shorten it."
                )
        for player, key in _REPLACED.items():
            if getattr(self.costs, player, None) and (both := self.base_case()[key]):
                yield f"storage: `{key}` of {both:g} is paid on top of `costs.{player}`. Check that both are meant."

    def notices(self, basis: Basis) -> Iterator[str]:
        if basis.price:
            level = f"{self.price_per_mwh:g} per MWh" if self.price_per_mwh else "that of `finance.price_curve`"
            yield f"storage: this game keeps one price, {level}, in every hour, and does not use the `price` series."

    def base_case(self) -> dict[str, Any]:
        """The first scenario that sweeps nothing; or else the most central case that the sweeps have in common."""
        every = cases([scenario for scenario in self.scenarios if not scenario.swept()][:1] or self.scenarios)
        uses = Counter(item for case in every for item in case.items())
        scores = [sum(uses[item] for item in case.items() if item[0] != "scenario") for case in every]
        best = max(scores)
        sweeps = {scenario.name: scenario.sweeps() for scenario in self.scenarios}

        def off_centre(case: dict[str, Any]) -> float:
            its = sweeps[case["scenario"]].items()
            return sum(abs(bisect_left(taken, case[key]) - len(taken) // 2) / len(taken) for key, taken in its)

        return min((case for case, score in zip(every, scores, strict=True) if score == best), key=off_centre)


class Play(NamedTuple):
    """All that decides the game, apart from its realisations."""

    storage: Storage
    pair: Pair
    finance: Finance | None
