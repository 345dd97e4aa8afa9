"""Plain text as HTML. Whatever a user wrote stays text."""

import re
from typing import Any

from markupsafe import Markup, escape

_NEGATIVE, _DATE, _POWER = (
    r"(?<![\w-])-[^\s\d-]{0,5} ?\d[\d,.]*[a-z%]*",
    r"\b\d{4}-\d\d-\d\d\b",
    r"\b\d[\d,.]* [kMG]Wh?\b",
)
_WHOLE = re.compile(f"({_NEGATIVE}|{_DATE}|{_POWER})")
_LENGTHY = 9


def cell(text: str) -> Markup:
    """A break after a minus would show a loss as a profit, so a negative sum stays whole. So do dates and MW."""
    parts = enumerate(_WHOLE.split(text))
    return Markup().join(Markup('<span class="sum">{}</span>').format(part) if at % 2 else part for at, part in parts)


def prose(text: Any) -> Any:
    """As `cell`, with what stands between backticks set as code. A list has each text within it done."""
    if isinstance(text, list):
        return [prose(each) for each in text]
    if not isinstance(text, str):
        return text
    parts = enumerate(re.split(r"`([^`]+)`", text))
    return Markup().join(Markup("<code>{}</code>").format(cell(part)) if at % 2 else cell(part) for at, part in parts)


def large(worded: str) -> Markup:
    """A headline figure, with its unit set smaller."""
    if not (found := re.fullmatch(r"(\D*\d\S*)(.*)", worded)):
        return escape(worded)
    number, unit = found[1], found[2].strip()
    marked = Markup('<span class="sum{}">{}</span>').format(" lengthy" if len(number) > _LENGTHY else "", number)
    return marked + Markup(' <span class="unit">{}</span>').format(unit) if unit else marked
