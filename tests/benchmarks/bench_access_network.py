"""100 generators behind 100 constraints: time and memory from the stored record, growth with hours, and PyPSA."""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime
from functools import partial

import numpy as np
import polars as pl
from scipy import signal, special

from gridstake._core.store.parquet import Notes, writer
from gridstake._games.access.model.compare import compare
from gridstake._games.access.model.queue import queue_of
from gridstake._games.access.model.weather import recorded
from gridstake._games.access.record import recorded_hours
from gridstake._games.access.study import Access
from gridstake._grid.flows import usable_hours
from gridstake._sampling.study import Draw, Sampling
from gridstake._series.record import Record
from gridstake._series.study.feeds import Uses
from gridstake._series.tables import RECORD
from tests.benchmarks.measuring import Measurement, seconds

SIZE, YEARS = 100, 20


def network(*, meshed, batteries=True):
    """A tree of branches, relieved from its tips, with a generator below each. Every branch has a flow of its own.

    If `meshed`, every generator also has some effect, of either sign, on every other branch.
    """
    rng = np.random.default_rng(1)
    capacity, below = rng.uniform(2, 20, SIZE), np.eye(SIZE)
    for branch in range(SIZE - 1, 0, -1):
        below[(branch - 1) // 3] += below[branch]
    effects = below * rng.uniform(0.6, 1, below.shape) + meshed * (1 - below) * rng.normal(0, 0.04, below.shape)
    limits = effects.clip(0) @ capacity * rng.uniform(0.55, 1.1, SIZE)
    generators = [{"name": str(n), "site": f"site {n}", "capacity_mw": mw} for n, mw in enumerate(capacity)]
    for generator in generators[::10] if batteries else ():
        generator["battery"] = {"mwh": 10, "mw": 5}
    constraints = [
        {
            "name": str(branch),
            "limit_mw": limits[branch],
            "reverse_limit_mw": limits[branch] + 20,
            "effects": {str(n): effect for n, effect in enumerate(effects[branch]) if effect},
            "flow": {"files": "flows.csv", "column": str(branch)},
        }
        for branch in reversed(range(SIZE))
    ]
    return Access(generators=generators, constraints=constraints, rules=["lifo", "pro_rata"])


def write_record(path, access, years):
    """Synthetic output with a shared weather, and flows of a MW or two against the limits."""
    rng = np.random.default_rng(2)
    stamps = pl.datetime_range(datetime(2000, 1, 1), datetime(2000 + years, 1, 1), "1h", closed="left", eager=True)

    def weather():
        return signal.lfilter([0.31], [1, -0.95], rng.normal(size=len(stamps)))

    shared = weather()
    with writer(RECORD, path, Notes()) as append:
        for name in (*access.series, *access.flows.values()):
            site = name.startswith("site")
            values = special.expit(1.8 * shared + 0.8 * weather() - 1) if site else -np.abs(weather())
            labels = {"series": pl.lit(name), "quantity": pl.lit("output" if site else "flow_mw"), "filled": False}
            append(pl.DataFrame({"time": stamps, "value": values}).with_columns(**labels))


def read(path, access):
    record = Record(path)
    stamps = usable_hours(record, access, Uses(sites=access.series))
    return stamps, *recorded_hours(record, access, stamps, priced=False, shears={})


def assess(path, meshed):
    """The game's work, from the stored record to each generator's losses. Gives its seconds and peak MB."""
    access, started = network(meshed=meshed), time.perf_counter()
    stamps, hours, sites = read(path, access)
    compare(recorded(stamps, hours, Draw.of(Sampling(), "historic", 0), [0]), access, sites, 0)
    return time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def alone(*arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as fresh:
        return fresh.submit(assess, *arguments).result()


def growth(path):
    """Of the kernel alone, as the fixed cost of opening each series would flatter the whole."""
    access = network(meshed=False)
    _, hours, sites = read(path, access)
    ours, every = queue_of(access, sites), hours.every
    quarter, whole = (seconds(partial(ours.run, "lifo", hours, part), 3) for part in (every[: len(every) // 4], every))
    return Measurement("time for each hour, with 4 times the hours", whole / quarter / 4, "times", at_most=1.25)


def against_pypsa(path):
    """PyPSA finds the cheapest dispatch within the same limits, with costs ranked by place."""
    from tests.games.access.programmes import ranked_dispatch

    access = network(meshed=False, batteries=False)
    _, hours, sites = read(path, access)
    ours = queue_of(access, sites)
    taken = seconds(lambda: ours.run("lifo", hours, hours.every), repeats=3)
    offered_mw = hours.output * ours.fleet.capacity_mw[:, None]
    room_mw = np.array([each.limit_mw for each in access.constraints])[:, None] - hours.flow_mw
    # A quarter at a time, as the whole year at once would take PyPSA some 4 GB.
    quarters = [
        (offered_mw[:, part], offered_mw.sum(axis=0).max(), ours.limits.effect.T, room_mw[:, part])
        for part in np.array_split(hours.every, 4)
    ]
    theirs = seconds(lambda: [ranked_dispatch(*quarter) for quarter in quarters])
    yield Measurement("a year of the radial network under LIFO, in PyPSA with HiGHS", theirs, "s")
    yield Measurement("the kernel against it", theirs / taken, "times faster", at_least=100)


def measure(scratch):
    paths = {years: scratch / f"{years}.parquet" for years in (1, YEARS)}
    for years, path in paths.items():
        write_record(path, network(meshed=False), years)
    alone(paths[1], False)
    for meshed, kind in ((False, "radial"), (True, "meshed")):
        taken, peak_mb = alone(paths[YEARS], meshed)
        what = f"{SIZE} generators behind {SIZE} {kind} constraints over {YEARS} years, under LIFO and Pro Rata"
        yield Measurement(what, taken, "s", at_most=10)
        yield Measurement("  its peak memory", peak_mb, "MB", at_most=1000)
    yield growth(paths[YEARS])
    yield from against_pypsa(paths[1])
