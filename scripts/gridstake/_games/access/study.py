"""The `access` section. With `weibull: {}` and nothing else, it is the published comparison."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from gridstake._core.sections import OneOrMore, Range, Section, Sweep, distinct, mistake, values
from gridstake._games.game import GameSection
from gridstake._series.study import Demand, Wind, WindSite

Rule = Literal["lifo", "rota", "pro_rata", "frr"]
_MAX_CORRELATIONS = 101
_PUBLISHED_LIMIT_MW = 6


class Generator(Section):
    name: str = Field(min_length=1, max_length=100, description="Names the generator in tables and charts.")
    capacity_mw: float = Field(gt=0, le=1e6, description="Its rated capacity.")
    wind: WindSite | None = Field(
        None, description="Its own wind. With `files: example`, generators take the two example sites in turn."
    )
    price_per_mwh: float | None = Field(None, ge=0, description="Its own price, in place of the section's.")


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


def _shared(section: type[Section], key: str) -> Any:
    """A key that means here what it does in another section, which the study need not have."""
    return section.model_fields[key]


class Access(GameSection):
    generators: tuple[Generator, ...] = Field(
        tuple(Generator(name=name, capacity_mw=mw) for name, mw in (("first", 7), ("second", 2), ("third", 3))),
        description="In order of connection. Unset: the paper's 7, 2 and 3 MW.",
    )
    rules: Annotated[tuple[Rule, ...], OneOrMore, AfterValidator(distinct)] = Field(
        ("lifo", "rota", "pro_rata", "frr"), description="Any of `lifo`, `rota`, `pro_rata` and `frr`."
    )
    limit_mw: float | None = Field(
        None, ge=0, description="The most that the network takes. Unset: `demand`, or 6 for the paper's generators."
    )
    demand: Demand | None = Field(
        None, description="A limit that varies by the hour, in place of `limit_mw`. Here its `peak_mw` has no default."
    )
    weibull: Weibull | None = Field(
        None, description="Runs the comparison on the paper's synthetic wind, as well as on any wind files."
    )
    max_gap_hours: int = _shared(Wind, "max_gap_hours")
    resolution_kn: float = _shared(Wind, "resolution_kn")
    price_per_mwh: float = Field(74.3, gt=0, description="What a delivered MWh sells for.")
    currency: str = Field("£", max_length=8, description="The symbol that the report shows.")

    @model_validator(mode="before")
    @classmethod
    def _fill_in_the_paper(cls, given: Any) -> Any:
        if isinstance(given, dict) and not {"generators", "limit_mw", "demand"} & given.keys():
            return given | {"limit_mw": _PUBLISHED_LIMIT_MW}
        return given

    @field_validator("generators")
    @classmethod
    def _check_names(cls, generators: tuple[Generator, ...]) -> tuple[Generator, ...]:
        distinct([generator.name for generator in generators])
        return generators

    @model_validator(mode="after")
    def _check_limit(self) -> Self:
        if self.limit_mw is None and self.demand is None:
            raise ValueError("nothing limits the generators. Add `limit_mw`, or `demand: {files: ...}`.")
        if self.limit_mw is not None and self.demand:
            raise mistake("limit_mw", "`demand` sets the limit too. Remove one; `demand.peak_mw` scales the series.")
        if self.weibull and self.weibull.years > 1 and self.demand and self.demand.shape == "hourly":
            raise mistake(
                "weibull",
                "hourly demand sets the length of a realisation. Remove `years`, or set `demand.shape: profile`.",
            )
        # The default is the line paper's peak, which would pass for a limit of the user's own.
        if self.demand and "peak_mw" not in self.demand.model_fields_set:
            raise mistake(
                "demand", "its size is not given. Add `peak_mw: null` to keep the files' own MW, or a peak to scale to."
            )
        return self

    @model_validator(mode="after")
    def _check_wind(self) -> Self:
        without = [generator.name for generator in self.generators if generator.wind is None]
        if without and self.has_files:
            raise mistake(
                "generators", f"'{without[0]}' has no `wind`, though others do. Give every generator its files."
            )
        if without and self.weibull is None:
            raise ValueError(
                "there is no wind. Give each generator `wind: {files: ...}`, or add `weibull: {}` for the "
                "paper's synthetic wind."
            )
        return self

    @property
    def has_files(self) -> bool:
        return any(generator.wind for generator in self.generators)

    def prices(self) -> list[float]:
        """What each generator is paid for a MWh."""
        return [self.price_per_mwh if each.price_per_mwh is None else each.price_per_mwh for each in self.generators]
