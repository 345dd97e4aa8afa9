"""`gridstake ask`: a new case of prices, costs, fees or finance, answered from a study's stored payoffs."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from gridstake._core.errors import GridstakeError, suggestion, warn
from gridstake._core.sections import values
from gridstake._core.store.csv import csv_text
from gridstake._finance.study import Finance
from gridstake._games.line.choice.equilibria import Regime, equilibria
from gridstake._games.line.choice.plans import CAPACITIES, MeanGame
from gridstake._games.line.risk import RealYears
from gridstake._games.line.stored import Stored, as_table
from gridstake._games.line.study import Line, LineScenario, Money, MoneyKeys, Play
from gridstake._games.line.tables import MEAN_PAYOFFS, PAYOFFS
from gridstake._games.line.valuation import Valuation, case_table, with_level, with_returns
from gridstake._report.words import amount, chance, megawatts
from gridstake._sampling.pair import ROLES, pair_hours
from gridstake._sampling.study import Draw, Risk, Sampling
from gridstake._series.record import Record
from gridstake._series.tables import RECORD
from gridstake._study.basis import Basis
from gridstake._study.question import Question

_CASE_KEYS = [key for key in LineScenario.model_fields if key != "name"]
_KEYS = [*_CASE_KEYS, *Money.model_fields]
_RERUN_KEYS = ("refine", "confidence", "currency", "cells_per_job", "risk", "name")
"""Keys that leave the payoffs alone, but that no stored payoff can answer for."""
_MOST_SHOWN = 100


def ask(question: Question) -> str:
    run = _Run(question)
    first = run.line.part(MoneyKeys).model_copy(update={"scenarios": run.line.scenarios[:1]})
    stored = with_level(first.money(run.basis.finance), run.record)
    keys, finance = question.asked(first, _changes(first, question.changes))
    question.warn_of_slips(first, keys, finance, Valuation.of(stored, case_table(stored)).terms["leader"].level)
    _warn_of_double_costs(first, keys, question.changes)
    asked = with_level(keys.money(finance), run.record)
    if question.csv:
        regimes = itertools.starmap(run.regime, itertools.product(run.play.draws, run.play.access_rules))
        return csv_text(equilibria(regimes, asked, run.grid).drop("case_id"))

    before, after = run.outcomes(stored), run.outcomes(asked)
    sampler, access_rule = run.play.lead
    heading = f"The plan, from scenario '{first.scenarios[0].name}' under {sampler} and {access_rule}"
    lines = [f"{heading} (synthetic example data)." if run.synthetic else f"{heading}.", ""]
    lines += [*_compared(run.line.currency, stored, before, asked, after), "", _verdict(run.line.currency, after)]
    if before.height == after.height == 1 and before["leader_mean"][0] >= 0:
        lines += _if_committed(run, asked, before["leader_mw"][0], after["leader_mw"][0])
    return "\n".join(lines) + "\n"


@dataclass(frozen=True)
class _Run:
    """A finished study, opened so that its game can be solved again."""

    question: Question

    @cached_property
    def line(self) -> Line:
        found = self.question.stored("line", Line)
        assert found
        return found

    @cached_property
    def basis(self) -> Basis:
        kinds = {"sampling": Sampling, "risk": Risk, "finance": Finance}
        keys: dict[str, Any] = {key: self.question.stored(key, kind) for key, kind in kinds.items()}
        keys |= {key: self.question.study.get(key) for key in ("seed", "price")}
        if keys["sampling"] is None:
            raise GridstakeError(f"{self.question.results}: run.json is damaged. Run the study again.")
        return Basis.model_construct(**keys)

    @property
    def play(self) -> Play:
        return self.line.play(self.basis)

    @property
    def grid(self) -> list[float]:
        return values(self.line.capacity_mw)

    @cached_property
    def synthetic(self) -> bool:
        return self.question.check(self.question.results / MEAN_PAYOFFS.path)

    @cached_property
    def record(self) -> Record:
        self.question.check(path := self.question.results / RECORD.path)
        return Record(path)

    def regime(self, draw: Draw, access_rule: str) -> Regime:
        results, names = self.question.results, (draw.sampler, access_rule)
        files = [path for path in PAYOFFS.files(results) if path.parts[-3:-1] == names]
        for path in files:
            self.question.check(path)
        payoffs = Stored(files, self.grid)
        if payoffs.rows != self.basis.sampling.count(draw.sampler) * len(self.grid) ** 2:
            raise GridstakeError(f"{results}: payoffs under {' and '.join(names)} are missing. Run the study again.")
        return Regime.of(self.play, draw, access_rule, self.record, payoffs.numbers, payoffs.table)

    @cached_property
    def game(self) -> MeanGame:
        (sampler, access_rule), grid = self.play.lead, np.array(self.grid)
        self.question.check(path := self.question.results / MEAN_PAYOFFS.path)
        rows = pl.scan_parquet(path, glob=False).filter(sampler=sampler, access_rule=access_rule)
        mean = as_table([rows.select("^.*_mwh$").collect().to_arrow()], grid, grid)
        draw = next(draw for draw in self.play.draws if draw.sampler == sampler)
        numbers = range(self.basis.sampling.count(sampler))
        return MeanGame(Regime.of(self.play, draw, access_rule, self.record, numbers, lambda _: mean), mean)

    @cached_property
    def years(self) -> RealYears:
        return RealYears(pair_hours(self.record, self.play.pair), self.basis.risk or Risk())

    def outcomes(self, money: Money, leader_mw: float | None = None) -> pl.DataFrame:
        """A row for each case, as the report would find it; or with the leader's capacity held at `leader_mw`."""
        cases = case_table(money)
        valuation = Valuation.of(money, cases)
        if leader_mw is None:
            plans = self.game.plans(valuation)[CAPACITIES]
        else:
            held = np.full(cases.height, leader_mw)
            plans = pl.DataFrame([held, self.game.responses_to(held, valuation)], CAPACITIES)
        risks = self.years.risks(self.game.regime.access_rule, valuation, cases.hstack(plans)).filter(source="all")
        band = ["mean", "p10", "p90", "chance_of_loss"]
        rows = risks.filter(player="leader").with_columns(
            column.alias(f"{role}_{column.name}") for role in ROLES for column in risks.filter(player=role)[band]
        )
        return with_returns(rows, money) if money.costs else rows


