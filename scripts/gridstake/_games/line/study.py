"""The `line` section. Its defaults are the published study."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from gridstake._core.sections import OneOrMore, Range, Scenario, Section, Sweep, check_scenarios, distinct
from gridstake._games.game import PairSection
from gridstake._grid.money import present_years

AccessRule = Literal["pro_rata", "lifo", "rota", "frr", "pro_rata_lifetime"]


class LineScenario(Scenario):
    leader_cost: Sweep = Field(0.30, description="The leader's cost per MWh generated, over the price.")
    follower_cost: Sweep = Field(0.28, description="The follower's cost per MWh generated, over the price.")
    fee: Sweep = Field(0.26, description="What the follower pays per MWh carried, over the price.")


_PUBLISHED = (
    LineScenario(name="base"),
    LineScenario(name="leader_cost", leader_cost=Range(min=0.16, max=0.68, step=0.02), follower_cost=0.30),
    LineScenario(name="follower_cost", follower_cost=Range(min=0.08, max=0.54, step=0.02)),
    LineScenario(name="fee", leader_cost=0.26, follower_cost=0.20, fee=Range(min=0, max=0.80, step=0.02)),
)


class Money(Section):
    """The keys that turn energy into profit. Changing one reruns only SQL."""

    price_per_mwh: float = Field(74.3, gt=0, description="What a delivered MWh sells for.")
    line_cost: float = Field(230e6, ge=0, description="The cost of the line, paid at the start.")
    horizon_years: float = Field(145_077 / 8760, gt=0, le=200, description="The life of the project.")
    discount_rate: float = Field(0, ge=0, lt=1, description="A year's discount, as a fraction.")
    scenarios: Annotated[tuple[LineScenario, ...], AfterValidator(check_scenarios)] = Field(
        _PUBLISHED, description="The cases to solve. Unset: the published 93."
    )
    flat_share: float = Field(
        0.01, ge=0, le=0.5, description="Capacities this close to the best profit form the flat range."
    )

    @property
    def lifetime_price(self) -> float:
        """What one MWh a year is worth over the project's life."""
        return self.price_per_mwh * present_years(self.discount_rate, self.horizon_years)


class Line(Money, PairSection):
    capacity_mw: Sweep = Field(
        Range(min=0, max=500.5, step=0.5), description="The capacities that each player can choose."
    )
    access_rules: Annotated[tuple[AccessRule, ...], OneOrMore, AfterValidator(distinct)] = Field(
        ("pro_rata",),
        description=(
            "How curtailment is shared: any of `pro_rata`, `lifo`, `rota`, `frr` and `pro_rata_lifetime`. `rota` and "
            "`frr` need a coarse grid."
        ),
    )
    confidence: float = Field(0.9, gt=0, le=1, description="A fee works if it does so in this share of realisations.")
    currency: str = Field("£", max_length=8, description="The symbol that the report shows.")
    cells_per_job: int = Field(
        50_000_000, ge=1, description="About how many payoffs one job makes. Results do not depend on it."
    )

    @property
    def life_years(self) -> float:
        return self.horizon_years

    def money(self) -> Money:
        return Money(**{key: getattr(self, key) for key in Money.model_fields})
