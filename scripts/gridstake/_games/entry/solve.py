"""The entry game: every case in each realisation and in all together, the plan, and what the plan rests on."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from gridstake._core.cost import Chunk
from gridstake._core.errors import warn
from gridstake._core.stage import Products, Task, stage
from gridstake._finance.study import Finance
from gridstake._games.entry import tables as made
from gridstake._games.entry.costs import Costs
from gridstake._games.entry.study import Entry
from gridstake._grid.network.stages import Needs
from gridstake._grid.network.study import Network
from gridstake._sampling.study import Draw, Risk, best_first
from gridstake._series.study.feeds import Uses
from gridstake._study.basis import Basis

if TYPE_CHECKING:
    from gridstake._core.store.tables import Tables


class Setting(NamedTuple):
    """All that decides an equilibrium, apart from its hours."""

    entry: Entry
    finance: Finance
    uses: Uses
    network: Network | None


def solve(entry: Entry, basis: Basis, record: Task) -> list[Task]:
    costs, network = Costs(entry, basis), Needs.of(basis.network)
    setting, read = Setting(*entry.deciding(basis.finance), entry.uses(basis), network.keys), [record, *network.tasks]
    counted = [(draw, basis.sampling.count(draw.sampler)) for draw in basis.draws()]
    solved = [
        equilibria(read, setting, draw, count, chunk).sized(network.added_to(cost), f"{draw.sampler}/{chunk}")
        for draw, count in counted
        for chunk, cost in costs.chunks(draw.sampler).items()
    ]
    planned = plan([record, *solved], entry, setting.finance).sized(costs.gathering())
    compared = rivals([*read, planned], setting, counted).sized(network.added_to(costs.rivals()))
    ranged = risk([*read, planned], setting, best_first(basis.sampling.samplers)[0], basis.risk or Risk())
    return [*solved, planned, compared, ranged.sized(network.added_to(costs.risk()))]


@stage(made.SOME_EQUILIBRIA, made.SOME_LINES)
def equilibria(tables: "Tables", setting: Setting, draw: Draw, count: int, chunk: Chunk) -> Products:
    """Solve some cases under every rule, in some realisations or in all `count` of them together."""
    import polars as pl

    from gridstake._games.entry.cases import opened, solve
    from gridstake._games.entry.hours import Hours

    (money, region), numbers = opened(tables, *setting), chunk.realisations
    region.warn_of_idle_keys()
    cases = setting.entry.cases()[chunk.rows.start : chunk.rows.stop]
    each = region.drawn(draw, range(count) if made.POOLED in numbers else numbers)
    for number, pool in zip(numbers, [each] if made.POOLED in numbers else ([one] for one in each), strict=True):
        for table, rows in zip(
            equilibria.makes, solve(money, region, Hours.of(region.sites, pool), cases), strict=True
        ):
            yield table, rows.with_columns(sampler=pl.lit(draw.sampler), realisation=number)


@stage(*made.GATHERED)
def plan(tables: "Tables", entry: Entry, finance: Finance) -> Products:
    """Gather the equilibria, band them, pick each rule's line, fee and upgrade, and voice any doubts."""
    from gridstake._games.entry.money import Money
    from gridstake._games.entry.plan.gather import gathered

    money = Money.of(tables, entry, finance)
    with tables.database() as database:
        return gathered(database, money, tables.read(made.SOME_EQUILIBRIA), tables.read(made.SOME_LINES))


@stage(made.RIVALS, made.ALONE)
def rivals(tables: "Tables", setting: Setting, counted: Sequence[tuple[Draw, int]]) -> Products:
    """Find what more and more firms waste of the same projects, and what a leader would make with no rival."""
    import polars as pl

    from gridstake._games.entry.cases import alone, opened, rivals
    from gridstake._games.entry.plan.gather import unsettled
    from gridstake._games.entry.plan.stored import Plan, stored

    yield made.RIVALS, None
    entry, (money, region) = setting.entry, opened(tables, *setting)
    for draw, count in counted if entry.all_rules[:-1] and (entry.leader or entry.only_a_line) else ():
        hours, sampler = region.pooled(draw, count), pl.lit(draw.sampler)
        if entry.leader:
            yield made.ALONE, stored(entry, alone(money, region, hours).drop("fee")).with_columns(sampler=sampler)
        if (rows := rivals(money, region, hours, Plan(tables, entry, draw.sampler).reference)) is not None:
            for doubt in unsettled(entry, rows, made.RIVALS.name):
                warn(doubt)
            yield made.RIVALS, rows.with_columns(sampler=sampler).select(made.RIVALS.names)


@stage(made.RISK, made.CONSTRAINTS)
def risk(tables: "Tables", setting: Setting, sampler: str, unsure: Risk) -> Products:
    """Run the plan's plant through the real record: for a range on its money, and to see which constraints bind."""
    import polars as pl

    from gridstake._games.entry.cases import opened
    from gridstake._games.entry.plan.binding import binding
    from gridstake._games.entry.plan.risk import RealYears
    from gridstake._games.entry.plan.stored import Plan, stored

    entry, (money, region) = setting.entry, opened(tables, *setting)
    planned, years = Plan(tables, entry, sampler), RealYears(money, region, unsure)
    for rule in entry.all_rules:
        for rows in years.ranges(planned, rule):
            yield made.RISK, stored(entry, rows).with_columns(sampler=pl.lit(sampler))
    if entry.meshed and entry.all_rules[:-1]:
        yield made.CONSTRAINTS, binding(money, region, planned).with_columns(sampler=pl.lit(sampler))
