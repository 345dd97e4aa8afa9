from gridstake._games.line.equilibria import bands, crossings, equilibria, fees
from gridstake._games.line.study import Money
from gridstake._games.line.tables import BANDS, CROSSINGS, EQUILIBRIA, FEE_RANGE, FEE_SHARES
from gridstake._games.line.terms import set_terms
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step, step.database() as database:
    params, output = snakemake.params, snakemake.output
    set_terms(database, Money.model_validate_json(params.money), params.capacity_mw)
    database.view("contenders", snakemake.input)
    step.write(EQUILIBRIA, output.equilibria, equilibria(database, lowest_mw=params.capacity_mw[0]))
    step.write(BANDS, output.bands, bands(database))
    step.write(CROSSINGS, output.crossings, crossings(database))
    shares, ranges = fees(database, params.confidence)
    step.write(FEE_SHARES, output.fee_shares, shares)
    step.write(FEE_RANGE, output.fee_range, ranges)
