"""The `sampling`, `convergence` and `risk` sections."""

from collections.abc import Iterable
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.cost import RECORD_YEARS
from gridstake._core.sections import OneOrMore, Section, distinct, mistake
from gridstake._series.study.feeds import Uses
from gridstake._series.study.sections import DEMAND, PRICE

Sampler = Literal["gibbs", "blocks", "historic"]
_Realisations = Annotated[int, Field(ge=2, le=100_000)]
_Samples = Annotated[int, Field(ge=10, le=1_000_000)]
_MAX_CONVERGENCE_STEPS = 10**11
BEST_FIRST = ("blocks", "gibbs", "historic")


def best_first(samplers: Iterable[str], *, order_matters: bool = False) -> list[str]:
    """The first gives a report its headline. Gibbs comes last where the order of the hours matters, as to a battery."""
    return sorted(samplers, key=lambda sampler: (order_matters and sampler == "gibbs", BEST_FIRST.index(sampler)))


class Sampling(Section):
    samplers: Annotated[tuple[Sampler, ...], OneOrMore, AfterValidator(distinct)] = Field(
        ("gibbs",),
        description="Any of `gibbs`, `blocks` and `historic`. A study with `sites` takes `blocks` if this is unset.",
    )
    realisations: int = Field(170, ge=1, le=100_000, description="How many are drawn; `historic` has one.")
    years: int | None = Field(None, ge=1, le=50, description="The length of a realisation, in place of `samples`.")
    samples: _Samples = Field(50_000, description="The length of a Gibbs chain, burn-in included.")
    burn_in: float = Field(0.2, ge=0, lt=1, description="The share of each chain that is dropped.")
    demand: Literal["by_wind", "by_calendar"] = Field(
        "by_wind", description="What Gibbs draws demand by: mean wind, or the hour and season."
    )
    min_bin_hours: int = Field(30, ge=1, description="Gibbs merges bins until each holds this many hours.")
    block_days: int = Field(365, ge=1, le=366, description="The length of a block; 365 is a whole year.")
    evenly: bool = Field(
        False, description="`blocks` draws no year again until it has drawn them all. Use it with few realisations."
    )

    @field_validator("burn_in")
    @classmethod
    def _check_burn_in(cls, burn_in: float, info: ValidationInfo) -> float:
        if info.data.get("years") and burn_in > 0.5:
            raise ValueError("with `years`, at most half of a chain can be dropped. Lower it.")
        return burn_in

    @model_validator(mode="after")
    def _check_length(self) -> Self:
        if self.years and self.samples != type(self).model_fields["samples"].default:
            raise mistake("years", "`samples` sets the length of a realisation too. Remove one.")
        return self

    @model_validator(mode="after")
    def _check_kept(self) -> Self:
        if self.kept() < 4:
            raise mistake("burn_in", f"this leaves {self.kept()} samples. Lower it, or raise samples.")
        return self

    def kept(self, samples: int | None = None) -> int:
        """How much of a chain outlasts the burn-in: of one with `samples` steps, or else of the study's own."""
        if samples is None and self.years:
            return self.years * 8760
        samples = samples or self.samples
        return samples - round(samples * self.burn_in)

    def steps(self) -> int:
        """The length of the study's Gibbs chains, burn-in included."""
        return round(self.kept() / (1 - self.burn_in)) if self.years else self.samples

    def whole_years(self) -> int:
        """The length of a `blocks` realisation: a Gibbs one's, to the nearest whole year."""
        return max(1, (self.kept() + 4380) // 8760)

    def hours(self, sampler: str) -> int:
        """About how long a realisation is, for estimates."""
        return RECORD_YEARS * HOURS_A_YEAR if sampler == "historic" else max(self.kept(), HOURS_A_YEAR)

    def count(self, sampler: str) -> int:
        return 1 if sampler == "historic" else self.realisations


class Draw(NamedTuple):
    """What decides a sampler's realisations, apart from the record."""

    sampling: Sampling
    sampler: str
    seed: int

    @classmethod
    def of(cls, sampling: Sampling, sampler: str, seed: int) -> Self:
        """Without the keys that this sampler does not read, so that a change in them remakes nothing."""
        if sampler == "historic":
            return cls(Sampling(), sampler, 0)
        unread = ("block_days", "evenly") if sampler == "gibbs" else ("demand", "min_bin_hours")
        return cls(sampling.without("samplers", "realisations", *unread), sampler, seed)


class Pair(Section):
    """The series of a game between two sites."""

    leader: str = "leader"
    follower: str = "follower"
    priced: bool = False
    """The game weighs each hour by its price."""

    def uses(self) -> Uses:
        return Uses(sites=(self.leader, self.follower), others=(DEMAND, PRICE) if self.priced else (DEMAND,))


class Convergence(Section):
    """How the mean of a Gibbs chain settles, by its length and by the number of chains."""

    samples: Annotated[tuple[_Samples, ...], OneOrMore, AfterValidator(distinct)] = Field(
        (1_000, 5_000, 10_000, 50_000, 100_000, 200_000, 500_000), description="The lengths to compare."
    )
    at_realisations: _Realisations = Field(100, description="The number of chains of each length.")
    realisations: Annotated[tuple[_Realisations, ...], OneOrMore, AfterValidator(distinct)] = Field(
        (100, 170, 500, 1_000, 5_000, 10_000, 50_000), description="The numbers of chains to compare."
    )
    at_samples: _Samples = Field(5_000, description="The length of those chains.")

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if self.steps() > _MAX_CONVERGENCE_STEPS:
            raise ValueError(f"this draws {self.steps():,} samples; the limit is {_MAX_CONVERGENCE_STEPS:,}.")
        return self

    def steps(self) -> int:
        return sum(self.samples) * self.at_realisations + max(self.realisations) * self.at_samples


class Risk(Section):
    years: Annotated[tuple[Annotated[int, Field(ge=1, le=200)], ...], OneOrMore, AfterValidator(distinct)] = Field(
        (1, 10), description="The horizons to give the weather risk over, beside the project's life."
    )
    persistence: float = Field(
        0.5, ge=0, le=0.95, description="The correlation between one year's energy and the next year's."
    )
    energy: float | None = Field(
        None,
        ge=0,
        le=0.5,
        description="The standard deviation of a lasting bias in net energy, as a share: from measurement, shear and "
        "wakes. Unset: not varied.",
    )
    price: float | None = Field(
        None,
        ge=0,
        le=1,
        description="The standard deviation of the price level over the project's life, as a share. Unset: not varied.",
    )
    capex: float | None = Field(
        None, ge=0, le=1, description="The same for the cost of building plant and line. Unset: not varied."
    )
