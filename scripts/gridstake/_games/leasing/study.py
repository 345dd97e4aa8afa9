"""The `leasing` section. Money is in any one currency; the defaults are in RMB."""

import math
import statistics
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from gridstake._core.errors import listing, suggestion
from gridstake._core.sections import Fraction, OneOrMore, Section, distinct, mistake
from gridstake._core.slips import PER_KW, UNIT_PRICE, YEARLY_RATE, Kind
from gridstake._finance.study import check_currency, currency_key
from gridstake._games.game import GameSection
from gridstake._grid.study import BatteryKeys
from gridstake._series.sources import Power, Price, Series, Source, TimeZone
from gridstake._series.study.feeds import Feed
from gridstake._study.basis import Basis

MAX_USERS = 1_000
_KWH_PER_MWH, _USUAL_HOURS = 1000, (0.1, 100)
RESIDENTS = "residents"
"""The name under which the residents join the users."""
LOADS_KEY = "leasing.loads"
SERIES_KEYS = {
    "residents": "leasing.residents",
    "pv": "leasing.pv",
    "wholesale": "leasing.wholesale",
    "ancillary_price": "leasing.ancillary.hourly_price",
    "storage_fee": "leasing.storage.hourly_fee",
}
"""The key of each series beside the loads, which names it in the record and in messages."""
_RENT = Kind("{} per square metre a year", "Give it per square metre, in whole units of the currency", 0, 1, "price")
_MONEY = (
    *(f"tariffs.{key}" for key in ("retail", "rent", "surplus")),
    *(f"costs.{key}" for key in ("install_per_kw", "regulation_per_kw", "om_per_kw_year")),
    "ancillary.price_per_kw_year",
    "storage.fee_per_kwh",
)
"""The keys whose defaults are sums of money."""


class Profile(Series):
    """An hourly series, and how to bring it to the game's units."""

    scale: float = Field(1, gt=0, description="Multiplies every value, such as 1000 for a load in MW.")
    year: int | None = Field(None, description="Take only this calendar year from the file.")


class PowerProfile(Power, Profile):
    """A load, or PV output."""


class PriceProfile(Price, Profile):
    """A price, which `scale` may bring to another currency."""


class Residents(PowerProfile):
    """Customers who pay the retail tariff, but have no site to build on or to lease."""

    annual_kwh: float | None = Field(None, gt=0, description="Scales the load to this total for all of them.")
    count: int | None = Field(None, ge=1, description="How many they are, for the report's figure per resident.")

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if self.synthetic and self.annual_kwh is None:
            raise mistake("annual_kwh", "the example load is only a shape. Give the residents' total use in a year.")
        return self


class Bounds(Section):
    min: float = Field(ge=0, description="The lowest that the operator may set.")
    max: Annotated[float, UNIT_PRICE] = Field(ge=0, description="The highest that the operator may set.")

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.max < self.min:
            raise mistake("max", f"{self.max:g} is below min, {self.min:g}, so no tariff fits. Change one of them.")
        return self


class Block(Bounds):
    """Hours of the day that share one retail tariff, in money per kWh."""

    name: str = Field(min_length=1, description="Names the block in tables and charts.")
    hours: Annotated[tuple[Annotated[int, Field(ge=0, le=23)], ...], OneOrMore, AfterValidator(distinct)] = Field(
        description="The hours that it covers, each named by its start, on the clock of `timezone`."
    )
    start: Annotated[float, UNIT_PRICE] = Field(ge=0, description="The tariff before the game.")


class Rents(Bounds):
    max: Annotated[float, _RENT] = Field(ge=0, description="The highest that the operator may set.")


class SurplusTariff(Bounds):
    start: float | None = Field(None, ge=0, description="The tariff before the game. Unset: `min`.")


_BLOCKS = (
    Block(name="night", hours=(22, 23, *range(6)), min=0.35, max=0.55, start=0.45),
    Block(name="day", hours=tuple(range(6, 17)), min=0.80, max=1.05, start=0.90),
    Block(name="evening", hours=tuple(range(17, 22)), min=0.90, max=1.25, start=1.10),
)


