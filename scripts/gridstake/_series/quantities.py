"""What can be read from a file: the words that head each quantity, its units, and the values that it can take."""

from collections.abc import Mapping
from typing import NamedTuple

from gridstake._series.text.units import KNOTS, MEGAWATTS, SPEED_SPELLINGS


class Unit(NamedTuple):
    spelling: str
    """A pattern for the words of a heading."""
    factor: float
    energy: bool = False
    """Each value is a total over its row's step."""


class Quantity(NamedTuple):
    name: str
    noun: str
    words: tuple[str, ...]
    """Patterns for its heading, the surest first."""
    never: str
    """Words that rule a column out."""
    foreign: str
    """Words that rule a column out, unless it has one of this quantity's units."""
    units: Mapping[str, Unit]
    limits: tuple[float, float]
    """Values outside these are impossible."""
    usual_unit: str | None = None
    """Taken where nothing names one. Without it, the unit must be given."""


_STATISTIC = (
    r"dir|direction|gusts?|max|maximum|min|minimum|sd|std|stdev|stddev|deviation|q|qc|quality|flag|unnamed|units?|"
    r"uncert|uncertainty|source|record|count|forecast|forecasted|predicted|prediction"
)
_WEATHER = r"temp|temperature|t2m|pressure|humidity|rh|rain|rainfall|precip|precipitation|dew|cloud|snow|visibility"
_PLACE = r"lat|latitude|lon|longitude|elevation|altitude|height|index|id|year|month|day|hour|minute|period"
_SPEED = r"speed|windspeed|ws|spd|wspd|m_s|knots|km_h|mph"
_POWER = r"[kmg]?wh?|power|electricity|energy|generation|output|production|load|demand"
_MONEY = r"price|prices|cost|rrp|lmp|eur|gbp|usd|dkk|aud"
_SUN = r"irradiance|radiation|ghi|dni|dhi|w_m_?2|j_c?m_?2"
_ELECTRICAL = (
    r"reactive|apparent|[km]?varh?|[km]?va|voltage|volts?|current|amps?|intensity|frequency|hz|factor|capacity"
)
_POWER_UNITS = {unit: Unit(f"{unit.lower()}(?!_m2)", size, unit.endswith("h")) for unit, size in MEGAWATTS.items()}
_SUN_UNITS = {
    "W/m2": Unit("w_?m_?2", 1),
    "kW/m2": Unit("kw_?m_?2", 1e3),
    "Wh/m2": Unit("wh_?m_?2", 1, energy=True),
    "kWh/m2": Unit("kwh_?m_?2", 1e3, energy=True),
    "J/m2": Unit("j_?m_?2", 1 / 3600, energy=True),
    "kJ/m2": Unit("kj_?m_?2", 1e3 / 3600, energy=True),
    "MJ/m2": Unit("mj_?m_?2", 1e6 / 3600, energy=True),
    "J/cm2": Unit("j_?cm_?2", 1e4 / 3600, energy=True),
}
_NOT_SKY = (
    rf"{_STATISTIC}|clear|clearsky|clrsky|tilted|inclined|plane|poa|gti|illum|etrn?|extraterrestrial|terrestrial|type"
    r"|toa|thermal|long_wave|uv"
)
_ANY = (-1e15, 1e15)
CENTS = "cents_per_kwh"
"""Only a study names this unit. In a heading, cents are a multiple of `per_kwh`."""

