"""Values that a key allows, but that are more likely to be in the wrong unit.

Each check belongs to a kind of value, not to a key. A key whose name ends in its unit, such as `capex_per_kw`, is known
by that. Any other says what it is in its annotation, as `fee: Annotated[Sweep, SHARE]`. Money is judged against the
price of a MWh, so the checks hold in any currency.
"""

import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import BaseModel

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.sections import Range, values


@dataclass(frozen=True)
class Kind:
    reading: str
    """What a value is taken to be, around a `{}` for it."""
    cure: str
    least: float = 0
    most: float = math.inf
    against: str = ""
    """`least` and `most` are multiples of the `price` of a MWh, of the network's `limit`, or of nothing."""


SHARE = Kind("{share}", "Give a fraction, such as 0.1 for 10%", most=1)
RATIO = Kind("{share}", "Give a fraction, such as 0.2 for 20%", most=5)
YEARLY_RATE = Kind("{share} a year", "Give a fraction, such as 0.02 for 2%", most=0.3)
FACTOR = Kind("{} MW of flow for each MW of output", "Give a fraction, such as 0.6 for 60%", most=1.5)
PRICE = Kind("{} per MWh", "Give it per MWh, and in whole units of the currency", 1 / 8, 8, "price")
SUM = Kind("{} in all", "Give the whole sum, not thousands or millions of it", least=100, against="price")
PER_KW = Kind("{} per kW", "Give it per kW, not per W or per MW", 0.3, 1000, "price")
PER_KW_YEAR = Kind("{} per kW a year", "Give it per kW, not per W or per MW", 0.005, HOURS_A_YEAR / 1000, "price")
PER_MW_YEAR = Kind(
    "{} per MW a year", "Give the cost of one MW for one year", HOURS_A_YEAR / 1000, HOURS_A_YEAR, "price"
)
PER_KWH = Kind("{} per kWh of battery", "Give it per kWh, not per Wh or per MWh", 0.1, 100, "price")
PER_KWH_YEAR = Kind("{} per kWh of battery a year", "Give it per kWh, not per Wh or per MWh", 0.001, 5, "price")
PER_MWH_YEAR = Kind("{} per MWh of battery a year", "Give the cost of one MWh for one year", 5, 5000, "price")
UNIT_PRICE = Kind("{} per kWh", "Give it per kWh, in whole units of the currency and not cents", 0, 0.015, "price")
PER_W = Kind("{} per W", "Give it per W, and in whole units of the currency", 0.0003, 1, "price")
LIMIT = Kind("{} MW", "")
PLANT = Kind("{} MW", "Give it in MW, not kW", most=50, against="limit")

_BY_ENDING = {
    "_per_mwh": PRICE,
    "_per_kw": PER_KW,
    "_per_kw_year": PER_KW_YEAR,
    "_per_mw_year": PER_MW_YEAR,
    "capex_per_kwh": PER_KWH,
    "per_kwh": UNIT_PRICE,
    "_per_w": PER_W,
    "_per_kwh_year": PER_KWH_YEAR,
    "_per_year": SUM,
    "_rate": YEARLY_RATE,
    "_share": SHARE,
    "limit_mw": LIMIT,
    "peak_mw": LIMIT,
    "flat_mw": LIMIT,
}
_NO_LIMIT_MW = 1e6


class Stated(NamedTuple):
    key: str
    kind: Kind
    values: list[float]
    by_default: bool


def stated(part: object, key: str = "") -> Iterator[Stated]:
    """Every number in a section that is of a known kind, at any depth."""
    if isinstance(part, tuple | dict):
        for name, each in part.items() if isinstance(part, dict) else enumerate(part):
            yield from stated(each, f"{key}.{name}" if isinstance(part, dict) else f"{key}[{name}]")
    if not isinstance(part, BaseModel):
        return
    for name, value in part:
        field = type(part).model_fields[name]
        by_ending = (kind for ending, kind in _BY_ENDING.items() if name.endswith(ending))
        kind = next((each for each in field.metadata if isinstance(each, Kind)), None) or next(by_ending, None)
        if kind and (numbers := _numbers(value)):
            yield Stated(f"{key}.{name}".lstrip("."), kind, numbers, value == field.default)
        else:
            yield from stated(value, f"{key}.{name}".lstrip("."))


def _numbers(value: Any) -> list[float]:
    if isinstance(value, tuple | dict):
        return [number for each in (value.values() if isinstance(value, dict) else value) for number in _numbers(each)]
    return values(value) if isinstance(value, int | float | Range) else []


def slips(section: object, key: str, price: float | None, priced_by: str = "the price") -> Iterator[str]:
    """`price` is about what a MWh sells for, if that is known, and `priced_by` says where it comes from."""
    found = list(stated(section, key))
    # What several keys come to together is judged too, under the name of the likeliest to be wrong.
    found += [each._replace(key=f"{key}.{each.key}") for each in getattr(section, "implied", tuple)()]
    limits = [mw for each in found if each.kind is LIMIT for mw in each.values if 0 < mw < _NO_LIMIT_MW]
    limit_mw = statistics.median(limits) if limits else None
    scales = {"": 1.0, "price": price, "limit": limit_mw}
    beside = {
        "": "",
        "price": f", beside {priced_by} of {price or 0:,.4g} per MWh",
        "limit": f", behind {limit_mw or 0:,g} MW",
    }
    told: dict[Kind, list[str]] = {}
    doubted = set[str]()
    for place, kind, numbers, _ in found:
        # A sweep may start near 0, so its largest value is the one to judge.
        value, scale = max(numbers, key=abs), scales[kind.against]
        if value and scale and place not in doubted and not kind.least <= abs(value) / scale <= kind.most:
            doubted.add(place)
            reading = kind.reading.format(f"{value:,.12g}", share=f"{100 * value:,.6g}%")
            told.setdefault(kind, []).append(f"{place}: this is read as {reading}{beside[kind.against]}. {kind.cure}.")
    for first, *others in told.values():
        more = ", ".join(each.partition(": this")[0] for each in others[:5])
        yield first + (f" The same goes for {more}{' and more' if others[5:] else ''}." if others else "")
    yield from _twins(section, key)


def _twins(part: object, key: str) -> Iterator[str]:
    """Names in one list that differ only in spaces or capitals."""
    if isinstance(part, BaseModel):
        for name, value in part:
            yield from _twins(value, f"{key}.{name}".lstrip("."))
    elif isinstance(part, tuple | dict):
        names = part if isinstance(part, dict) else [each.name for each in part if hasattr(each, "name")]
        seen: dict[str, str] = {}
        for name in map(str, names):
            if (first := seen.setdefault(" ".join(name.split()).casefold(), name)) != name:
                yield f"{key}: '{first}' and '{name}' count as two, though only spaces or capitals tell them apart."
