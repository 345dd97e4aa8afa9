"""The line game: payoffs, equilibria, and the decisions drawn from them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from gridstake._core.cost import Chunk
from gridstake._core.sections import Sweep, values
from gridstake._core.stage import Products, Task, stage
from gridstake._games.line.costs import Costs, most_threads
from gridstake._games.line.kernels import BATCH, FEW_PAIRS
from gridstake._games.line.study import Line, Money, Play
from gridstake._games.line.tables import (
    FACTORS,
    MEAN_PAYOFFS,
    OF_EQUILIBRIA,
    OF_PLANS,
    PAYOFF_SUMS,
    PAYOFFS,
    RISK,
    WHAT_IF,
)
from gridstake._sampling.study import Draw, Pair, Risk
from gridstake._study.basis import Basis

if TYPE_CHECKING:
    from gridstake._core.store.tables import Tables


def solve(line: Line, basis: Basis, record: Task) -> list[Task]:
    costs, pair, money, play = Costs(line, basis), line.pair(basis), line.money(basis.finance), line.play(basis)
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
        plans(stored, play, money, risk).sized(costs.planning()),
        equilibria(stored, play, money, line.confidence).sized(costs.solving()),
    ]


@stage()
def kernels(
    _: "Tables", access_rules: Sequence[str], samplers: Sequence[str], *, continuous: bool, refine: bool
) -> Products:
    """Compile while the inputs are being read, so that later jobs need not each do so. None of them waits for this."""
    import numpy as np
    import polars as pl

    from gridstake._games.line.hours import Year
    from gridstake._games.line.kernels import search
    from gridstake._games.line.payoffs import batches, energies_at
    from gridstake._sampling.draw import realisations
    from gridstake._sampling.pair import SitePair
    from gridstake._sampling.study import Sampling

    grid, series = np.array([0.0, 1.0]), np.linspace(0, 1, 2 * FEW_PAIRS if continuous else 100)
    hours = SitePair(series, series, series)
    # The slowest comes first, as a job that gets ahead of this one compiles a kernel for itself.
    if refine:
        search.equilibria([np.ones((4, 1))], False, np.ones((1, 1, 3)), np.ones((1, 3)), np.ones((1, 4)), 0.0, 1.0)
    if "gibbs" in samplers:
        winds = pl.DataFrame({"leader_wind_kn": series, "follower_wind_kn": series})
        list(realisations(winds, Sampling(samples=10, min_bin_hours=len(series)), "gibbs", 0, [0]))
    for access_rule in access_rules:
        list(energies_at(access_rule, [Year.of(hours)], np.ones((2, 1))))
        list(batches(access_rule, [hours], grid, grid))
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
    from gridstake._games.line.choice import equilibria as choice
    from gridstake._games.line.valuation import factor_table, with_level
    from gridstake._series.record import Record

    money, grid = with_level(money, Record.of(tables)), values(play.grid)
    threads = min(tables.threads, most_threads(len(grid) ** 2))
    found = choice.equilibria(choice.stored_regimes(tables, play), money, grid, threads)
    yield FACTORS, factor_table(money)
    with tables.database() as database:
        yield from choice.summaries(database, money, found, confidence)


@stage(*OF_PLANS)
def plans(tables: "Tables", play: Play, money: Money, risk: Risk) -> Products:
    """Solve the game once on mean payoffs, and find that plan's outcomes, risk and yardsticks."""
    import numpy as np

    from gridstake._games.line.choice.equilibria import stored_regimes
    from gridstake._games.line.choice.plans import CAPACITIES, MeanGame, plan_tables
    from gridstake._games.line.hours import mean_of
    from gridstake._games.line.risk import RealYears
    from gridstake._games.line.stored import Rows, Stored
    from gridstake._games.line.valuation import Valuation, case_table, with_level
    from gridstake._games.line.what_if import what_if
    from gridstake._sampling.pair import pair_hours
    from gridstake._series.record import Record

    record, grid, cases = Record.of(tables), values(play.grid), case_table(money)
    money, years = with_level(money, record), RealYears(pair_hours(record, play.pair), risk)
    valuation = Valuation.of(money, cases)
    with tables.database() as database:
        for regime in stored_regimes(tables, play):
            names = regime.sampler, regime.access_rule
            sums = Stored(tables.files(PAYOFF_SUMS, "/".join(names)), grid)
            game = MeanGame(regime, mean_of(map(sums.table, sums.numbers), len(regime.numbers)))
            yield MEAN_PAYOFFS, Rows(*names, np.array(grid), np.array(grid)).of(None, game.table)
            chosen = game.plans(valuation)
            yield from plan_tables(database, game, money, chosen)
            risks = years.risks(regime.access_rule, valuation, cases.hstack(chosen[CAPACITIES]))
            yield RISK, regime.named(risks).sort("case_id", maintain_order=True).select(RISK.names)
            if names == play.lead:
                yield WHAT_IF, what_if(game, years, money)
