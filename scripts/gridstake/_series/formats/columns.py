"""Which column of a table holds a quantity, and in what unit."""

import re
from collections.abc import Sequence

from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._series.ledger import Ledger
from gridstake._series.quantities import BESIDE_GHI, PRICE, VALUE, WIND, Unit
from gridstake._series.text.preamble import preamble_unit
from gridstake._series.text.sheet import Sheet, plain
from gridstake._series.text.units import height_of, multiple_of, units_in

_USUAL_HUB_M = 100
_COMPONENT = re.compile(r"(\d+m_)?u_component_of_wind|u(\d*)m?(_m_s(_1)?)?")
_HUNDREDTHS = re.compile(r"(?i)(?<![a-z])(p|pence|c|ct|cents?|øre|öre|ore|¢) ?(/|_|per) ?_?kwh")


class AbsentError(GridstakeError):
    """The table has no column for the quantity."""


def value_columns(sheet: Sheet, ledger: Ledger, taken: Sequence[int | None], *, wide: bool) -> list[int]:
    """One column; or two, which are the eastward and northward parts of the wind."""
    source, quantity = ledger.source, ledger.quantity
    if source.column:
        return [_named(sheet, ledger, sheet.require(source.column))]
    free = [i for i, name in enumerate(sheet.header) if name and i not in taken and i not in sheet.dated_columns()]
    if wide and source.station:
        free = [i for i in free if i in sheet.matching(plain(source.station))]
        if not free:
            raise sheet.error(
                sheet.body, f"no column is for station {source.station}. Set `column`, or `station_column`."
            )
    allowed = [i for i in free if not _ruled_out(sheet, ledger, i)]
    likely = next(filter(None, ([i for i in sheet.matching(words) if i in allowed] for words in quantity.words)), [])
    if not likely and quantity is WIND and (pairs := _components(sheet, free)):
        chosen = pairs[
            _nearest_hub(sheet, ledger, list(pairs)) or sheet.choose(list(pairs), "the one to read", "column")
        ]
        warn(f"{ledger.label}: the speed was worked out from its two parts, {listing(sheet.names[i] for i in chosen)}.")
        return chosen
    # A column with no telling word is taken only where none has one: beside `Max demand` it may be anything.
    near_misses = [i for i in free if any(i in sheet.matching(words) for words in quantity.words)]
    if not likely and not near_misses and quantity not in BESIDE_GHI:
        likely = [i for i in allowed if not sheet.is_text(i)]
    if not likely:
        names = listing(f"'{sheet.header[i]}'" for i in near_misses or free) or "only times"
        message = (
            f"no column holds {quantity.noun}; it has {names}. Give another file. Set `column` if one of these is it."
        )
        raise AbsentError(str(sheet.error(sheet.body, message)))
    if len(likely) == 1:
        others = [sheet.names[i] for i in near_misses if i not in likely and i in sheet.matching("forecast|reactive")]
        if others:
            warn(f"{ledger.label}: '{sheet.names[likely[0]]}' was read, and not {listing(map(repr, others))}.")
        return likely
    return [_preferred(sheet, ledger, likely)]


def _ruled_out(sheet: Sheet, ledger: Ledger, column: int) -> bool:
    quantity, heading = ledger.quantity, sheet.header[column]
    if column in sheet.matching(quantity.never):
        return True
    has_unit = bool(units_in(heading, _spellings(ledger)))
    if quantity is PRICE:  # `Energy (MWh)` has the unit's word too.
        has_unit &= bool(re.search(r"(?i)(/|per.?|[£$€]|eur.?|gbp.?|usd.?) ?[mk]wh", heading))
        if not has_unit and column in sheet.matching("[mk]wh") and column not in sheet.matching("price"):
            return True
    return bool(quantity.foreign) and column in sheet.matching(quantity.foreign) and not has_unit


