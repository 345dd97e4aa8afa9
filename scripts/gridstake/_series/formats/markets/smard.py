"""Downloads of SMARD, the Bundesnetzagentur's platform, in German or English.

Each row gives its start and end on the German clock. Load and generation are MWh over that interval.
"""

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.sheet import Sheet

_HEADER = (
    r"^(?=.*(datum|date)).*\[(mwh?|\S{1,3}/mwh)\][ _]?"
    r"(originalaufl|berechnete[ _]aufl|(original|calculated)[ _]resolution)"
)
_WORKBOOK_HEADER = r"^\W*(datum|date|start date)\b.*\[(mwh?|\S{1,3}/mwh)\]"


def recognises(sheet: Sheet) -> bool:
    is_workbook = sheet.search(r"\bsmard\b", 12) is not None and sheet.search(_WORKBOOK_HEADER, 20) is not None
    return is_workbook or sheet.search(_HEADER, 20) is not None


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    sheet.use_header_matching(f"{_HEADER}|{_WORKBOOK_HEADER}")
    german = "datum" in " ".join(sheet.names).lower()
    keys = {"date_order": "day_first"} if german else {}
    stated = Stated("SMARD", None, "Europe/Berlin", stamps="start", keys=keys)
    return read_stated(sheet, ledger, stated._replace(credit="Source: Bundesnetzagentur | SMARD.de, under CC BY 4.0."))
