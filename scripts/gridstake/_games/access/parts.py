"""The parts of the `access` section: generators, the candidate and the paper's wind."""

import math
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from gridstake._core.sections import OneOrMore, Range, Section, Sweep, distinct, mistake, values
from gridstake._core.slips import PLANT, SUM
from gridstake._finance.study import BatteryCosts, PlantCosts, PlayerCosts
from gridstake._grid.study import STORE, Plant, PlantBattery
from gridstake._series.study.sections import WindSite

MOST_HEADROOM_MW = 1e6
_MAX_CORRELATIONS = 101
_MAX_DESIGNS = 500


class Design(NamedTuple):
    """One way to build the candidate."""

    capacity_mw: float
    beside_mw: float
    battery_mwh: float
    place: float


class Generator(Plant):
    wind: WindSite | None = Field(
        None,
        description=(
            "Its own wind, in place of `site`. With `files: example`, generators take the two example sites in turn."
        ),
    )
    price_per_mwh: float | None = Field(None, ge=0, description="Its own price level, in place of the section's.")
    built: float = Field(1, ge=0, le=1, description="The chance that it is ever built.")

    @model_validator(mode="before")
    @classmethod
    def _refuse_costs(cls, given: Any) -> Any:
        return refuse_costs(given)

    @model_validator(mode="after")
    def _check_weather(self) -> Self:
        if self.site is not None and self.wind:
            raise mistake("site", "`wind` gives this generator's weather too. Remove one.")
        return self

    def redesigned(self, design: Design) -> Self:
        beside = self.beside and self.beside.model_copy(update={"capacity_mw": design.beside_mw})
        battery = (self.battery or PlantBattery(mwh=0, mw=0)).resized(design.battery_mwh)
        return self.model_copy(update={"capacity_mw": design.capacity_mw, "beside": beside, "battery": battery})


class CandidateCosts(PlayerCosts):
    """What the candidate costs to build and to run."""

    fixed: Annotated[float, SUM] = Field(
        0, ge=0, description="The connection and development, paid at the start whatever the size."
    )
    beside: PlantCosts | None = Field(None, description="The costs of the plant `beside` it.")
    battery: BatteryCosts | None = Field(None, description="The costs of its battery.")

    def of(self, capacity_mw: Any, beside_mw: Any, battery_mwh: Any) -> tuple[Any, Any]:
        """The outlay and a year's opex, of one design or of arrays of them."""
        beside, battery = self.beside or PlantCosts(capex_per_kw=0), self.battery or BatteryCosts(capex_per_kwh=0)
        capex = self.capex_per_kw * capacity_mw + beside.capex_per_kw * beside_mw + battery.capex_per_kwh * battery_mwh
        opex = self.opex_per_kw_year * capacity_mw + beside.opex_per_kw_year * beside_mw
        return self.fixed + 1000 * capex, 1000 * (opex + battery.opex_per_kwh_year * battery_mwh)


class Candidate(Section):
    """The generator under assessment. Every mix of the values below is tried, along with its own."""

    generator: str = Field(description="Its name. It is built in every realisation.")
    capacity_mw: Annotated[Sweep | None, PLANT] = Field(None, description="Other sizes to try.")
    beside_mw: Annotated[Sweep | None, PLANT] = Field(None, description="Other sizes to try for the plant `beside` it.")
    battery_mwh: Annotated[Sweep | None, STORE] = Field(
        None, description="Other batteries to try. They last as many hours as its own battery, or 2 if it has none."
    )
    place: Sweep | None = Field(None, description="Other places in the queue to try, from 1.")
    costs: CandidateCosts | None = Field(None, description="With these, every design is valued and the best is chosen.")

    @model_validator(mode="before")
    @classmethod
    def _check_whose_costs(cls, given: Any) -> Any:
        if isinstance(given, dict) and "costs" in given and "generator" not in given:
            raise mistake("costs", "these need a candidate. Add `generator:` beside them, with the name of yours.")
        return given

    @model_validator(mode="after")
    def _check_sweeps(self) -> Self:
        if 0 in self.listed("capacity_mw"):
            raise mistake("capacity_mw", "a plant of 0 MW has nothing to lose. Give sizes above 0.")
        if wrong := [place for place in self.listed("place") if place < 1 or place % 1]:
            raise mistake("place", f"{wrong[0]:g} is not a place in a queue. Give whole numbers, from 1.")
        designs = math.prod(len(self.listed(key)) or 1 for key in Design._fields)
        if designs > _MAX_DESIGNS:
            raise ValueError(f"this makes {designs:,} designs; the limit is {_MAX_DESIGNS}. Use larger steps.")
        return self

    def listed(self, key: str) -> list[float]:
        """The values given for one field of `Design`."""
        return [] if getattr(self, key) is None else values(getattr(self, key))


def refuse_costs(given: Any) -> Any:
    """For a section in which `costs` might be looked for."""
    if isinstance(given, dict) and "costs" in given:
        raise mistake("costs", "costs belong to a candidate. Write `candidate: {generator: NAME, costs: {...}}`.")
    return given


class Headroom(Section):
    """A plant that is tried at every bus of the `network`, last in the queue."""

    site: str = Field(description="Its weather: one of the study's `sites`, the same at every bus.")
    capacity_mw: Annotated[float, PLANT] = Field(gt=0, le=MOST_HEADROOM_MW, description="Its rated capacity.")


class Weibull(Section):
    """Synthetic wind at the hub, drawn afresh for every hour."""

    scale_ms: float = Field(9, gt=0, le=50, description="The scale of the distribution, in m/s.")
    shape: float = Field(1.8, ge=0.5, le=20, description="Its shape.")
    correlation: Sweep = Field(
        Range(min=0, max=1, step=0.1), description="The correlations between generators to aim at, from 0 to 1."
    )
    methods: Annotated[tuple[Literal["mixture", "copula"], ...], OneOrMore, AfterValidator(distinct)] = Field(
        ("mixture",),
        description="`mixture` is the paper's, which narrows the distribution. A Gaussian `copula` keeps it.",
    )
    years: int = Field(1, ge=1, le=100, description="The length of a realisation, in years of 8,760 hours.")

    @model_validator(mode="after")
    def _check_correlations(self) -> Self:
        asked = values(self.correlation)
        if asked[-1] > 1:
            raise mistake("correlation", f"{asked[-1]:g} is above 1. Give values from 0 to 1.")
        if len(asked) > _MAX_CORRELATIONS:
            raise mistake("correlation", f"{len(asked):,} values are too many. Give {_MAX_CORRELATIONS} or fewer.")
        return self
