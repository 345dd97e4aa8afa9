"""A queue of generators behind constraints: from the record or Weibull draws to what each one loses."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from gridstake._core.cost import Cost, label
from gridstake._core.stage import Products, Task, stage
from gridstake._finance.study import Finance
from gridstake._games.access import costs, drawn
from gridstake._games.access import tables as made
from gridstake._games.access.network import stages as on_network
from gridstake._games.access.network.tables import EFFECTS
from gridstake._games.access.study import Access
from gridstake._grid.network import stages as grid
from gridstake._grid.network.study import Network
from gridstake._sampling.study import Draw, Risk
from gridstake._series.study.feeds import Uses
from gridstake._series.study.sections import PRICE
from gridstake._series.study.turbine import Curve, CurveFile, Turbine
from gridstake._series.tables import ALL_QUALITY, RECORD, SERIES
from gridstake._study.basis import Basis

if TYPE_CHECKING:
    from gridstake._core.store.tables import Tables


def solve(access: Access, basis: Basis, record: Task | None) -> list[Task]:
    read, sampling = [record] if record else [], basis.sampling
    tasks = _on_record(access, basis, record) if record and access.on_record else []
    if not access.generators:
        return tasks
    if access.weibull:
        winds = (each.wind or (each.site and basis.all_sites[each.site].wind) for each in access.generators)
        curves = [(wind and wind.curve) or basis.turbine.curve for wind in winds]
        files = [curve for curve in dict.fromkeys(curves) if isinstance(curve, CurveFile)]
        tasks += [
            on_weibull(
                read if access.demand or access.flows else [],
                access.without_money(),
                curves,
                method,
                basis.seed,
                numbers,
            )
            .reading(*files)
            .sized(cost, f"{method}/{label(numbers)}")
            for method in access.weibull.methods
            for numbers, cost in costs.chunks(access, sampling, method).items()
        ]
    sampled = access.weibull or access.record_samplers(basis) != ["historic"]
    priced = access.without("currency", "flow_error")
    summed = summary([*read, *tasks], priced, basis.finance, sampling.realisations if sampled else None)
    tasks.append(summed.sized(costs.summary_cost(access, Cost.total(task.cost for task in tasks))))
    if record and access.on_record and access.candidate:
        tasks += _decision(access, basis, [record, tasks[0]])
    return tasks


def _decision(access: Access, basis: Basis, read: list[Task]) -> list[Task]:
    energy, uses = access.without_money().without("weibull", "headroom"), access.uses(basis)
    assert uses
    network = grid.Needs.of(basis.network)
    parts = [
        years([*read, *network.tasks], energy, uses, basis.seed, plants, network.keys).sized(
            network.added_to(cost), label(plants)
        )
        for plants, cost in costs.year_chunks(access).items()
    ]
    decided = decision([*read, *parts], access.without("currency", "flow_error"), basis.finance, basis.risk or Risk())
    return [*parts, decided.sized(costs.decision_cost(access))]


def _on_record(access: Access, basis: Basis, record: Task) -> list[Task]:
    energy, uses, turbine = (
        access.without_money().without("weibull"),
        access.uses(basis),
        basis.turbine.without("curve"),
    )
    assert uses
    used = hours(record, energy.without("candidate", "rules", "headroom"), uses, turbine)
    network, queue = grid.Needs.of(basis.network), energy.without("headroom")
    read = [record, used, *network.tasks]
    tasks = [
        on_record(
            read, queue, uses, turbine, Draw.of(basis.sampling, sampler, basis.seed), numbers, network.keys
        ).sized(network.added_to(cost), f"{sampler}/{label(numbers)}")
        for sampler in access.record_samplers(basis)
        for numbers, cost in costs.chunks(access, basis.sampling, sampler).items()
    ]
    return [used, *tasks, *(on_network.solve(energy, basis.network, read) if basis.network else ())]


@stage(drawn.HOURS, made.LIMITS, made.QUALITY, made.HOURLY)
def hours(tables: "Tables", access: Access, uses: Uses, turbine: Turbine) -> Products:
    """Find the hours that the generators and constraints all have, and write out the generators' own wind."""
    from gridstake._games.access.record import limits, own_quality, own_winds, shear
    from gridstake._grid.flows import usable_hours
    from gridstake._series.record import Record

    record = Record.of(tables)
    time = usable_hours(record, access, uses)
    yield drawn.HOURS, time.to_frame("time")
    if access.demand or access.limit_mw is not None:
        yield made.LIMITS, limits(record, access, time)
    if access.has_files:
        yield made.QUALITY, own_quality(tables.read(ALL_QUALITY), access)
        yield from (
            (made.HOURLY, rows) for rows in own_winds(record, access, time, shear(tables.read(SERIES), turbine))
        )


