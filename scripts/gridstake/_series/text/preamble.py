"""What the lines above a table's header say of its unit, height, clock and stamps."""

import re
from collections.abc import Mapping

from gridstake._series.sources import known_zone
from gridstake._series.text.sheet import Sheet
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


def preamble_unit(sheet: Sheet, spellings: Mapping[str, str]) -> str | None:
    lines = re.findall(
        r"^.*\b(?:units?\b|(?:speeds?|values|loads?|prices?) (?:are )?in\b)(.*)$", sheet.preamble, re.MULTILINE
    )
    named = {unit for line in lines for unit in units_in(line, spellings)}
    return named.pop() if len(named) == 1 else None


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
