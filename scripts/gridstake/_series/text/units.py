"""Units of speed and power, and what a heading says of its unit and height."""

import re
from collections.abc import Mapping

from gridstake._series.text.sheet import plain

KNOTS = {"kn": 1.0, "m/s": 3600 / 1852, "km/h": 1000 / 1852, "mph": 1609.344 / 1852}
SPEED_SPELLINGS = {
    "kn": "kn|kts?|knots?",
    "m/s": "m_s|ms|mps|m_sec|m_per_s|met(re|er)s(_per)?_second",
    "km/h": "km_h|kmh|kph|kmph|km_hr",
    "mph": "mph|mp_h|miles_per_hour",
}
MEGAWATTS = {"W": 1e-6, "Wh": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3, "kWh": 1e-3, "MWh": 1.0, "GWh": 1e3}
"""An energy is this much power when it is used in an hour."""
METRES_IN_A_FOOT = 0.3048
_RESPELLINGS = {
    r"(?<![a-z])(?:(k)ilo|(m)ega|(g)iga)[ -]?watts?": r"\1\2\3W",
    r"(?<![a-z])watts?(?![a-z])": "W",
    r"(?<![a-z\d])(?<!\d[ _])([kmg])[ _-](wh?)(?![a-z])": r"\1\2",
    r"(?<![a-z])([kmg]?w)[ _·*-]?(?:hours?|hrs?)(?![a-z])|(?<![a-z])([kmg]w)[ ·*.]h(?![a-z])": r"\1\2h",
    r"(?<![a-z/])([kmg]?w)h ?(?:/|per) ?(?:h|hr|hour)(?![a-z])": r"\1",
}
"""In turn: kilowatts; watts; k Wh; kW-hours; and MWh/h, which is a power."""
_THOUSANDS = re.compile(
    r"(?i)(?<![\d.,])['\u2019]?000s?\b|[x\u00d7*] ?1[,. ]?000\b|[(\[]1[,. ]?000 ?[kmg]?wh?\b|thousand|tausend|\btsd\b"
)


def units_in(heading: str, patterns: Mapping[str, str]) -> list[str]:
    """The units that some text names. `patterns` has each unit's spellings."""
    heading = heading.replace("kN", "kilonewton")
    for pattern, respelt in _RESPELLINGS.items():
        heading = re.sub(pattern, respelt, heading, flags=re.IGNORECASE)
    words = f"{plain(heading)} {plain(re.sub(r'(?<=[a-z]{2})(?=[A-Z])', ' ', heading))}"
    return [unit for unit, pattern in patterns.items() if re.search(rf"(\b|_)({pattern})(_|\b)", words)]


def multiple_of(heading: str) -> float:
    """Weather services often give tenths, as in `0.1 m/s`."""
    return 0.1 if re.search(r"(?<![\d.,])0[.,]1 ?(m|kn|kt|c\b)|1/10|tenths", heading.lower()) else 1.0


def in_thousands(heading: str) -> bool:
    """Whether a heading says so, as `'000 kWh` and `kWh x 1000` do."""
    return bool(_THOUSANDS.search(heading))


def height_of(heading: str) -> float | None:
    """The metres in such as `speed at 80 m`, `Spd80mN` or `33 ft`. The 2 of `2 m/s` is no height."""
    number = r"(\d+(?:[.,]\d+)?)"
    before_a_boom = r"(?<=\d)m(?=[A-Z])|(?<=\d)(?i:m(?=[_ ]s[_ ][a-z]))"  # 80mS and 80m_S_Avg are not m/s.
    metres = rf"{before_a_boom}|[ _]?(?i:m(?![/_ ]s(?![a-z]))|met(?:re|er)s?(?!/))(?![a-z]|[A-Z]{{2}})"
    pattern = rf"{number}(?:{metres}|[ _]?(?i:(ft|feet))(?![a-z]))"
    if not (found := re.search(pattern, heading)):
        return None
    return float(found[1].replace(",", ".")) * (METRES_IN_A_FOOT if found[2] else 1)
