"""Writes the example data as MIDAS and NESO files, faults included, so that it meets the real readers."""

from collections.abc import Collection, Iterator

import numpy as np
import polars as pl

from gridstake._series.example.weather import example_demand, example_wind

_STATIONS = {"leader": 90001, "follower": 90002}
_NOTICE = "Synthetic data made by gridstake. Not observations."
_DATE_SPELLINGS = ("%Y-%m-%d", "%d-%b-%Y", "%d-%b-%y")


def example_files(parts: Collection[str] = ("leader", "follower", "demand")) -> Iterator[tuple[str, bytes]]:
    """A folder for each of `parts`: those above with a file a year, and any other kind of series with one."""
    wind = example_wind()
    for site in _STATIONS.keys() & parts:
        rows = _with_faults(wind.select("time", speed=site), np.random.default_rng(_STATIONS[site]))
        for (year,), part in rows.group_by(pl.col("time").dt.year()):
            yield f"{site}/synthetic_wind_{year}.csv", _midas(part, _STATIONS[site])
    for (year,), part in example_demand().group_by(pl.col("time").dt.year()) if "demand" in parts else ():
        yield f"demand/synthetic_demand_{year}.csv", _neso(part, year)
    for name in {"solar", "output", "price", "flow"} & set(parts):
        from gridstake._series.example.market import example_series

        table = example_series(name, wind).write_csv(datetime_format="%Y-%m-%d %H:%M")
        yield f"{name}/synthetic_{name}.csv", f"{_NOTICE}\n{table}".encode()


def _with_faults(hours: pl.DataFrame, rng: np.random.Generator) -> pl.DataFrame:
    """Lose some hours and days, blank some values, flag some as suspect, and repeat some uncorrected."""
    kept = np.ones(hours.height, dtype=bool)
    for outages, mean_hours in ((150, 2), (25, 60)):
        for start in rng.integers(1, hours.height, outages):
            kept[start : start + rng.geometric(1 / mean_hours)] = False
    luck = pl.lit(pl.Series(rng.random(hours.height)))
    rows = hours.with_columns(
        speed=pl.when(luck > 0.001).then("speed"),
        flag=pl.when(luck > 0.999).then(106).otherwise(6),
        version=1,
        repeat=luck.is_between(0.5, 0.505),
    ).filter(kept)
    originals = rows.filter("repeat").with_columns(speed=pl.col("speed") + 3, version=0)
    return pl.concat([rows, originals]).sort("time", "version")


def _midas(rows: pl.DataFrame, station: int) -> bytes:
    table = rows.select(
        ob_end_time=pl.col("time") + pl.duration(hours=1),
        id_type=pl.lit("WIND"),
        ob_hour_count=1,
        met_domain_name=pl.lit("HCM"),
        version_num="version",
        src_id=station,
        mean_wind_speed="speed",
        mean_wind_speed_q="flag",
    ).write_csv(null_value="NA", datetime_format="%Y-%m-%d %H:%M:%S")
    return (f"Conventions,G,BADC-CSV,1\ntitle,G,uk-mean-wind-obs\nsource,G,{_NOTICE}\ndata\n{table}end data\n").encode()


def _neso(rows: pl.DataFrame, year: int) -> bytes:
    date = pl.col("time").dt.replace_time_zone("UTC").dt.convert_time_zone("Europe/London").dt.date()
    table = rows.select(
        SETTLEMENT_DATE=date.dt.strftime(_DATE_SPELLINGS[year % len(_DATE_SPELLINGS)]),
        SETTLEMENT_PERIOD=pl.int_range(1, pl.len() + 1).over(date),
        ND="national",
        EMBEDDED_WIND_GENERATION="wind",
        EMBEDDED_SOLAR_GENERATION="solar",
    ).write_csv()
    return f"{_NOTICE}\n{table}".encode()
