"""Warnings about series that read well and still look wrong."""

from collections.abc import Mapping, Sequence

import polars as pl

from gridstake._core.calendar import HOURS_A_YEAR, SEASONS, season
from gridstake._core.errors import GridstakeError, counted, listing, warn
from gridstake._series.record import common_hours

_STUCK_HOURS = 24
_STUCK_CALM_HOURS = 72
_CALM_MEAN_KN = 5
_STORMY_MEAN_KN = 25
_THIN_SEASON = 0.125
"""Half of a season's fair share."""
_BARELY = 0.25
_MOST_LEFT_OUT = 0.1


def doubt_site(label: str, hours: pl.DataFrame) -> None:
    """Check one site's observed `time` and `value`."""
    value = pl.col("value")
    unbroken = (value.diff() == 0) & (pl.col("time").diff() == pl.duration(hours=1))
    starts = hours.with_row_index("first").filter(~unbroken.fill_null(False))
    runs = starts.with_columns(hours=pl.col("first").shift(-1, fill_value=hours.height) - pl.col("first"))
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


def doubt_wind_pair(record: pl.DataFrame) -> None:
    """Check the two sites together."""
    leader, follower = pl.col("leader_wind_kn"), pl.col("follower_wind_kn")
    same, ratio = record.select((leader == follower).mean(), ratio=leader.mean() / follower.mean()).row(0)
    if same > 0.99:
        warn(
            "wind: the leader and the follower have the same wind in every hour, as two plants on one site would. If "
            "they stand apart, the same station is given twice: check each one's `files`, `station` and `column`."
        )
    elif ratio and not 1 / 1.8 < ratio < 1.8:
        warn(
            f"wind: the leader's mean wind is {ratio:.2f} times the follower's, which is far apart for sites "
            "that share a line. One `unit` or `height_m` may be wrong."
        )


def doubt_seasons(label: str, time: pl.Series) -> None:
    seasons = pl.select(season(pl.lit(time))).to_series()
    if thin := [name for index, name in enumerate(SEASONS) if (seasons == index).sum() < _THIN_SEASON * len(seasons)]:
        warn(
            f"{label}: the hours leave out all or most of {listing(thin)}, yet results are scaled to whole years. "
            "Give at least one whole year."
        )


def check_overlap(times: Mapping[str, pl.Series], common: pl.Series, profiles: Sequence[str], *, lenient: bool) -> None:
    """Refuse series that barely overlap, and warn where many hours go unused. `times` is by label.

    `profiles` are the demands that serve any year, so that their span says nothing. If `lenient`, one hour will do.
    """
    dated = {label: time for label, time in times.items() if label not in profiles} or times
    shared = common_hours(dated.values())
    spans = listing(
        (f"{label} has {time[0]:%Y-%m-%d} to {time[-1]:%Y-%m-%d}" for label, time in sorted(dated.items(), key=_size)),
        most=6,
    )
    # Demand is to blame only if its hours are not those of the first series, which is a site.
    unlike = [label for label, time in dated.items() if not time.equals(next(iter(dated.values())))]
    shapeable = [name for name in ("demand", "price") if any(name in label for label in unlike)]
    cure = "Give files for the same years" + (
        f", or set `shape: profile` for the {listing(shapeable)}." if shapeable else "."
    )
    shortest, longest = min(map(len, dated.values())), max(map(len, dated.values()))
    if shared.is_empty():
        raise GridstakeError(f"The series have no hours in common: {spans}. {cure}")
    if len(shared) < min(_BARELY * shortest, 0.9 * HOURS_A_YEAR) and not lenient:
        raise GridstakeError(f"The series have only {counted(len(shared), 'hour')} in common: {spans}. {cure}")
    if len(shared) < (1 - _MOST_LEFT_OUT) * longest:
        warn(f"Only the {len(shared):,} hours that all series have are used, of up to {longest:,}: {spans}. {cure}")
    if len(common) < len(shared):
        lost = shared.filter(~shared.is_in(common.implode()))
        lacking = listing(SEASONS[index] for index in pl.select(season(pl.lit(lost))).to_series().unique().sort())
        problem = f"{listing(profiles)}: its profile lacks hours of {lacking}"
        if common.is_empty():
            raise GridstakeError(
                f"{problem}, so it has no hours in common with the sites. Give a whole year of demand."
            )
        warn(f"{problem}, so {len(lost):,} hours have no demand and are left out. Give a whole year of demand.")


def _size(labelled: tuple[str, pl.Series]) -> int:
    return len(labelled[1])
