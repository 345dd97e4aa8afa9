"""Solves the storage game as the workflow does, without the workflow."""

import polars as pl

from gridstake.sampling._draw import realisations
from gridstake.storage._equilibria import equilibria
from gridstake.storage._game import Game
from gridstake.storage._outcomes import outcomes
from gridstake.study._sampling import Sampling
from gridstake.tables._database import Database
from tests.records import as_future

FIVES = {"capacity_mw": {"min": 0, "max": 500, "step": 5}, "storage_mwh": {"min": 0, "max": 300, "step": 5}}
CHOICES = ["leader_mw", "line_mw", "follower_mw", "storage_mwh"]


def a_year(record, sampler, realisation=0):
    """As the paper draws one."""
    sampling = Sampling(samples=10_950, demand="by_calendar")
    return as_future(next(realisations(record, sampling, sampler, 1, [realisation])))


def searched(storage, future):
    game = Game(storage, future)
    return pl.concat(outcomes(game, storage.search, range(len(game.capacity_mw)))).with_columns(realisation=0)


def solved(storage, future, found=None):
    with Database(threads=1) as database:
        database.load("outcomes", (searched(storage, future) if found is None else found).to_arrow())
        return equilibria(database, Game(storage, future), 0)
