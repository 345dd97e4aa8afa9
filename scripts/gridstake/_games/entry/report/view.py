"""The entry game's results, as its answers and its chapter read them."""

import polars as pl

from gridstake._core.errors import listing
from gridstake._core.sections import values
from gridstake._core.store.tables import Tables
from gridstake._games.entry import tables as made
from gridstake._games.entry.plan.stored import Plan, only, read
from gridstake._games.entry.study import NO_UPGRADE, ONE_OWNER, Case, Entry
from gridstake._report.words import RULE_NAMES, amount, figure
from gridstake._sampling.study import Sampling, best_first

Range = tuple[float | None, float | None]


class View(Plan):
    """It shows the best sampler."""

    def __init__(self, tables: Tables, entry: Entry, sampling: Sampling) -> None:
        super().__init__(tables, entry, best_first(sampling.samplers)[0])
        self.realisations = sampling.count(self.sampler)
        sampled = [name for name in sampling.samplers if sampling.count(name) > 1]
        pools = read(tables, made.PLAN_LINES).filter(pl.col("sampler").is_in(sampled))
        self.solved = pl.concat([pools, read(tables, made.LINES)], how="diagonal")
        """Every case of every sampler. Those on all realisations together have a null `realisation`."""
        self.every_plan = read(tables, made.PLAN)
        self.rivals, self.bands, self.risk = (
            read(tables, table).filter(sampler=self.sampler) for table in (made.RIVALS, made.BANDS, made.RISK)
        )
        self.upgrades, self.alone, self.constraints = (
            read(tables, table).filter(sampler=self.sampler) if tables.has(table) else pl.DataFrame(schema=table.names)
            for table in (made.UPGRADES, made.ALONE, made.CONSTRAINTS)
        )
        self.names = {rule: RULE_NAMES.get(rule, "one owner") for rule in entry.all_rules}
        self.rules = entry.all_rules[:-1]
        self.line_sizes, self.fees = [mw for mw in entry.line_sizes if mw is not None], values(entry.fee)
        self.yardstick = self.picks[ONE_OWNER]["best_surplus"]
        self.millions = f"{entry.currency}m a year"
        self.owner = "the line company" if entry.only_a_line else "the network company"
        self.owner = f"the leader, {entry.leader}," if entry.leader else self.owner

    def projects(self, rows: pl.DataFrame) -> pl.DataFrame:
        """From rows of equilibria, what is new: with the alike investors of a `count` together."""
        project = {name: investor.name for investor in self.entry.investors for name in investor.names}
        rows = rows.with_columns(project=pl.col("investor").replace_strict(project, default=None)).drop_nulls("project")
        return rows.group_by("rule", *Case._fields, "project", maintain_order=True).agg(pl.sum("capacity_mw"))

    def gains(self, rule: str) -> pl.DataFrame:
        """Each upgrade at the reference, with the best first."""
        rows = only(self.upgrades, self.reference, "upgrade").filter(rule=rule)
        return rows.sort("gain", descending=True, maintain_order=True)

    def spread(self, rule: str, case: Case, quantity: str, investor: str | None = None) -> Range:
        """P10 and P90 of money or energy, with the sizes held."""
        return _ends(self.risk, rule, case, quantity, investor)

    def band(self, rule: str, case: Case, quantity: str, investor: str | None = None) -> Range:
        """P10 and P90 over the realisations, each solved by itself."""
        return _ends(self.bands, rule, case, quantity, investor) if self.realisations > 1 else (None, None)

    def title(self, rule: str) -> str:
        """A rule's name, to begin a sentence or head a chart."""
        return capitalised(self.names[rule])

    def under(self, rule: str) -> str:
        return "for one owner" if rule == ONE_OWNER else f"under {self.names[rule]}"

    def titled(self, rows: pl.DataFrame) -> pl.DataFrame:
        return rows.with_columns(pl.col("rule").replace_strict({rule: self.title(rule) for rule in self.names}))

    def money(self, value: float) -> str:
        return amount(round(value), self.entry.currency).removesuffix(".00")

    def terms(self, case: Case, *, upgrade: bool = True, fee: bool = True) -> str:
        """Such as `a line of 100 MW and no fee`."""
        said = []
        if upgrade and self.entry.upgrades:
            said.append("no upgrade" if case.upgrade == NO_UPGRADE else f"'{case.upgrade}'")
        if case.line_mw is not None:
            said.append(f"a line of {figure(case.line_mw)} MW" if case.line_mw else "no line")
        if fee:
            said.append(f"a fee of {100 * case.fee:g}%" if case.fee else "no fee")
        return listing(said) or "the network as it is"


def _ends(rows: pl.DataFrame, rule: str, case: Case, quantity: str, investor: str | None) -> Range:
    found = only(rows, case).filter(pl.col("investor").eq_missing(investor), rule=rule, quantity=quantity)
    return found["p10"].item(), found["p90"].item()


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
