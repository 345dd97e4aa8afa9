"""Rooftop PV with energy sharing: scenarios, the size of the coalition's PV, its place on the feeder, and its trade."""

from typing import TYPE_CHECKING

from gridstake._core.cost import Cost
from gridstake._core.stage import Products, Task, stage
from gridstake._games.sharing import tables as made
from gridstake._games.sharing.costs import Costs
from gridstake._games.sharing.feeder.study import Community
from gridstake._games.sharing.history.study import BusLoads, History, Scenarios
from gridstake._games.sharing.history.tariffs import Tariffs
from gridstake._games.sharing.study import Limits, Market, Mpec, Panels, Relaxation, Sharing
from gridstake._series.sources import sources
from gridstake._series.tables import RECORD, ROSTER
from gridstake._study.basis import Basis

if TYPE_CHECKING:
    from gridstake._core.store.tables import Tables


def solve(sharing: Sharing, basis: Basis, record: Task | None) -> list[Task]:
    costs, series, buses = Costs(sharing), sharing.series, _buses(sharing, basis)
    before = [
        buses,
        *rosters(sharing, basis)[1:],
        *([record] if record and (series.site or sharing.feeds(basis)) else []),
    ]
    history = days(before, series, sharing.market.part(Tariffs), sharing.panels.efficiency).sized(costs.days)
    inputs = [buses, history, scenarios(history, sharing.scenarios.without("reduction")).sized(costs.scenarios)]
    terms = sharing.market, sharing.panels.without("cost_sweep_per_w"), sharing.scenarios.reduction
    checked = mpec(inputs, *terms, sharing.mpec, decides=sharing.method == "mpec").sized(costs.mpec)
    before = [*inputs, checked] if sharing.method == "mpec" else inputs
    placed = placement(before, *terms, sharing.limits, sharing.relaxation).sized(costs.placement)
    sized = sizes(inputs, sharing.market, sharing.panels).sized(costs.sizes)
    return [*inputs, sized, checked, placed, trade([*inputs, placed], *terms).sized(costs.trade)]


def rosters(sharing: Sharing, basis: Basis) -> list[Task]:
    if (loads := sharing.series.bus_loads) is None:
        return []
    buses = _buses(sharing, basis)
    return [
        buses,
        roster(buses, loads, others_follow=bool(sharing.series.load)).reading(loads).sized(Cost(), "sharing"),
    ]


def _buses(sharing: Sharing, basis: Basis) -> Task:
    community = sharing.part(Community)
    task = feeder([], community, basis.seed if sharing.weights == "random" else 0)
    return task.reading(*(source for _, source in sources(community)))


@stage(made.FEEDER)
def feeder(_: "Tables", community: Community, seed: int) -> Products:
    """Read the feeder, check that it is radial, and give each bus its role."""
    from gridstake._games.sharing.feeder.read import read_feeder

    yield made.FEEDER, read_feeder(community, seed)


@stage(ROSTER)
def roster(tables: "Tables", loads: BusLoads, *, others_follow: bool) -> Products:
    """Find which buses have a load series of their own."""
    from gridstake._games.sharing.history.loads import roster

    yield ROSTER, roster(loads, tables.read(made.FEEDER), others_follow=others_follow)


@stage(made.DAYS, made.LOADS)
def days(tables: "Tables", history: History, tariffs: Tariffs, efficiency: float) -> Products:
    """Cut load, PV and price into whole days on the feeder's clock, with their tariffs."""
    from gridstake._games.sharing.history.days import read_days
    from gridstake._series.record import Record

    tables.notes.synthetic |= any(series.synthetic for series in history.files().values())
    record = Record.of(tables) if tables.has(RECORD) else None
    buses, listed = (tables.read(table) if history.bus_loads else None for table in (made.FEEDER, ROSTER))
    return zip(days.makes, read_days(history, tariffs, efficiency, buses, record, listed), strict=True)


@stage(made.SCENARIOS)
def scenarios(tables: "Tables", wanted: Scenarios) -> Products:
    """Reduce the days to scenarios: separately, jointly, and not at all."""
    from gridstake._games.sharing.history.reduction import scenarios

    yield made.SCENARIOS, scenarios(tables.read(made.DAYS), tables.read(made.LOADS), wanted)


@stage(*made.SIZING)
def sizes(tables: "Tables", market: Market, panels: Panels) -> Products:
    """Scan every number of panels, with and without sharing, at every cost."""
    from gridstake._games.sharing.model import Model
    from gridstake._games.sharing.sizing import size

    return zip(made.SIZING, size(Model.read(tables, market, panels)), strict=True)


@stage(made.MPEC)
def mpec(tables: "Tables", market: Market, panels: Panels, reduction: str, keys: Mpec, *, decides: bool) -> Products:
    """Solve the MPEC with HiGHS, and hold it against the scan."""
    from gridstake._games.sharing.model import Model
    from gridstake._games.sharing.mpec import compare

    yield made.MPEC, compare(Model.read(tables, market, panels).under(reduction), keys, decides=decides)


@stage(made.PLAN, made.PLACEMENT)
def placement(
    tables: "Tables", market: Market, panels: Panels, reduction: str, limits: Limits, relaxation: Relaxation
) -> Products:
    """Place the panels for least loss, and check them by exact power flow."""
    from gridstake._games.sharing.model import Model
    from gridstake._games.sharing.placement.plan import plan

    game = Model.read(tables, market, panels)
    wanted = tables.read(made.MPEC)["mpec_panels"].item() if tables.has(made.MPEC) else None
    planned = plan(game.under(reduction), game.under("none").hours, limits, relaxation, wanted)
    return zip(placement.makes, planned, strict=True)


@stage(*made.TRADE)
def trade(tables: "Tables", market: Market, panels: Panels, reduction: str) -> Products:
    """Find the plan's hourly price, who buys at it, and what each consumer and prosumer gains."""
    from gridstake._games.sharing.model import Model
    from gridstake._games.sharing.trade import settle

    settled = settle(Model.read(tables, market, panels), reduction, tables.read(made.PLACEMENT))
    return zip(made.TRADE, settled, strict=True)