def _named(sheet: Sheet, ledger: Ledger, column: int) -> int:
    """The study's choice stands, unless it is plainly another kind of thing."""
    heading, quantity = sheet.header[column], ledger.quantity
    if quantity is WIND and _COMPONENT.fullmatch(re.sub(r"(^|_)v(?=\d|_comp)", r"\1u", plain(sheet.names[column]))):
        if len(plain(sheet.names[column])) > 1:
            raise sheet.error(sheet.body, f"'{heading}' is one part of the wind, not its speed. Remove `column`.")
    elif (
        quantity is WIND
        and column in sheet.matching("[kmg]wh?|deg|degrees")
        and not units_in(heading, _spellings(ledger))
    ):
        raise sheet.error(
            sheet.body,
            f"'{heading}' is not a wind speed. Check `column`; a plant's power goes under a site's `output`.",
        )
    elif quantity is not VALUE and column in sheet.matching("gusts?|forecast|reactive|std|stdev|max|maximum"):
        warn(
            f"{ledger.label}: '{heading}' was read as {quantity.noun}, though its name says otherwise. Check `column`."
        )
    return column


def _preferred(sheet: Sheet, ledger: Ledger, likely: list[int]) -> int:
    """Of several columns that hold the quantity, the one that a practitioner would take; or a refusal."""
    if ledger.quantity in BESIDE_GHI:
        return likely[0]
    best = sheet.narrowed(likely, "actual|measured|observed|metered")
    best = sheet.narrowed(best, "avg|mean|average")
    if len(best) > 1 and ledger.quantity is WIND and (nearest := _nearest_hub(sheet, ledger, best)) is not None:
        best = [nearest]
    if len(best) > 1 and ledger.quantity is not WIND:
        best = [i for i in best if i not in sheet.matching("instant")] or best
    chosen = sheet.choose(best if len(best) == 1 else likely, "the one to read", "column")
    others = listing(repr(sheet.names[i]) for i in likely if i != chosen)
    warn(f"{ledger.label}: '{sheet.names[chosen]}' was read, and not {others}. Set `column` to confirm or change that.")
    return chosen


def _nearest_hub(sheet: Sheet, ledger: Ledger, columns: list[int]) -> int | None:
    """The one column at the study's `height_m`; or, without that key, the one nearest to a usual hub."""
    heights = {i: height_of(sheet.header[i]) for i in columns}
    wanted = getattr(ledger.source, "height_m", None)
    if None in heights.values():
        return None
    gaps = {i: (abs((height or 0) - (wanted or _USUAL_HUB_M)), -(height or 0)) for i, height in heights.items()}
    nearest = [i for i in columns if gaps[i] == min(gaps.values())]
    return nearest[0] if len(nearest) == 1 and not (wanted and gaps[nearest[0]][0] > 0.5) else None


def _components(sheet: Sheet, free: list[int]) -> dict[int, list[int]]:
    """Each eastward column, such as `u100`, with its northward one."""
    names, pairs = {plain(sheet.names[i]): i for i in free}, {}
    for name, column in names.items():
        if (found := _COMPONENT.fullmatch(name)) and (other := names.get(name.replace("u", "v", 1))) is not None:
            if found[2] and height_of(sheet.header[column]) is None:
                sheet.describe(column, f"at {found[2]} m")
            pairs[column] = [column, other]
    return pairs


def _spellings(ledger: Ledger) -> dict[str, str]:
    return {name: unit.spelling for name, unit in ledger.quantity.units.items()}


def column_unit(sheet: Sheet, ledger: Ledger, column: int) -> tuple[str, Unit]:
    """The study's unit; or the heading's, or the one stated above the table."""
    quantity, heading = ledger.quantity, sheet.header[column]
    named = units_in(heading.replace("%", " percent "), _spellings(ledger))
    given = getattr(ledger.source, "unit", None) if quantity not in BESIDE_GHI else None
    given = given if given in quantity.units else None
    if quantity is PRICE and given and len(named) == 1 and named != [given]:
        raise sheet.error(
            sheet.body, f"{ledger.label} has `unit: {given}`, but '{heading}' says otherwise. Correct it."
        )
    name = given or (named[0] if len(named) == 1 else None) or preamble_unit(sheet, _spellings(ledger))
    if name is None and (name := quantity.usual_unit) == "MW":
        warn(
            f"{ledger.label}: '{heading}' does not say its unit, and was read as MW. Set `unit` to confirm or correct "
            "that."
        )
    if name is None:
        raise sheet.error(
            sheet.body, f"'{heading}' does not say its unit. Set `unit` to one of {listing(quantity.units)}."
        )
    multiple = 0.01 if quantity is PRICE and _HUNDREDTHS.search(heading) else multiple_of(heading)
    unit = quantity.units[name]
    return name if multiple == 1 else f"{multiple:g} {name}", unit._replace(factor=unit.factor * multiple)
