from gridstake.sharing._game import Game
from gridstake.sharing._sizing import size
from gridstake.study._sharing import Market, Panels
from gridstake.tables._sharing import BREAK_EVEN, CURVE, SIZES
from gridstake.workflow._step import Job, running

snakemake: Job

with running(snakemake) as step:
    params, output = snakemake.params, snakemake.output
    market, panels = Market.model_validate_json(params.market), Panels.model_validate_json(params.panels)
    game = Game(step.read(snakemake.input.feeder), step.read(snakemake.input.scenarios), market, panels)
    sizing = size(game)
    step.write(CURVE, output.curve, sizing.curve)
    step.write(SIZES, output.sizes, sizing.sizes)
    step.write(BREAK_EVEN, output.break_even, sizing.break_even)
