"""The hourly record: wind rounded and filled, the two sites aligned, and demand beside them."""

from collections.abc import Mapping

import polars as pl

from gridstake._errors import GridstakeError


def _rounded(speed: pl.Expr, resolution: float) -> pl.Expr:
    """Halves go up. The nudge keeps a half that arithmetic left a hair short from going down."""
    return ((speed / resolution + 0.5 + 1e-9).floor() * resolution).round(9)


def every_hour(hours: pl.DataFrame) -> pl.DataFrame:
    """Every hour from the first to the last: its `value`, null if missing, and whether it is `filled`."""
    every = pl.datetime_range(hours["time"][0], hours["time"][-1], "1h", eager=True).to_frame("time")
    return every.join(hours, on="time", how="left", maintain_order="left").select("time", "value", filled=False)


def fill_gaps(hours: pl.DataFrame, max_gap_hours: int, resolution_kn: float) -> pl.DataFrame:
    """As `every_hour`, with speeds rounded and short gaps interpolated."""
    value = pl.col("value")
    index = pl.when(value.is_not_null()).then(pl.int_range(pl.len()))
    gap = index.backward_fill() - index.forward_fill() - 1
    return (
        every_hour(hours)
        .with_columns(_rounded(value, resolution_kn), filled=gap.is_between(1, max_gap_hours))
        .with_columns(value=pl.when("filled").then(_rounded(value.interpolate(), resolution_kn)).otherwise(value))
    )


def align(sites: Mapping[str, pl.DataFrame], label: str = "wind") -> pl.DataFrame:
    """The hours in which every site has wind, as `<site>_wind_kn` and `<site>_filled`."""
    known = {name: hours.drop_nulls("value") for name, hours in sites.items()}
    named = [hours.rename({"value": f"{name}_wind_kn", "filled": f"{name}_filled"}) for name, hours in known.items()]
    common = named[0]
    for hours in named[1:]:
        common = common.join(hours, on="time", maintain_order="left")
    if common.is_empty():
        spans = "; ".join(
            f"{name} has {hours['time'][0]:%Y-%m-%d} to {hours['time'][-1]:%Y-%m-%d}" for name, hours in known.items()
        )
        raise GridstakeError(f"{label}: the sites have no hours in common ({spans}). Give files for the same years.")
    return common


def quality(source: str, rows: pl.DataFrame, hours: pl.DataFrame) -> pl.DataFrame:
    """A source's counts of rows, beside its hours as `every_hour` lists them."""
    counted = hours.group_by(year=pl.col("time").dt.year()).agg(
        hours_observed=(pl.col("value").is_not_null() & ~pl.col("filled")).sum(),
        hours_filled=pl.col("filled").sum(),
        hours_missing=pl.col("value").null_count(),
    )
    joined = rows.cast(pl.Int32).join(counted.cast(pl.Int32), on="year", how="full", coalesce=True)
    return joined.with_columns(pl.exclude("year").fill_null(0), source=pl.lit(source)).sort("year", nulls_last=True)
