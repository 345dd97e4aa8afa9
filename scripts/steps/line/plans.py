import polars as pl

from gridstake._games.line.plans import plans
from gridstake._games.line.study import Money
from gridstake._games.line.tables import PLAN, PLAN_OUTCOMES, RESPONSES, YARDSTICKS
from gridstake._games.line.terms import set_terms
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step, step.database() as database:
    params, output = snakemake.params, snakemake.output
    set_terms(database, Money.model_validate_json(params.money), params.capacity_mw)
    database.view("stored_means", [snakemake.input.means])
    found = []
    for sampler, access_rule, payoffs in params.variants:
        database.view("stored_payoffs", payoffs)
        found.append(plans(database, sampler, access_rule))
    step.write(RESPONSES, output.responses, pl.concat(each.responses for each in found))
    step.write(PLAN_OUTCOMES, output.plan_outcomes, pl.concat(each.plan_outcomes for each in found))
    step.write(PLAN, output.plan, pl.concat(each.plan for each in found))
    step.write(YARDSTICKS, output.yardsticks, pl.concat(each.yardsticks for each in found))
