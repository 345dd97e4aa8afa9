"""Runs every rule, and every design of the candidate, on the same weather. The rows hold no money."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.sections import values
from gridstake._core.table import Table
from gridstake._games.access import drawn as tables
from gridstake._games.access.model.hours import HOURS, MONTHS, years_by_period, years_held
from gridstake._games.access.model.network import Network, resized
from gridstake._games.access.model.relief import Totals
from gridstake._games.access.model.weather import Weather, who_is_built
from gridstake._games.access.study import Access

_SCANT = 0.1
"""A month or an hour of the day that is held under this share as often as the commonest is too little to scale up."""
_Rows = Iterator[tuple[Table, dict[str, Any]]]


def compare(weathers: Iterable[Weather], access: Access, sites: list[int], seed: int) -> dict[Table, pl.DataFrame]:
    """The rows of each `drawn_*` table. `sites` has each generator's row of the weather's output.

    For Weibull wind, all but losses and winds are kept for the highest correlation alone.
    """
    whole, chances = Network.of(access, sites), access.chances()
    detailed = (None, access.weibull and values(access.weibull.correlation)[-1])
    found: dict[Table, list[pl.DataFrame]] = {table: [] for table in tables.drawn(access)}
    for weather in weathers:
        everyone = weather.sampler == "historic"
        built = np.ones(len(sites), dtype=bool) if everyone else who_is_built(chances, seed, weather.realisation)
        network = whole.only(built)
        labels = {
            "sampler": pl.lit(weather.sampler),
            "correlation": pl.lit(weather.correlation, pl.Float64),
            "realisation": pl.lit(weather.realisation),
        }
        found[tables.WINDS].append(_winds(weather, sites).with_columns(**labels))
        for rule in access.rules:
            totals = network.run(rule, weather.hours, weather.drawn)
            parts = [(tables.LOSSES, {"place": _places(built), "built": built, **_a_year(totals, weather)})]
            if weather.correlation in detailed:
                parts += _timing(totals, weather, built)
                parts += _connection(totals, weather, network, access) if access.is_connection else ()
                parts += _designs(rule, weather, network, access) if access.candidate else ()
            for table, columns in parts:
                found[table].append(pl.DataFrame(columns).with_columns(**labels, access_rule=pl.lit(rule)))
    return {table: pl.concat(parts) for table, parts in found.items()}


def _places(generators: Sequence[object] | np.ndarray) -> np.ndarray:
    return np.arange(1, len(generators) + 1)


def _a_year(totals: Totals, weather: Weather) -> dict[str, Floats]:
    return {each.name: getattr(totals, each.name) * (HOURS_A_YEAR / len(weather.drawn)) for each in tables.TOTALS}


def _timing(totals: Totals, weather: Weather, built: np.ndarray) -> _Rows:
    """Each period's loss over its own years, so that one held twice as often does not seem to lose twice as much."""
    years, lost = years_by_period(weather.hours.slot[weather.drawn]), totals.by_slot.T.reshape(-1, MONTHS, HOURS)[built]
    held = np.concatenate([each > _SCANT * each.max() for each in np.split(years, [MONTHS])])
    periods, numbers = np.repeat(["month", "hour"], [MONTHS, HOURS]), np.r_[1 : MONTHS + 1, :HOURS]
    columns = {
        "place": _places(built)[built].repeat(held.sum()),
        "period": pl.Series(np.tile(periods[held], len(lost)), dtype=pl.String),
        "number": np.tile(numbers[held], len(lost)),
        "curtailed_mwh": (np.hstack([lost.sum(axis=2), lost.sum(axis=1)])[:, held] / years[held]).ravel(),
    }
    yield tables.TIMING, columns


def _connection(totals: Totals, weather: Weather, network: Network, access: Access) -> _Rows:
    yearly, names = HOURS_A_YEAR / len(weather.drawn), pl.Series(network.constraints)
    stress = {
        "constraint": names,
        "position": _places(network.constraints),
        "binding_hours": totals.binding_hours * yearly,
        "unrelieved_hours": totals.unrelieved_hours * yearly,
        "worst_overload_mw": totals.worst_overload_mw,
    }
    yield tables.CONSTRAINTS, stress

    constraint, generator = totals.by_cause.nonzero()
    lost = totals.by_cause[constraint, generator] * yearly
    yield tables.CAUSES, {"constraint": names.gather(constraint), "place": generator + 1, "curtailed_mwh": lost}

    years, index = years_held(weather.hours.slot[weather.drawn]).ravel(), access.candidate_index
    held = np.flatnonzero(years > _SCANT * years.max())
    lost = totals.by_slot.sum(axis=1) if index is None else totals.by_slot[:, index]
    yield (
        tables.MONTH_HOUR,
        {"month": held // HOURS + 1, "hour": held % HOURS, "curtailed_mwh": lost[held] / years[held]},
    )


def _designs(rule: str, weather: Weather, network: Network, access: Access) -> _Rows:
    index, rows = access.candidate_index, []
    assert index is not None
    for capacity_mw, battery_mwh, place in itertools.product(*access.designs().values()):
        battery = resized(access.generators[index].battery, battery_mwh)
        totals = network.redesigned(index, capacity_mw, battery, int(place)).run(rule, weather.hours, weather.drawn)
        design = {"capacity_mw": capacity_mw, "battery_mwh": battery_mwh, "battery_mw": battery.mw, "place": place}
        rows.append(design | {name: each[int(place) - 1] for name, each in _a_year(totals, weather).items()})
    yield tables.DESIGNS, {name: np.array([row[name] for row in rows], dtype=float) for name in rows[0]}


def _winds(weather: Weather, sites: list[int]) -> pl.DataFrame:
    """Each generator that has wind, with its correlation with the first that has."""
    described, first = {}, None
    for site in dict.fromkeys(sites):
        if (record := weather.hours.wind_ms[site]) is not None:
            wind = record[weather.drawn]
            mean, sd = wind.mean(), wind.std() if np.ptp(wind) else 0.0
            scores = (wind - mean) / (sd or np.nan)
            first = scores if first is None else first
            described[site] = mean, sd, np.clip((scores * first).mean(), -1, 1)
    rows = [(place, *described[site]) for place, site in enumerate(sites, 1) if site in described]
    schema = {"place": pl.Int64} | dict.fromkeys(("mean_wind_ms", "sd_wind_ms", "correlation_reached"), pl.Float64)
    return pl.DataFrame(rows, schema, orient="row").fill_nan(None)
