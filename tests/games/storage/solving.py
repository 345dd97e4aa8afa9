"""Solves the storage game in one given realisation."""

import polars as pl

from gridstake._core.store.database import Database
from gridstake._games.storage.equilibria import equilibria
from gridstake._games.storage.model import Model
from gridstake._games.storage.search.outcomes import outcomes
from gridstake._sampling.draw import realisations
from gridstake._sampling.study import Sampling
from tests.records import as_pair

FIVES = {"capacity_mw": {"min": 0, "max": 500, "step": 5}, "storage_mwh": {"min": 0, "max": 300, "step": 5}}
CHOICES = ["leader_mw", "line_mw", "follower_mw", "storage_mwh"]


def a_year(record, sampler, realisation=0):
    """As the paper draws one."""
    sampling = Sampling(samples=10_950, demand="by_calendar")
    return as_pair(next(realisations(record, sampling, sampler, 1, [realisation])))


def searched(storage, hours, finance=None):
    game = Model(storage, hours, finance)
    return pl.concat(outcomes(game, storage.search, range(len(game.capacity_mw)))).with_columns(realisation=0)


def solved(storage, hours, found=None, finance=None):
    with Database(threads=1) as database:
        database.load("outcomes", (searched(storage, hours, finance) if found is None else found).to_arrow())
        return equilibria(database, Model(storage, hours, finance), 0)