def _changes(stored: MoneyKeys, asked: Mapping[str, Any]) -> dict[str, Any]:
    """As keys of the section: a fee or a cost share goes into the scenario."""
    for key in (key for key in asked if key not in _KEYS):
        if key in _RERUN_KEYS:
            raise GridstakeError(f"ask {key}: this is not a key of money. Change it in the study and run that again.")
        if key in {*Line.model_fields, *Basis.model_fields, *Sampling.model_fields}:
            raise GridstakeError(f"ask {key}: this needs new payoffs. Change it in the study and run that again.")
        raise GridstakeError(f"ask {key}: unknown key. {suggestion(key, _KEYS)}")
    case = {key: value for key, value in asked.items() if key in _CASE_KEYS}
    scenarios = asked.get("scenarios", stored.model_dump(mode="json")["scenarios"])
    if isinstance(scenarios, list):
        scenarios = [each | case if isinstance(each, dict) else each for each in scenarios]
    return {key: value for key, value in asked.items() if key in MoneyKeys.model_fields} | {"scenarios": scenarios}


def _warn_of_double_costs(stored: MoneyKeys, asked: MoneyKeys, changes: Mapping[str, Any]) -> None:
    for role in ROLES:
        added = getattr(asked.costs, role, None) and not getattr(stored.costs, role, None)
        if added and f"{role}_cost" not in changes and any(asked.scenarios[0].sweeps()[f"{role}_cost"]):
            warn(f"ask: the {role} pays these costs on top of its share of the price. Add {role}_cost=0 to replace it.")


def _compared(currency: str, stored: Money, before: pl.DataFrame, asked: Money, after: pl.DataFrame) -> list[str]:
    """A column for each of two cases, or a row for each of a sweep's."""
    parts = [_in_words(currency, money, rows.head(_MOST_SHOWN)) for money, rows in ((stored, before), (asked, after))]
    names = ["Stored"] * parts[0].height + ["Asked"] * parts[1].height
    both = pl.concat(parts, how="diagonal").select(max(parts, key=lambda part: part.width).columns).fill_null("-")
    if len(names) == 2:
        grid = [["", *names], *([column.name, *column] for column in both if (column != "-").any())]
    else:  # Money that all share is left out of a sweep, which is wide enough without it.
        shown = both.select(column for column in both if column.n_unique() > 1 or "MW)" in column.name)
        grid = [["", *shown.columns], *([name, *row] for name, row in zip(names, shown.rows(), strict=True))]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in grid]
    if after.height > _MOST_SHOWN:
        lines.append(f"Only the first {_MOST_SHOWN} cases are shown. --csv gives them all.")
    return lines


