"""From a network file to its tables."""

from typing import TYPE_CHECKING

from gridstake._core.cost import Cost
from gridstake._core.stage import Products, Task, stage
from gridstake._grid.network.study import Network
from gridstake._grid.network.tables import LOADING, MODEL
from gridstake._series.stages import megabytes
from gridstake._series.tables import RECORD

if TYPE_CHECKING:
    from gridstake._core.store.tables import Tables

_BRANCHES_PER_MB, _MOST_BRANCHES = 5000, 10_000
"""A network's size is not known until it is read, so it is judged by its file."""
_MB_PER_PAIR, _SECONDS_PER_PAIR = 16e-6, 2e-7
_CURE = "List fewer network.outages"


def solve(network: Network, record: Task | None) -> list[Task]:
    reads = [model_task(network), *([record] if record and network.follows else [])]
    return [reads[0], loading(reads, network.without("file")).sized(cost(network))]


def model_task(network: Network) -> Task:
    """The task whose tables make a `Model`. A game gives it as an input; the plan has it once, for all the games."""
    return read([], network.without("outage_rating")).reading(network.source).sized(cost(network))


def branches(network: Network) -> float:
    """About how many it has."""
    return min(20 + _BRANCHES_PER_MB * megabytes(network.source), _MOST_BRANCHES)


def cost(network: Network) -> Cost:
    """Of making its `Grid`, and screening it once."""
    count = branches(network)
    pairs = count * {"none": 1, "n-1": count}.get(str(network.outages), len(network.outages))
    return Cost(1 + pairs * _SECONDS_PER_PAIR, 250 + pairs * _MB_PER_PAIR, cure=_CURE)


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
