"""Ingest against polars reading the same files whole, and a study of many columns against an earlier release."""

import os
import subprocess
import sys
from datetime import datetime

import numpy as np
import polars as pl

from gridstake._series.read import read_demand, read_wind
from gridstake._series.study.sections import Demand, WindSite
from tests.benchmarks.measuring import Measurement, seconds, stage_seconds
from tests.workflow.running import ROOT, write_study

RELEASE = "a82833c"
METADATA = "Conventions,G,BADC-CSV,1\n" + "comments,G,One of the lines that describe the columns\n" * 281 + "data\n"
PEAK = """
import sys
from gridstake._series.read import read_wind
from gridstake._series.study.sections import WindSite
assert read_wind(WindSite(files=sys.argv[1], station=908), "site").hours.height == 8760
print([line for line in open("/proc/self/status") if line.startswith("VmHWM")][0].split()[1])
"""


def times(year, step, zone=None):
    ends = datetime(year, 1, 1), datetime(year + 1, 1, 1)
    return pl.datetime_range(*ends, step, closed="left", time_zone=zone, eager=True)


def write_years(folder, wind_years, demand_years):
    """Hourly weather files of 104 columns and 3 MB, and demand files of 22 columns."""
    rng = np.random.default_rng(1)
    for kind in ("wind", "demand"):
        (folder / kind).mkdir(parents=True)
    for year in range(2025 - wind_years, 2025):
        time = times(year, "1h")
        known = {"version_num": 1, "src_id": 908, "wind_speed_unit_id": 4, "wind_speed_q": 6}
        others = {f"x{i}": pl.Series(rng.integers(0, 999, len(time)) / 10) if i % 5 == 0 else None for i in range(98)}
        rows = pl.select(ob_time=time, **known, wind_speed=pl.Series(rng.poisson(12, len(time)) * 1.0), **others)
        text = rows.write_csv(null_value="NA", datetime_format="%Y-%m-%d %H:%M:%S")
        (folder / "wind" / f"{year}.csv").write_text(f"{METADATA}{text}end data\n")
    for year in range(2025 - demand_years, 2025):
        date = times(year, "30m", "Europe/London").dt.date()
        names = ["ND", "EMBEDDED_WIND_GENERATION", "EMBEDDED_SOLAR_GENERATION", *(f"x{i}" for i in range(17))]
        rows = pl.DataFrame({"SETTLEMENT_DATE": date} | {name: rng.integers(1, 999, len(date)) for name in names})
        rows = rows.with_columns(SETTLEMENT_PERIOD=pl.int_range(1, pl.len() + 1).over("SETTLEMENT_DATE").clip(1, 46))
        rows.unique(["SETTLEMENT_DATE", "SETTLEMENT_PERIOD"], maintain_order=True).write_csv(
            folder / "demand" / f"{year}.csv", date_format="%d-%b-%Y"
        )
    return folder


def ingest(folder):
    for _ in range(2):
        read_wind(WindSite(files=str(folder / "wind")), "site")
    read_demand(Demand(files=str(folder / "demand")))


def just_read(folder):
    for path in 2 * list(folder.glob("wind/*")):
        pl.read_csv(path, skip_lines=METADATA.count("\n"), null_values="NA")
    for path in folder.glob("demand/*"):
        pl.read_csv(path)


def write_archive(path, gigabytes):
    """A year of the full archive's wind table, for as many stations as it takes."""
    hours = [f"{time:%Y-%m-%d %H:%M}" for time in times(2015, "1h")]
    row = "{0}, WIND, 1234{1}, 1, HCM, 1, {1}, 1011, 270, 12, 270, 25, 1215, 6, 6, 6, 6, 6, {0}, 0, , , , \n"
    year = "".join(row.format(hour, "@") for hour in hours)
    with path.open("w") as file:
        for station in range(int(gigabytes * 1e9 / len(year)) + 1):
            file.write(year.replace("@", str(station)))


def measure_columns(scratch, columns=100, years=10):
    """A whole run, with a site for each column of one CSV file."""
    (release := scratch / "release").mkdir()
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", release], input=archive, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", release / "scripts" / "gridstake"], check=True)

    rng, time = np.random.default_rng(1), pl.concat(times(year, "1h") for year in range(2025 - years, 2025))
    speeds = {f"site_{number}": (9 * rng.weibull(2, len(time))).round(2) for number in range(columns)}
    pl.DataFrame({"time": time} | speeds).write_csv(scratch / "winds.csv", datetime_format="%Y-%m-%d %H:%M")
    keys = {"files": str(scratch / "winds.csv"), "unit": "m/s", "height_m": 80, "timezone": "UTC"}
    study = write_study(scratch, {"sites": {name: {"wind": keys | {"column": name}} for name in speeds}})

    def run(name, checkout):
        (folder := scratch / name).mkdir()
        command = sys.executable, "-c", "from gridstake._cli.app import main; main()", "run", study
        environment = os.environ | {"PYTHONPATH": str(checkout / "scripts")}
        return seconds(lambda: subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True))

    released, today = run("released", release), run("today", ROOT)
    what = f"a study of {columns} columns of {years} years, {today:.1f} s against {released:.1f} s at {RELEASE}"
    yield Measurement(what, today / released, "of the time", at_most=0.5)
    yield Measurement("of which reading", stage_seconds(scratch / "today" / "results" / "study")["series_read"], "s")


def measure(scratch):
    yield from measure_columns(scratch)

    usual = write_years(scratch / "usual", 17, 10)
    ours, polars = seconds(lambda: ingest(usual), 3), seconds(lambda: just_read(usual), 3)
    what = f"17 years of two stations and 10 of demand, {ours:.2f} s against {polars:.2f} s"
    yield Measurement(what, ours / polars, "times polars' read", at_most=2)

    tenfold = write_years(scratch / "tenfold", 170, 100)
    yield Measurement("ten times the years", seconds(lambda: ingest(tenfold), 2) / ours, "times as long", at_most=10)

    write_archive(archive := scratch / "midas_wind_201501-201512.txt", 2)
    peak_kb = int(subprocess.check_output([sys.executable, "-c", PEAK, archive]))
    yield Measurement(
        f"one station from a {archive.stat().st_size / 1e9:.1f} GB file", peak_kb / 1024, "MB", at_most=1000
    )