class Tariffs(Section):
    """What the operator may set."""

    retail: tuple[Block, ...] = Field(_BLOCKS, description="Time blocks that cover each hour of the day once.")
    max_mean_retail: Annotated[float | None, UNIT_PRICE] = Field(
        None, gt=0, description="Cap on the load-weighted mean retail tariff, per kWh. Unset: the mean at the start."
    )
    rent: Rents = Field(Rents(min=20, max=240), description="Per square metre a year, before the site factor.")
    surplus: SurplusTariff = Field(SurplusTariff(min=0.37, max=0.60), description="Per kWh that a builder feeds in.")

    @field_validator("retail")
    @classmethod
    def _check_blocks(cls, blocks: tuple[Block, ...]) -> tuple[Block, ...]:
        distinct([block.name for block in blocks])
        for hour in range(24):
            holders = [f"'{block.name}'" for block in blocks if hour in block.hours]
            if len(holders) != 1:
                raise ValueError(f"hour {hour} is in {listing(holders) or 'no block'}. Put it in exactly one.")
        return blocks


class Costs(Section):
    """What a kW of PV costs its owner."""

    install_per_kw: float = Field(2925, ge=0, description="Paid at the start, by a user or by the operator.")
    regulation_per_kw: Annotated[float, replace(PER_KW, least=0)] = Field(
        413, ge=0, description="What the operator also pays at the start, for control."
    )
    om_per_kw_year: float = Field(222, ge=0, description="Operation and maintenance (O&M), by capacity.")
    om_per_kwh: float = Field(0, ge=0, description="O&M by output before curtailment, on top of `om_per_kw_year`.")
    life_years: int = Field(20, ge=1, le=100, description="The life of a plant.")
    operator_discount_rate: Fraction = Field(0.08, description="A fraction a year.")
    user_discount_rate: Fraction = Field(0.08, description="For users with no `discount_rate` of their own.")


class Sites(Section):
    """Where PV may go."""

    min_area_m2: float = Field(200, ge=0, description="A smaller site is not eligible.")
    min_utilisation: float = Field(0, ge=0, description="Nor is one that holds fewer kW per square metre.")
    build_shares: Annotated[tuple[Annotated[float, Field(gt=0, le=1)], ...], OneOrMore, AfterValidator(distinct)] = (
        Field((1.0,), max_length=10, description="The shares of a site on which its user may build.")
    )
    max_total_kw: float | None = Field(None, ge=0, description="Cap on leased and self-built PV together.")
    reservation_rent: Annotated[float, _RENT] = Field(
        0,
        ge=0,
        description="The rent that just makes up for having a tenant on the site, for users with no "
        "`reservation_rent` of their own. Like the rent, it is per square metre a year, before the site factor.",
    )


class Connection(Section):
    """The operator's link to the wholesale market."""

    import_charge_per_kwh: float = Field(0, ge=0, description="Paid on imports, on top of the wholesale price.")
    export_limit_kw: float | None = Field(None, ge=0, description="Output beyond this is stored or curtailed.")


def _hourly_in_place_of(flat: str, hourly: str, given: Any) -> Any:
    """An hourly series replaces the default flat figure, and adds to one that is stated."""
    return {flat: 0} | given if isinstance(given, dict) and given.get(hourly) else given


class Ancillary(Section):
    """Capacity that the operator offers to the wider system in each hour."""

    price_per_kw_year: float = Field(240, ge=0, description="What a kW earns if it is offered all year.")
    hourly_price: PriceProfile | None = Field(
        None,
        description="What a kW or MW earns for each hour that it is offered. It is added to `price_per_kw_year`, "
        "whose default is then 0.",
    )
    leased_share: float = Field(1, ge=0, le=1, description="The share of leased PV capacity that can back an offer.")
    max_load_share: float | None = Field(None, ge=0, description="Cap on the offer, as a share of that hour's load.")

    @model_validator(mode="before")
    @classmethod
    def _default_price(cls, given: Any) -> Any:
        return _hourly_in_place_of("price_per_kw_year", "hourly_price", given)


