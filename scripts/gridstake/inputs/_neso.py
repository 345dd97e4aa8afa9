"""NESO's historic demand, in every layout."""

import polars as pl

from gridstake.inputs._numbers import numbers
from gridstake.inputs._observations import Ledger, because
from gridstake.inputs._sheet import Sheet
from gridstake.inputs._times import parse_times

_EMBEDDED = ("wind", "solar")


def neso_header(sheet: Sheet) -> int | None:
    return sheet.search(r"settlement[ _-]?date.*settlement[ _-]?period|settlement[ _-]?period.*settlement[ _-]?date")


def read_neso(sheet: Sheet, header: int, ledger: Ledger, megawatts: float) -> None:
    """National demand plus embedded wind and solar; or just the study's `column`."""
    sheet.use_header(header)
    chosen = ledger.source.column
    columns = {
        "time": sheet.require("settlement_date", "settlementdate"),
        "period": sheet.require("settlement_period", "settlementperiod"),
        "value": sheet.require(chosen) if chosen else sheet.require("nd", "indo"),
        "kind": sheet.find("forecast_actual_indicator"),
    } | {kind: None if chosen else sheet.find(f"embedded_{kind}_generation", f"embedded_{kind}") for kind in _EMBEDDED}
    cells = ledger.without_notes(ledger.select(sheet, columns))
    rows = parse_times(sheet, cells, ledger.source.date_order).with_columns(
        cells["line"],
        cells["kind"],
        *(numbers(sheet, cells, name, whole=True) for name in ("period", "value", *_EMBEDDED)),
    )
    date, period, demand = pl.col("time").dt.truncate("1d"), pl.col("period"), pl.col("value")
    rows = rows.with_columns(
        time=_midnight_utc(date) + pl.duration(minutes=30 * (period.clip(0, 99).cast(pl.Int64) - 1)),
        next_day=_midnight_utc(date + pl.duration(days=1)),
        value=pl.when(demand != 0).then(demand + pl.sum_horizontal(_EMBEDDED) * (demand > 0)) * megawatts,
    )
    valid = (period >= 1) & (period % 1 == 0) & (pl.col("time") < pl.col("next_day"))
    if (bad := rows.filter(~valid.fill_null(False))).height:
        raise sheet.error(
            bad["line"][0],
            "that day has no such settlement period. A day has 48, or 46 or 50 when the clocks change. "
            "Correct the row, or check `date_order`.",
        )
    ledger.add(sheet, rows, stamps="start", cause=because(forecast=pl.col("kind").str.to_uppercase() == "F"))


def _midnight_utc(date: pl.Expr) -> pl.Expr:
    return date.dt.replace_time_zone("Europe/London").dt.convert_time_zone("UTC").dt.replace_time_zone(None)
