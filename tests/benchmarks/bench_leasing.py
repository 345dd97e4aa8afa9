"""The leasing game against enumeration, and how it grows with the users."""

import warnings

import numpy as np

from gridstake._games.leasing.arrangements import compare
from gridstake._games.leasing.easing import value_bounds
from gridstake._games.leasing.equilibrium import solve
from gridstake._games.leasing.market import Market
from gridstake._games.leasing.study import Sites, Solver, Tariffs
from tests.benchmarks.measuring import Measurement, job_costs, seconds
from tests.games.leasing import plain
from tests.games.leasing.markets import WIDE, case_of, random_users, ready_study
from tests.workflow.running import run


def solved(what, case):
    found = []
    market = Market(*case)
    yield Measurement(what, seconds(lambda: found.append(solve(market, Solver(time_limit_seconds=40)))), "s")
    yield Measurement(f"{what}: gap", found[0].gap, "of the profit")
    return market, found[0].plan, found[0].tariffs_only


def measure(scratch, users=100):
    warnings.filterwarnings("ignore", "leasing")
    ready = ready_study()
    case = case_of(ready.model_copy(update={"days": "typical"}))
    baseline = seconds(lambda: plain.Game(*case).profits())
    six = seconds(lambda: solve(Market(*case), Solver()), repeats=3)
    yield Measurement("six users, typical days: enumeration over the programme", baseline / six, "times", at_least=3)
    yield from solved("six users, whole year", case_of(ready))

    many, uncapped = random_users(np.random.default_rng(1), users), ready.model_copy(update={"sites": Sites()})
    market, *plans = yield from solved(f"{users} users, whole year", case_of(uncapped, many))
    yield Measurement("their rent scans and accounts", seconds(lambda: compare(market, *plans, ready.behaviour)), "s")
    limit = Solver(time_limit_seconds=40)
    yield Measurement("valuing their bounds", seconds(lambda: value_bounds(market, *plans, limit)), "s")
    cap = 0.6 * (many["area_m2"] * many["utilisation"]).sum()
    hard = {"tariffs": Tariffs(**WIDE), "sites": Sites(build_shares=(0.5, 1), max_total_kw=cap)}
    yield from solved(f"{users} users, wide bounds, two shares, a cap", case_of(ready.model_copy(update=hard), many))

    costs = job_costs(run(scratch, "leasing").folder)
    yield Measurement(
        "ready study: most memory used", max(peak / allowed for *_, peak, allowed in costs), "of that asked", at_most=1
    )
