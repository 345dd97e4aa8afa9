"""Warnings about wind that reads well and still looks wrong."""

import polars as pl

from gridstake._calendar import SEASONS, season
from gridstake._errors import listing, warn

_STUCK_HOURS = 24
_STUCK_CALM_HOURS = 72
_CALM_MEAN_KN = 5
_STORMY_MEAN_KN = 25
_THIN_SEASON = 0.125
"""Half of a season's fair share."""


def doubt_site(label: str, hours: pl.DataFrame) -> None:
    """Check one site's observed `time` and `value`."""
    value = pl.col("value")
    unbroken = (value.diff() == 0) & (pl.col("time").diff() == pl.duration(hours=1))
    runs = hours.group_by(run=(~unbroken.fill_null(False)).cum_sum()).agg(pl.first("time", "value"), hours=pl.len())
    stuck = runs.filter(pl.col("hours") >= pl.when(value == 0).then(_STUCK_CALM_HOURS).otherwise(_STUCK_HOURS))
    if stuck.height:
        worst = stuck.sort("hours", "time").row(-1, named=True)
        warn(
            f"{label}: the sensor may be stuck. It reads {worst['value']:.3g} kn for {worst['hours']:,} hours from "
            f"{worst['time']:%Y-%m-%d %H:%M}; such runs hold {stuck['hours'].sum():,} hours in all. "
            "They are kept: blank them in the file if they are false."
        )
    mean = hours.select(value.mean()).item()
    if mean < _CALM_MEAN_KN:
        warn(
            f"{label}: a mean of {mean:.1f} kn is implausibly calm for a wind farm. The station may be sheltered, "
            "or its speeds may be m/s read as knots: check `unit`."
        )
    elif mean > _STORMY_MEAN_KN:
        warn(
            f"{label}: a mean of {mean:.1f} kn is windier than all but mountain tops. "
            "The unit is likely wrong: check `unit`."
        )


def doubt_record(record: pl.DataFrame) -> None:
    """Check the two sites together."""
    leader, follower = pl.col("leader_wind_kn"), pl.col("follower_wind_kn")
    same, ratio = record.select((leader == follower).mean(), ratio=leader.mean() / follower.mean()).row(0)
    if same > 0.99:
        warn(
            "wind: the leader and the follower have the same wind in every hour, so the same station seems "
            "to be given twice. Check each one's `files`, `station` and `column`."
        )
    elif ratio and not 1 / 1.8 < ratio < 1.8:
        warn(
            f"wind: the leader's mean wind is {ratio:.2f} times the follower's, which is far apart for sites "
            "that share a line. One `unit` or `height_m` may be wrong."
        )
    doubt_seasons("wind", record)


def doubt_seasons(label: str, hours: pl.DataFrame) -> None:
    seasons = hours.select(season(pl.col("time"))).to_series()
    if thin := [name for index, name in enumerate(SEASONS) if (seasons == index).sum() < _THIN_SEASON * len(seasons)]:
        warn(
            f"{label}: the hours leave out all or most of {listing(thin)}, yet results are scaled to whole years. "
            "Give at least one whole year."
        )
