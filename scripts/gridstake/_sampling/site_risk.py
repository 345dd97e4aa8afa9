"""Each site's weather risk, and how the method fares on the site's own record."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import listing, warn
from gridstake._core.table import Table
from gridstake._sampling.bands import quantile
from gridstake._sampling.risk import Outlook, outlook, usual_spread, whole_years
from gridstake._sampling.tables import BACKTEST, SITE_RISK, SITE_YEARS
from gridstake._series.record import Record

_DESIGNS = ((1, 1), (2, 1), (3, 1), (3, 3), (5, 1), (5, 5), (5, 10), (10, 1), (10, 5), (10, 10))
"""The years that a backtest fits on, and the years after them that it tests on."""


def site_risk(
    record: Record, sites: Sequence[str], horizons: Sequence[float], persistence: float, energy: float = 0
) -> Iterator[tuple[Table, pl.DataFrame]]:
    """`energy` is the lasting bias of `risk.energy`. A backtest cannot show one, so it judges the weather alone."""
    bands, years, tests, short = [], [], [], []
    for site in sites:
        hours = record.series(site)
        output, places = hours["value"].to_numpy(), whole_years(hours["time"])
        if not places:
            short.append(site)
            continue
        yearly = np.array([output[its].mean() for its in places.values()])
        spread = usual_spread(hours["time"], output)
        years += [(site, year, len(its), mean) for (year, its), mean in zip(places.items(), yearly, strict=True)]
        mean = yearly.mean()
        each = [outlook(yearly, horizon, persistence=persistence, usual_sd=spread * mean) for horizon in horizons]
        ahead = Outlook(np.full(len(each), mean), np.array([one.scale for one in each]), each[0].degrees)
        p10, p01 = (quantile(ahead, share, plus=energy * mean) for share in (0.1, 0.01))
        ends = np.clip([p10, ahead.mean, 2 * mean - p10, p01], 0, 1).T
        bands += [(site, float(horizon), len(yearly), mean, *its) for horizon, its in zip(horizons, ends, strict=True)]
        for design in _DESIGNS:
            if held := backtest(dict(zip(places, yearly, strict=True)), *design, persistence, spread):
                tests.append((site, *design, len(held), sum(held) / len(held), sum(held)))
    if short:
        warn(
            f"risk: {listing(short)} has no whole year of record, so its weather risk cannot be given. Give more hours."
        )
    for table, rows in ((SITE_RISK, bands), (SITE_YEARS, years), (BACKTEST, tests)):
        yield table, pl.DataFrame(rows, table.names, orient="row")


def backtest(yearly: dict[int, float], fit: int, test: int, persistence: float, spread: float) -> list[bool]:
    """For each unbroken run of `fit` + `test` years, whether the first part's P10 to P90 held the second's mean."""
    held = []
    for first in yearly:
        if all(year in yearly for year in range(first, first + fit + test)):
            run: Floats = np.array([yearly[year] for year in range(first, first + fit + test)])
            ahead = outlook(run[:fit], test, persistence=persistence, usual_sd=spread * run[:fit].mean())
            low, high = ahead.quantile([0.1, 0.9])
            held.append(bool(low <= run[fit:].mean() <= high))
    return held
