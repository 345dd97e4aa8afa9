from gridstake._games.leasing.easing import value_bounds
from gridstake._games.leasing.market import Market, Plan
from gridstake._games.leasing.study import Solver, Terms
from gridstake._games.leasing.tables import BOUNDS
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    given, params = snakemake.input, snakemake.params
    users, hours, loads = map(step.read, (given.users, given.hours, given.loads))
    market = Market.from_tables(users, hours, loads, Terms.model_validate_json(params.terms))
    game, tariffs_only = (Plan.from_rows(step.read(given.plans), name) for name in ("game", "tariffs_only"))
    found = value_bounds(market, game, tariffs_only, Solver.model_validate_json(params.solver))
    step.write(BOUNDS, snakemake.output.bounds, found)
