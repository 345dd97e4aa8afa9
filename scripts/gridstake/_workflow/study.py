"""The study file as a whole: the shared sections, and a section for each game of the registry."""

import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pydantic import Field, ValidationError, ValidationInfo, create_model, field_validator, model_validator

from gridstake._core.errors import GridstakeError
from gridstake._core.sections import distinct, mistake, mistake_in
from gridstake._core.study_file import explain, overridden, place, read_yaml
from gridstake._finance.study import Financed
from gridstake._games.game import GameSection, PairSection
from gridstake._sampling.study import Pair
from gridstake._series.sources import sources
from gridstake._series.study.feeds import Feed, Uses
from gridstake._study.basis import Basis
from gridstake._workflow.registry import GAMES

_MOST_VARIANTS = 500

if TYPE_CHECKING:
    _Sections = Basis
else:
    _Sections = create_model(
        "_Sections",
        __base__=Basis,
        **{name: (game.section | None, Field(None, description=game.description)) for name, game in GAMES.items()},
    )


class Study(_Sections):
    variants: dict[str, dict[str, Any]] | None = Field(
        None,
        max_length=_MOST_VARIANTS,
        description="Other versions of the study, by name. Each has keys that are laid over it, as by `--config`.",
    )

    @field_validator("variants")
    @classmethod
    def _check_variants(cls, variants: dict[str, dict[str, Any]] | None) -> dict[str, dict[str, Any]] | None:
        for name, changes in (variants or {}).items():
            if name.lower() == "base":
                raise mistake(name, "`base` is what comparisons call the study itself. Rename this variant.")
            if not re.fullmatch(r"\w[\w .+=%-]{0,59}", name):
                raise mistake(name, "this names a folder. Use up to 60 letters, digits, spaces and `.+=%-_`.")
            for key in changes.keys() & {"name", "variants"}:
                raise mistake_in((name,), key, "a variant cannot change this key. Remove it.")
        if variants:
            distinct([name.lower() for name in variants])
        return variants

    @model_validator(mode="before")
    @classmethod
    def _bare_heading_means_defaults(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        sections = (*GAMES, "convergence", "turbine", "sampling", "risk", "finance")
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
        """The years that weather risk is given over: those of `risk`, and each game's life, or else `finance`'s."""
        lives = [section.life_years for section in self.games.values()]
        if self.finance and not any(lives):
            lives = [self.finance.life_years]
        return sorted({*(self.site_risk.years if self.site_risk else ()), *filter(None, lives)})

    @property
    def has_accounts(self) -> bool:
        return any(
            isinstance(section, Financed) and any(terms is not None for terms in section.stated_terms(self.finance))
            for section in self.games.values()
        )

    def feeds(self) -> list[Feed]:
        """Every series of the record."""
        return [*self.shared_feeds(), *(feed for section in self.games.values() for feed in section.feeds(self))]

    def uses(self) -> list[Uses]:
        """Each set of series that are read together."""
        found = [self.pair.uses() if self.pair else None, *(section.uses(self) for section in self.games.values())]
        if self.network and self.network.sites:
            found.append(self.network.added_to(Uses(sites=())))
        return list(dict.fromkeys(filter(None, found)))


class Versions(dict[str, Study]):
    """A study, under the name "", and then each of its variants."""

    origin: Path | str
    """Its file; or else what messages call it."""

    def place(self, variant: str, keys: Sequence[str | int]) -> str:
        return place(self.origin, ("variants", variant, *keys) if variant else keys)

    def with_files_checked(self) -> Self:
        """Refuse a study that names files which are not there."""
        for variant, study in self.items():
            named = [((*keys, "files"), source) for keys, source in sources(study)]
            for keys, source in [*named, *([(("network", "file"), study.network.source)] if study.network else ())]:
                try:
                    for file in (file for file in source.paths() if not os.access(file, os.R_OK)):
                        raise GridstakeError(f"you may not read {file}. Change its permissions, or name a copy.")
                except GridstakeError as error:
                    raise GridstakeError(f"{self.place(variant, keys)}: {error}") from error
        return self

    def differences(self) -> dict[str, list[tuple[str, str, str]]]:
        base = self[""].resolved()
        return {variant: list(differences(base, study.resolved())) for variant, study in self.items() if variant}


def differences(one: Any, other: Any, key: str = "") -> Iterator[tuple[str, str, str]]:
    """Each key at which two resolved studies differ, with both its values."""
    if isinstance(one, dict) and isinstance(other, dict):
        for name in (name for name in one | other if key or name not in ("name", "variants", "images")):
            yield from differences(one.get(name), other.get(name), f"{key}.{name}".lstrip("."))
    elif isinstance(one, list) and isinstance(other, list) and len(one) == len(other) and dict in map(type, one):
        for index, pair in enumerate(zip(one, other, strict=True)):
            yield from differences(*pair, f"{key}[{index}]")
    elif one != other:
        yield key, _written(one), _written(other)


def _written(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_written(each)}" for key, each in value.items() if each is not None) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_written, value))}]"
    return f"{value:.10g}" if isinstance(value, float) else value if isinstance(value, str) else json.dumps(value)


def versions_of(given: Mapping[str, Any], origin: Path | str) -> Versions:
    """Check a study's keys, and those of each variant laid over them."""
    found = Versions()
    found.origin = origin

    def checked(variant: str, keys: Mapping[str, Any]) -> Study:
        try:
            return Study.model_validate(keys)
        except ValidationError as error:
            where, problem = explain(error)
            raise GridstakeError(f"{found.place(variant, where)}: {problem}") from error

    found[""] = checked("", given)
    for variant, changes in (found[""].variants or {}).items():
        found[variant] = checked(variant, overridden({**given, "images": False}, changes) | {"variants": None})
    return found


def load_versions(path: Path, changes: Mapping[str, Any] | None = None, beneath: Sequence[Path] = ()) -> Versions:
    """The study in `path`, laid over those of `beneath`, with the command line's `changes` over it."""
    given: dict[str, Any] = {"name": path.stem}
    for layer in (*map(read_yaml, (*beneath, path)), changes or {}):
        given = overridden(given, layer)
    return versions_of(given, path)


def load_study(path: Path, changes: Mapping[str, Any] | None = None) -> Study:
    return load_versions(path, changes)[""]
