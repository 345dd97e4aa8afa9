"""The study file as a whole."""

import re
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from gridstake.study._access import Access
from gridstake.study._base import Section, mistake
from gridstake.study._inputs import Demand, Turbine, Wind
from gridstake.study._leasing import Leasing
from gridstake.study._line import Line
from gridstake.study._sampling import Convergence, Sampling
from gridstake.study._sharing import Sharing
from gridstake.study._storage import Storage

GAMES = ("line", "access", "storage", "sharing", "leasing")
_NEED_THE_RECORD = ("line", "storage", "convergence", "wind", "demand")


class Study(Section):
    name: str = Field(
        max_length=100,
        description=(
            "Results go to `results/<name>/`, with `_` for any slash, bracket or wildcard. Unset: the file's name."
        ),
    )
    seed: int = Field(1, ge=0, description="Every random draw follows from this.")
    wind: Wind | None = Field(None, description="The two sites of the line and storage games.")
    demand: Demand | None = Field(None, description="The demand that they serve.")
    turbine: Turbine = Field(Turbine(), description="How wind becomes power.")
    sampling: Sampling = Field(Sampling(), description="How futures are drawn.")
    convergence: Convergence | None = Field(None, description="Measures how Gibbs chains settle.")
    line: Line | None = Field(None, description="The line game.")
    access: Access | None = Field(None, description="The comparison of curtailment rules.")
    storage: Storage | None = Field(None, description="The game with storage.")
    sharing: Sharing | None = Field(None, description="Rooftop PV with energy sharing.")
    leasing: Leasing | None = Field(None, description="Self-build or lease.")

    @model_validator(mode="before")
    @classmethod
    def _bare_heading_means_defaults(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        sections = (*GAMES, "convergence", "turbine", "sampling")
        return {key: {} if value is None and key in sections else value for key, value in given.items()}

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        if not name.strip(". "):
            raise ValueError("this cannot name a folder. Use some letters or digits.")
        return name

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        needy = next((key for key in _NEED_THE_RECORD if getattr(self, key)), None)
        if needy is None and not self.games:
            raise ValueError("there is nothing to run. Add a game such as `line: {}`; see `gridstake new`.")
        for key, example in (("wind", "{leader: {files: ...}, follower: {files: ...}}"), ("demand", "{files: ...}")):
            if needy and getattr(self, key) is None:
                raise mistake(
                    needy,
                    f"this needs a `{key}` section. Add `{key}: {example}` with your own files, "
                    "or with `files: example` for synthetic data.",
                )
        return self

    @property
    def games(self) -> list[str]:
        return [game for game in GAMES if getattr(self, game) is not None]

    @property
    def needs_samples(self) -> bool:
        return bool(self.line or self.storage or (self.wind and self.sampling != Sampling()))

    @property
    def folder(self) -> str:
        """The results folder. What a path, a glob or Snakemake would take as syntax becomes `_`."""
        return "results/" + re.sub(r"[/\\{}<>*?\[\]\x00-\x1f]", "_", self.name)

    def resolved(self, *keys: str) -> dict[str, Any]:
        """The study with every default filled in, as plain data: all of it, or just `keys`."""
        whole = self.model_dump(mode="json", include={"name", *keys} if keys else None)
        return {key: value for key, value in whole.items() if value is not None}
