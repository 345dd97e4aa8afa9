"""Binds the chapters into one page that needs no network, and into a summary for the terminal."""

import re
import textwrap
from pathlib import Path
from typing import Any

import jinja2
import yaml
from markupsafe import Markup, escape

_HERE = Path(__file__).parent
Chapters = list[dict[str, Any]]


def _leading(chapters: Chapters) -> Chapters:
    """The chapters whose answers open the page."""
    answering = [chapter for chapter in chapters if chapter["answers"]]
    return [chapter for chapter in answering if not chapter["supporting"]] or answering


def page(chapters: Chapters, run: dict[str, Any], libraries: str) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["keys"] = _with_keys
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    template, style, script = (
        (_HERE / name).read_text(encoding="utf-8") for name in ("page.html", "page.css", "page.js")
    )
    return environment.from_string(template).render(
        chapters=chapters,
        leading=_leading(chapters),
        run=run,
        study=yaml.safe_dump(run["study"], sort_keys=False, allow_unicode=True, default_flow_style=None),
        style=style,
        vega=libraries.replace("</script", r"<\/script"),
        script=script,
    )


def _with_keys(text: str) -> Markup:
    """Escape `text`, and set what it has between backticks as code."""
    html = re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text)))
    # A line that broke after a minus would show a loss as a profit.
    return Markup(re.sub(r"(?<!\S)-[^\s\w<&-]*\d[\w,.]*", r'<span class="sum">\g<0></span>', html))


def summary(chapters: Chapters, run: dict[str, Any], report: Path) -> str:
    def item(label: str, text: str) -> str:
        return textwrap.fill(
            f"{label}: {text}",
            100,
            initial_indent="  ",
            subsequent_indent="    ",
            break_on_hyphens=False,
            break_long_words=False,
        )

    lines = []
    for chapter in _leading(chapters):
        lines += ["", chapter["title"] + (" (synthetic example data)" if chapter["synthetic"] else "")]
        lines += [item("The case", chapter["premise"])] * bool(chapter["premise"])
        lines += [item(*answer) for answer in chapter["answers"]]
    if run["warnings"]:
        lines += ["", *(item("Warning", warning) for warning in run["warnings"])]
    return "\n".join([*lines, "", f"Report: {report}"])
