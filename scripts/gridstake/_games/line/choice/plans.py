"""The game solved once, on mean payoffs: the one plan, how it fares, and what to measure it against."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._core.table import Table
from gridstake._core.ties import first_best
from gridstake._games.line.choice.equilibria import SQL, Regime, with_refined
from gridstake._games.line.choice.refine import brackets, mean_year, refined, searchable
from gridstake._games.line.choice.responses import all_responses, best_responses, cells, leaders_choice, outcomes_of
from gridstake._games.line.hours import Energies, Year, averaged, delivered, earning, stacked
from gridstake._games.line.kernels import MOST_KEPT_HOURS
from gridstake._games.line.payoffs import energies_at
from gridstake._games.line.study import Money
from gridstake._games.line.tables import PLAN, PLAN_OUTCOMES, RESPONSES, YARDSTICKS
from gridstake._games.line.valuation import Valuation, case_table
from gridstake._sampling.pair import ROLES

if TYPE_CHECKING:
    from gridstake._core.store.database import Database

CAPACITIES = ["leader_mw", "follower_mw"]


@dataclass(frozen=True)
class MeanGame:
    """What investors face who cannot know the weather to come. `rough` lets many cases be refined on fewer hours."""

    regime: Regime
    table: Energies

    @property
    def _grid(self) -> Floats:
        return self.table["follower_mw"][0]

    def plans(self, valuation: Valuation, *, rough: bool = False) -> pl.DataFrame:
        """Both capacities and the flat range, by case."""
        found = []
        for some, responses in best_responses(self.table, valuation):
            rows = leaders_choice(self.table, some, responses).select(*CAPACITIES, "flat_min_mw", "flat_max_mw")
            if self.regime.refines:
                free = self._refined(some, brackets(self.table, some, responses), rough=rough)
                rows = with_refined(rows, pl.DataFrame(list(free), CAPACITIES))
            found.append(rows)
        return pl.concat(found)

    def responses_to(self, leader_mw: Floats, valuation: Valuation, *, rough: bool = False) -> Floats:
        """What the follower builds in each case, if the leader has already built."""
        rows = np.searchsorted(self._grid, leader_mw).clip(max=len(self._grid) - 1)
        columns = all_responses(self.table, valuation)[np.arange(len(rows)), rows]
        if not self.regime.refines:
            return self._grid[columns]
        guess = (self._grid.take(columns + step, mode="clip") for step in (-2, 2))
        return self._refined(valuation, np.column_stack([leader_mw, leader_mw, *guess]), rough=rough)[1]

    def yardsticks(self, valuation: Valuation) -> tuple[dict[str, Floats], Floats]:
        """Both capacities under each other arrangement, by role and case; and the regret of moving at once."""
        table, owner = self.table, valuation.of_one_owner()
        # One owner sizes the second plant as a follower would who paid no fee and bore all the curtailment.
        joint = table | {"follower_curtailed_mwh": table["follower_curtailed_mwh"] - delivered(table, "leader")}
        if "follower_earning_mwh" in table:
            joint["follower_earning_mwh"] = earning(table, "leader") + earning(table, "follower")
        seconds = all_responses(joint, owner.without_fee())
        found = {"single_owner": self._first_plant(owner, seconds, "single_owner")}
        if self._grid[0] == 0:
            found["leader_alone"] = self._first_plant(valuation, np.zeros_like(seconds), "leader_alone")
        *places, regret = np.array([self._simultaneous(valuation.at(case)) for case in range(len(valuation))]).T
        return found | {"simultaneous": self._grid[np.array(places, dtype=int)]}, regret

    def _first_plant(self, valuation: Valuation, seconds: Integers, arrangement: str) -> Floats:
        """The leader's best capacity, and the second plant's that goes with it."""
        if self.regime.refines:
            return self._refined(valuation, brackets(self.table, valuation, seconds, arrangement), arrangement)
        outcomes, by_case = outcomes_of(self.table, seconds), valuation.at(np.s_[:, None])
        profit = np.sum([by_case.profit(outcomes, role) for role in ROLES], axis=0)
        rows = first_best(profit, valuation.tie(self.table, "leader"))
        return self._grid[np.array([rows, seconds[np.arange(len(rows)), rows]])]

    def _simultaneous(self, valuation: Valuation) -> tuple[int, int, float]:
        """Moving at once may have several equilibria on a grid, or none. This is the cell of least larger regret."""
        leader, follower = (valuation.profit(self._earning, role) for role in ROLES)
        np.subtract(leader.max(axis=0), leader, out=leader)
        np.subtract(follower.max(axis=1, keepdims=True), follower, out=follower)
        regret = np.maximum(leader, follower, out=leader)
        place = np.argmax(regret <= regret.min() + max(valuation.tie(self.table, role) for role in ROLES))
        return *divmod(int(place), len(regret)), regret.flat[place]

    @cached_property
    def _earning(self) -> Energies:
        """The table with the earnings worked out, as every case prices all of it."""
        return self.table | {f"{role}_earning_mwh": earning(self.table, role) for role in ROLES}

    def _refined(
        self, valuation: Valuation, boxes: Floats, arrangement: str = "leader_first", *, rough: bool = False
    ) -> Floats:
        hours = searchable(self._mean_year, rough=rough)
        return refined(self.regime.access_rule, hours, self.table, valuation, boxes, arrangement)

    @cached_property
    def _mean_year(self) -> Year:
        return mean_year(self._years(), len(self.regime.numbers))

    @cached_property
    def _kept_years(self) -> list[Year]:
        return []

    def _years(self) -> Iterator[Year]:
        """Of each realisation. As many as fit are kept, so as not to be drawn again."""
        assert self.regime.hours
        kept, rest = self._kept_years, self.regime.numbers[len(self._kept_years) :]
        yield from kept
        room = MOST_KEPT_HOURS - sum(len(year.demand_mw) for year in kept)
        for hours in self.regime.hours(rest) if rest else ():
            yield (year := Year.of(hours).merged())
            if room > 0:
                kept.append(year)
                room -= len(year.demand_mw)

    def in_each_realisation(self, plans: Floats) -> Energies:
        """By realisation and plan."""
        if self.regime.refines:
            return stacked(energies_at(self.regime.access_rule, self._years(), plans))
        places = np.searchsorted(self._grid, plans)
        return stacked(cells(self.regime.table(number), *places) for number in self.regime.numbers)


def plan_tables(
    database: "Database", game: MeanGame, money: Money, plans: pl.DataFrame
) -> Iterator[tuple[Table, pl.DataFrame]]:
    """From the `plans` of the study's own cases."""
    cases = case_table(money)
    valuation, every = Valuation.of(money, cases), np.arange(cases.height)

    def priced(its: Valuation, energies: Energies, case: Integers) -> pl.DataFrame:
        rows = its.at(case).priced(dict(sorted(energies.items())))
        return game.regime.named(rows.hstack(cases[np.resize(case, rows.height)]))

    first = 0
    for some, responses in best_responses(game.table, valuation):
        outcomes = outcomes_of(game.table, responses)
        outcomes = {name: np.broadcast_to(values, responses.shape).ravel() for name, values in outcomes.items()}
        case = every[first : (first := first + len(some))].repeat(responses.shape[1])
        yield RESPONSES, priced(valuation, outcomes, case).drop("case_id")

    others, regret = game.yardsticks(valuation)
    arrangements = {"leader_first": plans[CAPACITIES].to_numpy().T, **others}
    outcomes = game.in_each_realisation(np.concatenate(list(arrangements.values()), axis=1))
    rows = priced(valuation, {name: values[:, every] for name, values in outcomes.items()}, every)
    rows = rows.with_columns(realisation=np.repeat(game.regime.numbers, cases.height))
    yield PLAN_OUTCOMES, rows.drop("case_id")
    flat = plans.drop(CAPACITIES).with_columns(cases["case_id"])
    database.load("plan_outcomes", rows.join(flat, on="case_id", maintain_order="left"))
    yield PLAN, database.query(SQL / "plan.sql")

    means, parts = averaged(outcomes), []
    for place, name in enumerate(arrangements):
        energies = {key: values[every + place * cases.height] for key, values in means.items()}
        rows = priced(valuation.of_one_owner() if name == "single_owner" else valuation, energies, every)
        its_regret = pl.Series(regret) if name == "simultaneous" else pl.lit(None, pl.Float64)
        parts.append(rows.with_columns(arrangement=pl.lit(name), regret=its_regret))
    rows = pl.concat(parts).with_columns(joint_profit=pl.col("leader_profit") + pl.col("follower_profit"))
    yield YARDSTICKS, rows.sort("case_id", "arrangement").drop("case_id")
