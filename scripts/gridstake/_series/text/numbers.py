"""Numbers as people write them, and plain tables of them."""

from collections.abc import Sequence

import polars as pl

from gridstake._core.errors import GridstakeError, listing, warn
from gridstake._series.sources import Source
from gridstake._series.text.sheet import Sheet, sheets, shows_decimal

_TOTALS = ("total", "totals", "grand total", "sum")
_MISSING = (
    *(
        "na",
        "n/a",
        "n.a.",
        "nan",
        "null",
        "none",
        "missing",
        "m",
        "mm",
        "?",
        "n/e",
        "-",
        "--",
        "---",
        "\u2013",
        "\u2014",
    ),
    *("#n/a", "#div/0!", "#value!", "#num!", "#ref!"),
)


def numbers(sheet: Sheet, cells: pl.DataFrame, column: str, *, whole: bool = False) -> pl.Series:
    """One column of `cells` as numbers, null where it says that there is none.

    `whole` says that the format never has three decimal places, which settles what 1,234 means.
    """
    text = cells[column]
    parsed = text.cast(pl.Float64, strict=False)
    if text.null_count() == text.len():
        return parsed
    doubtful = sheet.may_have_decimal_commas
    if not doubtful and parsed.null_count() > text.null_count():
        doubtful = any(word.lower() not in _MISSING for word in text.filter(parsed.is_null()).unique() if word)
    if doubtful:
        parsed = _respell(sheet, cells, column, whole).cast(pl.Float64, strict=False)
        bad = cells.filter(parsed.is_null() & text.is_not_null() & ~text.str.to_lowercase().is_in(_MISSING))
        if bad.height:
            raise sheet.error(
                bad["line"][0],
                f"'{bad[column][0]:.40}' is not a number. Correct it; if it is unknown, leave the cell empty.",
            )
    return parsed.fill_nan(None)


def _respell(sheet: Sheet, cells: pl.DataFrame, column: str, whole: bool) -> pl.Series:
    """Remove any currency sign and the marks between thousands, and make the decimal mark a point."""
    text = cells[column].str.replace_all(r"(\d)[\s'\u2019](\d{3})", "$1$2").str.replace("\u2212", "-")
    text = text.str.replace(r"^(-?)[£$€¥]\s?|\s?[£$€¥]$", "$1")
    shown = [mark for mark in ".," if text.str.contains(shows_decimal(mark)).any()]
    decimal = sheet.source.decimal or (shown[0] if len(shown) == 1 else sheet.decimal)
    if decimal is None:
        unclear = text.str.contains(r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$")
        if whole:
            return text.zip_with(~unclear, text.str.replace_all("[.,]", ""))
        if unclear.any():
            row = cells.filter(unclear).row(0, named=True)
            raise sheet.error(
                row["line"], f"'{row[column]}' could be thousands or decimals. Set `decimal` to '.' or ','."
            )
        decimal = "."
    thousands = "," if decimal == "." else "."
    grouped = text.str.contains(rf"^[-+]?[1-9]\d{{0,2}}([{thousands}]\d{{3}})+([{decimal}]\d*)?$")
    # A stray mark is made unreadable, so that it is reported and not taken for the other kind.
    text = text.str.replace_all(thousands, "", literal=True).zip_with(
        grouped, text.str.replace_all(thousands, "?", literal=True)
    )
    return text.str.replace(decimal, ".", literal=True)


def read_table(
    source: Source, *, numeric: Sequence[str] = (), text: Sequence[str] = (), optional: Sequence[str] = ()
) -> pl.DataFrame:
    """A table with named columns, and each row's `place` for messages about it.

    A column named in `optional` may be absent or have empty cells, and is then null. No other may.
    """
    parts = []
    for sheet in sheets(source):
        sheet.find_header()
        found = {name: sheet.find(name) if name in optional else sheet.require(name) for name in (*text, *numeric)}
        cells = sheet.select({name: index for name, index in found.items() if index is not None})
        unused = [f"'{name}'" for index, name in enumerate(sheet.header) if name and index not in found.values()]
        if unused and None in found.values():
            # A misspelt optional column would otherwise pass for one that was left out.
            warn(
                f"{sheet.name}: no use is made of {listing(unused)}. The optional columns are {listing(optional, 20)}."
            )
        if cells.height and any(str(cell).lower() in _TOTALS for cell in cells.row(-1)):
            warn(f"{sheet.place.at(cells['line'][-1])}: this row is a total, and is left out.")
            cells = cells.head(-1)
        cells = cells.with_columns(pl.lit(None, pl.String).alias(name) for name in found if found[name] is None)
        cells = cells.with_columns(numbers(sheet, cells, name) for name in numeric)
        for name in found:
            bad = cells[name].is_infinite().fill_null(False) if name in numeric else False
            if (lines := cells["line"].filter((cells[name].is_null() & (name not in optional)) | bad)).len():
                raise sheet.error(lines[0], f"'{name}' has no usable value. Fill it in, or remove the row.")
        parts.append(cells.select(*found, place=pl.Series(map(sheet.place.at, cells["line"]), dtype=pl.String)))
    if not parts:
        raise GridstakeError(f"{source.shown}: holds no table. Check `files`.")
    return pl.concat(parts)
