"""The `line` section. Its defaults are the published study."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.sections import (
    Fraction,
    OneOrMore,
    Range,
    Scenario,
    Section,
    Sweep,
    cases,
    check_scenarios,
    distinct,
)
from gridstake._core.slips import SHARE, SUM
from gridstake._finance.study import Finance, Financed, OwnFinance, PlayerCosts, currency_key
from gridstake._games.game import PairSection
from gridstake._sampling.study import Draw, Pair, best_first
from gridstake._study.basis import Basis

AccessRule = Literal["pro_rata", "lifo", "rota", "frr", "pro_rata_lifetime"]
REFINABLE = ("pro_rata", "lifo")
_PUBLISHED_HOURS = 145_077


class LineScenario(Scenario):
    leader_cost: Annotated[Sweep, SHARE] = Field(
        0.30, description="The leader's cost per MWh generated, over the price. Unset with `costs.leader`: 0."
    )
    follower_cost: Annotated[Sweep, SHARE] = Field(
        0.28, description="The follower's cost per MWh generated, over the price. Unset with `costs.follower`: 0."
    )
    fee: Annotated[Sweep, SHARE] = Field(0.26, description="What the follower pays per MWh carried, over the price.")


_PUBLISHED = (
    LineScenario(name="base"),
    LineScenario(name="leader_cost", leader_cost=Range(min=0.16, max=0.68, step=0.02), follower_cost=0.30),
    LineScenario(name="follower_cost", follower_cost=Range(min=0.08, max=0.54, step=0.02)),
    LineScenario(name="fee", leader_cost=0.26, follower_cost=0.20, fee=Range(min=0, max=0.80, step=0.02)),
)


class Costs(Section):
    leader: PlayerCosts | None = Field(None, description="The leader's plant, without the line.")
    follower: PlayerCosts | None = Field(None, description="The follower's plant.")


class MoneyKeys(Financed):
    """The keys that turn energy into profit. Changing one never reruns the payoffs."""

    line_cost: Annotated[float, SUM] = Field(230e6, ge=0, description="The cost of the line, paid at the start.")
    horizon_years: float = Field(
        _PUBLISHED_HOURS / HOURS_A_YEAR,
        gt=0,
        le=200,
        description="The life of the project. Unset: `finance.life_years`, or else the length of the papers' record.",
    )
    discount_rate: Fraction = Field(0, description="A year's real discount, as a fraction.")
    costs: Costs | None = Field(
        None, description="Each player's capex and opex, which add IRR and LCOE to the results."
    )
    scenarios: Annotated[tuple[LineScenario, ...], AfterValidator(check_scenarios)] = Field(
        _PUBLISHED, description="The cases to solve. Unset: the published 93, or with `costs` one named `base`."
    )
    flat_share: float = Field(
        0.01, ge=0, le=0.5, description="Capacities this close to the best profit form the flat range."
    )

    @model_validator(mode="before")
    @classmethod
    def _own_costs_have_one_scenario(cls, given: Any) -> Any:
        return {"scenarios": [{"name": "base"}]} | given if isinstance(given, dict) and given.get("costs") else given

    @field_validator("costs")
    @classmethod
    def _check_costs(cls, costs: Costs | None) -> Costs | None:
        if costs and not (costs.leader or costs.follower):
            raise ValueError("this names no player. Add `leader: {capex_per_kw: ...}`, `follower` or both.")
        return costs

    @field_validator("scenarios")
    @classmethod
    def _own_costs_replace_shares(
        cls, scenarios: tuple[LineScenario, ...], info: ValidationInfo
    ) -> tuple[LineScenario, ...]:
        replaced = {f"{role}_cost" for role, plant in info.data.get("costs") or () if plant}
        return tuple(each.model_copy(update=dict.fromkeys(replaced - each.model_fields_set, 0.0)) for each in scenarios)

    def players(self) -> dict[str, OwnFinance | None]:
        return {f"costs.{role}": getattr(self.costs, role, None) for role in Costs.model_fields}

    def money(self, finance: Finance | None) -> "Money":
        return Money.model_construct(**dict(self.part(MoneyKeys)), finance=finance)

    def plant(self, role: str) -> PlayerCosts:
        return getattr(self.costs, role, None) or PlayerCosts(capex_per_kw=0)

    def base_case(self) -> dict[str, Any]:
        """The first scenario that sweeps nothing, or else the middle of the first sweep."""
        its = cases([min(self.scenarios, key=lambda scenario: bool(scenario.swept()))])
        return its[len(its) // 2]


class Money(MoneyKeys):
    """The same, with the study's `finance`."""

    finance: Finance | None = None


class Play(NamedTuple):
    """All that decides the game, apart from money."""

    pair: Pair
    draws: Sequence[Draw]
    access_rules: Sequence[str]
    grid: Sweep
    refine: bool
    lead: tuple[str, ...]


class Line(MoneyKeys, PairSection):
    capacity_mw: Sweep = Field(
        Range(min=0, max=500.5, step=0.5), description="The capacities that each player can choose."
    )
    refine: bool = Field(
        False,
        description="Let capacities lie between those of the grid, to 0.1 MW. It works under `pro_rata` and `lifo`.",
    )
    access_rules: Annotated[tuple[AccessRule, ...], OneOrMore, AfterValidator(distinct)] = Field(
        ("pro_rata",),
        description=(
            "How curtailment is shared: any of `pro_rata`, `lifo`, `rota`, `frr` and `pro_rata_lifetime`. `rota` and "
            "`frr` need a coarse grid."
        ),
    )
    confidence: float = Field(0.9, gt=0, le=1, description="A fee is viable if it works with at least this chance.")
    currency: str = currency_key()
    cells_per_job: int = Field(
        50_000_000, ge=1, description="About how many payoffs one job makes. Results do not depend on it."
    )

    def pair(self, basis: Basis) -> Pair:
        return Pair(leader=self.leader_site, follower=self.follower_site, priced=basis.price is not None)

    def within(self, basis: Basis) -> Self:
        settled = super().within(basis).under(basis.finance, has_series=basis.price is not None)
        settled.check_terms(basis.finance, settled.players())
        return settled

    def risks(self) -> tuple[str, ...]:
        return "energy", "price", "capex"

    def doubts(self, basis: Basis) -> Iterable[str]:
        return self.doubts_of_cost_shares("line", basis.finance, self.base_case())

    @property
    def life_years(self) -> float:
        return self.horizon_years

    def play(self, basis: Basis) -> Play:
        lead = tuple(self.lead(basis.sampling.samplers).values())
        return Play(self.pair(basis), basis.draws(), self.access_rules, self.capacity_mw, self.refine, lead)

    def lead(self, samplers: Iterable[str]) -> dict[str, str]:
        """The sampler and rule that the headline figures come from."""
        return {"sampler": best_first(samplers)[0], "access_rule": self.access_rules[0]}
