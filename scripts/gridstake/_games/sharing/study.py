"""The `sharing` section. Its defaults are the published study's, where that gives one."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from gridstake._core.sections import Range, Section, Sweep, distinct, mistake, values
from gridstake._games.game import GameSection
from gridstake._grid.money import annuity_factor, check_currency
from gridstake._series.sources import Price, Series, Source, TimeZone

BUILT_IN = "case33"
REDUCTIONS = ("separate", "joint", "none")


def _real(source: Source) -> Source:
    if source.synthetic:
        raise ValueError(f"there is no example of this table. Name a file, or use `feeder: {BUILT_IN}`.")
    return source


_File = Annotated[Source, AfterValidator(_real)]


class FeederFiles(Section):
    """A radial feeder: two tables, or one MATPOWER case."""

    buses: _File | None = Field(None, description="Columns bus, slack, p_kw, q_kvar, base_kv, and perhaps cap_kvar.")
    branches: _File | None = Field(
        None, description="Columns from_bus, to_bus, r_ohm, x_ohm, and perhaps closed and max_a."
    )
    matpower: _File | None = Field(None, description="A MATPOWER case file, which is parsed and never run.")

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        if (self.buses is None, self.branches is None) != (self.matpower is not None,) * 2:
            raise ValueError("give both `buses` and `branches`, or else `matpower` alone.")
        return self


class Prosumer(Section):
    bus: str = Field(description="A bus of the feeder.")
    max_kw: float | None = Field(None, ge=0, description="The most PV that its roofs hold, in kW. Unset: no limit.")

    @model_validator(mode="before")
    @classmethod
    def _bare_bus(cls, given: Any) -> Any:
        return {"bus": given} if isinstance(given, int | str) and not isinstance(given, bool) else given


def _each_once(prosumers: tuple[Prosumer, ...]) -> tuple[Prosumer, ...]:
    distinct([prosumer.bus for prosumer in prosumers])
    return prosumers


def _feeder_form(given: object) -> str:
    return "<name>" if isinstance(given, str) else "<files>"


def _prosumers_form(given: object) -> str:
    return "<name>" if isinstance(given, str) else "<files>" if isinstance(given, dict | Source) else "<list>"


def _weights_form(given: object) -> str:
    if isinstance(given, Source) or (isinstance(given, dict) and "files" in given):
        return "<files>"
    return "<name>" if isinstance(given, str) else "<buses>" if isinstance(given, dict) else "<number>"


class Community(Section):
    """The feeder, and who is on it."""

    feeder: Annotated[
        Annotated[Literal["case33"], Tag("<name>")] | Annotated[FeederFiles, Tag("<files>")],
        Discriminator(_feeder_form),
    ] = Field("case33", description="`case33`, the built-in 33-node feeder of Baran and Wu; or your own files.")
    slack_pu: float | None = Field(
        None, ge=0.8, le=1.2, description="The substation's voltage, per unit. Unset: a MATPOWER case's own, or 1."
    )
    prosumers: Annotated[
        Annotated[Literal["published"], Tag("<name>")]
        | Annotated[tuple[Prosumer, ...], AfterValidator(_each_once), Tag("<list>")]
        | Annotated[_File, Tag("<files>")],
        Discriminator(_prosumers_form),
    ] = Field(
        "published",
        description=(
            "The coalition's buses: a list of buses or of `{bus, max_kw}`, a table with those columns, or "
            "`published` for the ten of the 33-node study."
        ),
    )
    weights: Annotated[
        Annotated[Literal["published", "random"], Tag("<name>")]
        | Annotated[float, Tag("<number>")]
        | Annotated[dict[str, float], Tag("<buses>")]
        | Annotated[_File, Tag("<files>")],
        Discriminator(_weights_form),
    ] = Field(
        "published",
        description=(
            "How much each consumer cares about emissions: one number for all, `{bus: weight}`, a table with those "
            "two columns, `random` for seeded draws from -10 to 10, or `published` for the 33-node study's."
        ),
    )

    @model_validator(mode="after")
    def _check_published(self) -> Self:
        for key, example in (("prosumers", "[5, 14, {bus: 19, max_kw: 300}]"), ("weights", "random")):
            if self.feeder != BUILT_IN and getattr(self, key) == "published" and key not in self.model_fields_set:
                raise mistake("feeder", f"your own feeder needs its own `{key}`. Add, for example, `{key}: {example}`.")
        return self


class History(Section):
    """The hourly series, and which of their hours to use."""

    load: Series = Field(description="Load in any unit. Over its peak, it scales every bus's load.")
    pv: Series = Field(description="PV output in any unit. Over its peak, it scales every panel's output.")
    price: Price = Field(description="The wholesale price, which may be negative.")
    timezone: TimeZone | None = Field(
        None, description="The feeder's clock, which days and hours follow. Unset: the one that the series state."
    )
    first_day: date | None = Field(None, description="The first day to use. Unset: the first that all three have.")
    last_day: date | None = Field(None, description="The last day to use. Unset: the last that all three have.")
    first_hour: int = Field(6, ge=0, le=23, description="The start of a day's first hour of trade.")
    last_hour: int = Field(18, ge=0, le=23, description="The start of its last.")

    @model_validator(mode="after")
    def _check_span(self) -> Self:
        if self.last_hour < self.first_hour:
            raise mistake("last_hour", f"{self.last_hour} is before first_hour, {self.first_hour}. Swap them.")
        if self.first_day and self.last_day and self.last_day < self.first_day:
            raise mistake("last_day", f"{self.last_day} is before first_day, {self.first_day}. Swap them.")
        if self.timezone is None and len(zones := self._stated_zones()) > 1:
            raise mistake("timezone", f"the series are in {' and '.join(zones)}. Say which clock the feeder keeps.")
        return self

    def _stated_zones(self) -> list[str]:
        return sorted({series.timezone for series in (self.load, self.pv, self.price) if series.timezone})

    @property
    def zone(self) -> str | None:
        return self.timezone or next(iter(self._stated_zones()), None)


class Scenarios(Section):
    reduction: Literal["separate", "joint", "none"] = Field(
        "separate",
        description=(
            "What the plan is made on: every combination of typical load, PV and price days; typical whole days; or "
            "every day. Sizes are reported for all three."
        ),
    )
    load: int = Field(5, ge=1, le=20, description="Load profiles that the separate reduction keeps.")
    pv: int = Field(5, ge=1, le=20, description="PV profiles that it keeps.")
    price: int = Field(5, ge=1, le=20, description="Price profiles that it keeps.")
    days: int = Field(25, ge=1, description="Days that the joint reduction keeps.")

    def count(self, of_days: int) -> int:
        """The most scenarios that the chosen reduction makes."""
        return {"separate": self.load * self.pv * self.price, "joint": self.days, "none": of_days}[self.reduction]


class Market(Section):
    markup_per_kwh: float = Field(0.049, ge=0, description="The retail price less the wholesale price, per kWh.")
    emissions_per_kwh: float = Field(
        0.0125, ge=0, description="What a consumer will pay above retail, per kWh and per unit of its weight."
    )
    fee: float = Field(0.05, ge=0, lt=1, description="The platform's share of what consumers pay the coalition.")


class Panels(Section):
    watts: float = Field(200, gt=0, description="One panel's rating, in W.")
    efficiency: float = Field(0.95, gt=0, le=1, description="Output over rating, in the sunniest hour of the series.")
    cost_per_w: float = Field(3.05, ge=0, description="The installed cost, per W, at which the plan is made.")
    cost_sweep_per_w: Sweep = Field(
        Range(min=0.5, max=3.5, step=0.05), description="Other costs, per W, at which to find the best size."
    )
    om_per_kw_year: float = Field(0, ge=0, description="Operation and maintenance, per kW and year.")
    life_years: float = Field(20, ge=1, le=200, description="The years over which the investment is repaid.")
    discount_rate: float = Field(0.05, ge=0, lt=1, description="A fraction a year.")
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
        return self.watts * cost_per_w * self.daily_recovery + self.kw * self.om_per_kw_year / 365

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
    market: Market = Field(Market(), description="Retail prices, willingness to pay, and the platform's fee.")
    panels: Panels = Field(Panels(), description="What a panel gives and costs.")
    method: Literal["scan", "mpec"] = Field(
        "scan", description="Size by trying every panel count, or by the MPEC, which suits a few scenarios only."
    )
    mpec: Mpec = Field(Mpec(), description="The mixed-integer programme that checks or replaces the scan.")
    limits: Limits = Field(Limits(), description="What the feeder must stay within.")
    relaxation: Relaxation = Field(Relaxation(), description="The cone programme that places the panels.")
    currency: str = Field("$", max_length=8, description="The symbol that the report shows. Nothing is converted.")

    @model_validator(mode="after")
    def _check_currency(self) -> Self:
        money = ("market.markup_per_kwh", "market.emissions_per_kwh", "panels.cost_per_w")
        check_currency(self, self.currency, ("USD", "$", "US$"), money)
        return self

    def community(self) -> Community:
        return Community(**{key: getattr(self, key) for key in Community.model_fields})
