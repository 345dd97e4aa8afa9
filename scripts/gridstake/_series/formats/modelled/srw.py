"""SAM's wind resource files, from "SRW Format for Wind" in SAM's help.

Five header rows give the site, a note, and each column's name, unit and height. The rows are one year, with no stamps.
"""

import re

from gridstake._series.formats.stated import Stated
from gridstake._series.formats.table import read_stated
from gridstake._series.ledger import Facts, Ledger
from gridstake._series.text.sheet import Sheet

_NAMES = r"^\W*((temp\w*|pres\w*|speed|velocity|dir\w*)\W*){4,}$"


def recognises(sheet: Sheet) -> bool:
    return bool(sheet.search(_NAMES, 10))


def read(sheet: Sheet, ledger: Ledger) -> Facts:
    names, units, heights = sheet.filled_lines(sheet.use_header_matching(_NAMES), 3)
    for column, (unit, height) in enumerate(zip(sheet.cells(units), sheet.cells(heights), strict=False)):
        sheet.describe(column, f"at {height} m ({unit})" * bool(height))
    sheet.body = heights + 1
    site = next((row for line in range(names) if len(row := sheet.cells(line)) > 6 and row[5]), [])
    whole = [re.sub(r"[.,]0$|[.,\s](?=\d{3}$)", "", cell) for cell in site]
    year, count = (int(whole[place]) if whole[place:] and whole[place].isdecimal() else 0 for place in (4, 9))
    step = 60 // (count // 8760) if count >= 8760 else 60
    return read_stated(
        sheet,
        ledger,
        Stated(
            "SAM srw", [], year=year if 1900 < year < 2100 else None, step_minutes=step, whole_year=True, modelled=True
        ),
    )
