"""`gridstake ask`: a new case of prices, costs or fees, answered from a study's stored payoffs."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from pydantic import ValidationError

from gridstake._core.errors import GridstakeError, suggestion, warn
from gridstake._core.sections import values
from gridstake._core.store.csv import csv_text
from gridstake._core.store.database import Database
from gridstake._core.store.parquet import read_notes
from gridstake._core.study_file import explain, overridden
from gridstake._games.line.equilibria import Regime, Solver
from gridstake._games.line.hours import Energies
from gridstake._games.line.stored import Stored, as_table
from gridstake._games.line.study import Line, LineScenario, Money
from gridstake._games.line.tables import MEAN_PAYOFFS, PAYOFFS
from gridstake._games.line.terms import with_level
from gridstake._sampling.pair import ROLES
from gridstake._sampling.study import Sampling
from gridstake._series.record import Record
from gridstake._series.tables import RECORD
from gridstake._study.basis import Basis
from gridstake._study.question import Question

_CASE_KEYS = [key for key in LineScenario.model_fields if key != "name"]
_RERUN_KEYS = ("refine", "confidence", "currency", "cells_per_job", "risk", "name")
"""Keys that leave the payoffs alone, but that no stored payoff can answer for."""
_MOST_SHOWN = 100


def ask(question: Question) -> str:
    results, changes, csv = question.results, question.changes, question.csv
    line, sampling = question.stored("line", Line), question.stored("sampling", Sampling)
    assert line
    assert sampling
    first = line.part(Money).model_copy(update={"scenarios": line.scenarios[:1]})
    stored, asked = (_levelled(money, results) for money in (first, _changed(first, changes)))
    grid = values(line.capacity_mw)
    with Database() as database:
        if csv:
            pairs = [(sampler, rule) for sampler in sampling.samplers for rule in line.access_rules]
            regimes = [_regime(results, *pair, sampling.count(pair[0]), grid) for pair in pairs]
            return csv_text(Solver(database, asked, grid).equilibria(regimes).drop("case_id"))
        lead = line.lead(sampling.samplers)
        mean, synthetic = _mean_payoffs(results, lead, grid)
        regime = Regime(**lead, numbers=[0], table=lambda _: mean)  # type: ignore[arg-type]
        before, after = (Solver(database, money, grid).equilibria([regime]) for money in (stored, asked))
    heading = (
        f"The plan on mean payoffs, from scenario '{first.scenarios[0].name}' under {lead['sampler']} and "
        f"{lead['access_rule']}{' (synthetic example data)' * synthetic}."
    )
    lines = [heading, "", *_compared(line, stored, before, asked, after), "", _verdict(after)]
    on_grid = " Both plans are on the grid, where the report's is refined." * line.refine
    lines.append(f"NPVs are means over the realisations, where the report's are over the record's years.{on_grid}")
    return "\n".join(lines) + "\n"


def _changed(money: Money, changes: dict[str, Any]) -> Money:
    given = dict(changes)
    for key in given.keys() - {*_CASE_KEYS, *Money.model_fields}:
        if key in _RERUN_KEYS:
            raise GridstakeError(f"ask {key}: this is not a key of money. Change it in the study and run that again.")
        if key in {*Line.model_fields, *Basis.model_fields, *Sampling.model_fields}:
            raise GridstakeError(f"ask {key}: this needs new payoffs. Change it in the study and run that again.")
        raise GridstakeError(f"ask {key}: unknown key. {suggestion(key, [*_CASE_KEYS, *Money.model_fields])}")
    case = {key: given.pop(key) for key in _CASE_KEYS if key in given}
    keys = overridden(money.model_dump(mode="json"), given)
    if isinstance(keys["scenarios"], list):
        keys["scenarios"] = [each | case if isinstance(each, dict) else each for each in keys["scenarios"]]
    try:
        asked = Money.model_validate(keys)
    except ValidationError as error:
        place, problem = explain(error)
        names = [key for key in place if isinstance(key, str) and (key != "scenarios" or len(place) == 1)]
        raise GridstakeError(f"ask {'.'.join(names)}: {problem}") from error
    for role in ROLES:
        added = getattr(asked.costs, role, None) and not getattr(money.costs, role, None)
        if added and f"{role}_cost" not in case and any(asked.scenarios[0].sweeps()[f"{role}_cost"]):
            warn(f"ask: the {role} pays these costs on top of its share of the price. Add {role}_cost=0 to replace it.")
    return asked


def _intact(path: Path) -> bool:
    """Check a stored table, and say whether it is synthetic."""
    if not path.is_file():
        raise GridstakeError(f"{path}: this table is missing. Run the study again.")
    return read_notes(path, verify=True).synthetic


def _levelled(money: Money, results: Path) -> Money:
    if money.price_per_mwh is not None:
        return money
    if "price" not in json.loads((results / "run.json").read_bytes())["study"]:
        raise GridstakeError("ask price_per_mwh: give a number, as the study has no `price` series.")
    _intact(results / RECORD.path)
    return with_level(money, Record(results / RECORD.path))


def _regime(results: Path, sampler: str, access_rule: str, count: int, grid: Sequence[float]) -> Regime:
    files = [path for path in PAYOFFS.files(results) if path.parts[-3:-1] == (sampler, access_rule)]
    for path in files:
        _intact(path)
    payoffs = Stored(files, grid)
    if payoffs.rows != count * len(grid) ** 2:
        raise GridstakeError(f"{results}: payoffs under {sampler} and {access_rule} are missing. Run the study again.")
    return Regime(sampler, access_rule, payoffs.numbers, payoffs.table)


def _mean_payoffs(results: Path, lead: dict[str, str], grid: Sequence[float]) -> tuple[Energies, bool]:
    synthetic = _intact(path := results / MEAN_PAYOFFS.path)
    rows = pl.scan_parquet(path, glob=False).filter(**lead).select("^.*_mwh$").collect()
    return as_table([rows.to_arrow()], np.array(grid), np.array(grid)), synthetic


def _compared(line: Line, stored: Money, before: pl.DataFrame, asked: Money, after: pl.DataFrame) -> list[str]:
    """A column for each of two cases, or a row for each of a sweep's."""
    columns = [
        _figures(line.currency, money, rows.head(_MOST_SHOWN)) for money, rows in ((stored, before), (asked, after))
    ]
    names = ["Stored"] * columns[0].height + ["Asked"] * columns[1].height
    both = pl.concat(columns, how="diagonal").select(columns[1].columns).fill_null("-")
    # Money that both share is left out of a sweep, which is wide enough without it.
    shown = [column for column in both if len(names) == 2 or column.n_unique() > 1 or "MW)" in column.name]
    grid = [["", *names], *([column.name, *column] for column in shown)]
    grid = grid if len(names) == 2 else [list(row) for row in zip(*grid, strict=True)]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in grid]
    return lines + [f"Only the first {_MOST_SHOWN} cases are shown. --csv gives them all."] * (
        after.height > _MOST_SHOWN
    )


