"""From a network file to its tables."""

from typing import TYPE_CHECKING, NamedTuple, Self

from gridstake._core.cost import Cost
from gridstake._core.errors import GridstakeError
from gridstake._core.stage import Products, Task, stage
from gridstake._grid.network.study import EVERY_BRANCH, Network
from gridstake._grid.network.tables import LOADING, MODEL
from gridstake._series.tables import RECORD

if TYPE_CHECKING:
    from gridstake._core.store.tables import Tables

_BYTES_PER_BRANCH, _JSON_BYTES_PER_BRANCH, _MOST_BRANCHES = 100, 500, 10_000
"""A network's size is not known until it is read, so it is judged by its files."""
_MB_PER_PAIR, _SECONDS_PER_PAIR = 16e-6, 2e-7
_CURE = "List fewer network.outages"


class Needs(NamedTuple):
    """What a game's stage needs in order to make a `Grid`; or nothing, in a study with no network."""

    tasks: list[Task]
    keys: Network | None
    cost: Cost | None

    @classmethod
    def of(cls, network: Network | None) -> Self:
        return cls([model_task(network)], network.without("file"), cost(network)) if network else cls([], None, None)

    def added_to(self, own: Cost) -> Cost:
        return Cost.total([own, self.cost]) if self.cost else own


def solve(network: Network, record: Task | None) -> list[Task]:
    reads = [model_task(network), *([record] if record and network.follows else [])]
    return [reads[0], loading(reads, network.without("file")).sized(cost(network))]


def model_task(network: Network) -> Task:
    """The task whose tables make a `Model`. A game gives it as an input; the plan has it once, for all the games."""
    return read([], network.without("outage_rating")).reading(network.source).sized(cost(network))


def branches(network: Network) -> float:
    """About how many it has."""
    try:
        paths = network.source.paths()
    except GridstakeError:  # A host workflow has yet to make it.
        paths = []
    # PyPSA's files of snapshots, which can be large, have a dash in their names.
    tables = (path for path in paths if len(paths) == 1 or "-" not in path.name)
    sizes = (p.stat().st_size / (_JSON_BYTES_PER_BRANCH if p.suffix == ".json" else _BYTES_PER_BRANCH) for p in tables)
    return min(20 + sum(sizes), _MOST_BRANCHES)


def pairs(network: Network) -> float:
    """About how many constraints it has before they are screened."""
    count = branches(network)
    return count * {"none": 1, EVERY_BRANCH: count}.get(str(network.outages), len(network.outages))


def cost(network: Network) -> Cost:
    """Of making its `Grid`, and screening it once."""
    count = pairs(network)
    return Cost(1 + count * _SECONDS_PER_PAIR, 250 + count * _MB_PER_PAIR, cure=_CURE)


@stage(*MODEL)
def read(tables: "Tables", network: Network) -> Products:
    """Read the network file, check it, and find which outages would split it."""
    from gridstake._grid.network.model import Model

    tables.notes.synthetic = network.source.synthetic
    return zip(MODEL, Model.read(network), strict=True)


@stage(LOADING)
def loading(tables: "Tables", network: Network) -> Products:
    """Find how near each branch comes to its limit before any new plant."""
    from gridstake._grid.network.grid import Grid
    from gridstake._grid.network.loading import loading
    from gridstake._grid.network.model import Model
    from gridstake._series.record import Record

    yield LOADING, loading(Grid(Model.of(tables), network), Record.of(tables) if tables.has(RECORD) else None)
