"""From a site's series as read to what its farm exports, a step at a time. docs/yield.md has the method.

Every step of a wind site works on the speeds that rounding allows, not on the hours. That is quick, and it leaves
output with as few distinct values as the wind has, which the line game's fastest kernel needs.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import warn
from gridstake._series.ledger import Facts
from gridstake._series.output.calibration import Calibration, doubt_calibration, doubt_meter, errors, peak_share
from gridstake._series.output.caveats import doubts_of_losses
from gridstake._series.output.matching import POOLED, Overlap, Split, best_split, output_maps, speed_map
from gridstake._series.output.wind import farm_output, hub_knots, output, rounded_speeds, settled, wake_factor
from gridstake._series.study.feeds import Feed
from gridstake._series.study.sections import GROSS, LONG_TERM, METERED, NET, WAKES
from gridstake._series.text.units import KNOTS


@dataclass
class Farm:
    hours: pl.DataFrame
    """`time`, `filled` and the net output as `value`; and at a wind site `wind_kn`."""
    steps: list[tuple[str, float, float]] = field(default_factory=list)
    """The name of each, and the capacity factor and the peak's share of energy after it."""
    calibrations: list[Calibration] = field(default_factory=list)
    curve: pl.DataFrame | None = None
    """A wind site's rows of `power_curves`."""


def farm(feed: Feed, facts: Facts, hours: pl.DataFrame, companions: Mapping[str, pl.DataFrame]) -> Farm:
    """`hours` are the site's own, and `companions` those of its `long_term` and `metered`: all rounded and filled."""
    for doubt in doubts_of_losses(feed):
        warn(doubt)
    if feed.wind:
        return _WindFarm(feed, facts, hours).made(companions)
    gross, found = hours["value"].to_numpy(), Farm(hours)
    found.steps = [(GROSS, gross.mean(), peak_share(gross))]
    kept = _flat_losses(feed, found.steps, gross, np.ones(len(gross)))
    found.hours = hours.with_columns(pl.col("value") * kept)
    return found


def _flat_losses(feed: Feed, steps: list[tuple[str, float, float]], output: Floats, hours: Floats) -> float:
    """Add a step for each loss that multiplies output, and the last one. Gives the share of `output` that is kept."""
    kept, mean = 1.0, steps[-1][1]
    for name, loss in feed.losses.items():
        if name != WAKES:
            kept *= 1 - loss
            steps.append((name, mean * kept, peak_share(output * kept, hours)))
    steps.append((NET, *steps[-1][1:]))
    return kept


def mean_speed_factor(feed: Feed, facts: Facts, mean_kn: float) -> float:
    """What takes a wind site's mean at the anemometer to its `mean_speed_ms` at the hub."""
    assert feed.wind
    assert facts.height_m
    if not feed.wind.mean_speed_ms:
        if facts.modelled and not feed.wind.metered:
            warn(
                f"{feed.label}: this wind is a model's, for a grid cell, and not a mast's. A site's mean speed can "
                "differ from it by 10% or more, and its energy by twice that. If you know the mean at the hub, set "
                "`mean_speed_ms`."
            )
        return 1
    at_hub = float(hub_knots(np.array(mean_kn), facts.height_m, feed.turbine)) / KNOTS["m/s"]
    factor = feed.wind.mean_speed_ms / (at_hub or 1)
    if not 0.75 < factor < 1.33:
        warn(f"{feed.label}: `mean_speed_ms` scales a mean of {at_hub:.2f} m/s at the hub by {factor:.2f}. Check both.")
    return factor


