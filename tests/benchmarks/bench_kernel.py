"""The line game's payoff kernels against the direct loop, and against each other."""

from functools import partial

import numpy as np

from gridstake._core.store.parquet import Notes, writer
from gridstake._games.line.costs import Costs
from gridstake._games.line.hours import PricedPair
from gridstake._games.line.kernels import BATCH
from gridstake._games.line.kernels.curtailed import curtailed
from gridstake._games.line.payoffs import batches
from gridstake._games.line.stored import Rows
from gridstake._games.line.tables import PAYOFFS
from gridstake._sampling.draw import realisations
from gridstake._sampling.study import Sampling
from gridstake._series.example.market import example_series
from gridstake._series.example.weather import example_wind
from gridstake._workflow.study import Study
from tests.benchmarks.direct import GRID, direct_loop, direct_priced_loop, direct_seconds, gibbs_realisations
from tests.benchmarks.measuring import Measurement, seconds
from tests.records import as_pair, example_record
from tests.workflow.running import EXAMPLE_INPUTS

WINDS = ["leader_wind_kn", "follower_wind_kn"]


def measure_whole_knots(profile):
    rng = np.random.default_rng(1)
    differing = [one._replace(demand_mw=one.demand_mw + rng.normal(0, 5, len(one.demand_mw))) for one in profile]

    (found,) = curtailed("pro_rata", differing[:1], GRID[::100].copy(), GRID)
    error = np.abs(np.array(found)[:, 0] - direct_loop(*differing[0], GRID[::100].copy(), GRID)).max()
    yield Measurement("largest difference", error / differing[0].leader.sum() / GRID[-1], "of generation", at_most=1e-9)

    for name, batch in (("profile demand", profile), ("every demand different", differing)):
        direct = direct_seconds(batch[0])
        kernel = seconds(lambda batch=batch: sum(map(len, batches("pro_rata", batch, GRID, GRID)))) / len(batch)
        what = f"whole knots, {name}, {kernel:.3f} s a table against {direct:.1f} s"
        yield Measurement(what, direct / kernel, "times faster", at_least=50)


def measure_continuous(side=200):
    """On all 17 years of the example record, with its winds spread evenly within each knot."""
    record, grid, rng = example_record(), np.linspace(0, 400, side), np.random.default_rng(1)
    price = example_series("price", example_wind())["price_per_mwh"].to_numpy()
    weight = price.clip(0) / price.mean()
    spread = {name: (record[name] + rng.uniform(-0.5, 0.5, record.height)).abs() for name in WINDS}
    continuous = PricedPair(*as_pair(record.with_columns(**spread)), weight)
    solar = continuous._replace(follower=example_series("output", example_wind())["output_share"].to_numpy().copy())

    def ours(hours):
        return seconds(partial(curtailed, "pro_rata", [hours], grid, grid), repeats=5)

    direct_priced_loop(*continuous, grid[:1], grid[:1])
    for name, hours in (("two wind sites", continuous), ("wind and sun", solar)):
        expected = []
        direct = seconds(lambda hours=hours, into=expected: into.append(direct_priced_loop(*hours, grid, grid)))
        difference = np.abs(np.array(curtailed("pro_rata", [hours], grid, grid))[:, :, 0] - expected[0])
        generated = np.maximum(grid[:, None] * hours.leader.sum() + grid * hours.follower.sum(), 1)
        kernel = ours(hours)
        what = f"continuous output with prices, {name}, {kernel:.3f} s against {direct:.1f} s"
        yield Measurement(what, direct / kernel, "times faster", at_least=10)
        yield Measurement("  largest difference", (difference / generated).max(), "of generation", at_most=1e-9)


def estimate(rule="pro_rata", **wind):
    """The seconds that a notice allows for one table of the published study."""
    sites = {role: {"wind": {"files": "example"}, **wind} for role in ("leader", "follower")}
    keys = {"name": "a", "wind": None, "sites": sites, "sampling": {"samplers": ["gibbs"], "realisations": BATCH}}
    study = Study.model_validate(EXAMPLE_INPUTS | keys | {"line": {}})
    return sum(cost.seconds for cost in Costs(study.line, study).chunks("gibbs", rule).values()) / BATCH


def by_threads(batch, grid):
    """The seconds of a table on one thread and on two. They take turns, as the machine's speed drifts."""
    times = [[seconds(partial(curtailed, "pro_rata", batch, grid, grid, n)) for n in (1, 2)] for _ in range(5)]
    return np.min(times, axis=0) / len(batch)


def measure_continuous_at_the_published_size(batch, grid=GRID):
    """A full batch, as a job takes it. The continuous winds are the whole knots', spread within each knot."""
    (drawn,), rng = realisations(example_record(), Sampling(), "gibbs", 1, [0]), np.random.default_rng(1)
    winds = as_pair(drawn.with_columns((each + rng.uniform(-0.5, 0.5, len(each))).abs() for each in drawn[WINDS]))
    sun = example_series("output", example_wind())["output_share"].to_numpy()[: drawn.height].copy()
    whole = seconds(partial(curtailed, "pro_rata", batch, grid, grid), repeats=2) / len(batch)
    for name, hours in (("two wind sites", winds), ("wind and sun", winds._replace(follower=sun))):
        one, two = by_threads([hours] * len(batch), grid)
        what = f"continuous output, {name}, {one:.3f} s a table against {whole:.3f} s for whole knots"
        yield Measurement(what, one / whole, "times as long", at_most=3)
        yield Measurement("  on two threads", one / two, "times faster", at_least=1.6)
        yield Measurement(
            "  on two threads, for one table alone", np.divide(*by_threads([hours], grid)), "times faster"
        )
        yield Measurement("  against its estimate", one / estimate(resolution_kn=0.01), "times", at_most=4)


def measure_rules(batch, path):
    def write_payoffs(rule, leader_mw):
        rows = Rows("gibbs", rule, leader_mw, GRID)
        with writer(PAYOFFS, path, Notes()) as append:
            for number, table in enumerate(next(batches(rule, batch, leader_mw, GRID))):
                append(rows.of(number, table))

    def one_batch(rule):
        write_payoffs(rule, GRID[:2])
        return sum(seconds(partial(write_payoffs, rule, half)) for half in np.array_split(GRID, 2))

    baseline = one_batch("pro_rata")
    for rule in ("lifo", "pro_rata_lifetime"):
        yield Measurement(f"line-full's payoffs under {rule}", one_batch(rule) / baseline, "of Pro Rata's", at_most=1)

    coarse, hours = GRID[::16].copy(), len(batch[0].demand_mw)
    for rule in ("rota", "frr"):
        taken, cells = seconds(partial(curtailed, rule, batch[:2], coarse, coarse), repeats=2), 2 * len(coarse) ** 2
        yield Measurement(f"{rule}, for each hour of a pair", 1e9 * taken / cells / hours, "ns")
        yield Measurement(f"{rule}, against its notice", taken / cells * len(GRID) ** 2 / estimate(rule), "times")


def measure(scratch):
    drawn = gibbs_realisations(3 * BATCH)
    yield from measure_whole_knots(drawn)
    yield from measure_continuous()
    yield from measure_continuous_at_the_published_size(drawn[:BATCH])
    yield from measure_rules(drawn[:BATCH], scratch / "payoffs.parquet")
