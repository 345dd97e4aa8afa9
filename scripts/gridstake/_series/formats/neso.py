"""NESO's historic demand, in every layout."""

import polars as pl

from gridstake._series.ledger import Ledger, because
from gridstake._series.text.numbers import numbers
from gridstake._series.text.sheet import Sheet, plain
from gridstake._series.text.times import parse_times, settlement_starts

_EMBEDDED = ("wind", "solar")
_SERIES = {"nd", "indo", "tsd", "england_wales_demand"}


def neso_header(sheet: Sheet) -> int | None:
    """A meter's readings by settlement period have none of NESO's series, and are a user's own table."""
    header = sheet.search(r"settlement[ _-]?date.*settlement[ _-]?period|settlement[ _-]?period.*settlement[ _-]?date")
    return header if header is not None and _SERIES & set(map(plain, sheet.cells(header))) else None


def read_neso(sheet: Sheet, header: int, ledger: Ledger, megawatts: float) -> None:
    """National demand plus embedded wind and solar; or just the study's `column`."""
    sheet.use_header(header)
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
        value=pl.when(demand != 0).then(demand + pl.sum_horizontal(_EMBEDDED) * (demand > 0)) * megawatts,
    )
    ledger.add(sheet, rows, stamps=None, cause=because(forecast=pl.col("kind").str.to_uppercase() == "F"))
