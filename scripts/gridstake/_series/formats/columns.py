"""Which column of a table holds a quantity."""

import re
from collections.abc import Sequence

from gridstake._core.errors import GridstakeError, listing, suggestion, warn
from gridstake._series.formats.units import spellings
from gridstake._series.ledger import Ledger, OtherSeriesError
from gridstake._series.quantities import BESIDE_GHI, DEMAND, GHI, IN_PLANE, PRICE, VALUE, WIND
from gridstake._series.text.sheet import Sheet, plain
from gridstake._series.text.units import height_of, units_in

_USUAL_HUB_M = 100
_COMPONENT = re.compile(r"(\d+m_)?u_component_of_wind|u(?:as?)?_?(\d*)m?(_m_s(_1)?)?|eastward_wind\w*")
_TARIFF = re.compile(
    r"(?<![a-z0-9])(t[1-4]|(tariff|tarif|rate)_?[1-4]|ht|nt|hp|hc|off_peak|peak|day|night)(?![a-z0-9])"
)
_DOUBTFUL = "gusts?|forecast|reactive|residual|std|stdev|max|maximum|clear_?sky|congestion"
_PER_ENERGY = re.compile(r"(?i)(/|per.?|[£$€]|eur.?|gbp.?|usd.?) ?[mk]wh")


def value_columns(sheet: Sheet, ledger: Ledger, taken: Sequence[int | None], *, wide: bool) -> list[int]:
    """One column; or the eastward and northward parts of the wind; or a meter's register for each tariff."""
    source, quantity = ledger.source, ledger.quantity
    if source.column:
        if (named := _called(sheet, source.column)) is None:
            message = f"there is no column '{source.column}'. {suggestion(source.column, filter(None, sheet.header))}"
            raise OtherSeriesError(str(sheet.error(sheet.body, message)))
        return [_named(sheet, ledger, named)]
    taken = [*taken, *sheet.dated_columns()]
    free = [i for i, name in enumerate(sheet.header) if name and i not in taken]
    if wide and source.station:
        free = [i for i in free if i in sheet.matching(plain(source.station))]
        if not free:
            raise sheet.error(
                sheet.body, f"no column is for station {source.station}. Set `column`, or `station_column`."
            )
    allowed = [i for i in free if not _ruled_out(sheet, ledger, i)]
    likely = next(filter(None, ([i for i in sheet.matching(words) if i in allowed] for words in quantity.words)), [])
    if quantity is WIND and (parts := _wind_parts(sheet, ledger, free, likely)):
        warn(f"{ledger.label}: the speed was worked out from its two parts, {listing(sheet.names[i] for i in parts)}.")
        return parts
    if not likely and quantity is GHI:
        likely = [
            i for i in sheet.matching(IN_PLANE) if i in free and i not in sheet.matching("direct|diffuse|beam|clear")
        ]
        likely = [i for i in likely if any(i in sheet.matching(words) for words in (*GHI.words, "poa|gti"))]
    # A column with no telling word is taken only where none has one: beside `Max demand` it may be anything.
    near_misses = [i for i in free if any(i in sheet.matching(words) for words in quantity.words)]
    if not likely and not near_misses and quantity not in BESIDE_GHI:
        likely = [i for i in allowed if not sheet.is_text(i)]
        if len(likely) > 1:
            try:
                return [_preferred(sheet, ledger, likely)]
            except GridstakeError as error:
                raise OtherSeriesError(str(error)) from error
    if not likely:
        names = listing(f"'{sheet.header[i]}'" for i in near_misses or free) or "only times"
        cure = " Set `column` if one of these is it." if free else ""
        message = f"no column holds {quantity.noun}; it has {names}. Give another file.{cure}"
        raise OtherSeriesError(str(sheet.error(sheet.body, message)))
    if len(likely) == 1:
        others = [sheet.names[i] for i in near_misses if i not in likely and i in sheet.matching("forecast|reactive")]
        if others:
            warn(f"{ledger.label}: '{sheet.names[likely[0]]}' was read, and not {listing(map(repr, others))}.")
        return likely
    if quantity is DEMAND and _differ_by_tariff(sheet, likely):
        warn(f"{ledger.label}: {listing(repr(sheet.names[i]) for i in likely)} are tariffs, and were added up.")
        return likely
    return [_preferred(sheet, ledger, likely)]


def _called(sheet: Sheet, name: str) -> int | None:
    """The column with that heading; or the only one that has it before a unit in brackets."""
    if (found := sheet.find(name)) is not None:
        return found
    short = [i for i, heading in enumerate(sheet.header) if plain(re.split(r"[(\[]", heading)[0]) == plain(name)]
    return short[0] if len(short) == 1 else None


