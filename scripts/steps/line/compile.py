import numpy as np
import polars as pl

from gridstake._games.line.jobs import FEW_PAIRS
from gridstake._games.line.kernels import search
from gridstake._games.line.payoffs import batches
from gridstake._sampling.draw import realisations
from gridstake._sampling.pair import SitePair
from gridstake._sampling.study import Sampling
from gridstake._workflow.step import Job, running

snakemake: Job

with running(snakemake):
    params, grid = snakemake.params, np.array([0.0, 1.0])
    series = np.linspace(0, 1, 2 * FEW_PAIRS if params.continuous else 100)
    for access_rule in params.access_rules:
        list(batches(access_rule, [SitePair(series, series, series)], grid, grid))
    if params.gibbs:
        winds = pl.DataFrame({"leader_wind_kn": series, "follower_wind_kn": series})
        list(realisations(winds, Sampling(samples=10, min_bin_hours=len(series)), "gibbs", 0, [0]))
    if params.refine:
        search.equilibria(np.ones((4, 1)), False, np.ones((1, 4)), np.ones((1, 4)), 0.0, 1.0)
