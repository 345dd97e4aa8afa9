"""What the candidate can expect to lose in each design, and the range of that in its own."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._games.access.decision.years import Years
from gridstake._games.access.parts import Design
from gridstake._sampling.bands import Band, band
from gridstake._sampling.study import Risk

_BANDED = ("curtailed_mwh", "curtailed_share", "delivered_mwh", "lost_access_hours", "lost_revenue")


def _outcomes(years: Years, price: float) -> dict[str, Floats]:
    energy = years.energy
    return energy | {
        "curtailed_share": energy["curtailed_mwh"] / np.where(energy["generated_mwh"] > 0, energy["generated_mwh"], 1),
        "lost_revenue": price * (energy["curtailed_earning_mwh"] - energy["battery_earning_mwh"]),
    }


def expected_losses(years: Years, price: float) -> pl.DataFrame:
    """The rows of `access_designs`, less their rule."""
    return years.designs.with_columns(**{name: years.expected(each) for name, each in _outcomes(years, price).items()})


def loss_bands(
    years: Years, design: Design, price: float, risk: Risk, quantities: Sequence[str] = _BANDED
) -> Iterator[tuple[Any, ...]]:
    """The rows of `access_risk`, less their rule."""
    likely = years.only(design)
    for queue, its in {"all_built": likely.all_built(), "as_likely": likely}.items() if years.count else ():
        outcomes = _outcomes(its, price)
        for horizon, quantity in itertools.product(sorted(risk.years), quantities):
            most, times = (1 if quantity == "curtailed_share" else np.inf), 0.0
            if quantity == "lost_revenue":
                times = risk.price or 0
            found = yearly_band(its, outcomes[quantity], horizon, risk, most=most, times=times)
            yield queue, horizon, quantity, years.count, *(each.item() for each in found[:4])


def yearly_band(
    years: Years, outcome: Floats, horizon: int, risk: Risk, *, most: float = np.inf, times: float = 0
) -> Band:
    """Of an outcome's mean over a `horizon` of years. `times` is the standard deviation of a factor that scales it."""
    ahead = years.outlook(outcome, horizon, risk)
    # A battery that sells dearer than it charged can make the loss a gain, and only then may the band pass 0.
    least = -np.inf if outcome[: years.count + 1].min() < 0 else 0
    return band(ahead, list(years.chances), plus=years.bias(outcome, risk), times=times, within=(least, most))
