"""The `sharing` section. Its defaults are the published study's, where that gives one."""

import statistics
from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gridstake._core.arrays import Floats
from gridstake._core.sections import Fraction, Range, Section, Sweep, mistake, values
from gridstake._core.slips import Kind
from gridstake._finance.discounting import annuity_factor
from gridstake._finance.study import PlantCosts, check_currency, currency_key
from gridstake._games.game import GameSection
from gridstake._games.sharing.feeder.study import Community
from gridstake._games.sharing.history.study import History, Scenarios
from gridstake._games.sharing.history.tariffs import Tariffs
from gridstake._series.study.feeds import Feed, Uses
from gridstake._study.basis import Basis

MAX_PANELS = 1_000_000
_MARKUP_PER_KWH, _KWH_PER_MWH = 0.049, 1000
_MOST_FOR_THE_MPEC = 27
"""Scenarios. With more, HiGHS seldom finishes."""
_WILLING = Kind("{} per kWh, for each unit of a consumer's weight", "Give money, not kg of CO2", 0, 0.002, "price")
_WATTS = Kind("{} W a panel", "Give it in W, not kW", least=10)
_DERATE = Kind("{share} of the PV series kept", "This is not a module's efficiency: give a figure near 1", least=0.5)


class Market(Tariffs):
    markup_per_kwh: float = Field(
        _MARKUP_PER_KWH, ge=0, description="The retail price less the wholesale price, per kWh."
    )
    emissions_per_kwh: Annotated[float, _WILLING] = Field(
        0.0125, ge=0, description="What a consumer will pay above retail, per kWh and per unit of its weight."
    )
    fee: Fraction = Field(0.05, description="The platform's share of what consumers pay the coalition.")
    network_charge_per_kwh: float = Field(
        0,
        ge=0,
        description="Network charges and levies that the coalition pays on each kWh that it sells to a consumer.",
    )
    max_premium_per_kwh: float | None = Field(
        None,
        description=(
            "The most that the coalition may charge above retail, per kWh. 0 keeps every bill from rising, and a "
            "negative value is a promised discount. Unset: whatever consumers are willing to pay."
        ),
    )

    @model_validator(mode="after")
    def _check_markup(self) -> Self:
        if self.retail_per_kwh is not None and self.markup_per_kwh != _MARKUP_PER_KWH:
            raise mistake(
                "markup_per_kwh", "`retail_per_kwh` is the whole retail price, so this is not used. Remove one."
            )
        return self

    def kept(self, price: Floats) -> Floats:
        """What the coalition keeps of the price of a kWh that it sells to a consumer."""
        return (1 - self.fee) * price - self.network_charge_per_kwh


class Panels(Section):
    watts: Annotated[float, _WATTS] = Field(200, gt=0, description="One panel's rating, in W.")
    efficiency: Annotated[float, _DERATE] = Field(
        0.95,
        gt=0,
        le=1,
        description="Multiplies the PV series. With `series.pv.rated_kw` or a site, whose output is after losses, "
        "the default is 1.",
    )
    cost_per_w: float = Field(3.05, ge=0, description="The installed cost, per W, at which the plan is made.")
    cost_sweep_per_w: Sweep = Field(
        Range(min=0.5, max=3.5, step=0.05), description="Other costs, per W, at which to find the best size."
    )
    om_per_kw_year: float = Field(0, ge=0, description="Operation and maintenance, per kW and year.")
    life_years: float = Field(20, ge=1, le=200, description="The years over which the investment is repaid.")
    discount_rate: Fraction = Field(0.05, description="A fraction a year.")
    hosting_kw: float | None = Field(
        None, gt=0, description="The most PV that the feeder may host, in kW. Unset: its total load."
    )

    @property
    def kw(self) -> float:
        return self.watts / 1000

    @property
    def daily_recovery(self) -> float:
        """The share of the investment that is charged to each day."""
        return annuity_factor(self.discount_rate, self.life_years) / 365

    def daily_cost(self, cost_per_w: float) -> float:
        """Capital and O&M, for one panel."""
        costs = PlantCosts(capex_per_kw=1000 * cost_per_w, opex_per_kw_year=self.om_per_kw_year)
        return self.kw * costs.per_kw_year(self.discount_rate, self.life_years) / 365

    def costs(self) -> list[float]:
        return sorted({self.cost_per_w, *values(self.cost_sweep_per_w)})


