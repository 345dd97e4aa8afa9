"""What the lines above a table's header say of its unit, height, clock and stamps."""

import itertools
import re
from collections.abc import Mapping

from gridstake._series.sources import known_zone
from gridstake._series.text.glossary import in_english
from gridstake._series.text.sheet import Sheet, plain
from gridstake._series.text.units import METRES_IN_A_FOOT, units_in

_IS = r"[\s\"]*[:=,;\t][\s\":=,;]*"
_NUMBER = r"[-+]?\d+(?:[.,]\d+)?"
_HEIGHT = re.compile(
    rf"^[#\s\"]*(?:(?:measurement|measuring|sensor|anemometer|hub|mast|wind|speed)[ _]?)*height(?: above ground| agl)?"
    rf"[ _]?[(\[]?(m|ft)?[)\]]?{_IS}({_NUMBER}) ?(m|ft|feet)?\b|\b(?:measured|wind speeds?) at ({_NUMBER}) ?m\b",
    re.MULTILINE,
)


def preamble_number(sheet: Sheet, label: str) -> float | None:
    """The number after the first match of `label`, which is a pattern in lower case."""
    found = re.search(rf"(?:{label})[\s\":=,;]*({_NUMBER})", sheet.preamble.replace(f"{sheet.separator}", "\t"))
    return float(found[1].replace(",", ".")) if found else None


def preamble_height(sheet: Sheet) -> float | None:
    """The height of the measurement, if just one is given."""
    heights = {
        float((number or worded).replace(",", ".")) * (METRES_IN_A_FOOT if "f" in before + after else 1)
        for before, number, after, worded in _HEIGHT.findall(sheet.preamble)
    }
    return heights.pop() if len(heights) == 1 and 0 < max(heights) <= 500 else None


def preamble_units(sheet: Sheet, column: int, spellings: Mapping[str, str]) -> list[str]:
    """The phrases that give a column's unit, if they agree: its line in a legend, a stated unit, or a title's."""
    rows, name = sheet.preamble_rows(), re.escape(sheet.names[column].lower())
    legend = re.findall(rf"^[\W\d]*{name}\b(?! \w+\.)[^\n]*[(\[]([^()\n]+)[)\]]\W*$", sheet.preamble, re.MULTILINE)
    stated = re.findall(
        r"^.*\b(?:units?\b|(?:speeds?|values|loads?|prices?) (?:are )?in\b)(.*)$", sheet.preamble, re.MULTILINE
    )
    for row, below in itertools.pairwise([*rows, []]):
        parts = [part for cell in row for part in re.split("[:=]", cell, maxsplit=1)]
        stated += [after for label, after in itertools.pairwise(parts) if _names_the_unit(label)]
        stated += [under for label, under in zip(row, below, strict=False) if _names_the_unit(label)]
    titles = [row[0] for row in rows if not any(row[1:]) and not re.search(r"[:=]|\d ?[kmg]?w", row[0].lower())]
    titled = [phrase for title in titles for phrase in re.findall(r"(?i)(?:\b[ie]n |[(\[])([^()\[\]]+)", title)]
    for phrases in (legend if name else [], stated, titled):
        named = [phrase for phrase in phrases if units_in(phrase, spellings)]
        if named:
            return named if len({unit for phrase in named for unit in units_in(phrase, spellings)}) == 1 else []
    return []


def _names_the_unit(label: str) -> bool:
    return in_english(plain(label)) in ("unit", "units", "unit_of_measure", "unit_of_measurement")


def preamble_clock(sheet: Sheet) -> str | int | None:
    """A zone's name, or minutes ahead of UTC."""
    found = re.search(
        rf"^[#\s\"]*(?:time[ _]?zone|utc offset|offset from utc)(?: offset)?{_IS}(.+)"
        r"|\btimes?(?:tamps)? (?:are |is )?in (\S+)",
        sheet.preamble,
        re.MULTILINE,
    )
    if not found:
        return None
    text = (found[1] or found[2]).replace("\u2212", "-").strip(' \t,;".')
    if offset := re.match(r"\(?(?:utc|gmt)? ?([-+]?)(\d\d?)(?::?(\d\d)|\.(\d+))?(?!\d)(?:\)?\s*(?:h|hours)?$)", text):
        minutes = 60 * int(offset[2]) + (int(offset[3]) if offset[3] else round(60 * float(f"0.{offset[4] or 0}")))
        return None if minutes > 14 * 60 else -minutes if offset[1] == "-" else minutes
    try:
        return known_zone(text) if "/" in text or text in ("utc", "gmt") else None
    except ValueError:
        return None


def preamble_stamps(sheet: Sheet) -> str | None:
    found = re.search(
        r"(?:stamps?|times?|averaging method)\b[^\n]{0,40}?\b(end|beginning|start|middle) of (?:the |each |its )?"
        r"(?:time |averaging )?(?:step|period|interval|hour)",
        sheet.preamble,
    )
    return found and {"end": "end", "middle": "instant"}.get(found[1], "start")
