"""The comparison's growth with generators and hours, and the line game's payoffs under each rule."""

from functools import partial

import numpy as np
from gridstake._games.access.compare import compare
from gridstake._games.line.curtailed import curtailed

from gridstake._core.parquet import Notes, writer
from gridstake._core.sections import values
from gridstake._games.access.study import Access
from gridstake._games.line.jobs import BATCH, chunks, payoff_seconds
from gridstake._games.line.payoffs import Rows, batches
from gridstake._games.line.study import Line
from gridstake._games.line.tables import PAYOFFS
from gridstake._sampling.draw import realisations
from gridstake._sampling.study import Sampling
from tests.benchmarks.measuring import Measurement, seconds
from tests.games.access.comparing import capacities, weathers
from tests.grid.plain import RULES
from tests.records import as_pair, example_record

GENERATORS, YEARS = 100, 20


def queue(generators, years):
    """Generators of 1 to 7 MW behind a limit of half their capacity, and one realisation of their wind."""
    sizes = [{"name": index, "capacity_mw": 1 + index % 7} for index in range(generators)]
    limit_mw = sum(each["capacity_mw"] for each in sizes) / 2
    access = Access(generators=sizes, limit_mw=limit_mw, weibull={"correlation": 0.8, "years": years})
    return access, next(weathers(access, "copula", [0]))


def comparison_seconds(access, weather):
    return seconds(lambda: compare([weather], capacities(access), access.rules, weather.correlation), repeats=3)


def measure_comparison():
    access, weather = queue(GENERATORS, YEARS)
    full = comparison_seconds(access, weather)
    yield Measurement(f"{GENERATORS} generators over {YEARS} years under four rules", full, "s")

    rated, hours = capacities(access), 1000
    outputs, limits = (weather.output[:, :hours].T * rated).tolist(), weather.limit_mw[:hours].tolist()
    plain = seconds(lambda: [list(rule(rated, outputs, limits)) for rule in RULES.values()])
    yield Measurement(
        "the same against the plain loop", plain * YEARS * 8760 / hours / full, "times faster", at_least=10
    )
    for what, quarter in (("generators", (GENERATORS // 4, YEARS)), ("hours", (GENERATORS, YEARS // 4))):
        growth = full / comparison_seconds(*queue(*quarter)) / 4
        # Linear growth is 1 and quadratic is 4. The margin is for arrays that outgrow the cache.
        yield Measurement(f"time for each generator-hour, with 4 times the {what}", growth, "times", at_most=1.5)


def write_payoffs(rule, batch, leader_mw, follower_mw, path):
    rows = Rows("gibbs", rule, leader_mw, follower_mw)
    with writer(PAYOFFS, path, Notes()) as append:
        for number, energies in enumerate(next(batches(rule, batch, leader_mw, follower_mw))):
            append(rows.of(number, energies))


def measure_game(scratch):
    sampling, line = Sampling(), Line()
    batch = [as_pair(hours) for hours in realisations(example_record(), sampling, "gibbs", 1, range(BATCH))]
    grid = np.array(values(line.capacity_mw))
    parts = dict.fromkeys(chunk.rows for chunk in chunks(sampling.realisations, len(grid), line.cells_per_job).values())
    path = scratch / "payoffs.parquet"

    def one_batch(rule):
        write_payoffs(rule, batch[:1], grid[:2], grid, path)
        return sum(seconds(partial(write_payoffs, rule, batch, grid[rows], grid, path)) for rows in parts)

    baseline = one_batch("pro_rata")
    for rule in ("lifo", "pro_rata_lifetime"):
        yield Measurement(f"line-full's payoffs under {rule}", one_batch(rule) / baseline, "of Pro Rata's", at_most=1)

    coarse = grid[::16].copy()
    for rule in ("rota", "frr"):
        taken = seconds(partial(curtailed, rule, batch[:2], coarse, coarse), repeats=2)
        cells = 2 * len(coarse) ** 2
        yield Measurement(f"{rule}, for each hour of a pair", 1e9 * taken / cells / sampling.kept(), "ns")
        yield Measurement(f"{rule}, against its notice", taken / payoff_seconds(rule, cells, sampling.kept()), "times")


def measure(scratch):
    yield from measure_comparison()
    yield from measure_game(scratch)