class LeasedStorage(Section):
    power_kw: float = Field(gt=0, description="Shared by charging, discharging and backing the ancillary offer.")
    energy_kwh: float = Field(gt=0, description="The most that it holds.")
    round_trip_efficiency: float = Field(0.9, gt=0, le=1, description="Half of the loss falls on each direction.")
    fee_per_kwh: float = Field(0.05, ge=0, description="Paid on each kWh charged, and on each kWh discharged.")
    hourly_fee: PriceProfile | None = Field(
        None, description="The same fee, hour by hour. It is added to `fee_per_kwh`, whose default is then 0."
    )
    fee_per_kw_year: float = Field(0, ge=0, description="A standing fee on `power_kw`.")

    def battery(self) -> BatteryKeys:
        one_way = math.sqrt(self.round_trip_efficiency)
        return BatteryKeys.model_construct(charge_efficiency=one_way, discharge_efficiency=one_way)

    @model_validator(mode="before")
    @classmethod
    def _default_fee(cls, given: Any) -> Any:
        return _hourly_in_place_of("fee_per_kwh", "hourly_fee", given)


class Behaviour(Section):
    """The second way for users to choose: by net present value against an expectation, weighted by traits."""

    expectation: float = Field(0, ge=0, description="The net present value hoped for by users who state none.")
    inflation: Annotated[float, YEARLY_RATE] = Field(
        0, gt=-1, lt=1, description="Yearly growth of bills, rent and O&M, as a fraction."
    )
    retail: dict[str, float] = Field({}, description="Tariffs to hold, by the name of the block. Unset: the game's.")
    surplus: float | None = Field(None, description="The surplus tariff to hold. Unset: the game's.")


class Solver(Section):
    time_limit_seconds: float = Field(
        300,
        gt=0,
        description="Then the best plan so far is returned, marked unproven. Valuing the bounds gets as long again.",
    )
    gap: float = Field(1e-6, ge=1e-8, lt=1, description="A plan this close to the bound, as a fraction, is proven.")


class _InputKeys(Section):
    """The keys that say what to read, and which hours to keep."""

    users: Source = Field(
        description="A row for each user: `user`, `area_m2`, `utilisation` (kW per square metre) and `site_factor`; "
        "optionally `load`, `annual_kwh`, `discount_rate`, `reservation_rent`, `expectation` and traits."
    )
    loads: PowerProfile = Field(
        description="kW, with a column or a station for each user's `load`. It sets the period."
    )
    pv: PowerProfile = Field(description="Output per kW installed, from 0 to 1.")
    wholesale: PriceProfile = Field(description="The wholesale price, which may be negative.")
    residents: Residents | None = Field(None, description="The load, in kW, of customers who do not play.")
    timezone: TimeZone | None = Field(
        None, description="The users' clock, which days and tariff blocks follow. Unset: the one that `loads` states."
    )
    align: Literal["instant", "calendar"] = Field(
        "instant", description="`calendar` matches series of other years or zones by their own month, day and hour."
    )
    max_gap_hours: int = Field(2, ge=0, le=48, description="Gaps up to this long are interpolated, with a warning.")
    days: Literal["all", "typical"] = Field("all", description="`typical`: 52 sampled and 6 extreme days, weighted.")