class Mpec(Section):
    check_scenarios: int = Field(
        1, ge=0, description="With `method: scan`, check it by the MPEC on this many of the sunniest scenarios."
    )
    time_limit_seconds: float = Field(
        180, gt=0, description="The seconds that HiGHS may take. A check that needs more only warns."
    )


class Limits(Section):
    min_pu: float = Field(0.9, gt=0, description="The lowest voltage allowed, per unit, at any bus but the slack.")
    max_pu: float = Field(1.1, gt=0, le=2, description="The highest.")
    max_a: float | None = Field(None, gt=0, description="The most current, in A, on a line with no limit of its own.")

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.max_pu <= self.min_pu:
            raise ValueError(f"max_pu, {self.max_pu:g}, is not above min_pu, {self.min_pu:g}. Widen the range.")
        return self


class Relaxation(Section):
    max_snapshots: int = Field(
        600,
        ge=1,
        description=(
            "Beyond this many distinct hours, the cone programme pools alike ones. Its bound stays valid, but is "
            "looser."
        ),
    )
    max_iterations: int = Field(200, ge=1, description="The iterations that Clarabel may take.")


class Sharing(Community, GameSection):
    series: History = Field(description="Hourly load, PV and price.")
    scenarios: Scenarios = Field(Scenarios(), description="How days become scenarios.")
    market: Market = Field(Market(), description="Tariffs, willingness to pay, and the platform's fee.")
    panels: Panels = Field(Panels(), description="What a panel gives and costs.")
    method: Literal["scan", "mpec"] = Field(
        "scan", description="Size by trying every panel count, or by the MPEC, which suits a few scenarios only."
    )
    mpec: Mpec = Field(Mpec(), description="The mixed-integer programme that checks or replaces the scan.")
    limits: Limits = Field(Limits(), description="What the feeder must stay within.")
    relaxation: Relaxation = Field(Relaxation(), description="The cone programme that places the panels.")
    currency: str = currency_key("$")

    @model_validator(mode="after")
    def _check_currency(self) -> Self:
        money = ("market.markup_per_kwh", "market.emissions_per_kwh", "panels.cost_per_w")
        check_currency(self, self.currency, ("USD", "$", "US$"), money[self.market.retail_per_kwh is not None :])
        return self

    @model_validator(mode="after")
    def _check_price(self) -> Self:
        following = [f"`market.{key}`" for key, tariff in self.market.part(Tariffs) if tariff is None]
        if following and not self.series.price:
            raise mistake("series", f"there is no wholesale `price`. Add it, or state {' and '.join(following)}.")
        if self.series.price and not following:
            raise mistake("series", "`market` states both tariffs, so the wholesale `price` is not used. Remove it.")
        return self

    def within(self, basis: Basis) -> Self:
        if self.series.site is not None:
            if not basis.all_sites:
                raise mistake("series", f"`pv` names the site '{self.series.site}', but there is no `sites`. Add it.")
            basis.check_site(self.series.site, "series")
        if self.series.rated and "efficiency" not in self.panels.model_fields_set:
            return self.model_copy(update={"panels": self.panels.model_copy(update={"efficiency": 1.0})})
        return self

    def feeds(self, basis: Basis) -> list[Feed]:
        return list(self.series.feeds())

    def usual_price(self) -> float | None:
        retail = self.market.retail_per_kwh
        rate = statistics.median(period.per_kwh for period in retail) if isinstance(retail, tuple) else retail
        return rate and _KWH_PER_MWH * rate

    def doubts(self, basis: Basis) -> Iterator[str]:
        if basis.price and not basis.all_sites:
            yield "price: `sharing` does not use this series. Name it under `sharing.series.price`."

    def notices(self, basis: Basis) -> Iterator[str]:
        if self.method == "mpec" and self.scenarios.count(self.series.most_days) > _MOST_FOR_THE_MPEC:
            yield (
                f"sharing: with over {_MOST_FOR_THE_MPEC} scenarios the MPEC needs gigabytes of memory, and seldom "
                f"finishes within its {self.mpec.time_limit_seconds:g} s. `method: scan` gives the same size at once."
            )

    def uses(self, basis: Basis) -> Uses | None:
        return None if self.series.site is None else Uses(sites=(self.series.site,))
