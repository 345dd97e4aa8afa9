"""The entry game: every case in each realisation and in all together, the plan, and the waste by number of rivals."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from gridstake._core.cost import Chunk
from gridstake._core.errors import warn
from gridstake._core.stage import Products, Task, stage
from gridstake._games.entry.costs import Costs
from gridstake._games.entry.study import ONE_OWNER, Entry
from gridstake._games.entry.tables import PLAN, POOLED, RIVALS, SOME_EQUILIBRIA, SOME_LINES, TABLES
from gridstake._sampling.study import Draw
from gridstake._series.study import Uses
from gridstake._study.basis import Basis

if TYPE_CHECKING:
    from gridstake._core.store.tables import Tables


def solve(entry: Entry, basis: Basis, record: Task) -> list[Task]:
    costs, uses = Costs(entry, basis), entry.uses(basis)
    counted = [(draw, basis.sampling.count(draw.sampler)) for draw in basis.draws()]
    solved = [
        equilibria(record, entry.without("currency"), uses, draw, count, chunk).sized(cost, f"{draw.sampler}/{chunk}")
        for draw, count in counted
        for chunk, cost in costs.chunks(draw.sampler).items()
    ]
    planned = plan([record, *solved], entry).sized(costs.gathering())
    return [*solved, planned, rivals([record, planned], entry, uses, counted).sized(costs.rivals())]


@stage(SOME_EQUILIBRIA, SOME_LINES)
def equilibria(tables: "Tables", entry: Entry, uses: Uses, draw: Draw, count: int, chunk: Chunk) -> Products:
    """Solve some lines and fees under every rule, in some realisations or in all `count` of them together."""
    import polars as pl

    from gridstake._games.entry.cases import solve
    from gridstake._games.entry.hours import Hours, drawn
    from gridstake._series.record import Record

    record, numbers = Record.of(tables), chunk.realisations
    level, cases = record.price_level(entry.price_per_mwh), entry.cases()[chunk.rows.start : chunk.rows.stop]
    each = drawn(record, uses, draw, range(count) if POOLED in numbers else numbers)
    for number, pool in zip(numbers, [each] if POOLED in numbers else ([one] for one in each), strict=True):
        for table, rows in zip(equilibria.makes, solve(entry, Hours.of(uses.sites, pool), level, cases), strict=True):
            yield table, rows.with_columns(sampler=pl.lit(draw.sampler), realisation=number)


@stage(*(table for table in TABLES if table is not RIVALS))
def plan(tables: "Tables", entry: Entry) -> Products:
    """Gather the equilibria, band them, pick each rule's line and fee, and voice any doubts."""
    from gridstake._games.entry.summary import gathered
    from gridstake._series.record import Record

    level = Record.of(tables).price_level(entry.price_per_mwh)
    with tables.database() as database:
        return gathered(database, entry, level, tables.read(SOME_EQUILIBRIA), tables.read(SOME_LINES))


@stage(RIVALS)
def rivals(tables: "Tables", entry: Entry, uses: Uses, counted: Sequence[tuple[Draw, int]]) -> Products:
    """Share the same projects out among more and more firms, and find what each number of them wastes."""
    import polars as pl

    from gridstake._games.entry.cases import rivals
    from gridstake._games.entry.hours import Hours, drawn
    from gridstake._games.entry.summary import unsettled
    from gridstake._series.record import Record

    yield RIVALS, None
    for draw, count in counted if entry.all_rules[:-1] else ():
        best = tables.read(PLAN).filter(sampler=draw.sampler, rule=ONE_OWNER).row(0, named=True)
        hours = Hours.of(uses.sites, drawn(Record.of(tables), uses, draw, range(count)))
        rows = rivals(entry, hours, best["price_per_mwh"], best["best_line_mw"], best["best_fee"])
        for doubt in unsettled(entry, rows, RIVALS.name):
            warn(doubt)
        yield RIVALS, rows.with_columns(sampler=pl.lit(draw.sampler)).select(RIVALS.names)
