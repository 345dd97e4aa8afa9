"""What the game's stages cost, and how its realisations are shared out among jobs."""

import math

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.cost import RECORD_YEARS, Cost, even_ranges
from gridstake._core.sections import values
from gridstake._games.access.study import MOST_QUEUES, Access
from gridstake._sampling.study import Sampling

_RECORD_HOURS = RECORD_YEARS * HOURS_A_YEAR
_SECONDS_PER_HOUR, _SECONDS_PER_GENERATOR_HOUR, _SECONDS_PER_EFFECT_HOUR = 5e-8, 2e-8, 1e-9
_SECONDS_PER_WEATHER, _SECONDS_PER_ROW = 2e-3, 2e-6
_MB_PER_VALUE, _MB_PER_ROW, _MB_PER_WEATHER, _DISK_MB_PER_ROW = 8e-6, 3e-4, 0.08, 3e-5
_JOB_SECONDS, _JOB_ROWS = 60, 1_000_000
_TIMING_ROWS, _MONTH_HOUR_ROWS = 12 + 24, 12 * 24
_CURE = "Use fewer sampling.realisations, rules or designs"


def _run_seconds(access: Access, hours: int) -> float:
    """For every rule."""
    each = _SECONDS_PER_GENERATOR_HOUR + _SECONDS_PER_EFFECT_HOUR * len(access.constraints)
    return len(access.rules) * hours * (_SECONDS_PER_HOUR + len(access.generators) * each)


def _record_mb(access: Access) -> float:
    """Output, wind and flows, and one more copy of the output."""
    return (3 * len(set(access.series)) + len(access.flows) + 20) * _RECORD_HOURS * _MB_PER_VALUE


def chunks(access: Access, sampling: Sampling, sampler: str) -> dict[range, Cost]:
    generators, hours, correlations, held_mb = len(access.generators), sampling.hours(sampler), 1, _record_mb(access)
    if access.weibull and sampler in access.weibull.methods:
        dated = access.flows or (access.demand and access.demand.shape == "hourly")
        hours = _RECORD_HOURS if dated else access.weibull.years * HOURS_A_YEAR
        correlations = len(values(access.weibull.correlation))
        held_mb = 8 * (generators + len(access.flows) + 4) * hours * _MB_PER_VALUE
    designs = math.prod(map(len, access.designs().values())) if access.candidate else 0
    seconds = correlations * _SECONDS_PER_WEATHER + (correlations + designs) * _run_seconds(access, hours)
    rows = generators * (_TIMING_ROWS + correlations + len(access.constraints)) + designs + _MONTH_HOUR_ROWS
    rows *= len(access.rules)
    each_mb = rows * _MB_PER_ROW + correlations * _MB_PER_WEATHER
    return {
        part: Cost(len(part) * seconds, held_mb + len(part) * each_mb, len(part) * rows * _DISK_MB_PER_ROW, cure=_CURE)
        for part in even_ranges(sampling.count(sampler), min(_JOB_SECONDS / seconds, _JOB_ROWS / rows))
    }


def risk_cost(access: Access) -> Cost:
    """Each way of building the queue goes through the record twice."""
    ways = 1 + min(2 ** sum(0 < chance < 1 for chance in access.chances()), MOST_QUEUES)
    return Cost(2 * ways * _run_seconds(access, _RECORD_HOURS), 200 + _record_mb(access), cure=_CURE)


def summary_cost(drawn: Cost) -> Cost:
    rows = drawn.disk_mb / _DISK_MB_PER_ROW
    return Cost(rows * _SECONDS_PER_ROW, 300 + rows * _MB_PER_ROW, cure=_CURE)
