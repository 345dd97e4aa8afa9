"""All that varies by the hour, as arrays."""

import calendar
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._core.errors import warn

MONTHS, HOURS = 12, 24
_DAYS = np.array([calendar.monthrange(2001, month + 1)[1] for month in range(MONTHS)])
_MOST_UNEVEN = 1.25


class Hours(NamedTuple):
    output: Floats
    """Per MW of capacity, by site and hour."""
    wind_ms: Sequence[Floats | None]
    """At the hub, for each site that has wind."""
    flow_mw: Floats
    """By flow and hour. A demand is the only flow, and is negative."""
    weight: Floats
    """What a MWh earns, over the price level."""
    month: Integers
    """From 0, on the clock that seasons follow."""
    slot: Integers
    """The place among 12 months of 24 UTC hours."""

    @classmethod
    def of(cls, time: pl.Series, zone: str, flow_mw: Floats) -> Self:
        """Hours with one price, and as yet no sites."""
        local = time.dt.replace_time_zone("UTC").dt.convert_time_zone(zone)
        month, utc_month = (each.dt.month().to_numpy().astype(np.int64) - 1 for each in (local, time))
        slot = utc_month * HOURS + time.dt.hour().to_numpy()
        return cls(np.empty((0, len(time))), [], flow_mw, np.ones(len(time)), month, slot)

    @property
    def every(self) -> Integers:
        return np.arange(len(self.slot))


def years_held(slot: Integers) -> Floats:
    """How many years' worth there is of each month and hour of the day."""
    return np.bincount(slot, minlength=MONTHS * HOURS).reshape(MONTHS, HOURS) / _DAYS[:, None]


def by_period(years: Floats) -> Floats:
    """From `years_held`, how many years' worth there is of each month, and then of each hour of the day."""
    return np.append(years.mean(axis=1), np.average(years, axis=0, weights=_DAYS))


def doubt_months(what: str, slot: Integers) -> None:
    years = years_held(slot).mean(axis=1)
    if years.max() > _MOST_UNEVEN * years.min():
        most, least = (
            f"{years[at]:.1f} years of {calendar.month_name[int(at) + 1]}" for at in (years.argmax(), years.argmin())
        )
        warn(
            f"{what} has {most} but {least}. Yearly totals are biased towards the months that it has most "
            "of. Give whole years."
        )
