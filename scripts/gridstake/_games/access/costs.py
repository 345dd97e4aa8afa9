"""What the game's stages cost, and how its realisations are shared out among jobs."""

from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.cost import RECORD_YEARS, Cost, even_ranges
from gridstake._core.sections import values
from gridstake._games.access.study import MOST_QUEUES, Access
from gridstake._sampling.study import Sampling

_RECORD_HOURS = RECORD_YEARS * HOURS_A_YEAR
_SECONDS_PER_HOUR, _SECONDS_PER_GENERATOR_HOUR, _SECONDS_PER_EFFECT_HOUR = 3e-8, 1.2e-8, 3e-10
_SECONDS_PER_BATTERY_HOUR = {None: 1e-8, "perfect": 9e-8, "daily": 4e-8}
_SECONDS_PER_WEATHER, _SECONDS_PER_ROW = 2e-3, 2e-6
_MB_PER_VALUE, _MB_PER_ROW, _MB_PER_WEATHER, _DISK_MB_PER_ROW = 8e-6, 3e-4, 0.08, 3e-5
_CONSTRAINTS_PER_BUS = 40
"""About how many of a network's survive screening."""
_JOB_SECONDS, _JOB_ROWS = 60, 1_000_000
_TIMING_ROWS, _MONTH_HOUR_ROWS = 12 + 24, 12 * 24
_YEARS_JOB_SECONDS, _DISK_MB_PER_YEAR_ROW = 15, 1e-4


def _cure(access: Access) -> str:
    if not access.candidate:
        return "Use fewer sampling.realisations or rules"
    doubtful = ", or give fewer generators a chance of being `built`" if _queues(access) > 1 else ""
    return f"Use fewer designs, rules or sampling.realisations{doubtful}"


def _constraints(access: Access) -> int:
    buses = {generator.bus for generator in access.generators} - {None}
    return len(access.constraints) + _CONSTRAINTS_PER_BUS * len(buses)


def _pass_seconds(access: Access, hours: int) -> float:
    """One pass over the network, and one more for each battery that trades."""
    each = _SECONDS_PER_GENERATOR_HOUR + _SECONDS_PER_EFFECT_HOUR * _constraints(access)
    traders = sum(1 for generator in access.generators if generator.battery and generator.battery.trades)
    return (1 + traders) * hours * (_SECONDS_PER_HOUR + len(access.generators) * each)


def _plant_seconds(access: Access, hours: int) -> float:
    """For one of `Access.plants`, with all its batteries."""
    trades = access.own.battery.trades if access.own.battery else None
    return (
        _pass_seconds(access, hours) + len(access.sweeps()["battery_mwh"]) * hours * _SECONDS_PER_BATTERY_HOUR[trades]
    )


def _queues(access: Access) -> int:
    return min(2 ** sum(chance < 1 for chance in access.chances()), MOST_QUEUES + 1)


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
    rules, designs, designed, design_seconds = len(access.rules), 0, 0.0, 0.0
    if access.candidate:
        designs, designed = len(access.designs()), access.design_realisations(hours)
        design_seconds = rules * len(access.plants()) * _plant_seconds(access, hours)
    seconds = correlations * (_SECONDS_PER_WEATHER + rules * _pass_seconds(access, hours))
    rows = rules * (generators * (_TIMING_ROWS + correlations + _constraints(access)) + designs + _MONTH_HOUR_ROWS)
    each_mb = rows * _MB_PER_ROW + correlations * _MB_PER_WEATHER
    return {
        part: Cost(
            len(part) * seconds + design_seconds * sum(number < designed for number in part),
            held_mb + len(part) * each_mb,
            len(part) * rows * _DISK_MB_PER_ROW,
            cure=_cure(access),
        )
        for part in even_ranges(
            sampling.count(sampler), min(_JOB_SECONDS / (seconds + design_seconds), _JOB_ROWS / rows)
        )
    }


def year_chunks(access: Access) -> dict[range, Cost]:
    """By places in `Access.plants`. Each goes through the record whole, year by year, and again in better weather."""
    cases, plants = 1 + len(access.rules) * _queues(access), len(access.plants())
    seconds = cases * _plant_seconds(access, 3 * _RECORD_HOURS)
    disk_mb = _year_rows(access) / plants * _DISK_MB_PER_YEAR_ROW
    return {
        part: Cost(len(part) * seconds, 200 + _record_mb(access), len(part) * disk_mb, cure=_cure(access))
        for part in even_ranges(plants, _YEARS_JOB_SECONDS / seconds)
    }


def _year_rows(access: Access) -> int:
    return len(access.designs()) * (1 + len(access.rules) * _queues(access)) * (1 + 2 * RECORD_YEARS)


def decision_cost(access: Access) -> Cost:
    rows = _year_rows(access)
    return Cost(1 + rows * _SECONDS_PER_ROW, 300 + rows * _MB_PER_ROW, cure=_cure(access))


def summary_cost(access: Access, drawn: Cost) -> Cost:
    rows = drawn.disk_mb / _DISK_MB_PER_ROW
    return Cost(rows * _SECONDS_PER_ROW, 300 + rows * _MB_PER_ROW, cure=_cure(access))