def _wind_parts(sheet: Sheet, ledger: Ledger, free: list[int], speeds: list[int]) -> list[int]:
    """The eastward and northward columns to read, unless one of `speeds` serves."""
    pairs, wanted = _components(sheet, free), getattr(ledger.source, "height_m", None)
    if not pairs:
        if not speeds and (parts := [i for i in free if _is_part(sheet.names[i])]):
            message = f"'{sheet.names[parts[0]]}' is one part of the wind. Give a file that has both parts together."
            raise OtherSeriesError(str(sheet.error(sheet.body, message)))
        return []
    nearest = _nearest_hub(sheet, ledger, [*speeds, *pairs])
    if speeds and (nearest is None or nearest in speeds):
        return []
    if speeds and not wanted:
        warn(
            f"{ledger.label}: no use is made of the wind's two parts at {height_of(sheet.header[nearest or 0]):g} m. "
            "Set `height_m` to that to read them."
        )
        return []
    if nearest is None and len(pairs) > 1:
        names = listing(sheet.names[i] for i in pairs)
        raise sheet.error(sheet.body, f"it has the wind's parts as {names}. Set `height_m` to the height of one.")
    return pairs[next(iter(pairs)) if nearest is None else nearest]


def _is_part(name: str) -> bool:
    return len(plain(name)) > 1 and bool(_COMPONENT.fullmatch(re.sub(r"(^|_)v(?=\d|_comp)", r"\1u", plain(name))))


def _differ_by_tariff(sheet: Sheet, columns: list[int]) -> bool:
    names = [plain(sheet.header[i]) for i in columns]
    alike = len({_TARIFF.sub("", name) for name in names}) == 1 and len(set(names)) == len(names)
    return alike and len(names) <= 4 and set(columns) <= set(sheet.matching("[km]?wh"))


def _ruled_out(sheet: Sheet, ledger: Ledger, column: int) -> bool:
    quantity, heading = ledger.quantity, sheet.header[column]
    if column in sheet.matching(quantity.never):
        return True
    has_unit = bool(units_in(heading, spellings(quantity.units)))
    if quantity is PRICE:  # `Energy (MWh)` has the unit's word too.
        has_unit &= bool(_PER_ENERGY.search(heading))
        if not has_unit and column in sheet.matching("[mk]wh") and column not in sheet.matching("price"):
            return True
    return bool(quantity.foreign) and column in sheet.matching(quantity.foreign) and not has_unit


def _named(sheet: Sheet, ledger: Ledger, column: int) -> int:
    """The study's choice stands, unless it is plainly another kind of thing."""
    heading, quantity = sheet.header[column], ledger.quantity
    if quantity is WIND and _is_part(sheet.names[column]):
        raise sheet.error(sheet.body, f"'{heading}' is one part of the wind, not its speed. Remove `column`.")
    if (
        quantity is WIND
        and column in sheet.matching("[kmg]wh?|deg|degrees")
        and not units_in(heading, spellings(quantity.units))
    ):
        raise sheet.error(
            sheet.body,
            f"'{heading}' is not a wind speed. Check `column`; a plant's power goes under a site's `output`.",
        )
    if (other := _is_another_quantity(sheet, ledger, column)) and not getattr(ledger.source, "unit", None):
        raise sheet.error(sheet.body, f"'{heading}' is not {quantity.noun}. Check `column`.")
    if other or (quantity.name != VALUE.name and column in sheet.matching(_DOUBTFUL)):
        warn(
            f"{ledger.label}: '{heading}' was read as {quantity.noun}, though its name says otherwise. Check `column`."
        )
    return column


def _is_another_quantity(sheet: Sheet, ledger: Ledger, column: int) -> bool:
    """Whether the heading plainly gives a price for a power, a power for a price, or a part of the light for all."""
    quantity, is_price = ledger.quantity, bool(_PER_ENERGY.search(sheet.header[column]))
    if quantity is PRICE:
        return not is_price and column in sheet.matching("[kmg]wh?") and column not in sheet.matching(PRICE.words[-1])
    if quantity is GHI:
        part = column in sheet.matching("dni|dhi|bni|direct|diffuse|beam|toa|thermal|longwave|long_wave")
        return part and column not in sheet.matching("global|total|ghi|and|plus")
    return is_price and quantity.name != VALUE.name and column in sheet.matching(PRICE.words[-1])


def _preferred(sheet: Sheet, ledger: Ledger, likely: list[int]) -> int:
    """Of several columns that hold the quantity, the one that a practitioner would take; or a refusal."""
    if ledger.quantity in BESIDE_GHI:
        return likely[0]
    best = sheet.narrowed(likely, "actual|measured|observed|metered")
    best = sheet.narrowed(best, "avg|mean|average")
    if not any(sheet.matching(words) for words in ledger.quantity.words):
        best = sheet.narrowed(best, "value|usage|volume|quantity|reading")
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
        if (found := _COMPONENT.fullmatch(name)) and (other := names.get(_northward(name))) is not None:
            if found[2] and height_of(sheet.header[column]) is None:
                sheet.describe(column, f"at {found[2]} m")
            pairs[column] = [column, other]
    return pairs


def _northward(eastward: str) -> str:
    return eastward.replace("eastward", "northward") if "eastward" in eastward else eastward.replace("u", "v", 1)
