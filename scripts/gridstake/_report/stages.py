"""From a study's tables to its chapters, their image files, and the page that binds them."""

import importlib
import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from gridstake._core.errors import SkippedError
from gridstake._core.fingerprint import fingerprint
from gridstake._core.sections import Section
from gridstake._core.stage import Products, stage
from gridstake._core.table import SUMMARY, WORK

if TYPE_CHECKING:
    from gridstake._core.store.tables import Tables

PAGE, RUN = "report.html", "run.json"
FINDINGS, _LIBRARIES = f"{WORK}/findings.json", f"{WORK}/vega.js"
_CHAPTER = f"{WORK}/chapters/{{}}.json"


class Author(NamedTuple):
    """A function that writes a chapter or its answers. It is slow to import, so it goes by name until it is needed."""

    module: str
    function: str
    sections: tuple[Section, ...]
    """What it takes after the tables."""
    code: str

    @classmethod
    def of(cls, module: str, function: str, *sections: Section) -> "Author":
        return cls(module, function, sections, fingerprint(f"from {module} import {function}"))

    def write(self, tables: "Tables") -> Any:
        return getattr(importlib.import_module(self.module), self.function)(tables, *self.sections)


@stage()
def libraries(_: "Tables") -> Products:
    """Bundle the chart libraries."""
    from gridstake._report.libraries import bundle

    yield _LIBRARIES, bundle()


@stage()
def chapter(tables: "Tables", name: str, author: Author) -> Products:
    """Write one chapter, with the specification of each chart."""
    from gridstake._report.render import render

    yield _CHAPTER.format(name), render(name, author.write(tables), synthetic=tables.notes.synthetic)


@stage()
def figures(tables: "Tables", name: str) -> Products:
    """Draw a chapter's charts as SVG and PNG files. The page does not wait for them."""
    from gridstake._report.images import images

    blocks = json.loads((tables.folder / _CHAPTER.format(name)).read_bytes())["blocks"]
    if (drawn := images({block["name"]: block["spec"] for block in blocks if "spec" in block})) is None:
        raise SkippedError(
            "the image files in figures/ were not made, as their renderer cannot run here; `ulimit -v` can stop it. "
            "The report has every chart. Run again elsewhere to get them, or set `images: false`."
        )
    return ((f"figures/{name}/{file}", content) for file, content in drawn.items())


@stage()
def page(tables: "Tables", names: Sequence[str]) -> Products:
    """Bind the answers and the chapters into one page, and write the summary for the terminal."""
    from gridstake._report.answers import ANSWERS
    from gridstake._report.page import Report

    run, findings, *chapters = (
        json.loads((tables.folder / path).read_bytes()) for path in (RUN, FINDINGS, *map(_CHAPTER.format, names))
    )
    report = Report(run | {"warnings": tables.notes.warnings}, tables.read(ANSWERS), findings, chapters)
    yield PAGE, report.page((tables.folder / _LIBRARIES).read_text(encoding="utf-8")).encode()
    yield SUMMARY, report.summary().encode()
