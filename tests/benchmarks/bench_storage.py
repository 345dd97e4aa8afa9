"""The storage game's two searches, beside the direct loop, on the published grid, cases and Gibbs year.

The exhaustive search is timed on a slice and scaled. GRIDSTAKE_FULL=1 also runs both searches whole,
through the workflow on two cores, which takes a quarter of an hour; GRIDSTAKE_FULL=years runs 100 Gibbs years.
"""

import os
import time

import numba
import numpy as np

from gridstake._games.storage.model import Model
from gridstake._games.storage.profits import Strategies
from gridstake._games.storage.search.outcomes import outcomes
from gridstake._games.storage.study import Storage
from tests.benchmarks.measuring import Measurement, job_costs, seconds, stage_seconds
from tests.games.storage.solving import CHOICES, FIVES, a_year, searched, solved
from tests.records import example_record
from tests.workflow.running import EXAMPLE_INPUTS, run

_YEARS_TIMED = 3
_GIBBS = {"samplers": ["gibbs"], "realisations": 1, "samples": 10_950, "demand": "by_calendar"}


@numba.njit(fastmath=True, error_model="numpy")
def direct(leader, follower, demand, leader_mw, line_mw, follower_mw, size):
    """One strategy at the published settings, summing only what the profits need."""
    held, floor, power = 0.2 * size, 0.2 * size, 0.5 * size
    served1 = stored1 = served2 = remote2 = stored2 = served3 = remote3 = 0.0
    for hour in range(len(demand)):
        one, two = leader[hour] * leader_mw, follower[hour] * follower_mw
        local_need = 0.2 * demand[hour]
        need = local_need + min(demand[hour], line_mw)
        stored = discharged = 0.0
        if one + two > need:
            stored = min(one + two - need, power, (size - held) / 0.9)
            held += 0.9 * stored
        else:
            discharged = min(need - one - two, power, (held - floor) * 0.9)
            held -= discharged / 0.9
        supply = one + two + discharged
        if supply > 0:
            per_mw = 1 / supply
            served = min(supply, need) * per_mw
            remote = served - min(supply, local_need) * per_mw
            served1 += one * served
            stored1 += one * stored * per_mw
            served2 += two * served
            remote2 += two * remote
            stored2 += two * stored * per_mw
            served3 += discharged * served
            remote3 += discharged * remote
    return served1, stored1, served2, remote2, stored2, served3, remote3


def measure(scratch, grid=None):
    """`grid` replaces the published one."""
    grid = grid or {}
    hours = a_year(example_record(), "gibbs")
    game = Model(Storage(**grid), hours)
    axes = game.capacity_mw, game.line_mw, game.capacity_mw, game.storage_mwh
    strategies = np.prod([len(axis) for axis in axes])

    rng = np.random.default_rng(1)
    sample = np.transpose([rng.choice(axis, 10_000) for axis in axes]).tolist()
    trades = game.simulate(Strategies(*sample[0]))[1]
    assert np.isclose(direct(*game.hours, *sample[0])[-1], trades.storage_remote)
    baseline = seconds(lambda: [direct(*game.hours, *strategy) for strategy in sample], 3) / len(sample)
    yield Measurement("the direct loop, a strategy", 1e6 * baseline, "microseconds")

    for search in ("exhaustive", "responses"):  # Compiles the kernels.
        solved(Storage(capacity_mw=[0, 100], search=search), hours)
    count = len(game.capacity_mw)
    rows = range(count // 20, count, max(count // 10, 1))
    whole = seconds(lambda: list(outcomes(game, "exhaustive", rows))) * count / len(rows)
    yield Measurement("exhaustive, a strategy, with all 181 cases solved", 1e6 * whole / strategies, "microseconds")
    yield Measurement("exhaustive, against the direct loop", baseline * strategies / whole, "times", at_least=20)
    yield Measurement(
        f"exhaustive, {strategies:,} strategies on two cores, scaled from a slice", whole / 120, "minutes"
    )

    quick = seconds(lambda: searched(Storage(**grid, search="responses"), hours))
    yield Measurement("responses, one core", quick, "s")
    yield Measurement("responses, against exhaustive", whole / quick, "times", at_least=10)

    years = [a_year(example_record(), "gibbs", number) for number in range(_YEARS_TIMED)]
    each = seconds(lambda: [solved(Storage(**grid, search="responses"), year) for year in years]) / _YEARS_TIMED
    yield Measurement("responses, 100 Gibbs years on two cores, scaled", 100 * each / 120, "minutes", at_most=10)

    coarse = (solved(Storage(**grid or FIVES, search=search), hours) for search in ("exhaustive", "responses"))
    yield from _agreement("on grids of 5", *coarse)
    if os.environ.get("GRIDSTAKE_FULL") == "1":
        yield from _whole_studies(scratch, grid)
    if os.environ.get("GRIDSTAKE_FULL") == "years":
        study = {
            **EXAMPLE_INPUTS,
            "sampling": _GIBBS | {"realisations": 100},
            "storage": grid | {"search": "responses"},
        }
        taken = seconds(lambda: run(scratch, study, "--cores", 2))
        yield Measurement("responses, 100 Gibbs years, the whole workflow", taken / 60, "minutes", at_most=10)


def _agreement(where, exhaustive, responses):
    same = np.isclose(exhaustive[CHOICES].to_numpy(), responses[CHOICES].to_numpy(), rtol=0, atol=1e-9).all(axis=1)
    for words, cases in (("with", exhaustive["with_storage"]), ("without", ~exhaustive["with_storage"])):
        agreed = same[cases.to_numpy()].sum()
        yield Measurement(f"the searches agree {where}, {words} storage", agreed, "of 181 cases", at_least=181)


def _whole_studies(scratch, grid):
    found, searching = [], []
    for search in ("exhaustive", "responses"):
        study = {"name": search, **EXAMPLE_INPUTS, "sampling": _GIBBS, "storage": grid | {"search": search}}
        started = time.perf_counter()
        outcome = run(scratch, study, "--cores", 2)
        yield Measurement(f"{search}, the whole workflow on two cores", (time.perf_counter() - started) / 60, "minutes")
        costs = job_costs(outcome.folder)
        yield Measurement(f"{search}, the largest job", max(peak for _, _, peak, _ in costs), "MB", at_most=2000)
        fullest = max(peak / allowed for *_, peak, allowed in costs)
        yield Measurement(f"{search}, the fullest job", fullest, "of its allowance", at_most=1)
        searching.append(stage_seconds(outcome.folder)["storage_outcomes"])
        found.append(outcome.results.table("storage_equilibria"))
    yield Measurement("responses, against exhaustive, in the search jobs", searching[0] / searching[1], "times", 10)
    yield from _agreement("on the whole grid", *found)
