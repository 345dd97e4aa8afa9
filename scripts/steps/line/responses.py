from gridstake._games.line.equilibria import contenders
from gridstake._games.line.study import Money
from gridstake._games.line.tables import CONTENDERS
from gridstake._games.line.terms import set_terms
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step, step.database() as database, step.writer(CONTENDERS, snakemake.output[0]) as append:
    params, wildcards = snakemake.params, snakemake.wildcards
    set_terms(database, Money.model_validate_json(params.money), params.capacity_mw)
    database.view("stored_payoffs", snakemake.input)
    for rows in contenders(
        database, wildcards.sampler, wildcards.access_rule, range(*params.realisations), params.rows
    ):
        append(rows)
