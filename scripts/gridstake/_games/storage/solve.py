"""The storage game: the followers' outcomes for each strategy of the leader, the leader's choice, and its bands."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from gridstake._core.cost import Chunk, label
from gridstake._core.stage import Products, Task, stage
from gridstake._games.storage.costs import Costs
from gridstake._games.storage.study import PLAYERS, Play, Storage
from gridstake._games.storage.tables import BANDS, CHOICES, DISPATCH, EQUILIBRIA, OUTCOMES, RISK
from gridstake._sampling.study import Draw, Risk
from gridstake._study.basis import Basis

if TYPE_CHECKING:
    from gridstake._core.store.tables import Tables


def solve(storage: Storage, basis: Basis, record: Task) -> list[Task]:
    costs, play, appraised = Costs(storage, basis.sampling), storage.play(basis), storage.appraised(basis)
    searched, chosen = list[Task](), list[Task]()
    for draw in basis.draws():
        its = {
            chunk: outcomes(record, play, draw, chunk).sized(cost, f"{draw.sampler}/{chunk}")
            for chunk, cost in costs.chunks(draw.sampler).items()
        }
        searched += its.values()
        for part, cost in costs.choices(draw.sampler).items():
            held = [
                its[chunk] for chunk in its if chunk.realisations[0] <= part[-1] and part[0] <= chunk.realisations[-1]
            ]
            chosen.append(choices([record, *held], play, draw, part).sized(cost, f"{draw.sampler}/{label(part)}"))
    gathered = equilibria([record, *chosen], play, basis.draws(), appraised=appraised).sized(costs.gathering())
    ranges = risk([record, gathered], play, storage.samplers(basis)[0], (basis.risk or Risk()).without("years"))
    return [*searched, *chosen, gathered, *([ranges] if appraised or basis.risk else [])]


@stage(OUTCOMES)
def outcomes(tables: "Tables", play: Play, draw: Draw, chunk: Chunk) -> Products:
    """Simulate and solve the followers' game, for one chunk of leader capacities and realisations."""
    import polars as pl

    from gridstake._games.storage.model import models
    from gridstake._games.storage.search.outcomes import outcomes

    for number, game in models(tables, play, draw, chunk.realisations):
        for rows in outcomes(game, play.storage.search, chunk.rows):
            yield OUTCOMES, rows.with_columns(sampler=pl.lit(draw.sampler), realisation=number)


@stage(CHOICES)
def choices(tables: "Tables", play: Play, draw: Draw, numbers: range) -> Products:
    """Make the leader's choice in some realisations, and find its energy flows and the followers' regrets."""
    from gridstake._games.storage.equilibria import equilibria
    from gridstake._games.storage.model import models

    with tables.database() as database:
        database.view("outcomes", tables.files(OUTCOMES))
        for number, game in models(tables, play, draw, numbers):
            yield CHOICES, equilibria(database, game, number)


@stage(EQUILIBRIA, BANDS, DISPATCH)
def equilibria(tables: "Tables", play: Play, draws: Sequence[Draw], *, appraised: bool) -> Products:
    """Gather and summarise the equilibria, and write out the base case's hours in each sampler's first realisation."""
    import polars as pl

    from gridstake._games.storage.equilibria import dispatch
    from gridstake._games.storage.model import models
    from gridstake._games.storage.profits import Money
    from gridstake._games.storage.summary import bands, voice_doubts

    found = tables.read(CHOICES).sort("sampler", "realisation", "case_id")
    voice_doubts(found, play.storage)
    if appraised:
        years = zip(PLAYERS.values(), Money(play.storage, play.finance).present_years, strict=True)
        found = found.with_columns((pl.col(f"{who}_profit") * each).alias(f"{who}_npv") for who, each in years)
    yield EQUILIBRIA, found
    with tables.database() as database:
        database.load("equilibria", found)
        yield BANDS, bands(database)
    for draw in draws:
        for number, game in models(tables, play, draw, range(1)):
            yield DISPATCH, dispatch(game, play.storage, found.filter(sampler=draw.sampler, realisation=number))


@stage(RISK)
def risk(tables: "Tables", play: Play, sampler: str, keys: Risk) -> Products:
    """Find how the base case's NPVs may turn out over the project's life."""
    import polars as pl

    from gridstake._games.storage.profits import Money
    from gridstake._games.storage.risk import risks
    from gridstake._games.storage.summary import base_means
    from gridstake._sampling.pair import pair_hours
    from gridstake._series.record import Record

    record, means = pair_hours(Record.of(tables), play.pair), base_means(tables.read(BANDS), play.storage, sampler)
    rows = list(risks(record, play.storage, Money(play.storage, play.finance), keys, means))
    yield RISK, pl.DataFrame(rows) if rows else None
