"""A price curve from a table."""

import polars as pl

from gridstake._core.errors import GridstakeError
from gridstake._series.sources import Source
from gridstake._series.text.numbers import numbers
from gridstake._series.text.sheet import sheets


def read_curve(source: Source, column: str | None) -> tuple[float, ...]:
    """Each row's price. A column of years, if there is one, must count up by one."""
    found: list[tuple[float, ...]] = []
    for sheet in sheets(source):
        sheet.find_header()
        years = [index for index in sheet.matching("years?") if index not in sheet.matching("price|mwh")]
        others = [index for index, name in enumerate(sheet.header) if name and index not in years]
        price = (
            sheet.require(column) if column else sheet.choose(sheet.narrowed(others, "price|mwh"), "price", "column")
        )
        if price in sheet.matching("kwh|nominal"):
            raise sheet.error(sheet.body, f"'{sheet.header[price]}' is not a real price per MWh. Convert it to that.")
        cells = sheet.select({"price": price} | ({"year": years[0]} if years else {}))
        rows = pl.DataFrame([numbers(sheet, cells, name) for name in cells.columns if name != "line"])
        for line in cells["line"].filter(~(rows["price"].is_finite() & (rows["price"] > 0)).fill_null(False)):
            raise sheet.error(line, "this year has no price above 0. Fill it in.")
        for line in cells["line"][1:].filter(rows["year"].diff()[1:].ne_missing(1)) if years else ():
            raise sheet.error(line, "this is not the year after the row before. Give a row for every year, in order.")
        found.append(tuple(rows["price"]))
    if len(found) != 1 or not found[0]:
        raise GridstakeError(f"{source.shown}: a price curve is one table, with a row for each year. Check `files`.")
    return found[0]
