"""The flows that typed constraints carry before any generator, laid over the hours of the sites."""

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import GridstakeError, counted, warn
from gridstake._grid.study import Constrained
from gridstake._series.doubts import doubt_seasons
from gridstake._series.record import Record
from gridstake._series.study.feeds import Uses

_MOST_LACKING = 0.01
"""A flow may lack this share of the sites' hours, as any meter does, before `short_flows` has to say what to do."""


def usable_hours(record: Record, section: Constrained, uses: Uses) -> pl.Series:
    """The hours that every series of `uses` has, less those that a constraint has no flow for."""
    time = record.common_hours(uses)
    usable, short = np.ones(len(time), dtype=bool), {}
    for name in section.flows.values():
        flow = record.series(name)
        lacking = _laid_over(time, flow, section).is_null().to_numpy()
        if lacking.any():
            usable &= ~lacking
            short[name] = (int(lacking.sum()), flow["time"])
    if not short:
        return time

    game, name = type(section).__name__.lower(), max(short, key=lambda name: short[name][0])
    others = f", and {counted(len(short) - 1, 'more flow')} lack some" if len(short) > 1 else ""
    problem = (
        f"{name} runs from {_span(short[name][1])}, and lacks {short[name][0]:,} of the {len(time):,} hours that the "
        f"sites have from {_span(time)}{others}."
    )
    if not usable.any() or (section.short_flows == "refuse" and short[name][0] > _MOST_LACKING * len(time)):
        trim = "`trim` to use only the hours that have one, or to " if usable.any() else ""
        raise GridstakeError(
            f"{problem} Give a flow for the same years; or set `{game}.short_flows` to {trim}`repeat` to reuse its "
            "dates in other years."
        )
    warn(f"{problem} Only the {usable.sum():,} hours that have every flow are used.")
    doubt_seasons(game, time.filter(usable))
    return time.filter(usable)


def _span(time: pl.Series) -> str:
    return f"{time[0]:%Y-%m-%d} to {time[-1]:%Y-%m-%d}"


def _laid_over(time: pl.Series, flow: pl.DataFrame, section: Constrained) -> pl.Series:
    """A flow's value in each hour of `time`, or null. 29 February counts as the 28th where a flow is repeated."""
    if flow["time"].equals(time):
        return flow["value"]
    found = time.to_frame("time").join(flow, on="time", how="left", maintain_order="left")
    if section.short_flows != "repeat":
        return found["value"]
    part = pl.col("time").dt
    day = pl.when(part.month() == 2).then(part.day().clip(upper_bound=28)).otherwise(part.day())
    date = (part.month().cast(pl.Int32) * 32 + day) * 24 + part.hour()
    latest = flow.group_by(date=date).agg(repeated=pl.last("value"))
    found = found.with_columns(date=date).join(latest, on="date", how="left", maintain_order="left")
    return found["value"].fill_null(found["repeated"])


def own_flows(record: Record, section: Constrained, time: pl.Series) -> Floats:
    """A row for each of `section.flows`. `time` must be among the `usable_hours`."""
    flow_mw = np.empty((len(section.flows), len(time)))
    for row, name in zip(flow_mw, section.flows.values(), strict=True):
        row[:] = _laid_over(time, record.series(name), section).to_numpy()
    return flow_mw