def _figures(currency: str, money: Money, rows: pl.DataFrame) -> pl.DataFrame:
    lost, made = (pl.sum_horizontal(f"^.*_{kind}_mwh$") for kind in ("curtailed", "generated"))
    figures: dict[str, tuple[Any, str]] = {key: (key, "g") for key in _CASE_KEYS}
    figures |= {
        key: (pl.lit(getattr(money, key)), ",.4g") for key in ("price_per_mwh", "horizon_years", "discount_rate")
    }
    figures["line_cost"] = pl.lit(money.line_cost), ",.0f"
    for role in ROLES if money.costs else ():
        figures |= {f"costs.{role}.{key}": (pl.lit(cost), ",g") for key, cost in money.plant(role)}
    figures |= {f"{role.capitalize()} (MW)": (f"{role}_mw", ",g") for role in ROLES}
    figures |= {f"{role.capitalize()} NPV ({currency}m)": (pl.col(f"{role}_profit") / 1e6, ",.1f") for role in ROLES}
    figures |= {f"{role.capitalize()} IRR": (f"{role}_irr", ".1%") for role in ROLES if money.costs}
    figures["Curtailed"] = (lost / made).fill_nan(None), ".1%"
    numbers = rows.with_columns(**{name: column for name, (column, _) in figures.items()})
    return pl.DataFrame(
        {name: ["-" if n is None else format(n, form) for n in numbers[name]] for name, (_, form) in figures.items()}
    )


def _verdict(rows: pl.DataFrame) -> str:
    pays, builds = rows["leader_profit"] >= 0, rows["follower_mw"] > 0
    if rows.height > 1:
        return f"The line pays and the follower builds in {(pays & builds).sum():,} of the {rows.height:,} cases asked."
    if not pays[0]:
        return "As asked, the line would not be built, as the leader's NPV is negative."
    return f"As asked, the line pays {'and the follower builds' if builds[0] else 'but the follower stays out'}."
