"""How hard the file's own load and plant work each branch, before any new plant."""

import numpy as np
import polars as pl
from scipy.spatial import ConvexHull, QhullError

from gridstake._core.arrays import Floats
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.errors import listing, warn
from gridstake._grid.hours import Hours
from gridstake._grid.network.constraints import constraint_name
from gridstake._grid.network.grid import Grid
from gridstake._series.record import Record
from gridstake._series.study.feeds import Uses

_MOST_HULL_SERIES = 5
_OVER = 1 + 1e-9


def loading(grid: Grid, record: Record | None) -> pl.DataFrame:
    """The rows of `network_loading`. Without a `record`, everything keeps its set point."""
    shares = np.array([[1.0], [0.0]])
    if record:
        time = record.common_hours(grid.network.added_to(Uses(sites=())))
        hours = grid.followed(Hours.of(time, "UTC", np.ones((1, len(time)))), record, time)
        shares = np.vstack([hours.flow_mw, hours.output])
    extremes, cases, rows = _extremes(shares), np.arange(len(grid.lost)), []
    middle, reach = _box(extremes)
    for branch in np.flatnonzero(np.isfinite(grid.limit_mw[:, 0])):
        loads = grid.in_cases(grid.own_mw, np.full_like(cases, branch), cases)
        loads /= grid.limit_mw[branch, np.minimum(cases, 1), None]
        # A bound on each case spares trying most of them in the hours.
        could = np.abs(loads @ middle) + np.abs(loads) @ reach
        floor = np.abs(loads[could.argmax()] @ extremes).max()
        tried = np.flatnonzero((could * _OVER >= floor) | (cases == 0))
        peaks = np.array([np.abs(loads[case] @ extremes).max() for case in tried])
        worst = tried[peaks.round(9).argmax()]
        over = (np.abs(loads[worst] @ shares) > _OVER).mean() * HOURS_A_YEAR if peaks.max() > _OVER else 0.0
        rows.append((grid.branches[branch], peaks[0], peaks.max(), grid.outages[worst], over))
    schema = {"branch": pl.String, "intact_loading": pl.Float64, "worst_loading": pl.Float64, "worst_outage": pl.String}
    found = pl.DataFrame(rows, schema | {"overloaded_hours": pl.Float64}, orient="row")
    _warn_if_overloaded(found)
    return found


def _box(shares: Floats) -> tuple[Floats, Floats]:
    """The middle of each series' range, and half its width."""
    return (shares.max(axis=1) + shares.min(axis=1)) / 2, np.ptp(shares, axis=1) / 2


def _extremes(shares: Floats) -> Floats:
    """Hours among which any flow has its peak. A flow is linear in the series, so those are their convex hull."""
    varying = shares[np.ptp(shares, axis=1) > 0]
    if 2 <= len(varying) <= _MOST_HULL_SERIES:
        try:
            return shares[:, ConvexHull(varying.T).vertices]
        except QhullError:  # Two of the series are the same.
            return shares
    if len(varying) < 2:
        return shares[:, [varying.sum(axis=0).argmin(), varying.sum(axis=0).argmax()]]
    return shares


def _warn_if_overloaded(found: pl.DataFrame) -> None:
    over = found.filter(pl.col("worst_loading") > _OVER).sort("worst_loading", descending=True, maintain_order=True)
    if over.height:
        worst = over.row(0, named=True)
        names = listing((f"'{name}'" for name in over["branch"]), most=4)
        warn(
            f"network: before any new plant, the file's own load and plant overload {names}. The worst is "
            f"'{constraint_name(worst['branch'], worst['worst_outage'])}', at {worst['worst_loading']:.0%} of its "
            "limit. They are firm, so new plant that adds to such a flow is cut to nothing in those hours. The "
            "table network_loading lists them."
        )
