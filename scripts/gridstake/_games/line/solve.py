"""The line game: payoffs, equilibria, and the decisions drawn from them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from gridstake._core.cost import Chunk
from gridstake._core.sections import Sweep, values
from gridstake._core.stage import Products, Task, stage
from gridstake._games.line.costs import Costs
from gridstake._games.line.kernels import BATCH, FEW_PAIRS
from gridstake._games.line.study import Line, Money, Play
from gridstake._games.line.tables import MEAN_PAYOFFS, OF_EQUILIBRIA, OF_PLANS, PAYOFF_SUMS, PAYOFFS
from gridstake._sampling.study import Draw, Pair, Risk
from gridstake._study.basis import Basis

if TYPE_CHECKING:
    from gridstake._core.store.tables import Tables


def solve(line: Line, basis: Basis, record: Task) -> list[Task]:
    costs, pair, money, play = Costs(line, basis), line.pair(basis), line.part(Money), line.play(basis)
    tabulated = [
        payoffs(record, pair, draw, rule, line.capacity_mw, chunk).sized(cost, f"{draw.sampler}/{rule}/{chunk}")
        for draw in basis.draws()
        for rule in line.access_rules
        for chunk, cost in costs.chunks(draw.sampler, rule).items()
    ]
    stored, risk = [record, *tabulated], (basis.risk or Risk()).without("years")
    return [
        kernels([], line.access_rules, basis.sampling.samplers, continuous=costs.pairs > FEW_PAIRS, refine=line.refine),
        *tabulated,
        plans(stored, play, money, risk).sized(replace(costs.solving(), threads=1)),
        equilibria(stored, play, money, line.confidence).sized(costs.solving()),
    ]


@stage()
def kernels(
    _: "Tables", access_rules: Sequence[str], samplers: Sequence[str], *, continuous: bool, refine: bool
) -> Products:
    """Compile while the inputs are being read, so that later jobs need not each do so. None of them waits for this."""
    import numpy as np
    import polars as pl

    from gridstake._games.line.kernels import search
    from gridstake._games.line.payoffs import batches
    from gridstake._sampling.draw import realisations
    from gridstake._sampling.pair import SitePair
    from gridstake._sampling.study import Sampling

    grid, series = np.array([0.0, 1.0]), np.linspace(0, 1, 2 * FEW_PAIRS if continuous else 100)
    for access_rule in access_rules:
        list(batches(access_rule, [SitePair(series, series, series)], grid, grid))
    if "gibbs" in samplers:
        winds = pl.DataFrame({"leader_wind_kn": series, "follower_wind_kn": series})
        list(realisations(winds, Sampling(samples=10, min_bin_hours=len(series)), "gibbs", 0, [0]))
    if refine:
        search.equilibria(np.ones((4, 1)), False, np.ones((1, 4)), np.ones((1, 4)), 0.0, 1.0)
    return ()


@stage(PAYOFFS, PAYOFF_SUMS)
def payoffs(tables: "Tables", pair: Pair, draw: Draw, access_rule: str, grid: Sweep, chunk: Chunk) -> Products:
    """Tabulate energy for one chunk of leader capacities and realisations."""
    import numpy as np

    from gridstake._games.line.hours import hours_of, mean_of
    from gridstake._games.line.payoffs import batches
    from gridstake._games.line.stored import Rows
    from gridstake._sampling.pair import pair_realisations
    from gridstake._series.record import Record

    follower_mw = np.array(values(grid))
    leader_mw = follower_mw[chunk.rows]
    rows = Rows(draw.sampler, access_rule, leader_mw, follower_mw)
    drawn = map(hours_of, pair_realisations(Record.of(tables), pair, draw, chunk.realisations))
    found = batches(access_rule, drawn, leader_mw, follower_mw, tables.threads)
    for first, batch in zip(chunk.realisations[::BATCH], found, strict=True):
        for place in range(len(batch)):
            yield PAYOFFS, rows.of(first + place, batch[place])
        yield PAYOFF_SUMS, rows.of(first, mean_of(batch, 1))


@stage(*OF_EQUILIBRIA)
def equilibria(tables: "Tables", play: Play, money: Money, confidence: float) -> Products:
    """Solve every case in every realisation, and summarise the equilibria."""
    from gridstake._games.line.equilibria import Solver, stored_regimes, summaries
    from gridstake._games.line.terms import with_level
    from gridstake._series.record import Record

    with tables.database() as database:
        solver = Solver(database, with_level(money, Record.of(tables)), values(play.grid), tables.threads)
        yield from summaries(solver, solver.equilibria(stored_regimes(tables, play)), confidence)


@stage(*OF_PLANS)
def plans(tables: "Tables", play: Play, money: Money, risk: Risk) -> Products:
    """Solve the game once on mean payoffs, and find that plan's outcomes, risk and yardsticks."""
    import numpy as np

    from gridstake._games.line.equilibria import Solver, stored_regimes
    from gridstake._games.line.hours import mean_of
    from gridstake._games.line.plans import MeanGame
    from gridstake._games.line.risk import RealYears, risk_tables
    from gridstake._games.line.stored import Rows, Stored
    from gridstake._games.line.terms import with_level
    from gridstake._sampling.pair import pair_hours
    from gridstake._series.record import Record

    record, grid = Record.of(tables), values(play.grid)
    with tables.database() as database:
        solver = Solver(database, with_level(money, record), grid)
        years = RealYears(pair_hours(record, play.pair), solver.money, risk)
        for regime in stored_regimes(tables, play):
            names = regime.sampler, regime.access_rule
            sums = Stored(tables.files(PAYOFF_SUMS, "/".join(names)), grid)
            game = MeanGame(solver, regime, mean_of(map(sums.table, sums.numbers), len(regime.numbers)))
            yield MEAN_PAYOFFS, Rows(*names, np.array(grid), np.array(grid)).of(None, game.table)
            chosen = game.plans(solver.terms)
            yield from game.tables(chosen)
            yield from risk_tables(game, chosen, years, lead=names == play.lead)
