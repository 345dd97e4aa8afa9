import polars as pl

from gridstake._games.leasing.equilibrium import solve
from gridstake._games.leasing.market import Market
from gridstake._games.leasing.study import Solver, Terms
from gridstake._games.leasing.tables import PLANS, SOLUTION
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    given, params, output = snakemake.input, snakemake.params, snakemake.output
    users, hours, loads = map(step.read, (given.users, given.hours, given.loads))
    market = Market.from_tables(users, hours, loads, Terms.model_validate_json(params.terms))
    solution = solve(market, Solver.model_validate_json(params.solver))
    step.write(SOLUTION, output.solution, pl.DataFrame({name: [getattr(solution, name)] for name in SOLUTION.names}))
    step.write(PLANS, output.plans, solution.plan.rows("game").vstack(solution.tariffs_only.rows("tariffs_only")))
