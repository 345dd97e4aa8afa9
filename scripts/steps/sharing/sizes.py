from gridstake._games.sharing.model import Model
from gridstake._games.sharing.sizing import size
from gridstake._games.sharing.study import Market, Panels
from gridstake._games.sharing.tables import BREAK_EVEN, CURVE, SIZES
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake) as step:
    params, output = snakemake.params, snakemake.output
    market, panels = Market.model_validate_json(params.market), Panels.model_validate_json(params.panels)
    game = Model(step.read(snakemake.input.feeder), step.read(snakemake.input.scenarios), market, panels)
    sizing = size(game)
    step.write(CURVE, output.curve, sizing.curve)
    step.write(SIZES, output.sizes, sizing.sizes)
    step.write(BREAK_EVEN, output.break_even, sizing.break_even)