class Inputs(_InputKeys):
    """All that is read, with the series that the terms name."""

    ancillary_price: PriceProfile | None
    storage_fee: PriceProfile | None

    def sources(self) -> list[Source]:
        return [value for _, value in self if isinstance(value, Source)]

    @property
    def stated_zone(self) -> str | None:
        return self.timezone or self.loads.timezone

    def own_zone(self, source: Profile) -> str:
        """The clock by which a series beside the loads has its years and, under `align: calendar`, its hours."""
        return source.timezone if source.timezone and source.timezone != "UTC" else self.timezone or "UTC"

    def feeds(self) -> Iterator[Feed]:
        if not self.loads.synthetic:
            yield Feed.on_clock(LOADS_KEY, self.loads, self.stated_zone or "UTC", by_roster=True)
        for name, key in SERIES_KEYS.items():
            if (source := getattr(self, name)) and not source.synthetic:
                clock = self.own_zone(source) if self.align == "calendar" else self.stated_zone or "UTC"
                yield Feed.on_clock(key, source, clock)


class Terms(Section):
    """The keys that say what everything costs and what is allowed."""

    tariffs: Tariffs = Field(Tariffs(), description="The operator's bounds, and the tariffs before the game.")
    costs: Costs = Field(Costs(), description="The cost of PV. The defaults give annuities of 298 and 340 per kW.")
    sites: Sites = Field(Sites(), description="Eligibility, sizes and the capacity cap.")
    connection: Connection = Field(Connection(), description="Terms of import and export.")
    ancillary: Ancillary = Field(Ancillary(), description="Income from ancillary services.")
    storage: LeasedStorage | None = Field(None, description="Storage that the operator leases. Unset: none.")


class Leasing(Terms, _InputKeys, GameSection):
    behaviour: Behaviour = Field(Behaviour(), description="The behavioural rule, which is compared with the game.")
    solver: Solver = Field(Solver(), description="When the search stops.")
    currency: str = currency_key("¥")

    @model_validator(mode="after")
    def _check_currency(self) -> Self:
        check_currency(self, self.currency, ("RMB", "¥", "\N{FULLWIDTH YEN SIGN}", "CNY", "元"), _MONEY)
        return self

    @model_validator(mode="after")
    def _check_held_tariffs(self) -> Self:
        blocks = {block.name: block for block in self.tariffs.retail}
        held: list[tuple[str, float | None, Bounds]] = [("surplus", self.behaviour.surplus, self.tariffs.surplus)]
        for name, tariff in self.behaviour.retail.items():
            if name not in blocks:
                raise mistake("behaviour", f"there is no retail block '{name}'. {suggestion(name, blocks)}")
            held.append((name, tariff, blocks[name]))
        for name, value, bounds in held:
            if value is not None and not bounds.min <= value <= bounds.max:
                raise mistake(
                    "behaviour",
                    f"the {name} tariff is held at {value:g}, outside its bounds of {bounds.min:g} to {bounds.max:g}. "
                    "Change it or them.",
                )
        return self

    @model_validator(mode="after")
    def _check_loads(self) -> Self:
        key = "station" if self.loads.station_column else "column"
        if getattr(self.loads, key) and not self.loads.synthetic:
            raise mistake(
                f"loads.{key}",
                f"each user's `load` names its {key}. Remove `{key}`, or for a long table set `station_column`.",
            )
        return self

    def feeds(self, basis: Basis) -> list[Feed]:
        return list(self.inputs().feeds())

    def usual_price(self) -> float:
        return _KWH_PER_MWH * statistics.median(block.start or block.max for block in self.tariffs.retail)

    def doubts(self, basis: Basis) -> Iterator[str]:
        if (
            self.storage
            and not _USUAL_HOURS[0] <= (hours := self.storage.energy_kwh / self.storage.power_kw) <= _USUAL_HOURS[1]
        ):
            yield f"leasing.storage: it would last {hours:,.3g} hours at full power. Give kW and kWh, not MW or MWh."
        if basis.price and not basis.all_sites:
            yield "price: `leasing` does not use this series. Name it under `leasing.wholesale`."

    def inputs(self) -> Inputs:
        return Inputs(
            **{key: getattr(self, key) for key in _InputKeys.model_fields},
            ancillary_price=self.ancillary.hourly_price,
            storage_fee=self.storage.hourly_fee if self.storage else None,
        )
