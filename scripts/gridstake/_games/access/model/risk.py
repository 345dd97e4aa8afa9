"""The candidate's losses in the years to come, by the risk method of docs/risk.md.

The network is run through each whole year of the record, for each way in which the rest of the queue may be built.
Each way gives a Student-t distribution, and the band is that of their mixture.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl
from scipy import special

from gridstake._core.arrays import Floats, Integers
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.errors import warn
from gridstake._games.access import drawn
from gridstake._games.access.jobs import MOST_QUEUES
from gridstake._games.access.model.hours import Hours
from gridstake._games.access.model.network import Network
from gridstake._games.access.study import Access
from gridstake._sampling.draw import seeded
from gridstake._sampling.risk import better_year, outlook, usual_spread, whole_years
from gridstake._sampling.study import Risk

_SHARES = (np.arange(1005) + 0.5) / 1005
"""The quantiles that stand for a distribution. P10, P50 and P90 are among them."""
_PRICE_SCORES = special.ndtri((np.arange(45) + 0.5) / 45)


def candidate_risk(
    time: pl.Series, hours: Hours, access: Access, sites: list[int], risk: Risk, seed: int
) -> pl.DataFrame:
    """The rows of `drawn_risk`, in which revenue is at a price level of 1."""
    rows, years = [], list(whole_years(time).values())
    if not years:
        warn("access: the record has no whole year, so the candidate's losses get no risk band. Give more hours.")
        return pl.DataFrame(schema={c.name: pl.String if c.kind == "text" else pl.Float64 for c in drawn.RISK.columns})
    index, whole = access.candidate_index, Network.of(access, sites)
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
                band = _band([(a[quantity], b[quantity]) for a, b in seen], chances, quantity, horizon, risk)
                rows.append((rule, queue, horizon, quantity, len(years), *band))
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


def _by_year(network: Network, rule: str, hours: Hours, years: list[Integers], index: int) -> dict[str, Floats]:
    runs = [network.run(rule, hours, year) for year in years]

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
    outcomes = ahead.quantile(_SHARES[:, None]).clip(lowest, 1 if quantity == "curtailed_share" else np.inf)
    if quantity == "lost_revenue" and risk.price:
        outcomes = np.multiply.outer(np.maximum(1 + risk.price * _PRICE_SCORES, 0), outcomes)
    weights = np.broadcast_to(chances, outcomes.shape)
    yield float(ahead.mean @ chances)
    yield from np.quantile(outcomes.ravel(), [0.1, 0.5, 0.9], weights=weights.ravel(), method="inverted_cdf")
