"""The study file as a whole: the shared sections, and a section for each game of the registry."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pydantic import Field, ValidationError, ValidationInfo, create_model, field_validator, model_validator

from gridstake._core.errors import GridstakeError
from gridstake._core.sections import mistake
from gridstake._core.study_file import explain, overridden, place, read_yaml
from gridstake._games.game import GameSection, PairSection
from gridstake._sampling.basis import Basis, Pair
from gridstake._series.sources import sources
from gridstake._series.study import Feed, Uses
from gridstake._workflow.registry import GAMES

if TYPE_CHECKING:
    _Sections = Basis
else:
    _Sections = create_model(
        "_Sections",
        __base__=Basis,
        **{name: (game.section | None, Field(None, description=game.description)) for name, game in GAMES.items()},
    )


class Study(_Sections):
    @model_validator(mode="before")
    @classmethod
    def _bare_heading_means_defaults(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        sections = (*GAMES, "convergence", "turbine", "sampling", "risk")
        return {key: {} if value is None and key in sections else value for key, value in given.items()}

    @field_validator(*GAMES)
    @classmethod
    def _settle_game(cls, section: GameSection | None, info: ValidationInfo) -> GameSection | None:
        if section is None or not Basis.model_fields.keys() <= info.data.keys():
            return section  # A shared section has a mistake, which is reported first.
        return section.within(Basis.model_construct(**{key: info.data[key] for key in Basis.model_fields}))

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        if not (self.games or self.all_sites):
            needy = next((key for key in ("convergence", "risk", "demand", "price") if getattr(self, key)), None)
            if needy:
                raise mistake(needy, "this needs `sites` or a `wind` section. Add one; see `gridstake new`.")
            raise ValueError("there is nothing to run. Add a game's section; `gridstake new` writes a starter.")
        if self.convergence and not self.wind_pair:
            raise mistake("convergence", "this needs two wind sites and a demand. Add `wind` and `demand` sections.")
        if self.draws_pair and self.pair and not self.wind_pair and "gibbs" in self.sampling.samplers:
            raise mistake("sampling", "gibbs draws the wind speeds of two sites. Use `blocks` or `historic`.")
        return self

    @property
    def games(self) -> dict[str, GameSection]:
        """The section of each game that the study plays."""
        return {name: section for name in GAMES if (section := getattr(self, name)) is not None}

    @property
    def pair(self) -> Pair | None:
        """The two sites that the wide tables and the diagnostics describe: those of the first game with two."""
        for section in self.games.values():
            if isinstance(section, PairSection):
                return section.pair(self)
        return Pair() if self.demand and {"leader", "follower"} <= self.all_sites.keys() else None

    @property
    def wind_pair(self) -> Pair | None:
        """`pair`, if both its sites have wind speeds."""
        return self.pair if self.pair and all(self.all_sites[name].wind for name in self.pair.uses().sites) else None

    @property
    def draws_pair(self) -> bool:
        """Realisations of `pair` are drawn for a game, or because the study has a `sampling` section."""
        asked = "sampling" in self.model_fields_set
        return self.pair is not None and (asked or any(isinstance(game, PairSection) for game in self.games.values()))

    @property
    def horizons(self) -> list[float]:
        """The years that weather risk is given over: those that `risk` asks for, and each game's life."""
        lives = (section.life_years for section in self.games.values())
        return sorted({*(self.risk.years if self.risk else ()), *filter(None, lives)})

    def feeds(self) -> list[Feed]:
        """Every series of the record."""
        return [*self.shared_feeds(), *(feed for section in self.games.values() for feed in section.feeds(self))]

    def uses(self) -> list[Uses]:
        """Each set of series that are read together."""
        found = [self.pair.uses() if self.pair else None, *(section.uses(self) for section in self.games.values())]
        return list(dict.fromkeys(filter(None, found)))


def load_study(path: Path, changes: Mapping[str, Any] | None = None, beneath: Sequence[Path] = ()) -> Study:
    """Check the study in `path`, laid over those of `beneath`, with the command line's `changes` over it."""
    given: dict[str, Any] = {"name": path.stem}
    for layer in (*map(read_yaml, (*beneath, path)), changes or {}):
        given = overridden(given, layer)
    try:
        return Study.model_validate(given)
    except ValidationError as error:
        keys, problem = explain(error)
        raise GridstakeError(f"{place(path, keys)}: {problem}") from error


def check_files(study: Study, path: Path) -> None:
    """Refuse a study that names files which are not there."""
    for keys, source in sources(study):
        try:
            for file in source.paths():
                if not os.access(file, os.R_OK):
                    raise GridstakeError(f"you may not read {file}. Change its permissions, or name a copy.")
        except GridstakeError as error:
            raise GridstakeError(f"{place(path, (*keys, 'files'))}: {error}") from error
