"""The unit of a table's values: by the study, the heading, a column of units, or the lines above the table."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

import polars as pl

from gridstake._core.errors import listing, warn
from gridstake._series.ledger import Ledger, OtherSeriesError
from gridstake._series.quantities import BESIDE_GHI, CENTS, GHI, PRICE, SHARE, VALUE, Quantity, Unit
from gridstake._series.sources import Power
from gridstake._series.text.preamble import preamble_units
from gridstake._series.text.sheet import Sheet
from gridstake._series.text.units import MEGAWATTS, in_thousands, multiple_of, units_in
from gridstake._series.timing.registers import Amount

_HUNDREDTHS = re.compile(r"(?i)(?<![a-z])(p|pence|c€?|ct|snt|(euro?|€)?.?cents?|rp|øre|öre|ore|¢) ?(/|_|per) ?_?kwh")
_UNIT_CELL = re.compile(r"(?i)(.*[(\[])?([kmg]wh?|wh)[)\]]?")
_POWER_OR_ENERGY = {"kW": Unit("[km]?w", 1), "kWh": Unit("[km]?wh", 1, energy=True)}
"""For a series that keeps the size of its own unit."""


class Measure(NamedTuple):
    name: str
    """Empty if the values may be power or energy."""
    factor: float | pl.Series = 1
    energy: bool | None = False
    """Each value is a total over its row's step. None if nothing says."""
    amount: Amount | None = None
    assumed: bool = False


def spellings(units: Mapping[str, Unit]) -> dict[str, str]:
    return {name: unit.spelling for name, unit in units.items()}


def unit_column(sheet: Sheet) -> int | None:
    """The column that gives each row's unit: by its heading, or by cells such as `kWh` and `Import (kW)`."""
    found = [i for i in sheet.matching("^(units?|unit_of_measure(ment)?|measurement_unit)$") if sheet.is_text(i)]
    found = found or [i for i, cell in enumerate(next(sheet.opening_rows(), [])) if _UNIT_CELL.fullmatch(cell)]
    return found[0] if len(found) == 1 else None


def measure(
    sheet: Sheet, ledger: Ledger, column: int, cells: pl.DataFrame, *, guessed: bool
) -> tuple[pl.DataFrame, Measure]:
    """The unit of `column`; and `cells`, without any rows whose own `unit` is another quantity's.

    `guessed` says that the column was taken only for want of another.
    """
    quantity, heading, own_size = ledger.quantity, sheet.header[column], ledger.quantity.name == VALUE.name
    if own_size and not isinstance(ledger.source, Power):
        return cells, Measure("as given")
    units = _POWER_OR_ENERGY if own_size else quantity.units
    given = getattr(ledger.source, "unit", None) if quantity not in BESIDE_GHI else None
    given = given if given in units else None

    by_row = {} if _named(heading, units) or "unit" not in cells.columns else _units_of_rows(sheet, cells, units, given)
    if by_row and (others := ~cells["unit"].is_in(list(by_row)).fill_null(True)).any():
        foreign = listing(cells["unit"].filter(others).unique().sort())
        warn(f"{ledger.label}: the values in {foreign} are not {quantity.noun}, and were left out.")
        cells = ledger.only(cells, ~others)
    phrases = [heading] if _named(heading, units) else [*by_row] or preamble_units(sheet, column, spellings(units))
    phrase = phrases[0] if phrases else heading
    written = _named(phrase, units)
    if given and written and written != given and (given, written) != (CENTS, "per_kwh"):
        if quantity is PRICE:
            raise sheet.error(
                sheet.body, f"{ledger.label} has `unit: {given}`, but '{phrase}' says otherwise. Correct it."
            )
        warn(f"{ledger.label}: `unit` of {given} was used, though the file says {written}.")
    name = given or written or ("" if own_size else _usual(sheet, ledger, column, guessed))
    if not name:
        return cells, Measure("", energy=None, amount="energy")

    unit, multiple = units[name], 1.0
    if not own_size and name != CENTS:
        multiple = math.prod(_multiple(text, quantity) for text in {phrase, heading})
    if not given and name in MEGAWATTS and not own_size and in_thousands(phrase):
        warn(f"{ledger.label}: '{phrase}' was read as thousands of {name}. Set `unit` to correct that.")
        multiple *= 1000
    factor: float | pl.Series = unit.factor * multiple
    if len(set(by_row.values())) > 1:
        if given or own_size or len({units[each].energy for each in by_row.values()}) > 1:
            raise sheet.error(
                sheet.body, f"the rows are in {listing(by_row)}. Keep those of one unit, or remove `unit`."
            )
        sizes = {text: units[each].factor * _multiple(text, quantity) for text, each in by_row.items()}
        factor = cells["unit"].replace_strict(sizes, default=None, return_dtype=pl.Float64)
    amount: Amount | None = None
    if any(each.energy for each in units.values()):
        amount = "energy" if unit.energy else "headed as power" if written == name else "power"
    shown = name if multiple == 1 else f"{multiple:g} {name}"
    return cells, Measure(shown, factor, unit.energy, amount, assumed=not (given or written))


def _named(phrase: str, units: Mapping[str, Unit]) -> str | None:
    named = units_in(phrase.replace("%", " percent "), spellings(units))
    return named[0] if len(named) == 1 else None


def _multiple(phrase: str, quantity: Quantity) -> float:
    return 0.01 if quantity is PRICE and _HUNDREDTHS.search(phrase) else multiple_of(phrase)


def _units_of_rows(sheet: Sheet, cells: pl.DataFrame, units: Mapping[str, Unit], given: str | None) -> dict[str, str]:
    """Each text in the column of units that names one of `units`, with that name."""
    texts = cells["unit"].drop_nulls().unique(maintain_order=True).head(50).to_list()
    found = {text: name for text in texts if (name := _named(text, units))}
    if not found and not given and any(re.fullmatch(r"(?i)[km]?va?r?h?|m3|m³|l|a", text) for text in texts):
        raise sheet.error(cells["line"][0], f"these values are in {listing(texts)}. Check `files` and `station`.")
    return found


def _usual(sheet: Sheet, ledger: Ledger, column: int, guessed: bool) -> str:
    """The unit that is taken where nothing names one; or a refusal."""
    quantity, heading = ledger.quantity, sheet.header[column]
    if quantity.usual_unit is None:
        cure = f"`unit` to one of {listing(quantity.units)}"
        if not guessed:
            raise sheet.error(sheet.body, f"'{heading}' does not say its unit. Set {cure}.")
        message = (
            f"no column is named as {quantity.noun}, and '{heading}' does not say its unit. Give another file; or, if "
            f"that is the {quantity.noun}, set {cure}."
        )
        raise OtherSeriesError(str(sheet.error(sheet.body, message)))
    if quantity.usual_unit == "MW" or (quantity is GHI and column not in sheet.matching(f"{GHI.words[0]}|g[bd]?_i")):
        warn(
            f"{ledger.label}: '{heading}' does not say its unit, and was read as {quantity.usual_unit}. Set `unit` to "
            "confirm or correct that."
        )
    elif quantity is SHARE and column in sheet.matching("[kmg]wh?"):
        warn(
            f"{ledger.label}: '{heading}' was read as a share of the rating, from 0 to 1. If it is not, set `rated_mw`."
        )
    return quantity.usual_unit
