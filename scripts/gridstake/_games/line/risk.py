"""How a plan's NPV may turn out, from its exact outcome in each whole year of the record."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import warn
from gridstake._games.line.hours import Energies, Year, averaged, hours_of, stacked
from gridstake._games.line.payoffs import energies_at
from gridstake._games.line.valuation import Valuation
from gridstake._sampling.bands import Band, band
from gridstake._sampling.pair import ROLES
from gridstake._sampling.risk import Outlook, better_year, outlook, usual_spread, whole_years
from gridstake._sampling.study import Risk

_YEARS_MADE_WINDIER = 3


class RealYears:
    """The record of the two sites, a whole year at a time."""

    def __init__(self, record: pl.DataFrame, risk: Risk) -> None:
        self._risk = risk
        self._years = [Year.of(hours_of(record[places])) for places in whole_years(record["time"]).values()]
        self._whole = bool(self._years)
        if not self._whole:
            warn(
                "line: the two sites have no whole year of record in common, so no weather risk can be given, and the "
                "NPVs lean on the seasons that the record has. Give at least one whole year."
            )
            self._years = [Year.of(hours_of(record))]
        self._spreads = [usual_spread(record["time"], record[f"{role}_output"].to_numpy()) for role in ROLES]

    def risks(self, access_rule: str, valuation: Valuation, plans: pl.DataFrame) -> pl.DataFrame:
        """`plans` by player and source, each with its mean year's energies and the spread of its NPV."""
        capacities = plans["leader_mw", "follower_mw"].to_numpy().T
        yearly = stacked(energies_at(access_rule, self._years, capacities))
        mean, found = averaged(yearly), list[pl.DataFrame]()
        windier = stacked(energies_at(access_rule, self._with_more_energy(self._spreads), capacities))
        biased = None
        if self._risk.energy is not None:
            biased = stacked(energies_at(access_rule, self._with_more_energy([self._risk.energy] * 2), capacities))
        for role in ROLES:
            rows = plans.with_columns(pl.DataFrame(mean)).with_columns(player=pl.lit(role))
            found += (rows.hstack(its) for its in self._of_player(valuation, role, yearly, windier, biased))
        return pl.concat(found)

    def _of_player(
        self, valuation: Valuation, role: str, yearly: Energies, windier: Energies, biased: Energies | None
    ) -> Iterator[pl.DataFrame]:
        terms, mean, profits = valuation.terms[role], averaged(yearly), valuation.profit(yearly, role)

        def gain(changed: Energies) -> Floats:
            return (valuation.profit(changed, role) - profits[:_YEARS_MADE_WINDIER]).mean(axis=0)

        over = partial(outlook, profits, persistence=self._risk.persistence, usual_sd=gain(windier))
        # Ageing, like discounting, makes the early years count for more.
        weather = over(terms.life_years, discount_rate=(terms.discount_rate + terms.ageing) / (1 - terms.ageing))
        deviations, exposed = {"energy": gain(biased)} if biased else {}, valuation.exposures(mean, role)
        for source, share in (("price", self._risk.price), ("capex", self._risk.capex)):
            if share is not None:
                deviations[source] = share * exposed[source]

        shortfall = weather.mean - band(over(1), plus=np.abs(deviations.get("energy", 0))).p10
        sales = terms.npv(valuation.project(mean, role)._replace(outlay=0.0, opex=0.0))
        poor_year = 1 - np.divide(shortfall, sales, out=np.zeros_like(sales), where=sales > 0)
        for source, its in self._bands(weather, deviations):
            columns = its._asdict() | {"poor_year_share": poor_year if self._whole else poor_year * np.nan}
            yield pl.DataFrame(columns, nan_to_null=True).with_columns(source=pl.lit(source))

    def _with_more_energy(self, shares: Sequence[float]) -> Iterator[Year]:
        for year in self._years[:_YEARS_MADE_WINDIER]:
            yield year._replace(output=np.array(list(map(better_year, year.output, shares))))

    def _bands(self, weather: Outlook, deviations: dict[str, Floats]) -> Iterator[tuple[str, Band]]:
        """The other risks are normal, and independent of each other and of the weather."""
        none = np.zeros_like(weather.mean)
        unknown = Band(weather.mean, *np.full((4, len(none)), np.nan))
        yield "weather", band(weather) if self._whole else unknown
        for source, deviation in deviations.items():
            yield source, band(weather._replace(scale=none), plus=np.abs(deviation))
        together = np.sqrt(sum(map(np.square, deviations.values()), none))
        yield "all", band(weather, plus=together) if self._whole else unknown
