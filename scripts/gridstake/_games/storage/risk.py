"""How the base case's NPVs may turn out, from what its capacities would trade in each whole year of the record."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from gridstake._core.errors import warn
from gridstake._finance.terms import Project, Terms
from gridstake._games.storage.dispatch import Physics, simulate
from gridstake._games.storage.profits import Money, Trades
from gridstake._games.storage.study import PLAYERS, Storage
from gridstake._sampling.bands import band, quantile
from gridstake._sampling.pair import SitePair
from gridstake._sampling.risk import better_year, outlook, usual_spread, whole_years
from gridstake._sampling.study import Risk

_POOR_YEAR = 0.1


def risks(
    record: pl.DataFrame, storage: Storage, money: Money, risk: Risk, means: Mapping[str, float]
) -> Iterator[dict[str, Any]]:
    """The rows of `storage_risk`. Each range is centred on the NPV of the base case's `means`."""
    years = [SitePair.of(record[places]) for places in whole_years(record["time"]).values()]
    if not years:
        warn("storage: the sites have no whole year of record in common, so no range can be given. Give a whole year.")
        return
    case, (trades, built) = storage.base_case(), Trades.and_built(means)
    usual = [usual_spread(record["time"], output) for output in SitePair.of(record)[:2]]

    def yearly(gains: Sequence[float]) -> Trades:
        """With so much more energy at each site."""
        better = (SitePair._make([*map(better_year, hours[:2], gains), hours.demand_mw]) for hours in years)
        return Trades(*np.transpose([simulate(hours, Physics.of(storage), built)[1] for hours in better]))

    seen, windier, biased = (money.projects(case, yearly(by), built) for by in ([0, 0], usual, [risk.energy or 0] * 2))
    for place, (player, expected) in enumerate(zip(PLAYERS, money.projects(case, trades, built), strict=True)):
        terms, npv = money.terms[place], money.terms[place].npv
        weather = outlook(
            npv(seen[place]),
            terms.life_years,
            persistence=risk.persistence,
            usual_sd=np.mean(npv(windier[place]) - npv(seen[place])),
            discount_rate=terms.discount_rate,
        )._replace(mean=np.array(npv(expected)))
        others = {
            "energy": risk.energy and np.mean(npv(biased[place]) - npv(seen[place])),
            "price": risk.price and risk.price * _at_the_market(terms, expected),
            "capex": risk.capex and risk.capex * terms.per_outlay * expected.outlay,
        }
        deviations = {source: abs(float(each)) for source, each in others.items() if each}
        bands = {
            "weather": band(weather),
            **{source: band(weather._replace(scale=np.zeros(())), plus=each) for source, each in deviations.items()},
            "all": band(weather, plus=math.hypot(*deviations.values())),
        }
        sold, sold_windier = seen[place].delivered_mwh, windier[place].delivered_mwh
        a_year = outlook(sold, 1, persistence=risk.persistence, usual_sd=np.mean(sold_windier - sold))
        poor_mwh = quantile(a_year, _POOR_YEAR, plus=abs(np.mean(biased[place].delivered_mwh - sold))).item()
        poor_share = max(0.0, poor_mwh / float(a_year.mean)) if a_year.mean else 1.0
        for source, spread in bands.items():
            numbers = {name: np.asarray(value).item() for name, value in spread._asdict().items()}
            yield {"player": player, "source": source, **numbers, "poor_year_share": poor_share}


def _at_the_market(terms: Terms, project: Project) -> float:
    """The part of an NPV that moves with the market's price: sales outside any contract, and fees."""
    return float(replace(terms, strike=0).npv(project._replace(outlay=0.0, opex=0.0, running_mwh=0.0)))
