"""Self-build or lease: the users and their hours, the game, its alternatives, and what its bounds cost."""

from typing import TYPE_CHECKING

from gridstake._core.cost import Cost
from gridstake._core.stage import Products, Task, stage
from gridstake._games.leasing import tables as made
from gridstake._games.leasing.study import MAX_USERS, Behaviour, Inputs, Leasing, Solver, Terms
from gridstake._series.sources import Source
from gridstake._series.stages import megabytes
from gridstake._series.tables import RECORD, ROSTER, SERIES
from gridstake._study.basis import Basis

if TYPE_CHECKING:
    from gridstake._core.store.tables import Tables

_EXAMPLE_USERS, _BYTES_PER_USER = 6, 15
_MB_PER_USER, _MB_PER_OPTION, _DISK_MB_PER_USER, _SECONDS_PER_USER = 1.2, 0.2, 0.2, 0.4
_CURE = "Use `days: typical`, fewer users or a shorter solver.time_limit_seconds"


def solve(leasing: Leasing, basis: Basis, record: Task | None) -> list[Task]:
    inputs, terms = leasing.inputs(), leasing.part(Terms)
    # The files are not read yet, so this allows as many users as their size could hold, and two years of hours.
    users = min(_EXAMPLE_USERS + megabytes(leasing.users) * 1e6 / _BYTES_PER_USER, MAX_USERS)
    memory_mb = 700 + users * (_MB_PER_USER + _MB_PER_OPTION * len(leasing.sites.build_shares))
    searching = Cost(leasing.solver.time_limit_seconds / 3, memory_mb, cure=_CURE)
    accounting = Cost(users * _SECONDS_PER_USER, memory_mb, users * _DISK_MB_PER_USER, cure=_CURE)

    before = [record] if record and leasing.feeds(basis) else []
    read = (
        market(before, inputs, basis.seed if leasing.days == "typical" else 0).reading(leasing.users).sized(accounting)
    )
    played = game(read, terms, leasing.solver).sized(searching)
    compared = arrangements([read, played], terms, leasing.behaviour).sized(accounting)
    return [read, played, bounds([read, played], terms, leasing.solver).sized(searching), compared]


def rosters(leasing: Leasing, _: Basis) -> list[Task]:
    return (
        [] if leasing.loads.synthetic else [roster([], leasing.users).reading(leasing.users).sized(Cost(), "leasing")]
    )


@stage(ROSTER)
def roster(_: "Tables", users: Source) -> Products:
    """Find which loads the users name."""
    from gridstake._games.leasing.inputs.users import read_users, roster

    yield ROSTER, roster(read_users(users))


@stage(made.USERS, made.HOURS, made.LOADS)
def market(tables: "Tables", inputs: Inputs, seed: int) -> Products:
    """Read the users, line up their loads with PV and prices, and choose the days to play."""
    from gridstake._games.leasing.inputs.days import typical_days, whole_period
    from gridstake._games.leasing.inputs.profiles import doubt_headings, load_rows, read_profiles
    from gridstake._games.leasing.inputs.users import read_users
    from gridstake._series.record import Record

    tables.notes.synthetic |= any(source.synthetic for source in inputs.sources())
    users = read_users(inputs.users, inputs.residents)
    profiles = read_profiles(inputs, users, Record.of(tables) if tables.has(RECORD) else None)
    if tables.has(SERIES):
        doubt_headings(inputs, users, tables.read(SERIES))
    yield made.USERS, users.drop("place")
    yield made.HOURS, typical_days(profiles, seed) if inputs.days == "typical" else whole_period(profiles)
    yield made.LOADS, load_rows(users, profiles)


@stage(made.SOLUTION, made.PLANS)
def game(tables: "Tables", terms: Terms, solver: Solver) -> Products:
    """Find the operator's best tariffs and the choices that users then make."""
    import polars as pl

    from gridstake._games.leasing.equilibrium import solve
    from gridstake._games.leasing.market import Market

    solution = solve(Market.read(tables, terms), solver)
    yield made.SOLUTION, pl.DataFrame({name: [getattr(solution, name)] for name in made.SOLUTION.names})
    yield made.PLANS, solution.plan.rows("game").vstack(solution.tariffs_only.rows("tariffs_only"))


@stage(made.BOUNDS)
def bounds(tables: "Tables", terms: Terms, solver: Solver) -> Products:
    """Solve the game again with each bound eased, to find what it costs the operator."""
    from gridstake._games.leasing.easing import value_bounds
    from gridstake._games.leasing.market import Market, stored_plans

    yield made.BOUNDS, value_bounds(Market.read(tables, terms), *stored_plans(tables), solver)


@stage(made.TARIFFS, made.CHOICES, made.OPTIONS, made.ACCOUNTS, made.DISPATCH, made.RENT_SCAN, made.FACTORS)
def arrangements(tables: "Tables", terms: Terms, behaviour: Behaviour) -> Products:
    """Scan the rent under both rules of choice, and draw up the accounts of the game and its alternatives."""
    from gridstake._games.leasing.arrangements import compare
    from gridstake._games.leasing.market import Market, stored_plans

    return zip(arrangements.makes, compare(Market.read(tables, terms), *stored_plans(tables), behaviour), strict=True)
