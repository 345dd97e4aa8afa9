"""Runs every rule, and every design of the candidate, on the same weather. The rows hold no money."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl

from gridstake._core.arrays import Floats
from gridstake._core.calendar import HOURS_A_YEAR
from gridstake._core.sections import values
from gridstake._core.table import Table
from gridstake._games.access import drawn as tables
from gridstake._games.access.model.designs import design_energies
from gridstake._games.access.model.queue import queue_of
from gridstake._games.access.model.weather import Weather, who_is_built
from gridstake._games.access.study import Access
from gridstake._grid.hours import HOURS, MONTHS, by_period, years_held
from gridstake._grid.network.constraints import Constraints
from gridstake._grid.relief import Totals

_SCANT = 0.1
"""A month or an hour of the day is left out if it has under this share of the data of the best-covered one."""
_LABELS = {"sampler": pl.String, "correlation": pl.Float64, "realisation": pl.Int64, "access_rule": pl.String}
_Columns = dict[str, np.ndarray]


def compare(
    weathers: Iterable[Weather], access: Access, sites: list[int], seed: int, network: Constraints | None = None
) -> dict[Table, pl.DataFrame]:
    """The rows of each `drawn_*` table. `sites` has the row of the weather's output for each of `access.series`.

    For Weibull wind, all but losses and winds are kept for the highest correlation alone.
    """
    whole, chances = queue_of(access, sites, network), access.chances()
    detailed = (None, access.weibull and values(access.weibull.correlation)[-1])
    found, plants = defaultdict(list), access.plants() if access.candidate else []
    for weather in weathers:
        everyone = weather.sampler == "historic"
        built = np.ones(len(chances), dtype=bool) if everyone else who_is_built(chances, seed, weather.realisation)
        queue, case = whole.only(built), (weather.sampler, weather.correlation, weather.realisation)
        years = years_held(weather.hours.slot[weather.drawn])
        found[tables.WINDS].append(((*case, ""), _winds(weather, sites[: len(chances)])))
        for rule in access.rules:
            totals = queue.run(rule, weather.hours, weather.drawn)
            parts = {tables.LOSSES: {"place": _places(built), "built": built, **_a_year(totals, weather)}}
            if weather.correlation in detailed:
                parts[tables.TIMING] = _timing(totals, years, built)
                if access.is_connection:
                    parts.update(_connection(totals, weather, years, access.candidate_index))
                if plants and weather.realisation < access.design_realisations(len(weather.drawn)):
                    (parts[tables.DESIGNS],) = design_energies(
                        queue, rule, access, plants, [(weather.hours, weather.drawn)]
                    )
            for table, columns in parts.items():
                found[table].append(((*case, rule), columns))
    return {table: _stacked(*zip(*parts, strict=True)).select(table.names) for table, parts in found.items()}


def _stacked(labels: Sequence[tuple[Any, ...]], parts: Sequence[_Columns]) -> pl.DataFrame:
    """One frame for all the parts, as making one for each would take longer than a small queue's hours do."""
    lengths = [len(next(iter(part.values()))) for part in parts]
    keys = pl.DataFrame(labels, _LABELS, orient="row")[np.arange(len(parts)).repeat(lengths)]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return keys.hstack(pl.DataFrame(columns, nan_to_null=True))


def _places(items: Sequence[object] | np.ndarray) -> np.ndarray:
    return np.arange(1, len(items) + 1)


def _a_year(totals: Totals, weather: Weather) -> _Columns:
    return {each.name: getattr(totals, each.name) * (HOURS_A_YEAR / len(weather.drawn)) for each in tables.TOTALS}


def _timing(totals: Totals, years: Floats, built: np.ndarray) -> _Columns:
    """Each period's loss over its own years, so that one held twice as often does not seem to lose twice as much."""
    years, lost = by_period(years), totals.by_slot.T.reshape(-1, MONTHS, HOURS)[built]
    held = np.concatenate([each > _SCANT * each.max() for each in np.split(years, [MONTHS])])
    periods, numbers = np.repeat(["month", "hour"], [MONTHS, HOURS]), np.r_[1 : MONTHS + 1, :HOURS]
    return {
        "place": _places(built)[built].repeat(held.sum()),
        "period": np.tile(periods[held], len(lost)),
        "number": np.tile(numbers[held], len(lost)),
        "curtailed_mwh": (np.hstack([lost.sum(axis=2), lost.sum(axis=1)])[:, held] / years[held]).ravel(),
    }


def _connection(
    totals: Totals, weather: Weather, years: Floats, candidate: int | None
) -> Iterator[tuple[Table, _Columns]]:
    yearly = HOURS_A_YEAR / len(weather.drawn)
    hours = {name: getattr(totals, name) * yearly for name in ("binding_hours", "unrelieved_hours")}
    yield (
        tables.CONSTRAINTS,
        {"position": _places(totals.by_cause), "worst_overload_mw": totals.worst_overload_mw} | hours,
    )

    by_cause = np.vstack([totals.over_export_mwh, totals.by_cause])
    position, generator = by_cause.nonzero()
    lost = by_cause[position, generator] * yearly
    yield tables.CAUSES, {"position": position, "place": generator + 1, "curtailed_mwh": lost}

    month, hour = np.nonzero(years > _SCANT * years.max())
    lost = totals.by_slot.sum(axis=1) if candidate is None else totals.by_slot[:, candidate]
    lost = lost.reshape(MONTHS, HOURS)[month, hour] / years[month, hour]
    yield tables.MONTH_HOUR, {"month": month + 1, "hour": hour, "curtailed_mwh": lost}


def _winds(weather: Weather, sites: list[int]) -> _Columns:
    """Each generator that has wind, with its correlation with the first that has."""
    described, first = {}, None
    for site in dict.fromkeys(sites):
        if (record := weather.hours.wind_ms[site]) is not None:
            wind = record[weather.drawn]
            mean, sd = wind.mean(), wind.std() if np.ptp(wind) else 0.0
            scores = (wind - mean) / (sd or np.nan)
            first = scores if first is None else first
            described[site] = mean, sd, np.clip((scores * first).mean(), -1, 1)
    rows = np.array([(place, *described[site]) for place, site in enumerate(sites, 1) if site in described])
    names = ("place", "mean_wind_ms", "sd_wind_ms", "correlation_reached")
    return dict(zip(names, rows.reshape(-1, len(names)).T, strict=True))
