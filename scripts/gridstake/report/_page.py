"""Binds the sections into one page that needs no network, and into a summary for the terminal."""

import re
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import jinja2
import yaml
from markupsafe import Markup, escape

from gridstake.study._study import GAMES

_HERE = Path(__file__).parent
_ORDER = (*GAMES, "convergence", "sampling", "inputs")
"""Decisions first, then the evidence for them."""

Sections = list[dict[str, Any]]


def in_order(sections: Iterable[dict[str, Any]]) -> Sections:
    return sorted(sections, key=lambda section: _ORDER.index(section["name"]))


def page(sections: Sections, run: dict[str, Any], libraries: str) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["keys"] = _with_keys
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    template, style, script = (
        (_HERE / name).read_text(encoding="utf-8") for name in ("page.html", "page.css", "page.js")
    )
    return environment.from_string(template).render(
        sections=sections,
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


def summary(sections: Sections, run: dict[str, Any], report: Path) -> str:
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
    for section in (section for section in sections if section["answers"]):
        lines += ["", section["title"] + (" (synthetic example data)" if section["synthetic"] else "")]
        lines += [item(*answer) for answer in section["answers"]]
    if run["warnings"]:
        lines += ["", *(item("Warning", warning) for warning in run["warnings"])]
    return "\n".join([*lines, "", f"Report: {report}"])
