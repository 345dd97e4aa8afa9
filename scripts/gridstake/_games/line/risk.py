"""How a plan's NPV may turn out, from its exact outcome in each whole year of the record."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.errors import warn
from gridstake._core.table import Table
from gridstake._games.line.hours import Energies, Hours, averaged, hours_of, stacked, tried
from gridstake._games.line.plans import MeanGame
from gridstake._games.line.study import Money
from gridstake._games.line.tables import RISK, SCALES, WHAT_IF, slider_fees
from gridstake._games.line.terms import Terms
from gridstake._sampling.bands import Band, band
from gridstake._sampling.pair import ROLES
from gridstake._sampling.risk import Outlook, better_year, outlook, usual_spread, whole_years
from gridstake._sampling.study import Risk

_YEARS_MADE_WINDIER = 3


class RealYears:
    """The record of the two sites, a whole year at a time."""

    def __init__(self, record: pl.DataFrame, money: Money, risk: Risk) -> None:
        self._money, self._risk = money, risk
        self._years = [hours_of(record[places]) for places in whole_years(record["time"]).values()]
        self._whole = bool(self._years)
        if not self._whole:
            warn(
                "line: the two sites have no whole year of record in common, so no weather risk can be given, and the "
                "NPVs lean on the seasons that the record has. Give at least one whole year."
            )
            self._years = [hours_of(record)]
        self._spreads = [usual_spread(record["time"], record[f"{role}_output"].to_numpy()) for role in ROLES]

    def risks(self, access_rule: str, terms: Terms, plans: pl.DataFrame) -> tuple[Energies, pl.DataFrame]:
        """The mean year of each plan; and by player, source and plan, the spread of its NPV."""
        capacities = plans["leader_mw", "follower_mw"].to_numpy().T
        yearly = stacked(tried(access_rule, hours, *capacities) for hours in self._years)
        mean = averaged(yearly)
        windier = stacked(
            tried(access_rule, self._windier(hours), *capacities) for hours in self._years[:_YEARS_MADE_WINDIER]
        )
        found = []
        for role in ROLES:
            profits = terms.profit(yearly, role)
            weather = outlook(
                profits,
                self._money.horizon_years,
                persistence=self._risk.persistence,
                usual_sd=(terms.profit(windier, role) - profits[:_YEARS_MADE_WINDIER]).mean(axis=0),
                discount_rate=self._money.discount_rate,
            )
            for source, spread in self._bands(weather, terms.revenue(mean, role), self._outlay(terms, mean, role)):
                rows = pl.DataFrame(spread._asdict(), nan_to_null=True)
                found.append(plans.hstack(rows).with_columns(player=pl.lit(role), source=pl.lit(source)))
        return mean, pl.concat(found)

    def _windier(self, hours: Hours) -> Hours:
        leader, follower = map(better_year, hours[:2], self._spreads)
        return hours._replace(leader=leader, follower=follower)

    def _outlay(self, terms: Terms, energies: Energies, role: str) -> Floats:
        """What `risk.capex` applies to. Without `costs`, a plant's share of the price is all that is known of it."""
        stated = getattr(self._money.costs, role, None)
        share = stated.per_mw(0) / max(stated.per_mw(self._money.years), 1e-300) if stated else 0
        plant = share * getattr(terms, f"{role}_per_mw") * energies[f"{role}_mw"]
        return (plant if stated else terms.plant_cost(energies, role)) + terms.line_cost * (role == "leader")

    def _bands(self, weather: Outlook, revenue: Floats, outlay: Floats) -> Iterator[tuple[str, Band]]:
        """Price and capex are normal, and independent of each other and of the weather."""
        shares = {"price": (self._risk.price, revenue), "capex": (self._risk.capex, outlay)}
        others = {source: share * exposed for source, (share, exposed) in shares.items() if share is not None}
        none = np.zeros_like(weather.mean)
        unknown = Band(weather.mean, *np.full((4, len(none)), np.nan))
        yield "weather", band(weather) if self._whole else unknown
        for source, deviation in others.items():
            yield source, band(weather._replace(scale=none), plus=np.abs(deviation))
        yield "all", band(weather, plus=np.sqrt(sum(map(np.square, others.values()), none))) if self._whole else unknown


def cases_nearby(money: Money) -> pl.DataFrame:
    """The base case at every fee, and on the lattice of fees and costs that the report's sliders move over."""
    base = money.base_case()
    lattice = [(fee, leader, follower) for fee in slider_fees(base["fee"]) for leader in SCALES for follower in SCALES]
    rows = sorted({*lattice, *((percent / 100, 1.0, 1.0) for percent in range(100))})
    return pl.DataFrame(rows, ["fee", "leader_scale", "follower_scale"], orient="row").with_columns(
        leader_cost=pl.lit(base["leader_cost"], pl.Float64), follower_cost=pl.lit(base["follower_cost"], pl.Float64)
    )


def risk_tables(
    game: MeanGame, plans: pl.DataFrame, years: RealYears, *, lead: bool
) -> Iterator[tuple[Table, pl.DataFrame]]:
    """The risk of the study's own `plans` and, for the `lead` regime, of the cases around the base case."""
    solver, access_rule, kept = game.solver, game.regime.access_rule, ["leader_mw", "follower_mw"]
    _, risks = years.risks(access_rule, solver.terms, solver.cases.hstack(plans[kept]))
    yield RISK, game.regime.named(risks.sort("case_id", maintain_order=True).drop("case_id"))
    if lead:
        nearby = cases_nearby(solver.money)
        terms = Terms.of(solver.money, nearby)
        nearby = nearby.drop("leader_cost", "follower_cost").hstack(game.plans(terms, rough=True)[kept])
        base = solver.cases.hstack(plans[kept]).filter(**solver.money.base_case()).select("fee", *kept)
        scales = {f"{role}_scale": 1.0 for role in ROLES}
        nearby = nearby.update(base.with_columns(**scales), on=["fee", *scales])
        mean, risks = years.risks(access_rule, terms, nearby)
        energies = pl.DataFrame(mean).drop(kept)
        overall = risks.filter(source="all").drop("source")
        yield WHAT_IF, overall.hstack(pl.concat([energies] * len(ROLES)))
