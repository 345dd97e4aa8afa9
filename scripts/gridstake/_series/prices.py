"""What a MWh earns in each hour, over the mean price of its year. docs/sites.md has the method."""

import calendar
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import GridstakeError, counted, listing, warn
from gridstake._series.gaps import all_hours

_WEEKS_IN_A_WHOLE_YEAR = 47
_HOURS_A_MONTH = 31 * 24
_MOST_MEAN_WEIGHT = 1.25
_FEWEST_HOURS_TO_COMPARE = 30 * 24
_MICROSECONDS_A_WEEK = 7 * 24 * 3600 * 10**6


class Year(NamedTuple):
    name: str
    hours: slice
    whole: bool


def years(time: pl.Series) -> list[Year]:
    """Calendar years; or years from the first hour, where far more of the hours then lie in whole ones."""
    stamps = time.to_physical().to_numpy()

    def starting(first: pl.Series, named: str) -> list[Year]:
        offsets = pl.Series([f"{year}y" for year in range(time[-1].year - first[0].year + 2)])
        starts = pl.select(pl.lit(first).first().dt.offset_by(pl.lit(offsets))).to_series()
        places, found = time.search_sorted(starts).to_list(), []
        for start, begin, end in zip(starts, places, places[1:], strict=False):
            if end > begin:
                weeks = 1 + int(np.count_nonzero(np.diff(stamps[begin:end] // _MICROSECONDS_A_WEEK)))
                found.append(Year(named.format(start), slice(begin, end), weeks >= _WEEKS_IN_A_WHOLE_YEAR))
        return found

    def whole_hours(found: list[Year]) -> int:
        return sum(year.hours.stop - year.hours.start for year in found if year.whole)

    by_calendar = starting(time.head(1).dt.truncate("1y"), "{:%Y}")
    from_first = starting(time.head(1), "the year from {:%d %B %Y}")
    covered = whole_hours(by_calendar)
    keep = len(by_calendar) == 1 or (covered and whole_hours(from_first) <= covered + _HOURS_A_MONTH)
    return by_calendar if keep else from_first


def own_years(time: pl.Series) -> tuple[list[Year], list[Year]]:
    """The years that are weighed against their own mean, and the part-years beside them."""
    every = years(time)
    whole = [year for year in every if year.whole]
    return (whole, [year for year in every if not year.whole]) if whole else (every, [])


def _is_small(prices: Floats) -> bool:
    """Negative prices take so much off the mean that dividing by it would inflate every weight."""
    return bool(np.maximum(prices, 0).mean() > _MOST_MEAN_WEIGHT * prices.mean())


def weights(prices: pl.DataFrame) -> Floats:
    """For each `time` and `value`. A negative price earns nothing."""
    price, (whole, parts) = prices["value"].to_numpy(), own_years(prices["time"])
    weight = np.maximum(price, 0)
    for year in whole:
        its = price[year.hours]
        weight[year.hours] /= (weight[year.hours] if _is_small(its) else its).mean() or 1
    if parts:
        # A winter is dearer than its year, so a part-year gets the mean weight that its months have in whole years.
        month = prices["time"].dt.month().to_numpy()
        known = np.r_[tuple(year.hours for year in whole)]
        hours = np.bincount(month[known], minlength=13)
        usual = np.divide(np.bincount(month[known], weight[known], 13), hours, out=np.ones(13), where=hours > 0)
        for year in parts:
            weight[year.hours] *= usual[month[year.hours]].mean() / (weight[year.hours].mean() or 1)
    return weight


def check_years(label: str, prices: pl.DataFrame) -> None:
    """Refuse a year that cannot give its hours weights, and warn of one whose mean is small beside its prices."""
    price = prices["value"].to_numpy()
    for year in own_years(prices["time"])[0]:
        its = price[year.hours]
        stated = f"{label}: the mean price of {year.name} is {its.mean():.4g} over its {counted(len(its), 'hour')}"
        if its.mean() <= 0:
            raise GridstakeError(
                f"{stated}. Hours are weighed against their year's mean, which must be positive. Remove that year from "
                "the files, or check `column`."
            )
        if _is_small(its):
            warn(
                f"{stated}, which is small beside its prices: {(its < 0).mean():.0%} of them are negative. Its hours "
                f"are weighed against {np.maximum(its, 0).mean():.4g}, the mean with those taken as 0. Check that "
                "year, or remove it from the files."
            )


def price_profile(label: str, prices: pl.DataFrame, sites: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    """The mean `weight` of each month and hour, laid over the hours of the `prices` and of the `sites`.

    The price, in `value`, follows the weight and keeps the mean of the files. `sites` are by label.
    """
    weight, slot = weights(prices), _slots(prices["time"])
    hours = np.bincount(slot, minlength=12 * 24)
    usual = np.divide(np.bincount(slot, weight, 12 * 24), hours, out=np.full(12 * 24, np.nan), where=hours > 0)
    time = all_hours([prices["time"], *(site["time"] for site in sites.values())])
    laid = usual[_slots(time)]
    if np.isnan(laid).any():
        months = listing(calendar.month_name[month] for month in time.filter(np.isnan(laid)).dt.month().unique().sort())
        raise GridstakeError(f"{label}: its profile lacks hours of {months}, which a site has. Give a whole year.")
    warn(
        f"{label}: `shape: profile` gives each hour the mean price of its month and hour, so it misses that wind and "
        f"sun depress the price when they are strong. {_missed(prices['time'], weight, usual[slot], sites)}"
    )
    level = prices["value"].to_numpy().mean() / (laid.mean() or 1)
    return time.to_frame("time").with_columns(value=level * laid, filled=False, weight=laid)


def _slots(time: pl.Series) -> np.ndarray:
    return ((time.dt.month().cast(pl.Int64) - 1) * 24 + time.dt.hour()).to_numpy()


def _missed(time: pl.Series, hourly: Floats, profile: Floats, sites: Mapping[str, pl.DataFrame]) -> str:
    both, found = time.to_frame("time").with_columns(hourly=hourly, profile=profile), []
    for label, site in sites.items():
        shared = site.join(both, on="time", maintain_order="left")
        real, shaped = (shared["value"].to_numpy() @ shared[name].to_numpy() for name in ("hourly", "profile"))
        if shared.height >= _FEWEST_HOURS_TO_COMPARE and real > 0:
            found.append((shaped / real - 1, label, shared.height))
    if not found:
        return "No site shares a month with the prices, so the error cannot be measured."
    told = (
        f"{label} earns {abs(error):.1%} {'more' if error > 0 else 'less'} (over {hours:,} hours)"
        for error, label, hours in sorted(found, key=lambda each: -abs(each[0]))
    )
    return f"Where they overlap, {listing(told, most=4)} than at the real prices."
