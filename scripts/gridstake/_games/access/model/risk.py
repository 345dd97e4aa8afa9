"""The candidate's losses in the years to come, by the risk method of docs/risk.md.

The queue is run through each whole year of the record, for each way in which the rest of the queue may be built.
Each way gives a Student-t distribution, and the band is that of their mixture.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.errors import warn
from gridstake._games.access import drawn
from gridstake._games.access.model.queue import queue_of
from gridstake._games.access.study import MOST_QUEUES, Access
from gridstake._grid.hours import Hours
from gridstake._grid.queue import Queue
from gridstake._sampling.bands import band
from gridstake._sampling.draw import seeded
from gridstake._sampling.risk import better_year, outlook, usual_spread, whole_years
from gridstake._sampling.study import Risk


def candidate_risk(
    time: pl.Series, hours: Hours, access: Access, sites: list[int], risk: Risk, seed: int
) -> pl.DataFrame:
    """The rows of `drawn_risk`, in which revenue is at a price level of 1."""
    rows, years = [], list(whole_years(time).values())
    if not years:
        warn("access: the record has no whole year, so the candidate's losses get no risk band. Give more hours.")
        return pl.DataFrame(schema={c.name: pl.String if c.kind == "text" else pl.Float64 for c in drawn.RISK.columns})
    index, whole = access.candidate_index, queue_of(access, sites)
    assert index is not None
    better = hours._replace(output=np.empty_like(hours.output))
    for row, output in zip(better.output, hours.output, strict=True):
        row[:] = better_year(output, usual_spread(time, output))
    queues = {
        "all_built": [(np.ones(len(sites), dtype=bool), 1.0)],
        "as_likely": possible_queues(access.chances(), seed),
    }

    for rule in access.rules:
        # By queue: the years as they were, and then as they would be with more wind and sun.
        found = {
            built: [_by_year(whole.only(np.array(built)), rule, each, years, index) for each in (hours, better)]
            for built in {tuple(built) for built, _ in itertools.chain(*queues.values())}
        }
        for queue, ways in queues.items():
            seen, chances = [found[tuple(built)] for built, _ in ways], [chance for _, chance in ways]
            for horizon, quantity in itertools.product(risk.years, seen[0][0]):
                spread = _band([(a[quantity], b[quantity]) for a, b in seen], chances, quantity, horizon, risk)
                rows.append((rule, queue, horizon, quantity, len(years), *spread))
    return pl.DataFrame(rows, drawn.RISK.names, orient="row")


def possible_queues(chances: Sequence[float], seed: int) -> list[tuple[np.ndarray, float]]:
    """Who is built, and how likely that is: every way if there are few, or else an even sample of them."""
    odds = np.array(chances, dtype=float)
    doubtful = np.flatnonzero((odds > 0) & (odds < 1))
    if 2 ** len(doubtful) > MOST_QUEUES:
        # A Latin hypercube: each generator is built in just its share of the ways.
        evenly = np.tile((np.arange(MOST_QUEUES) + 0.5) / MOST_QUEUES, (len(odds), 1))
        return [(luck < odds, 1 / MOST_QUEUES) for luck in seeded(seed, "queues", 0).permuted(evenly, axis=1).T]
    ways = []
    for fates in itertools.product((True, False), repeat=len(doubtful)):
        built = odds == 1
        built[doubtful] = fates
        ways.append((built, float(np.where(built, odds, 1 - odds).prod())))
    return ways


def _by_year(queue: Queue, rule: str, hours: Hours, years: list[Integers], index: int) -> dict[str, Floats]:
    runs = [queue.run(rule, hours, year) for year in years]

    def yearly(name: str) -> Floats:
        return np.array([getattr(run, name)[index] * HOURS_A_YEAR / len(y) for run, y in zip(runs, years, strict=True)])

    generated, curtailed, recovered = map(yearly, ("generated_mwh", "curtailed_mwh", "recovered_mwh"))
    return {
        "curtailed_mwh": curtailed,
        "curtailed_share": curtailed / np.where(generated > 0, generated, 1),
        "delivered_mwh": generated - curtailed + recovered,
        "lost_revenue": yearly("curtailed_earning_mwh") - yearly("recovered_earning_mwh"),
        "lost_access_hours": yearly("lost_access_hours"),
    }


def _band(
    seen: Sequence[tuple[Floats, Floats]], chances: Sequence[float], quantity: str, horizon: int, risk: Risk
) -> Iterator[float]:
    """The mean, P10, P50 and P90. `seen` has each queue's outcome in each year, as it was and in better weather."""
    actual, better = np.array(seen).transpose(1, 2, 0)
    ahead = outlook(actual, horizon, persistence=risk.persistence, usual_sd=np.abs((better - actual).mean(axis=0)))
    # A battery that sells dearer than it charged can make the loss a gain, and only then may the band pass 0.
    lowest = -np.inf if actual.min() < 0 else 0
    within = lowest, 1 if quantity == "curtailed_share" else np.inf
    found = band(ahead, chances, times=(risk.price or 0) if quantity == "lost_revenue" else 0, within=within)
    return (each.item() for each in found[:4])