WIND = Quantity(
    "wind",
    "wind speed",
    (
        "|".join(
            [r"wind|speed|windspeed|ws|spd|wspd|anem|(ws|spd|speed|windspeed)\d+[a-z]*", *SPEED_SPELLINGS.values()]
        ),
    ),
    rf"{_STATISTIC}|gst|peak|u|[uvw]\d+m?|component|eastward|northward|vertical|rotor|generator|rpm|shear|friction|ti|turbulence|type",
    rf"{_WEATHER}|{_PLACE}|{_POWER}|{_MONEY}|{_SUN}|{_ELECTRICAL}|deg|degrees|wd\d*m?|wdir|chill|pu|cf",
    {unit: Unit(SPEED_SPELLINGS[unit], size) for unit, size in KNOTS.items()},
    (0, 150),  # No station has measured an hourly mean near 150 kn.
)
DEMAND = Quantity(
    "demand",
    "demand",
    ("demand|load|consumption", "active|import|power|[kmg]wh?"),
    rf"{_STATISTIC}|{_ELECTRICAL}|{_MONEY}|day_ahead|scheduled|generation|production|interchange|export|residual|pumped",
    rf"{_WEATHER}|{_PLACE}|{_SPEED}|{_SUN}|wind|solar|pv",
    _POWER_UNITS,
    (-2e6, 2e6),  # More than any country's, in MW.
)
FLOW = DEMAND._replace(
    name="flow",
    noun="power flow",
    words=("flow", *DEMAND.words),
    never=rf"{_STATISTIC}|{_ELECTRICAL}|{_MONEY}",
    usual_unit="MW",
)
OUTPUT = Quantity(
    "output",
    "a plant's output",
    ("output|generation|production|export|electricity", "active|power|[kmg]wh?"),
    rf"{_STATISTIC}|{_ELECTRICAL}|{_MONEY}|potential|available|setpoint|theoretical|dc|lost|curtailed|demand|load|import",
    rf"{_WEATHER}|{_PLACE}|{_SPEED}|{_SUN}",
    _POWER_UNITS,
    _ANY,
    "MW",
)
SHARE = OUTPUT._replace(
    words=("share|pu|cf|capacity_factor|load_factor", *OUTPUT.words),
    never=rf"{_STATISTIC}|{_MONEY}|reactive|voltage|demand",
    units={"share": Unit("share|pu", 1), "%": Unit("percent|pct", 0.01)},
    usual_unit="share",
)
PRICE = Quantity(
    "price",
    "price",
    (r"day_ahead_price|spot_price", "total_lmp", "lmp|lbmp", _MONEY),
    rf"{_STATISTIC}|volume|quantity|currency|area|period|congestion|loss|losses",
    rf"{_WEATHER}|{_PLACE.replace('index|', '').replace('day|', '')}|{_SPEED}|{_SUN}|[kmg]w|load|demand|generation",
    {"per_mwh": Unit("mwhr?", 1), "per_kwh": Unit("kwh", 1e3), CENTS: Unit("(?!)", 10)},
    _ANY,
)
GHI = Quantity(
    "solar",
    "irradiance on the horizontal",
    (
        "ghi|global_horizontal|shortwave_radiation|allsky_sfc_sw_dwn|g_h|ssrd|swgdn|rsds|msdwswrf|sdswrf",
        "global|irradiance|radiation|w_m2",
    ),
    rf"{_NOT_SKY}|direct|diffuse|beam|dni|dhi|dif|infrared|longwave|net|reflected",
    rf"{_WEATHER}|{_PLACE}|{_SPEED}|{_POWER}|{_MONEY}|wind|pv",
    _SUN_UNITS,
    (-50, 2000),
    "W/m2",
)
# A solar site uses these three where its files have them. No column is taken for one without a telling word.
DHI = GHI._replace(
    name="dhi", words=("dhi|diffuse_horizontal|diffuse_radiation|allsky_sfc_sw_diff|gd_h",), never=_NOT_SKY
)
DNI = DHI._replace(name="dni", words=("dni|direct_normal|allsky_sfc_sw_dni|gb_n",))
TEMPERATURE = Quantity(
    "temperature",
    "air temperature",
    ("t2m|temp_air|dry_bulb|air_temperature|ambient_temperature|temperature_2m", "temperature|temp"),
    rf"{_STATISTIC}|dew|wet|soil|cell|module|panel|apparent|type|sea|water",
    "",
    {"C": Unit("c", 1), "F": Unit("f", 1), "K": Unit("k", 1)},
    (-130, 340),
    "C",
)
BESIDE_GHI = (DHI, DNI, TEMPERATURE)
SUNLIGHT = (GHI.name, DHI.name, DNI.name)
IN_PLANE = r"tilted|inclined|plane|poa|gti"
"""Words for irradiance that is already in the panels' plane."""
VALUE = Quantity(
    "value", "the series", ("value",), rf"{_STATISTIC}|index|height|factor|temp|temperature|reactive", "", {}, _ANY
)
"""Anything, in the file's own unit."""


class Sky(NamedTuple):
    """What a solar model needs to know about a file, beyond its values."""

    measure: str = "ghi"
    """`ghi` on the horizontal, `poa` in the panels' plane, or a plant's `share` of its rating."""
    latitude: float | None = None
    longitude: float | None = None
    centre_minutes: float = 30
    """How far into each hour the middle of its measurement lies."""
    unit_assumed: bool = False
