"""From the record to realisations, checks on them, and the weather risk at each site."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.cost import Cost, even_ranges, label
from gridstake._core.stage import Products, Task, stage
from gridstake._sampling import tables as made
from gridstake._sampling.study import Convergence, Draw, Pair, Sampling
from gridstake._series.tables import ALL_CURVES, FITS, HOURLY, POWER_CURVES

if TYPE_CHECKING:
    from gridstake._core.store.tables import Tables

_HOURS_PER_FILE = 4_000_000
_STEPS_PER_JOB = 100_000_000
_SECONDS_PER_HOUR, _SECONDS_PER_STEP = 5e-7, 2e-7
_MEMORY_PER_HOUR_MB, _DISK_PER_HOUR_MB = 3e-4, 1e-5
_CURE = "Use fewer or shorter sampling.realisations"


def sample(record: Task, pair: Pair, sampling: Sampling, seed: int, *, windy: bool) -> list[Task]:
    """Check each sampler's realisations of a pair of sites and, if both are `windy`, write them out."""
    counted = [(Draw.of(sampling, sampler, seed), sampling.count(sampler)) for sampler in sampling.samplers]
    tasks = []
    for draw, count in counted if windy else ():
        hours = sampling.hours(draw.sampler)
        for numbers in even_ranges(count, _HOURS_PER_FILE // max(sampling.kept(), HOURS_A_YEAR)):
            written = len(numbers) * hours
            memory_mb = 100 + hours * _MEMORY_PER_HOUR_MB
            cost = Cost(written * _SECONDS_PER_HOUR, memory_mb, written * _DISK_PER_HOUR_MB, cure=_CURE)
            tasks.append(samples(record, pair, draw, numbers).sized(cost, f"{draw.sampler}/{label(numbers)}"))
    hours = sum(count * sampling.hours(draw.sampler) for draw, count in counted)
    cost = Cost(hours * _SECONDS_PER_HOUR, 200 + sampling.steps() * _MEMORY_PER_HOUR_MB, cure=_CURE)
    return [*tasks, diagnostics(record, pair, counted).sized(cost)]


def converge(hourly: Task, study: Convergence, sampling: Sampling, seed: int) -> list[Task]:
    """Jobs take every so-manyth chain, as the first few are much the longest."""
    chains = max(study.at_realisations, *study.realisations)
    jobs = min(chains, math.ceil(study.steps() / _STEPS_PER_JOB))
    cost = Cost(study.steps() / jobs * _SECONDS_PER_STEP, cure="Use fewer or shorter chains in `convergence`")
    draw = Draw.of(sampling.without("samples", "years"), "gibbs", seed)
    means = [chain_means(hourly, study, draw, range(job, chains, jobs)).sized(cost, str(job)) for job in range(jobs)]
    return [*means, convergence([hourly, *means], study)]


@stage(HOURLY, POWER_CURVES, FITS)
def winds(tables: "Tables", sites: Sequence[str], pair: Pair | None) -> Products:
    """Describe the wind sites."""
    from gridstake._sampling.wind_tables import wind_tables
    from gridstake._series.record import Record

    return wind_tables(Record.of(tables), sites, tables.read(ALL_CURVES), pair) if sites else ()


@stage(made.SAMPLES)
def samples(tables: "Tables", pair: Pair, draw: Draw, numbers: range) -> Products:
    """Write out some of one sampler's realisations. Games draw the same ones for themselves."""
    from gridstake._sampling.pair import pair_realisations
    from gridstake._series.record import Record

    for hours in pair_realisations(Record.of(tables), pair, draw, numbers):
        yield made.SAMPLES, hours.select(made.SAMPLES.names)


@stage(made.DIAGNOSTICS, made.AUTOCORRELATION, made.DISTRIBUTIONS)
def diagnostics(tables: "Tables", pair: Pair, counted: Sequence[tuple[Draw, int]]) -> Products:
    """Compare every sampler with the record."""
    from gridstake._sampling.diagnostics import diagnose
    from gridstake._sampling.pair import pair_hours, pair_realisations
    from gridstake._series.record import Record

    record = Record.of(tables)
    drawn = {draw.sampler: pair_realisations(record, pair, draw, range(count)) for draw, count in counted}
    return zip(diagnostics.makes, diagnose(pair_hours(record, pair), drawn), strict=True)


@stage(*made.RISK_TABLES)
def risk(
    tables: "Tables", sites: Sequence[str], horizons: Sequence[float], persistence: float, energy: float
) -> Products:
    """Give each site's capacity factor a range for the years to come, and test that on the record."""
    from gridstake._sampling.site_risk import site_risk
    from gridstake._series.record import Record

    return site_risk(Record.of(tables), sites, horizons, persistence, energy)


@stage(made.CHAIN_MEANS)
def chain_means(tables: "Tables", study: Convergence, draw: Draw, numbers: range) -> Products:
    """Draw some of the convergence study's chains, keeping only their means."""
    from gridstake._sampling.convergence import chain_means

    yield made.CHAIN_MEANS, chain_means(tables.read(HOURLY), draw.sampling, study, draw.seed, numbers)


@stage(made.CONVERGENCE)
def convergence(tables: "Tables", study: Convergence) -> Products:
    """Tabulate how the chains' means settle."""
    from gridstake._sampling.convergence import summarise

    yield made.CONVERGENCE, summarise(tables.read(made.CHAIN_MEANS), tables.read(HOURLY), study)
