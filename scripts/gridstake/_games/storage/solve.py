"""The storage game: the followers' outcomes for each strategy of the leader, the leader's choice, and its bands."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from gridstake._core.cost import Chunk, label
from gridstake._core.stage import Products, Task, stage
from gridstake._games.storage.costs import Costs
from gridstake._games.storage.study import Storage
from gridstake._games.storage.tables import BANDS, CHOICES, DISPATCH, EQUILIBRIA, OUTCOMES
from gridstake._sampling.study import Draw, Pair
from gridstake._study.basis import Basis

if TYPE_CHECKING:
    from gridstake._core.store.tables import Tables


def solve(storage: Storage, basis: Basis, record: Task) -> list[Task]:
    costs, pair, game = (
        Costs(storage, basis.sampling),
        storage.pair(basis),
        storage.without("currency", "strategies_per_job"),
    )
    searched, chosen = list[Task](), list[Task]()
    for draw in basis.draws():
        its = {
            chunk: outcomes(record, game, pair, draw, chunk).sized(cost, f"{draw.sampler}/{chunk}")
            for chunk, cost in costs.chunks(draw.sampler).items()
        }
        searched += its.values()
        for part, cost in costs.choices(draw.sampler).items():
            held = [
                its[chunk] for chunk in its if chunk.realisations[0] <= part[-1] and part[0] <= chunk.realisations[-1]
            ]
            chosen.append(choices([record, *held], game, pair, draw, part).sized(cost, f"{draw.sampler}/{label(part)}"))
    return [*searched, *chosen, equilibria([record, *chosen], game, pair, basis.draws()).sized(costs.gathering())]


@stage(OUTCOMES)
def outcomes(tables: "Tables", storage: Storage, pair: Pair, draw: Draw, chunk: Chunk) -> Products:
    """Simulate and solve the followers' game, for one chunk of leader capacities and realisations."""
    import polars as pl

    from gridstake._games.storage.model import models
    from gridstake._games.storage.outcomes import outcomes

    for number, game in models(tables, storage, pair, draw, chunk.realisations):
        for rows in outcomes(game, storage.search, chunk.rows):
            yield OUTCOMES, rows.with_columns(sampler=pl.lit(draw.sampler), realisation=number)


@stage(CHOICES)
def choices(tables: "Tables", storage: Storage, pair: Pair, draw: Draw, numbers: range) -> Products:
    """Make the leader's choice in some realisations, and find its energy flows and the followers' regrets."""
    from gridstake._games.storage.equilibria import equilibria
    from gridstake._games.storage.model import models

    with tables.database() as database:
        database.view("outcomes", tables.files(OUTCOMES))
        for number, game in models(tables, storage, pair, draw, numbers):
            yield CHOICES, equilibria(database, game, number)


@stage(EQUILIBRIA, BANDS, DISPATCH)
def equilibria(tables: "Tables", storage: Storage, pair: Pair, draws: Sequence[Draw]) -> Products:
    """Gather and summarise the equilibria, and write out the base case's hours in each sampler's first realisation."""
    from gridstake._games.storage.equilibria import dispatch
    from gridstake._games.storage.model import models
    from gridstake._games.storage.summary import bands, voice_doubts

    found = tables.read(CHOICES).sort("sampler", "realisation", "case_id")
    voice_doubts(found, storage)
    yield EQUILIBRIA, found
    with tables.database() as database:
        database.load("equilibria", found)
        yield BANDS, bands(database)
    for draw in draws:
        for number, game in models(tables, storage, pair, draw, range(1)):
            yield DISPATCH, dispatch(game, storage, found.filter(sampler=draw.sampler, realisation=number))
