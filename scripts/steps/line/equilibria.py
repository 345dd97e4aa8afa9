from gridstake._games.line.equilibria import Solver, Variant, summaries
from gridstake._games.line.stored import Stored
from gridstake._games.line.study import Money
from gridstake._games.line.terms import with_level
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step, step.database() as database:
    params, record = snakemake.params, snakemake.input.record
    money = with_level(Money.model_validate_json(params.money), record)
    solver = Solver(database, money, params.capacity_mw, snakemake.threads)
    variants = [
        Variant.stored(sampler, access_rule, Stored(files, params.capacity_mw), record, draw)
        for sampler, access_rule, draw, files, _ in params.variants
    ]
    step.save(summaries(solver, solver.equilibria(variants), params.confidence))
