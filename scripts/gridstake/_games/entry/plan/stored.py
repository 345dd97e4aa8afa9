"""The game as solved on all of one sampler's realisations together, and which of its cases the report dwells on."""

from typing import Any

import polars as pl

from gridstake._core.sections import values
from gridstake._core.store.tables import Tables
from gridstake._core.table import Table
from gridstake._games.entry.study import NO_UPGRADE, ONE_OWNER, Case, Entry
from gridstake._games.entry.tables import PLAN, PLAN_EQUILIBRIA, PLAN_LINES

UPGRADE_COLUMNS = ("upgrade", "owner_upgrade", "best_upgrade")


def read(tables: Tables, table: Table) -> pl.DataFrame:
    """With the columns for the upgrade, which a study of only a line does not store."""
    rows = tables.read(table)
    lacking = (name for name in UPGRADE_COLUMNS if name in table.names and name not in rows.columns)
    return rows.with_columns(pl.lit(NO_UPGRADE).alias(name) for name in lacking)


def stored(entry: Entry, rows: pl.DataFrame) -> pl.DataFrame:
    return rows.drop(UPGRADE_COLUMNS, strict=False) if entry.only_a_line else rows


def only(rows: pl.DataFrame, case: Case, *free: str) -> pl.DataFrame:
    """The rows of a case, or of those that differ from it only in the `free` keys."""
    return rows.filter(pl.col(key).eq_missing(value) for key, value in case._asdict().items() if key not in free)


def labelled(rows: pl.DataFrame, rule: str, case: Case) -> pl.DataFrame:
    return rows.with_columns(pl.lit(value).alias(key) for key, value in {"rule": rule, **case._asdict()}.items())


class Plan:
    def __init__(self, tables: Tables, entry: Entry, sampler: str) -> None:
        self.entry, self.sampler = entry, sampler
        self.lines, self.equilibria, picks = (
            read(tables, table).filter(sampler=sampler) for table in (PLAN_LINES, PLAN_EQUILIBRIA, PLAN)
        )
        self.picks = {row["rule"]: row for row in picks.iter_rows(named=True)}
        self.reference = Case(NO_UPGRADE, self.picks[ONE_OWNER]["best_line_mw"], values(entry.fee)[0])
        """Rules and upgrades are compared with the line that one owner would choose, and the lowest fee."""

    def pick(self, rule: str, whose: str) -> Case:
        """The case that the `owner` would pick, or the `best` for the surplus."""
        return Case(*(self.picks[rule][f"{whose}_{key}"] for key in Case._fields))

    def compared(self, rule: str) -> list[Case]:
        """The reference with each upgrade, if the study has any. Otherwise the owner's pick."""
        if not self.entry.upgrades:
            return [self.pick(rule, "owner")]
        return [self.reference._replace(upgrade=name) for name in self.entry.upgrade_names]

    def headline(self, rule: str) -> Case:
        """Of those, the one with the largest surplus."""
        return max(self.compared(rule), key=lambda case: round(self.totals(rule, case)["surplus"]))

    def totals(self, rule: str, case: Case) -> dict[str, Any]:
        return only(self.lines, case).filter(rule=rule).row(0, named=True)

    def each(self, rule: str, case: Case) -> pl.DataFrame:
        """A row for each generator, in the study's order."""
        return only(self.equilibria, case).filter(rule=rule)
