"""One run of a study, as the rules see it: where things go, and what the run must make."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from gridstake._core.fingerprint import PACKAGE
from gridstake._core.table import WORK, Table
from gridstake._sampling.basis import Basis, Pair
from gridstake._series.tables import RECORD
from gridstake._workflow.memory import MADE
from gridstake._workflow.params import as_param, settings
from gridstake._workflow.registry import GAMES
from gridstake._workflow.study import Study

_SHARED_CHAPTERS = ("risk", "convergence", "sampling", "inputs")
"""These follow the games' chapters: decisions first, then the evidence for them."""
_UNUSED_KEYS = {"gibbs": ("block_days",), "blocks": ("demand", "min_bin_hours")}


class PlannedChapter(NamedTuple):
    tables: list[str]
    source: Path
    """The module that writes it."""
    basis: str
    section: str | None
    """The game's keys, as JSON."""


@dataclass
class Run:
    study: Study
    results: list[str] = field(default_factory=list)
    """Every file that the run's jobs make."""
    disk_bytes: int = 20_000_000
    notices: list[str] = field(default_factory=list)
    """Said before any job starts."""
    _chapters: dict[str, PlannedChapter] = field(default_factory=dict)

    def path(self, what: Table | str) -> str:
        return f"{self.study.folder}/{what if isinstance(what, str) else what.path}"

    def paths(self, *tables: Table) -> dict[str, str]:
        """A rule's inputs or outputs, by the name of each table. `Step.save` and `Step.table` find them so."""
        return {table.name: self.path(table) for table in tables}

    def work(self, name: str) -> str:
        """A file that only passes between jobs."""
        return self.path(f"{WORK}/{name}")

    @property
    def record(self) -> str:
        return self.path(RECORD)

    @property
    def remembered(self) -> str:
        """A marker kept among Snakemake's records. Every rule follows from it, so all rerun if those are lost."""
        return self.path(f"{MADE}/{Path(self.study.folder).name}.study")

    @property
    def chapters(self) -> dict[str, PlannedChapter]:
        """In the order of the page."""
        return {name: self._chapters[name] for name in (*GAMES, *_SHARED_CHAPTERS) if name in self._chapters}

    def sampling(self, sampler: str) -> dict[str, object]:
        """The seed and the sampling keys that decide one sampler's realisations, so that no other key reruns them."""
        if sampler == "historic":
            return {"sampler": sampler, "seed": 0, "sampling": {}}
        unused = {"samplers", "realisations", *_UNUSED_KEYS[sampler]}
        return {"sampler": sampler, "seed": self.study.seed, "sampling": self.study.sampling.model_dump(exclude=unused)}

    def draw(self, pair: Pair, sampler: str) -> str:
        """As a param, which the step reads back as a `PairDraw`."""
        return as_param({"pair": pair.model_dump(), **self.sampling(sampler)})

    def publish(
        self,
        chapter: str,
        tables: Sequence[Table] | None = None,
        *,
        reads: Sequence[Table] = (),
        chunks: Sequence[str] = (),
        disk_bytes: int = 0,
    ) -> None:
        """Have the run make `tables`, a chapter of the report from them, and `chunks`: all its jobs' other files.

        A game's tables are the targets of its `Game`, apart from those of many files, which are among its `chunks`.
        `reads` are further tables that the chapter needs.
        """
        game, section = GAMES.get(chapter), self.study.games.get(chapter)
        if game and tables is None:
            tables = [
                table for table in (game.targets(section) if game.targets else game.tables) if "*" not in table.path
            ]
        paths = [self.path(table) for table in tables or ()]
        self._chapters[chapter] = PlannedChapter(
            [*paths, *map(self.path, reads)],
            game.source("report.chapter") if game else PACKAGE / "_report" / "chapters" / f"{chapter}.py",
            as_param(self.study.resolved(*Basis.model_fields)),
            settings(section) if section else None,
        )
        self.results += [*paths, *chunks, self.work(f"chapters/{chapter}.json")]
        self.disk_bytes += disk_bytes