@stage(*drawn.DRAWN)
def on_record(
    tables: "Tables", access: Access, uses: Uses, turbine: Turbine, draw: Draw, numbers: range, network: Network | None
) -> Products:
    """Apply each rule to some realisations of the record."""
    from gridstake._games.access.model.compare import compare
    from gridstake._games.access.model.weather import chained, recorded
    from gridstake._games.access.network.queue import constrained
    from gridstake._games.access.record import recorded_hours, shear, wind_pair
    from gridstake._series.record import Record

    record, time, shears = Record.of(tables), tables.read(drawn.HOURS)["time"], shear(tables.read(SERIES), turbine)
    hourly, sites = recorded_hours(record, access, time, priced=PRICE in uses.others, shears=shears)
    hourly, found = constrained(tables, access, network, hourly)
    if draw.sampler == "gibbs":
        weathers = chained(wind_pair(record, access, time), hourly, draw, numbers)
    else:
        weathers = recorded(time, hourly, draw, numbers)
    return compare(weathers, access, sites, draw.seed, found).items()


@stage(*drawn.DRAWN)
def on_weibull(
    tables: "Tables", access: Access, curves: Sequence[Curve], method: str, seed: int, numbers: range
) -> Products:
    """Apply each rule to some realisations of Weibull wind, at every correlation."""
    from gridstake._games.access.model.compare import compare
    from gridstake._games.access.model.weather import synthetic
    from gridstake._games.access.record import weibull_hours
    from gridstake._series.record import Record

    assert access.weibull
    tables.notes.synthetic = True
    hourly = weibull_hours(Record.of(tables) if tables.has(RECORD) else None, access)
    weathers = synthetic(hourly, access.weibull, method, curves, seed, numbers)
    return compare(weathers, access, list(range(len(curves))), seed).items()


@stage(made.YEARS)
def years(tables: "Tables", access: Access, uses: Uses, seed: int, plants: range, network: Network | None) -> Products:
    """Run some of the candidate's designs through the record, for each way in which the queue may be built."""
    from gridstake._games.access.model.designs import design_years
    from gridstake._games.access.network.queue import constrained
    from gridstake._games.access.record import recorded_hours
    from gridstake._series.record import Record

    time = tables.read(drawn.HOURS)["time"]
    hourly, sites = recorded_hours(Record.of(tables), access, time, priced=PRICE in uses.others, shears={})
    hourly, found = constrained(tables, access, network, hourly)
    some = access.plants()[plants.start : plants.stop]
    return ((made.YEARS, rows) for rows in design_years(time, hourly, access, sites, some, seed, found))


@stage(*made.DECISION)
def decision(tables: "Tables", access: Access, finance: Finance | None, risk: Risk) -> Products:
    """Give the candidate's losses a band for the years to come and, if it has costs, value each design."""
    from gridstake._games.access.decision.assess import assess
    from gridstake._games.access.decision.prices import candidate_terms

    return assess(tables.read(made.YEARS), access, candidate_terms(tables, access, finance), risk)


@stage(*made.COMPARISON, *made.CONNECTION, made.CANDIDATE)
def summary(tables: "Tables", access: Access, finance: Finance | None, realisations: int | None) -> Products:
    """Price each generator's loss, measure fairness, and summarise both over the realisations."""
    from gridstake._games.access.decision.prices import price_level
    from gridstake._games.access.summary import summarise
    from gridstake._sampling.diagnostics import warn_if_few

    if realisations:
        warn_if_few(realisations)
    of_network = tables.read(EFFECTS)["constraint"].unique(maintain_order=True) if tables.has(EFFECTS) else ()
    with tables.database(*filter(tables.has, drawn.DRAWN)) as database:
        yield from summarise(database, access, price_level(tables, access, finance), list(of_network))
