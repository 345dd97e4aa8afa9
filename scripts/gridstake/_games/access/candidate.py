"""The keys of the queue and of its candidate, and the designs that they make."""

import itertools
import math
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.errors import suggestion
from gridstake._core.sections import Section, distinct, mistake_in
from gridstake._games.access.parts import Candidate, CandidateCosts, Design, Generator, refuse_costs

MAX_GENERATORS = 10_000
_TRADING_YEARS = 40


class Queued(Section):
    generators: tuple[Generator, ...] = Field(
        tuple(Generator(name=name, capacity_mw=mw) for name, mw in (("first", 7), ("second", 2), ("third", 3))),
        max_length=MAX_GENERATORS,
        description="In order of connection. Unset: the paper's 7, 2 and 3 MW.",
    )
    candidate: Candidate | None = Field(None, description="The generator to assess, and the designs to try for it.")

    @model_validator(mode="before")
    @classmethod
    def _refuse_costs(cls, given: Any) -> Any:
        return refuse_costs(given)

    @field_validator("generators")
    @classmethod
    def _check_names(cls, generators: tuple[Generator, ...]) -> tuple[Generator, ...]:
        if generators:
            distinct([generator.name for generator in generators])
        return generators

    @model_validator(mode="after")
    def _check_candidate(self) -> Self:
        if not self.candidate:
            return self
        if (name := self.candidate.generator) not in self.names:
            problem = f"there is no generator named '{name}'. {suggestion(name, self.names)}"
            raise mistake_in(("candidate",), "generator", problem)
        if (place := max(self.candidate.listed("place"), default=0)) > len(self.generators):
            problem = f"{place:g} is past the end of the queue. Give places from 1 to {len(self.generators)}."
            raise mistake_in(("candidate",), "place", problem)
        if any(self.candidate.listed("beside_mw")) and not self.own.beside:
            problem = f"'{name}' has no second plant to resize. Give it `beside: {{site: NAME, capacity_mw: 0}}`."
            raise mistake_in(("candidate",), "beside_mw", problem)
        return self

    @model_validator(mode="after")
    def _check_costs(self) -> Self:
        if not self.costs:
            return self
        for size, key, example in (
            ("beside_mw", "beside", "capex_per_kw"),
            ("battery_mwh", "battery", "capex_per_kwh"),
        ):
            if any(self.sweeps()[size]) and not getattr(self.costs, key):
                problem = f"some designs have a `{key}`, which would come free. Add `{key}: {{{example}: ...}}`."
                raise mistake_in(("candidate",), "costs", problem)
        return self

    @property
    def names(self) -> list[str]:
        return [generator.name for generator in self.generators]

    @property
    def candidate_index(self) -> int | None:
        return self.names.index(self.candidate.generator) if self.candidate else None

    @property
    def own(self) -> Generator:
        """The candidate, as the queue lists it."""
        assert self.candidate_index is not None
        return self.generators[self.candidate_index]

    @property
    def costs(self) -> CandidateCosts | None:
        return self.candidate.costs if self.candidate else None

    def chances(self) -> list[float]:
        """The chance that each generator is built."""
        candidate = self.candidate_index
        return [1 if index == candidate else each.built for index, each in enumerate(self.generators)]

    def sweeps(self) -> dict[str, list[float]]:
        """The candidate's values for each field of `Design`, rising, with its own among them."""
        assert self.candidate
        return {key: sorted({own, *self.candidate.listed(key)}) for key, own in self.offer()._asdict().items()}

    def designs(self) -> list[Design]:
        return list(map(Design._make, itertools.product(*self.sweeps().values())))

    def plants(self) -> list[list[Design]]:
        """The designs, in sets that differ only in their battery. That changes no cut, so they share a pass."""
        found: dict[Design, list[Design]] = {}
        for design in self.designs():
            found.setdefault(design._replace(battery_mwh=0), []).append(design)
        return list(found.values())

    def design_realisations(self, hours: int) -> float:
        """How many realisations of so many `hours` each design is run through. The decision rests on none of them."""
        trades = self.own.battery and self.own.battery.trades
        return math.ceil(_TRADING_YEARS * HOURS_A_YEAR / hours) if trades else math.inf

    def offer(self) -> Design:
        """The candidate's own design."""
        own = self.own
        place = self.names.index(own.name) + 1
        return Design(own.capacity_mw, own.beside_mw, own.battery.mwh if own.battery else 0.0, place)