def _keys_of(section: Mapping[str, Any], within: str = "") -> dict[str, str]:
    found: dict[str, str] = {}
    for key, value in section.items():
        if isinstance(value, dict):
            found |= _keys_of(value, f"{within}{key}.")
        elif isinstance(value, list):
            found[within + key] = f"{value[0]:g} to {value[-1]:g}"
        elif value is not None:
            found[within + key] = value if isinstance(value, str) else format(value, ",.0f" if value > 999 else ".4g")
    return found


def _in_words(currency: str, money: Money, rows: pl.DataFrame) -> pl.DataFrame:
    keys = _keys_of(money.model_dump(mode="json", exclude={"scenarios"}))
    for key in ("flat_share", "finance.life_years", "finance.discount_rate", "finance.currency"):
        keys.pop(key, None)
    return pl.DataFrame(
        [{key: f"{row[key]:g}" for key in _CASE_KEYS} | keys | _outcome(currency, row) for row in rows.to_dicts()]
    )


def _outcome(currency: str, row: Mapping[str, Any]) -> dict[str, str]:
    def shown(value: float | None, form: str, unbuilt: str = "-") -> str:
        return unbuilt if row["leader_mean"] < 0 else "-" if value is None else format(value, form)

    found = {f"{role.capitalize()} (MW)": shown(round(row[f"{role}_mw"], 1), ",g", "0") for role in ROLES}
    for role in ROLES:
        name, (mean, low, high) = role.capitalize(), (row[f"{role}_{key}"] for key in ("mean", "p10", "p90"))
        found[f"{name} NPV ({currency}m)"] = shown(mean / 1e6, ",.1f", "0.0")
        found |= {
            f"{name} {key} ({currency}m)": shown(end and end / 1e6, ",.1f")
            for key, end in (("P10", low), ("P90", high))
        }
    found |= {f"{role.capitalize()} IRR": shown(row[f"{role}_irr"], ".1%") for role in ROLES if f"{role}_irr" in row}
    lost, made = (sum(row[f"{role}_{kind}_mwh"] for role in ROLES) for kind in ("curtailed", "generated"))
    loss = f"{-row['leader_mean'] / 1e6:,.1f}" if row["leader_mean"] < 0 else "-"
    return found | {"Curtailed": shown(lost / made if made else None, ".1%"), f"Loss if built ({currency}m)": loss}


def _verdict(currency: str, rows: pl.DataFrame) -> str:
    pays, builds = rows["leader_mean"] >= 0, rows["follower_mw"] > 0
    if rows.height > 1:
        return f"The line pays and the follower builds in {(pays & builds).sum():,} of the {rows.height:,} cases asked."
    if not pays[0]:
        return (
            f"As asked, the line would not be built: the leader would lose {amount(-rows['leader_mean'][0], currency)}."
        )
    told = f"As asked, the line pays {'and the follower builds' if builds[0] else 'but the follower stays out'}."
    loss = rows["leader_chance_of_loss"][0]
    return told if loss is None else f"{told} The leader's chance of a loss is {chance(loss)}."


def _if_committed(run: _Run, asked: Money, stored_mw: float, asked_mw: float) -> list[str]:
    """The table lets the leader choose again, as if it had known."""
    if megawatts(stored_mw) == megawatts(asked_mw):
        return []
    row, currency = run.outcomes(asked, stored_mw).row(0, named=True), run.line.currency
    told = f"If the leader has already built its {megawatts(stored_mw)}, the follower builds "
    told += f"{megawatts(row['follower_mw'])} and the leader's NPV is {amount(row['leader_mean'], currency)}"
    if row["leader_p10"] is not None:
        told += f" (P10 to P90: {amount(row['leader_p10'], currency)} to {amount(row['leader_p90'], currency)})"
    return [f"{told}."]
