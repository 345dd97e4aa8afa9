"""NESO's historic demand, in every layout. Its settlement periods count from London midnight."""

import polars as pl

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger, because
from gridstake._series.quantities import DEMAND
from gridstake._series.text.numbers import numbers
from gridstake._series.text.sheet import Sheet, plain
from gridstake._series.text.units import MEGAWATTS
from gridstake._series.timing.times import parse_times, settlement_starts

_EMBEDDED = ("wind", "solar")
_SERIES = {"nd", "indo", "tsd", "england_wales_demand"}
_CREDIT = "Supported by National Energy SO Open Data."
_HEADER = r"settlement[ _-]?date.*settlement[ _-]?period|settlement[ _-]?period.*settlement[ _-]?date"


def recognises(sheet: Sheet) -> bool:
    """A meter's readings by settlement period have none of NESO's series, and are a user's own table."""
    header = sheet.search(_HEADER, 60)
    return header is not None and bool(_SERIES & set(map(plain, sheet.cells(header))))


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    """National demand plus embedded wind and solar; or just the study's `column`."""
    sheet.use_header(sheet.search(_HEADER) or 0)
    if ledger.quantity is not DEMAND:
        if not ledger.source.column:
            raise sheet.error(
                sheet.body,
                f"this is a NESO demand file, but {ledger.label} needs {ledger.quantity.noun}. Check `files`.",
            )
        return read_stated(sheet, ledger, Stated("NESO", step_minutes=30, credit=_CREDIT))
    unit = getattr(ledger.source, "unit", None) or "MW"
    if unit.endswith("h"):
        raise sheet.error(sheet.body, f"NESO gives power, not energy in {unit}. Remove `unit`.")
    ledger.warn_unused("NESO", "station", "stamps", zone="Europe/London", but="column")
    chosen = ledger.source.column
    columns = {
        "time": sheet.require("settlement_date", "settlementdate"),
        "period": sheet.require("settlement_period", "settlementperiod"),
        "value": sheet.require(chosen) if chosen else sheet.require("nd", "indo"),
        "kind": sheet.find("forecast_actual_indicator"),
    } | {kind: None if chosen else sheet.find(f"embedded_{kind}_generation", f"embedded_{kind}") for kind in _EMBEDDED}
    cells = ledger.without_notes(sheet, ledger.select(sheet, columns))
    rows = parse_times(sheet, cells, ledger.source.date_order).with_columns(
        cells["line"],
        cells["kind"],
        *(numbers(sheet, cells, name, whole=True) for name in ("period", "value", *_EMBEDDED)),
    )
    demand = pl.col("value")
    rows = rows.with_columns(
        settlement_starts(sheet, rows),
        value=pl.when(demand != 0).then(demand + pl.sum_horizontal(_EMBEDDED) * (demand > 0)) * MEGAWATTS[unit],
    )
    cause = because(forecast=pl.col("kind").str.to_uppercase() == "F", impossible=(demand < 0) & (chosen is None))
    ledger.add(sheet, rows, ends=False, cause=cause)
    column = chosen or "ND plus embedded wind and solar"
    return Facts("NESO", column, unit, timezone="Europe/London", stamps="start", credit=_CREDIT)
