from gridstake._games.leasing.arrangements import compare
from gridstake._games.leasing.market import Market, Plan
from gridstake._games.leasing.study import Behaviour, Terms
from gridstake._games.leasing.tables import ACCOUNTS, CHOICES, DISPATCH, FACTORS, OPTIONS, RENT_SCAN, TARIFFS
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    given, params, output = snakemake.input, snakemake.params, snakemake.output
    users, hours, loads = map(step.read, (given.users, given.hours, given.loads))
    market = Market.from_tables(users, hours, loads, Terms.model_validate_json(params.terms))
    game, tariffs_only = (Plan.from_rows(step.read(given.plans), name) for name in ("game", "tariffs_only"))
    found = compare(market, game, tariffs_only, Behaviour.model_validate_json(params.behaviour))
    step.write(TARIFFS, output.tariffs, found.tariffs)
    step.write(CHOICES, output.choices, found.choices)
    step.write(OPTIONS, output.options, found.options)
    step.write(ACCOUNTS, output.accounts, found.accounts)
    step.write(DISPATCH, output.dispatch, found.dispatch)
    step.write(RENT_SCAN, output.rent_scan, found.rent_scan)
    step.write(FACTORS, output.factors, found.factors)
