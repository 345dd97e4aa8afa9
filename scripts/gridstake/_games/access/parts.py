"""The parts of the `access` section: generators, constraints, the candidate and the paper's wind."""

import math
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from gridstake._core.sections import OneOrMore, Range, Section, Sweep, distinct, mistake, values
from gridstake._grid.efficiencies import Efficiencies
from gridstake._series.study import Flow, WindSite

_MOST_MW = 1e6
_MAX_CORRELATIONS = 101
_MAX_DESIGNS = 500
_Megawatts = Annotated[float, Field(ge=-_MOST_MW, le=_MOST_MW)]
Limit = Annotated[
    Annotated[_Megawatts, Tag("<number>")] | Annotated[dict[str, _Megawatts], Tag("<seasons>")],
    Discriminator(lambda given: "<seasons>" if isinstance(given, dict) else "<number>"),
]


class Battery(Efficiencies):
    """A battery behind a generator's meter. It charges only from what is cut."""

    mwh: float = Field(ge=0, le=1e7, description="Its size.")
    mw: float = Field(ge=0, le=_MOST_MW, description="Its power limit either way, on the grid's side.")
    floor: float = Field(0, ge=0, lt=1, description="The least that it holds, as a fraction of its size.")
    initial: float | None = Field(
        None, ge=0, le=1, description="What it holds in the first hour, as a fraction of its size. Unset: the floor."
    )

    @model_validator(mode="after")
    def _check_initial(self) -> Self:
        if self.initial is not None and self.initial < self.floor:
            raise mistake("initial", f"{self.initial:g} is below the floor. Give {self.floor:g} to 1.")
        return self


class Generator(Section):
    name: str = Field(min_length=1, max_length=100, description="Names the generator in tables and charts.")
    capacity_mw: float = Field(gt=0, le=_MOST_MW, description="Its rated capacity.")
    site: str | None = Field(None, description="Where it stands: one of the study's `sites`, of any kind.")
    wind: WindSite | None = Field(
        None,
        description=(
            "Its own wind, in place of `site`. With `files: example`, generators take the two example sites in turn."
        ),
    )
    price_per_mwh: float | None = Field(None, ge=0, description="Its own price level, in place of the section's.")
    firm: bool = Field(False, description="It is never curtailed.")
    built: float = Field(1, ge=0, le=1, description="The chance that it is ever built.")
    battery: Battery | None = Field(None, description="A battery that stores what is cut, and gives it out later.")

    @model_validator(mode="after")
    def _check_weather(self) -> Self:
        if self.site is not None and self.wind:
            raise mistake("site", "`wind` gives this generator's weather too. Remove one.")
        return self


class Constraint(Section):
    """A line, transformer or boundary whose flow is limited."""

    name: str = Field(min_length=1, max_length=100, description="Names the constraint in tables and charts.")
    limit_mw: Limit = Field(description="The most that may flow: a number, or one for each name in `seasons`.")
    reverse_limit_mw: Limit | None = Field(
        None, description="The most that may flow the other way, as a positive number. Unset: no limit."
    )
    effects: dict[str, Annotated[float, Field(ge=-100, le=100)]] | None = Field(
        None, description="MW of flow for each MW of a generator's output, by its name. Not named: 0. Unset: 1 for all."
    )
    exempt: Annotated[tuple[str, ...], OneOrMore] = Field(
        (), description="Generators that add flow here, but are never cut for it."
    )
    flow: Flow | None = Field(None, description="What flows before these generators, in the limit's direction.")

    def effect(self, generator: str) -> float:
        return 1 if self.effects is None else self.effects.get(generator, 0)


class Candidate(Section):
    """The generator under assessment. Every mix of the values below is tried, along with its own."""

    generator: str = Field(description="Its name. It is built in every realisation.")
    capacity_mw: Sweep | None = Field(None, description="Other sizes to try.")
    battery_mwh: Sweep | None = Field(
        None, description="Other batteries to try. They last as many hours as its own battery, or 2 if it has none."
    )
    place: Sweep | None = Field(None, description="Other places in the queue to try, from 1.")

    @model_validator(mode="after")
    def _check_sweeps(self) -> Self:
        if 0 in self.tried("capacity_mw"):
            raise mistake("capacity_mw", "a plant of 0 MW has nothing to lose. Give sizes above 0.")
        if wrong := [place for place in self.tried("place") if place < 1 or place % 1]:
            raise mistake("place", f"{wrong[0]:g} is not a place in a queue. Give whole numbers, from 1.")
        designs = math.prod(len(self.tried(key)) or 1 for key in ("capacity_mw", "battery_mwh", "place"))
        if designs > _MAX_DESIGNS:
            raise ValueError(f"this makes {designs:,} designs; the limit is {_MAX_DESIGNS}. Use larger steps.")
        return self

    def tried(self, key: str) -> list[float]:
        return [] if getattr(self, key) is None else values(getattr(self, key))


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
