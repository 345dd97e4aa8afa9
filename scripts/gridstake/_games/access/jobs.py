"""Which weather the game runs on, what that costs, and how it is shared out among jobs."""

import math
from typing import Any, NamedTuple

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.sections import values
from gridstake._games.access.study import Access
from gridstake._sampling.basis import Basis
from gridstake._sampling.parts import even_ranges, label

RECORD_HOURS = 30 * HOURS_A_YEAR
"""A record's length is not known until it is read: allow this."""
MOST_QUEUES = 64
"""How many ways of building the queue the risk band runs through the record."""
MONEY_KEYS: dict[str, Any] = {
    **dict.fromkeys(("price_per_mwh", "currency", "caveat"), True),
    "generators": {"__all__": {"price_per_mwh"}},
}
"""The keys that change no one's energy."""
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


def record_samplers(access: Access, basis: Basis) -> list[str]:
    """The study's samplers that can serve. If that leaves none, blocks takes their place."""
    if not access.on_record:
        return []
    return [name for name in basis.sampling.samplers if name != "gibbs" or not gibbs_fault(access, basis)] or ["blocks"]


def gibbs_fault(access: Access, basis: Basis) -> str | None:
    """Why Gibbs cannot serve, if it cannot."""
    if access.has_files or len(set(access.series)) != 2 or not all(basis.all_sites[s].wind for s in access.series):
        return "needs exactly two wind sites, each given by a generator's `site` key"
    if access.constraints or access.candidate or any(generator.battery for generator in access.generators):
        return "keeps no calendar, which constraints, batteries and candidates need"
    return None


def run_seconds(access: Access, hours: int) -> float:
    """About how long every rule takes over `hours`."""
    return len(access.rules) * hours * (5e-8 + len(access.generators) * (2e-8 + 1e-9 * len(access.constraints)))


def risk_seconds(access: Access) -> float:
    """Each way of building the queue goes through the record twice."""
    doubtful = sum(0 < chance < 1 for chance in access.chances())
    return 2 * (1 + min(1 << doubtful, MOST_QUEUES)) * run_seconds(access, RECORD_HOURS)


def record_megabytes(access: Access) -> float:
    """Output, wind and flows, and one more copy of the output."""
    return (3 * len(set(access.series)) + len(access.flows) + 20) * RECORD_HOURS * 8e-6


def chunks(access: Access, basis: Basis) -> dict[tuple[str, str], Chunk]:
    """Each job's share, by its sampler and the stem of its files."""
    sampling, generators = basis.sampling, len(access.generators)
    # For each sampler: the hours of a realisation, its correlations, and the megabytes that its hours take.
    sizes = {name: (sampling.hours(name), 1, record_megabytes(access)) for name in record_samplers(access, basis)}
    if weibull := access.weibull:
        dated = access.flows or (access.demand and access.demand.shape == "hourly")
        hours = RECORD_HOURS if dated else weibull.years * HOURS_A_YEAR
        held = (generators + len(access.flows) + 4) * hours * 6.4e-5
        sizes |= dict.fromkeys(weibull.methods, (hours, len(values(weibull.correlation)), held))

    found, designs = {}, math.prod(map(len, access.designs().values())) if access.candidate else 0
    for sampler, (hours, correlations, held) in sizes.items():
        seconds = correlations * _SECONDS_PER_WEATHER + (correlations + designs) * run_seconds(access, hours)
        rows = generators * (_TIMING_ROWS + correlations + len(access.constraints)) + designs
        rows = len(access.rules) * (rows + 288 * access.is_connection)
        for part in even_ranges(sampling.count(sampler), min(int(_JOB_SECONDS / seconds), _JOB_ROWS // rows)):
            megabytes = held + len(part) * (rows * 2e-4 + correlations * 0.08)
            found[sampler, label(part)] = Chunk(part, len(part) * rows, len(part) * seconds, megabytes)
    return found
