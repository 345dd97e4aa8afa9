"""The game solved once, on mean payoffs: the one plan, how it fares, and what to measure it against."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats, Integers
from gridstake._core.table import Table
from gridstake._games.line.equilibria import SQL, Regime, Solver, moved
from gridstake._games.line.hours import Energies, averaged, stacked, tried
from gridstake._games.line.responses import all_responses, along, best_responses, cells, first_best
from gridstake._games.line.tables import PLAN, PLAN_OUTCOMES, RESPONSES, YARDSTICKS
from gridstake._games.line.terms import Terms, earning
from gridstake._sampling.pair import ROLES

_CAPACITIES = ["leader_mw", "follower_mw"]


@dataclass(frozen=True)
class MeanGame:
    """What investors face who cannot know the weather to come."""

    solver: Solver
    regime: Regime
    table: Energies

    def plans(self, terms: Terms, *, rough: bool = False) -> pl.DataFrame:
        """Both capacities and the flat range, by case. `rough` lets many cases be refined on fewer hours."""
        found = self.solver.choose([0], [self.solver.contenders(self.table, terms)])
        found = found.select("case_id", *_CAPACITIES, "flat_min_mw", "flat_max_mw")
        if not self.regime.refines:
            return found
        free = self._refined(terms, all_responses(self.table, terms), "leader_first", rough)
        return moved(found, pl.DataFrame(list(free), _CAPACITIES))

    def tables(self, plans: pl.DataFrame) -> Iterator[tuple[Table, pl.DataFrame]]:
        """From the `plans` of the study's own cases."""
        solver, terms = self.solver, self.solver.terms

        def of_cases(energies: Energies, case: Integers) -> pl.DataFrame:
            rows = terms.at(case).priced(energies)
            return self.regime.named(rows.hstack(solver.cases[np.resize(case, rows.height)]))

        every = np.arange(plans.height)
        for some, columns in best_responses(self.table, terms):
            outcomes = {name: values.ravel() for name, values in along(self.table, columns).items()}
            yield RESPONSES, of_cases(outcomes, every[some].repeat(columns.shape[1])).drop("case_id")

        plans_of = {"leader_first": plans[_CAPACITIES].to_numpy().T, **self._without_rivalry()}
        every_plan = np.concatenate(list(plans_of.values()), axis=1)
        outcomes = self._in_each_realisation(every_plan)
        rows = of_cases({name: values[:, every] for name, values in outcomes.items()}, every)
        rows = rows.with_columns(realisation=np.repeat(self.regime.numbers, plans.height))
        yield PLAN_OUTCOMES, rows.drop("case_id")
        solver.database.load("plan_outcomes", rows.join(plans.drop(_CAPACITIES), on="case_id"))
        yield PLAN, solver.database.query(SQL / "plan.sql")

        means = averaged(outcomes)
        chosen = {
            arrangement: {name: values[every + place * plans.height] for name, values in means.items()}
            for place, arrangement in enumerate(plans_of)
        }
        *at_once, regret = np.array([self._simultaneous(terms.at(case)) for case in every]).T
        chosen["simultaneous"] = cells(self.table, *np.array(at_once, dtype=int))
        regrets = {"simultaneous": regret}
        rows = pl.concat(
            of_cases(dict(sorted(energies.items())), every).with_columns(
                arrangement=pl.lit(name), regret=pl.lit(regrets.get(name), pl.Float64)
            )
            for name, energies in chosen.items()
        )
        rows = rows.with_columns(joint_profit=pl.col("leader_profit") + pl.col("follower_profit"))
        yield YARDSTICKS, rows.sort("case_id", "arrangement").drop("case_id")

    def _in_each_realisation(self, plans: Floats) -> Energies:
        regime = self.regime
        if regime.hours and regime.refines:
            return stacked(tried(regime.access_rule, hours, *plans) for hours in regime.hours())
        places = np.searchsorted(self.solver.capacity_mw, plans)
        return stacked(cells(regime.table(number), *places) for number in regime.numbers)

    def _without_rivalry(self) -> dict[str, Floats]:
        """What one owner of both sites builds, and the leader on a private line if the follower may build nothing."""
        table, terms = self.table, self.solver.terms
        # One owner sizes the second plant as a follower would who paid no fee and bore all the curtailment.
        joint = table | {"follower_earning_mwh": earning(table, "leader") + earning(table, "follower")}
        owner = all_responses(joint, terms._replace(fee=np.zeros_like(terms.fee)))
        choices: dict[str, tuple[Integers, tuple[str, ...]]] = {"single_owner": (owner, ROLES)}
        if self.solver.capacity_mw[0] == 0:
            choices["leader_alone"] = np.zeros_like(owner), ("leader",)

        found, by_case = {}, terms.at(np.s_[:, None])
        for name, (columns, roles) in choices.items():
            if self.regime.refines:
                found[name] = self._refined(terms, columns, name)
            else:
                outcomes = along(table, columns)
                profit = np.sum([by_case.profit(outcomes, role) for role in roles], axis=0)
                rows = first_best(profit, by_case.tie(table, "leader"))
                found[name] = np.take(self.solver.capacity_mw, [rows, columns[np.arange(len(rows)), rows]])
        return found

    def _simultaneous(self, terms: Terms) -> tuple[int, int, float]:
        """Moving at once may have several equilibria on a grid, or none. This is the cell of least larger regret."""
        leader, follower = (terms.profit(self._earning, role) for role in ROLES)
        np.subtract(leader.max(axis=0), leader, out=leader)
        np.subtract(follower.max(axis=1, keepdims=True), follower, out=follower)
        regret = np.maximum(leader, follower, out=leader)
        place = np.argmax(regret <= regret.min() + max(float(terms.tie(self.table, role)) for role in ROLES))
        return *divmod(int(place), len(regret)), regret.flat[place]

    @cached_property
    def _earning(self) -> Energies:
        """The table with the earnings worked out, as every case prices all of it."""
        return self.table | {f"{role}_earning_mwh": earning(self.table, role) for role in ROLES}

    def _refined(self, terms: Terms, columns: Integers, arrangement: str, rough: bool = False) -> Floats:
        from gridstake._games.line.refine import coarsened, refined  # Only a study that refines needs numba here.

        year = coarsened(self._year) if rough else self._year
        return np.array(refined(self.regime.access_rule, year, self.table, terms, columns, arrangement))

    @cached_property
    def _year(self) -> Floats:
        from gridstake._games.line.refine import pooled

        assert self.regime.hours
        return pooled(self.regime.hours(), len(self.regime.numbers))
