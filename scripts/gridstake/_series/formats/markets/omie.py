"""OMIE's daily files for Spain and Portugal, whose periods count from midnight on Madrid's clock for both.

The report has a row for each series, and its day in the title. `marginalpdbc` has a row for each period, and no header.
"""

from gridstake._series.formats import table
from gridstake._series.formats.stated import Stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.sheet import Sheet

_REPORT, _MARGINAL = r"^\W*om(ie|el)\b.*fecha[ _]emisi", r"^\W*marginalpdbc"
_NAMES = ("year", "month", "day", "period", "Portugal price (EUR/MWh)", "Spain price (EUR/MWh)")
_STATED = Stated("OMIE", None, "Europe/Madrid", keys={"date_order": "day_first"}, credit="Source: OMIE.")


def recognises(sheet: Sheet) -> bool:
    return sheet.search(f"{_REPORT}|{_MARGINAL}", 10) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    if (title := sheet.search(_MARGINAL, 10)) is None:
        return table.read(sheet, ledger, _STATED)
    sheet.use_no_header(len(_NAMES), title + 1, _NAMES)
    return table.read_stated(sheet, ledger, _STATED._replace(times=range(4)))
