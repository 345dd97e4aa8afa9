"""How the report's cases may turn out with their sizes held, from their outcome in each whole year of the record."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._finance.terms import Terms
from gridstake._games.entry.cases import market_of
from gridstake._games.entry.hours import Hours, output_columns
from gridstake._games.entry.money import Money, annuity
from gridstake._games.entry.plan.stored import Plan, labelled
from gridstake._games.entry.region import Region
from gridstake._games.entry.study import NO_UPGRADE, Case
from gridstake._sampling.bands import Band, band
from gridstake._sampling.risk import Outlook, better_year, outlook, usual_spread, whole_years
from gridstake._sampling.study import Risk

_YEARS_MADE_BETTER = 3


class _Spread(NamedTuple):
    """All that is known of how some quantities vary. The last axis is by quantity."""

    planned: Floats
    yearly: Floats
    usual: Floats
    """How far each moves in a usually good year."""
    lasting: Floats
    """And for one standard deviation of each of `risk.energy`, `risk.price` and `risk.capex`."""

    def of(self, quantities: int | slice) -> "_Spread":
        return _Spread(*(part[..., quantities] for part in self))


class RealYears:
    def __init__(self, money: Money, region: Region, risk: Risk) -> None:
        self._money, self._region, self._risk = money, region, risk
        recorded, sites = region.recorded(), region.sites
        years = [recorded[places] for places in whole_years(recorded["time"]).values()]
        self._whole = bool(years)
        self._years = [Hours.of(sites, [year]) for year in years or [recorded]]
        spreads = [usual_spread(recorded["time"], recorded[name].to_numpy()) for name in output_columns(len(sites))]

        def better(spreads: list[float]) -> list[Hours]:
            first = (years or [recorded])[:_YEARS_MADE_BETTER] if any(spreads) else []
            names = list(zip(output_columns(len(sites)), spreads, strict=True))
            columns = ({name: better_year(year[name].to_numpy(), by) for name, by in names} for year in first)
            return [Hours.of(sites, [year.with_columns(**its)]) for year, its in zip(first, columns, strict=True)]

        self._better = better(spreads), better([risk.energy or 0] * len(sites))

    def ranges(self, plan: Plan, rule: str) -> Iterator[pl.DataFrame]:
        """The rows of `entry_risk`, a case at a time."""
        money, names = self._money, list(self._money.entry.generators)
        spreads = {case: self._spread(plan, rule, case) for case in plan.compared(rule)}
        for case, spread in spreads.items():
            owner, surplus = spread.of(-2), spread.of(-1)
            rows: list[tuple[str | None, str, Terms, _Spread]] = [
                (name, quantity, terms, spread.of(place * len(names) + index))
                for index, (name, terms) in enumerate(zip(names, money.terms, strict=True))
                for place, quantity in enumerate(("profit", "delivered_mwh", "earning_mwh"))
            ]
            rows += [(None, "owner_profit", money.owner, owner), (None, "surplus", money.owner, surplus)]
            if case.upgrade != NO_UPGRADE:
                gain = map(np.subtract, surplus, spreads[case._replace(upgrade=NO_UPGRADE)].of(-1))
                rows.append((None, "gain", money.owner, _Spread(*gain)))
            rows += [
                (name, quantity.replace("profit", "npv"), terms, _Spread(*(annuity(terms) * part for part in its)))
                for name, quantity, terms, its in rows
                if quantity.endswith("profit")
            ]
            yield labelled(self._bands(rows), rule, case)

    def _spread(self, plan: Plan, rule: str, case: Case) -> _Spread:
        """Of each one's profit, then its MWh delivered, then its MWh earning; the owner's profit; and the surplus."""
        money, each, totals = self._money, plan.each(rule, case), plan.totals(rule, case)
        mw, network_cost = each["capacity_mw"].to_numpy(writable=True), money.network_cost(case)

        def quantities(hours: Hours) -> Floats:
            found = market_of(money, self._region, hours, rule, case).outcome(rule, mw)
            whole = np.array([found.fees.sum(), found.surplus]) - network_cost
            return np.concatenate([found.profit, found.delivered_mwh, found.earning_mwh, whole])

        yearly = np.array([quantities(hours) for hours in self._years])
        usual, biased = (
            np.mean([quantities(hours) - was for hours, was in zip(years, yearly, strict=False)] or [0 * yearly[0]], 0)
            for years in self._better
        )
        earning, rates, no_energy = each["earning_mwh"].to_numpy(), money.rates, np.zeros(2 * len(mw))
        fees = market_of(money, self._region, self._years[0], rule, case).fees * earning
        sales, capital = rates.earning * earning, money.capital_costs() * mw
        priced = np.r_[sales - rates.paid * fees, no_energy, np.sum(rates.received * fees), np.sum(sales)]
        built = np.r_[capital, no_energy, network_cost, capital.sum() + network_cost]
        delivered = each["generated_mwh"] - each["curtailed_mwh"]
        planned = np.r_[each["profit"], delivered, earning, totals["owner_profit"], totals["surplus"]]
        lasting = np.array([biased, (self._risk.price or 0) * priced, (self._risk.capex or 0) * built])
        return _Spread(planned, yearly, usual, lasting)

    def _bands(self, rows: list[tuple[str | None, str, Terms, _Spread]]) -> pl.DataFrame:
        """Each is centred on the plan's figure, which the record's own mean need not match."""
        years = [1.0 if quantity.endswith("_mwh") else terms.life_years for _, quantity, terms, _ in rows]
        outlooks = [
            outlook(
                its.yearly,
                over,
                persistence=self._risk.persistence,
                usual_sd=its.usual,
                discount_rate=terms.discount_rate,
            )
            for (*_, terms, its), over in zip(rows, years, strict=True)
        ]
        planned = np.array([its.planned for *_, its in rows])
        weather = Outlook(planned, np.array([each.scale for each in outlooks]), outlooks[0].degrees)
        found = band(weather, plus=np.array([np.linalg.norm(its.lasting) for *_, its in rows]))
        if not self._whole:
            found = Band(planned, *np.full((4, len(rows)), np.nan))
        labels = {"investor": [row[0] for row in rows], "quantity": [row[1] for row in rows], "years": years}
        return pl.DataFrame(labels | found._asdict(), nan_to_null=True)
