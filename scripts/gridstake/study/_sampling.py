"""The `sampling` and `convergence` sections."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from gridstake.study._base import OneOrMore, Section, distinct, mistake

Sampler = Literal["gibbs", "blocks", "historic"]
_Realisations = Annotated[int, Field(ge=2, le=100_000)]
_Samples = Annotated[int, Field(ge=10, le=1_000_000)]
_MAX_CONVERGENCE_STEPS = 10**11


class Sampling(Section):
    samplers: Annotated[tuple[Sampler, ...], OneOrMore, AfterValidator(distinct)] = Field(
        ("gibbs",), description="Any of `gibbs`, `blocks` and `historic`."
    )
    realisations: int = Field(170, ge=1, le=100_000, description="Futures drawn; `historic` has one.")
    samples: _Samples = Field(50_000, description="The length of a Gibbs chain, burn-in included.")
    burn_in: float = Field(0.2, ge=0, lt=1, description="The share of each chain that is dropped.")
    demand: Literal["by_wind", "by_calendar"] = Field(
        "by_wind", description="What Gibbs draws demand by: mean wind, or the hour and season."
    )
    min_bin_hours: int = Field(30, ge=1, description="Gibbs merges bins until each holds this many hours.")
    block_days: int = Field(365, ge=1, le=366, description="The length of a block; 365 is a whole year.")

    @model_validator(mode="after")
    def _check_kept(self) -> Self:
        if self.kept() < 4:
            raise mistake("burn_in", f"this leaves {self.kept()} samples. Lower it, or raise samples.")
        return self

    def kept(self, samples: int | None = None) -> int:
        """How much of a chain outlasts the burn-in."""
        samples = samples or self.samples
        return samples - round(samples * self.burn_in)

    def years(self) -> int:
        """The length of a `blocks` realisation: a Gibbs one's, to the nearest whole year."""
        return max(1, (self.kept() + 4380) // 8760)

    def count(self, sampler: str) -> int:
        return 1 if sampler == "historic" else self.realisations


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
