"""The papers' calendar: four seasons of three months, and 24 UTC hours."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:  # Planning a run needs the length of a year, and no polars.
    import polars as pl

HOURS_A_YEAR = 8760
SEASONS = ("spring", "summer", "autumn", "winter")


def season(time: "pl.Expr") -> "pl.Expr":
    """The index in SEASONS, where March to May is spring."""
    return (time.dt.month().cast(int) + 9) % 12 // 3


def season_name(index: "pl.Expr") -> "pl.Expr":
    return index.replace_strict(dict(enumerate(SEASONS)))


def slot(time: "pl.Expr") -> "pl.Expr":
    """Which of the 96 pairs of season and hour a time falls in."""
    return season(time) * 24 + time.dt.hour()
