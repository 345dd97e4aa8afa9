"""The entry game's results, as its chapter reads them."""

from typing import Any

import polars as pl

from gridstake._core.sections import values
from gridstake._core.store.tables import Tables
from gridstake._games.entry import tables as entry_tables
from gridstake._games.entry.study import ONE_OWNER, Entry
from gridstake._report.words import RULE_NAMES, amount, figure
from gridstake._sampling.study import Sampling, best_first


class EntryView:
    """It shows the best sampler, and compares the rules with one owner's best line and the lowest fee."""

    def __init__(self, tables: Tables, entry: Entry, sampling: Sampling) -> None:
        self.entry, self.sampler = entry, best_first(sampling.samplers)[0]
        self.realisations = sampling.count(self.sampler)
        self.every_plan, together = tables.read(entry_tables.PLAN), tables.read(entry_tables.PLAN_LINES)
        pools = together.filter(
            pl.col("sampler").is_in([name for name in sampling.samplers if sampling.count(name) > 1])
        )
        self.solved = pl.concat([pools, tables.read(entry_tables.LINES)], how="diagonal")
        """Every case of every sampler. Those on all realisations together have a null `realisation`."""
        self.lines = together.filter(sampler=self.sampler)
        self.equilibria, self.rivals, self.bands = (
            tables.read(table).filter(sampler=self.sampler)
            for table in (entry_tables.PLAN_EQUILIBRIA, entry_tables.RIVALS, entry_tables.BANDS)
        )
        self.picks = {row["rule"]: row for row in self.every_plan.filter(sampler=self.sampler).iter_rows(named=True)}
        self.names = {rule: RULE_NAMES.get(rule, "one owner") for rule in entry.all_rules}
        self.rules = entry.all_rules[:-1]
        self.line_sizes, self.fees = values(entry.line_mw), values(entry.fee)
        self.line_mw, self.fee = self.picks[ONE_OWNER]["best_line_mw"], self.fees[0]
        self.yardstick = self.picks[ONE_OWNER]["best_surplus"]
        self.millions = f"{entry.currency}m a year"

    def case(self, rule: str) -> dict[str, Any]:
        return self.lines.filter(rule=rule, line_mw=self.line_mw, fee=self.fee).row(0, named=True)

    def projects(self) -> pl.DataFrame:
        """Capacity at the lowest fee, with the alike investors of a `count` together."""
        project = {name: investor.name for investor in self.entry.investors for name in investor.names}
        rows = self.equilibria.filter(fee=self.fee).with_columns(project=pl.col("investor").replace_strict(project))
        return rows.group_by("rule", "line_mw", "project", maintain_order=True).agg(pl.sum("capacity_mw"))

    def title(self, rule: str) -> str:
        """A rule's name, to begin a sentence or head a chart."""
        return self.names[rule][0].upper() + self.names[rule][1:]

    def titled(self, rows: pl.DataFrame) -> pl.DataFrame:
        return rows.with_columns(pl.col("rule").replace_strict({rule: self.title(rule) for rule in self.names}))

    def money(self, value: float) -> str:
        return amount(round(value), self.entry.currency).removesuffix(".00")


def terms(line_mw: float, fee: float) -> str:
    line = f"a line of {figure(line_mw)} MW" if line_mw else "no line"
    return f"{line} and {f'a fee of {100 * fee:g}%' if fee else 'no fee'}"
