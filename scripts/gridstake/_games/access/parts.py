"""The parts of the `access` section: generators, the candidate and the paper's wind."""

import math
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from gridstake._core.sections import OneOrMore, Range, Section, Sweep, distinct, mistake, values
from gridstake._core.slips import PLANT
from gridstake._grid.study import Plant
from gridstake._series.study import WindSite

_MAX_CORRELATIONS = 101
_MAX_DESIGNS = 500


class Generator(Plant):
    wind: WindSite | None = Field(
        None,
        description=(
            "Its own wind, in place of `site`. With `files: example`, generators take the two example sites in turn."
        ),
    )
    price_per_mwh: float | None = Field(None, ge=0, description="Its own price level, in place of the section's.")
    built: float = Field(1, ge=0, le=1, description="The chance that it is ever built.")

    @model_validator(mode="after")
    def _check_weather(self) -> Self:
        if self.site is not None and self.wind:
            raise mistake("site", "`wind` gives this generator's weather too. Remove one.")
        return self


class Candidate(Section):
    """The generator under assessment. Every mix of the values below is tried, along with its own."""

    generator: str = Field(description="Its name. It is built in every realisation.")
    capacity_mw: Annotated[Sweep | None, PLANT] = Field(None, description="Other sizes to try.")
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
