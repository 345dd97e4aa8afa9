"""Which weather the comparison runs on, what that costs, and how it is shared out among jobs."""

from typing import NamedTuple

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.sections import values
from gridstake._games.access.study import Access
from gridstake._sampling.parts import even_ranges, label
from gridstake._sampling.study import Sampling

RECORD_HOURS = 30 * HOURS_A_YEAR
"""A record's length is not known until it is read: allow this."""
_SECONDS_PER_GENERATOR_HOUR = 1e-7
_SECONDS_PER_WEATHER = 2e-3
_JOB_SECONDS = 60
_TIMING_ROWS = 36
_JOB_ROWS = 1_000_000


class Chunk(NamedTuple):
    realisations: range
    rows: int
    """About how many it writes."""
    seconds: float
    megabytes: float


def record_samplers(access: Access, sampling: Sampling) -> list[str]:
    """Gibbs draws just two sites, so it is left out. If it is all that the study has, blocks takes its place."""
    if not access.has_files:
        return []
    return [sampler for sampler in sampling.samplers if sampler != "gibbs"] or ["blocks"]


def chunks(access: Access, sampling: Sampling) -> dict[tuple[str, str], Chunk]:
    """Each job's share, by its sampler and the stem of its files."""
    # For each sampler: the hours of a realisation, the hours held beside it, and the correlations.
    sizes = {
        sampler: (RECORD_HOURS if sampler == "historic" else sampling.whole_years() * HOURS_A_YEAR, RECORD_HOURS, 1)
        for sampler in record_samplers(access, sampling)
    }
    if weibull := access.weibull:
        hours = RECORD_HOURS if access.demand and access.demand.shape == "hourly" else weibull.years * HOURS_A_YEAR
        sizes |= dict.fromkeys(weibull.methods, (hours, hours, len(values(weibull.correlation))))

    found, generators = {}, len(access.generators)
    for sampler, (hours, held, correlations) in sizes.items():
        seconds = correlations * (_SECONDS_PER_WEATHER + generators * hours * _SECONDS_PER_GENERATOR_HOUR)
        rows = generators * len(access.rules) * (_TIMING_ROWS + correlations)
        for part in even_ranges(sampling.count(sampler), min(int(_JOB_SECONDS / seconds), _JOB_ROWS // rows)):
            megabytes = (generators + 4) * (hours + held) * 3.2e-5 + len(part) * (rows * 2e-4 + correlations * 0.02)
            found[sampler, label(part)] = Chunk(part, len(part) * rows, len(part) * seconds, megabytes)
    return found
