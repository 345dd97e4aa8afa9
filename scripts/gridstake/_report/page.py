"""Binds the answers and the chapters into one page that needs no network, and into a summary for the terminal."""

import textwrap
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import jinja2
import polars as pl
import yaml

from gridstake._report.answers import Answers, Figure
from gridstake._report.markup import cell, large, prose

_TEMPLATES = Path(__file__).with_name("templates")


@dataclass(frozen=True)
class Report:
    run: dict[str, Any]
    answers: pl.DataFrame
    findings: dict[str, dict[str, Any]]
    """By game, the words of its `Answers`."""
    written: list[dict[str, Any]]
    """The chapters, as `render` gives them."""

    @cached_property
    def chapters(self) -> list[dict[str, Any]]:
        """Each with its game's answers."""
        found = []
        for chapter in self.written:
            rows = self.answers.filter(game=chapter["name"]).select(Figure._fields).rows()
            told = self.findings.get(chapter["name"]) or vars(Answers(chapter["title"]))
            found.append(chapter | told | {"figures": [Figure(*row) for row in rows]})
        return found

    @property
    def leading(self) -> list[dict[str, Any]]:
        """The chapters whose answers open the page."""
        answering = [chapter for chapter in self.chapters if chapter["decision"] or chapter["findings"]]
        return [chapter for chapter in answering if not chapter["supporting"]] or answering

    def page(self, libraries: str) -> str:
        environment = jinja2.Environment(
            loader=jinja2.FileSystemLoader(_TEMPLATES),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        environment.filters |= {"prose": prose, "cell": cell, "large": large}
        environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
        return environment.get_template("page.html").render(
            chapters=self.chapters,
            leading=self.leading,
            run={"variant": ""} | self.run,
            study=yaml.safe_dump(self.run["study"], sort_keys=False, allow_unicode=True, default_flow_style=None),
            style=(_TEMPLATES / "page.css").read_text(encoding="utf-8"),
            vega=libraries.replace("</script", r"<\/script"),
            script="".join((_TEMPLATES / name).read_text(encoding="utf-8") for name in ("fit.js", "page.js")),
        )

    def summary(self) -> str:
        lines = []
        for chapter in self.leading:
            lines += ["", chapter["title"] + (" (synthetic example data)" if chapter["synthetic"] else "")]
            told = [chapter["decision"], chapter["premise"] and f"The case: {chapter['premise']}"]
            for figure in (figure for figure in chapter["figures"] if figure.headline):
                told.append(f"{figure.label}: {figure.worded}" + (figure.range and f" (P10 to P90: {figure.range})"))
            told += [f"{question}: {text}" for question, text in chapter["findings"]]
            told += [f"Left out: {' '.join(chapter['left_out'])}"] if chapter["left_out"] else []
            lines += map(_wrapped, filter(None, told))
        if self.run["warnings"]:
            lines += ["", *(_wrapped(f"Warning: {warning}") for warning in self.run["warnings"])]
        return "\n".join([*lines, "", ""])


def _wrapped(text: str) -> str:
    return textwrap.fill(
        text, 100, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False, break_long_words=False
    )