class _WindFarm:
    """Each hour has a level of wind, and each level a speed. The curve has a row for each group of hours."""

    _speeds: Floats

    def __init__(self, feed: Feed, facts: Facts, hours: pl.DataFrame) -> None:
        self._feed, self._facts, self._farm = feed, facts, Farm(hours)
        self._turbine_curve = settled(feed.site_turbine.curve)
        self._curve: Callable[[Floats], Floats] = self._turbine
        self._follow(hours)

    def made(self, companions: Mapping[str, pl.DataFrame]) -> Farm:
        feed, site = self._feed, self._feed.wind
        assert site
        self._step(GROSS)
        if site.long_term:
            self._extend(companions[LONG_TERM])
            self._step(LONG_TERM)
        observed = self._counts - np.bincount(
            self._level[self._hours["filled"].to_numpy()], minlength=len(self._counts)
        )
        self._speeds = self._speeds * mean_speed_factor(feed, self._facts, observed @ self._speeds / observed.sum())
        if site.mean_speed_ms:
            self._step("mean_speed_ms")
        if site.metered:
            self._calibrate(companions[METERED])
            self._step(METERED)
        elif spread := site.farm_spread:
            self._curve = lambda speeds: farm_output(self._at_hub(speeds), self._turbine_curve, spread)
            self._step("farm_spread")
        if WAKES in feed.losses:
            free = self._curve
            slowing = wake_factor(lambda share: self._mean(free(share * self._speeds)), feed.losses[WAKES], feed.label)
            self._curve = lambda speeds: free(slowing * speeds)
            self._step(WAKES)
        return self._finished()

    def _follow(self, hours: pl.DataFrame) -> None:
        """Take `hours` for the record."""
        resolution = self._feed.resolution_kn
        self._hours = hours.with_columns(level=(pl.col("value") / resolution).round().cast(pl.Int64))
        self._level = self._cell = self._hours["level"].to_numpy()
        self._counts = np.bincount(self._level).astype(float)
        self._speeds = rounded_speeds(len(self._counts), resolution)

    def _at_hub(self, speeds: Floats) -> Floats:
        assert self._facts.height_m
        return hub_knots(speeds, self._facts.height_m, self._feed.turbine)

    def _turbine(self, speeds: Floats) -> Floats:
        return output(self._at_hub(speeds), self._turbine_curve)

    def _mean(self, values: Floats) -> float:
        return float((self._counts * values).sum() / len(self._level))

    def _step(self, name: str) -> None:
        found = self._curve(self._speeds)
        self._farm.steps.append((name, self._mean(found), peak_share(found, self._counts)))

    def _extend(self, reference: pl.DataFrame) -> None:
        """The reference becomes the record, with its quantiles matched to the site's."""
        label, own = f"{self._feed.label}.{LONG_TERM}", self._hours
        self._follow(reference)
        overlap, levels = Overlap.of(label, self._hours, own, ("the reference", "the site")), len(self._speeds)
        later, actual = overlap.held_out(), self._turbine(overlap.measured)
        trial = self._turbine(speed_map(overlap.only(~later), levels))[overlap.level[later]]
        self._speeds = speed_map(overlap, levels)
        # Without a reference, the hours that were measured stand for all others.
        found = _calibration(LONG_TERM, overlap, trial, actual[~later], actual[later], POOLED.name)
        doubt_calibration(label, overlap, found, self._turbine(self._speeds)[overlap.level], actual)
        self._farm.calibrations.append(found)

    def _calibrate(self, meter: pl.DataFrame) -> None:
        """The curve becomes the one that matches the wind's quantiles to the meter's."""
        label, speeds, levels = f"{self._feed.label}.{METERED}", self._speeds, len(self._speeds)
        overlap = Overlap.of(label, self._hours, meter, ("the wind", "the meter"))
        later, turbine = overlap.held_out(), self._turbine(speeds)[overlap.level]
        doubt_meter(label, overlap, turbine)

        def fitted(hours: Overlap) -> tuple[Split, Floats, Floats]:
            """The best split of some `hours`, its maps, and what they give in every hour of the overlap."""
            split = best_split(hours, levels)
            maps = output_maps(hours.level, hours.measured, split.of(hours.time), split.groups, levels)
            return split, maps, maps[split.of(overlap.time), overlap.level]

        *_, trial = fitted(overlap.only(~later))
        split, maps, matching = fitted(overlap)
        found = _calibration(METERED, overlap, trial[later], turbine[later], overlap.measured[later], split.name)
        doubt_calibration(label, overlap, found, matching, overlap.measured)
        self._farm.calibrations.append(found)
        self._curve = lambda at: maps if at is speeds else np.array([np.interp(at, speeds, each) for each in maps])
        self._cell = split.of(self._hours["time"]) * levels + self._level
        self._counts = np.bincount(self._cell, minlength=maps.size).reshape(maps.shape).astype(float)

    def _finished(self) -> Farm:
        found, before = self._farm, self._curve(self._speeds)
        net = before * _flat_losses(self._feed, found.steps, before, self._counts)
        found.hours = self._hours.select("time", "filled").with_columns(
            value=net.ravel()[self._cell], wind_kn=self._speeds[self._level]
        )
        found.curve = pl.DataFrame(
            {
                "wind_kn": self._speeds,
                "hub_wind_ms": self._at_hub(self._speeds) / KNOTS["m/s"],
                "output": np.atleast_2d(net).mean(axis=0),
            }
        )
        return found


def _calibration(
    method: str, overlap: Overlap, trial: Floats, before: Floats, actual: Floats, split: str
) -> Calibration:
    """`actual` is the output of the held-out hours. `trial` estimates it with the method, and `before` without."""
    correlation = float(np.corrcoef(overlap.level, overlap.measured)[0, 1])
    found = *errors(trial, actual), *errors(before, actual)
    return Calibration._make([method, len(overlap.time), correlation, *found, len(actual), split])
