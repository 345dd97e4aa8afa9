from contextlib import ExitStack

import numpy as np

from gridstake._games.line import tables
from gridstake._games.line.equilibria import Solver, Variant
from gridstake._games.line.hours import mean_of
from gridstake._games.line.plans import MeanGame
from gridstake._games.line.risk import RealYears, risk_tables
from gridstake._games.line.stored import Rows, Stored
from gridstake._games.line.study import Money
from gridstake._games.line.terms import with_level
from gridstake._sampling.basis import Pair
from gridstake._sampling.pair import pair_hours
from gridstake._sampling.study import Risk
from gridstake._series.record import Record
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step, step.database() as database, ExitStack() as files:
    params, record, grid = snakemake.params, snakemake.input.record, snakemake.params.capacity_mw
    append = {table: files.enter_context(step.writer(table, snakemake.output[table.name])) for table in tables.OF_PLANS}
    solver = Solver(database, with_level(Money.model_validate_json(params.money), record), grid)
    hours = pair_hours(Record(record), Pair.model_validate_json(params.pair))
    years = RealYears(hours, solver.money, Risk.model_validate_json(params.risk))
    for sampler, access_rule, draw, payoffs, sums in params.variants:
        variant, summed = Variant.stored(sampler, access_rule, Stored(payoffs, grid), record, draw), Stored(sums, grid)
        game = MeanGame(solver, variant, mean_of(map(summed.table, summed.numbers), len(variant.numbers)))
        append[tables.MEAN_PAYOFFS](Rows(sampler, access_rule, np.array(grid), np.array(grid)).of(None, game.table))
        plans, lead = game.plans(solver.terms), [sampler, access_rule] == params.lead
        for made in (game.tables(plans), risk_tables(game, plans, years, lead=lead)):
            for table, rows in made:
                append[table](rows)
