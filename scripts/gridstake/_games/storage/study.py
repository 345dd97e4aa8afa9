"""The `storage` section. Its defaults are the published study."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from gridstake._core.sections import Range, Scenario, Sweep, cases, check_scenarios, mistake, values
from gridstake._core.slips import PER_MW_YEAR, PER_MWH_YEAR, RATIO, SHARE, Kind
from gridstake._finance.study import USUAL_PRICE, currency_key
from gridstake._games.game import PairSection
from gridstake._grid.study import BatteryKeys
from gridstake._study.basis import Basis

_MAX_PLANE = 10_000_000
"""Pairs of the followers' choices. Their energies are held in memory together, which this keeps near 1 GB."""
_HOURLY_LEAK = Kind("{share} of the charge lost each hour", "Divide a rate for a month by 730", most=0.009)


class StorageScenario(Scenario):
    leader_cost: Annotated[Sweep, SHARE] = Field(
        0.36, description="The leader's cost per MWh generated, as a share of the price."
    )
    follower_cost: Annotated[Sweep, SHARE] = Field(
        0.30, description="The follower's cost per MWh generated, as a share of the price."
    )
    fee: Annotated[Sweep, SHARE] = Field(
        0.30, description="What follower and battery pay per MWh carried, as a share of the price."
    )
    surplus_price: Annotated[Sweep, SHARE] = Field(
        0.10, description="What the battery pays per MWh of surplus output, as a share of the price."
    )
    storage_cost: Annotated[Sweep, PER_MWH_YEAR] = Field(
        15_000, description="The battery's cost a year, in money per MWh of its size."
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
    mw_per_mwh: float = Field(0.5, gt=0, description="Its power limit either way, at the grid side, per MWh of size.")
    self_discharge: Annotated[float, _HOURLY_LEAK] = Field(
        0, ge=0, lt=1, description="The fraction of its charge that it loses each hour, down to the floor."
    )


class Storage(PairSection):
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
    price_per_mwh: float = Field(
        USUAL_PRICE,
        gt=0,
        description="What a delivered MWh sells for, in every hour. This game does not use a `price` series.",
    )
    line_cost_per_mw: Annotated[float, PER_MW_YEAR] = Field(
        76_666.67, ge=0, description="The line's cost a year, in money per MW of rating."
    )
    scenarios: Annotated[tuple[StorageScenario, ...], AfterValidator(check_scenarios)] = Field(
        _PUBLISHED, description="The cases to solve, each with and without storage. Unset: the published 181."
    )
    currency: str = currency_key()
    strategies_per_job: int | None = Field(
        None,
        ge=1,
        description="About how many strategies one job simulates. Unset: 20 million, or more in a large study. "
        "Results do not depend on it.",
    )

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if (pairs := len(values(self.capacity_mw)) * len(values(self.storage_mwh))) > _MAX_PLANE:
            raise mistake(
                "storage_mwh",
                f"with capacity_mw this gives the followers {pairs:,} pairs of choices; the limit is {_MAX_PLANE:,}. "
                "Use larger steps.",
            )
        return self

    def notices(self, basis: Basis) -> Iterator[str]:
        if basis.price:
            yield (
                f"storage: this game keeps one price, {self.price_per_mwh:g} per MWh in every hour, and does not use "
                "the `price` series. To change that price, set storage.price_per_mwh."
            )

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
