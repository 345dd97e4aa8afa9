from gridstake.line._equilibria import contenders
from gridstake.line._terms import set_terms
from gridstake.study._line import Money
from gridstake.tables._line import CONTENDERS
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step, step.database() as database, step.writer(CONTENDERS, snakemake.output[0]) as append:
    params, wildcards = snakemake.params, snakemake.wildcards
    set_terms(database, Money.model_validate_json(params.money), params.capacity_mw)
    database.view("stored_payoffs", snakemake.input)
    for rows in contenders(
        database, wildcards.sampler, wildcards.access_rule, range(*params.realisations), params.rows
    ):
        append(rows)
