"""The charts of a report, drawn afresh from the tables of its results."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import altair as alt

from gridstake._core.errors import GridstakeError, suggestion
from gridstake._core.store.tables import Tables
from gridstake._report.answers import COMPARISON
from gridstake._report.render import finished
from gridstake._workflow import receipts
from gridstake._workflow.plan import SHARED_CHAPTERS, VARIANTS, authors
from gridstake._workflow.study import versions_of


class Charts:
    def __init__(self, folder: Path, run: Mapping[str, Any]) -> None:
        files: dict[str, list[Path]] = {}
        for receipt in receipts.every(folder):  # Charts also read tables that only pass between stages.
            for path, made in receipt.files.items():
                files.setdefault(made.table or "", []).append(folder / path)
        if not files:
            raise GridstakeError(f"{folder}: these results keep their charts only in figures/. Run the study again.")
        self._tables, self._synthetic = Tables(folder, files), bool(run["synthetic"])
        study = versions_of(run["study"] | {"variants": None}, f"{folder}/run.json")[""]
        there = [*study.games, *(name for name, table in SHARED_CHAPTERS.items() if self._tables.has(table))]
        self._authors = {"variants": VARIANTS} if self._tables.has(COMPARISON) else {}
        self._authors |= {name: author for name, author in authors(study, "chapter").items() if name in there}
        self._written: dict[str, dict[str, Any]] = {}

    def _of(self, chapter: str) -> dict[str, Any]:
        if chapter not in self._written:
            blocks = self._authors[chapter].write(self._tables).blocks
            self._written[chapter] = {f"{chapter}/{each['name']}": each for each in blocks if each["kind"] == "chart"}
        return self._written[chapter]

    def names(self) -> list[str]:
        return [name for chapter in self._authors for name in self._of(chapter)]

    def chart(self, name: str) -> alt.TopLevelMixin:
        chapter = str(name).partition("/")[0]
        if chapter not in self._authors or name not in self._of(chapter):
            raise GridstakeError(f"there is no chart '{name}'. {suggestion(str(name), self.names())}")
        return finished(self._of(chapter)[name], synthetic=self._synthetic)
