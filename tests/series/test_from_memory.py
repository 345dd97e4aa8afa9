"""Tables that a program gives in place of files get a file's checks, under the name of their key."""

import re
import warnings
from datetime import datetime

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from polars.testing import assert_frame_equal

import gridstake
from gridstake import GridstakeError, GridstakeWarning
from gridstake._series.text import typed
from tests.series.test_curves import KW, SPEEDS
from tests.workflow.running import solved

TIME = pd.date_range("2021-10-25", periods=240, freq="h", tz="UTC")
WIND = pd.Series(np.random.default_rng(1).uniform(4, 12, 240).round(3), TIME, name="speed (m/s)")
FRAME = WIND.rename_axis("time").reset_index()
LONG = pd.concat({"north": WIND, "south": WIND / 2}, names=["site", None])
TABLES = {
    "Series": (WIND, {}),
    "no name": (WIND.rename(None), {"unit": "m/s"}),
    "a number for a name": (WIND.rename(0), {"unit": "m/s"}),
    "shuffled": (WIND.sample(frac=1, random_state=1), {}),
    "a local clock that goes back": (WIND.tz_convert("Europe/London"), {}),
    "a fixed offset": (WIND.tz_convert("+05:30"), {}),
    "no zone": (WIND.tz_convert("Europe/Paris").tz_localize(None), {"timezone": "Europe/Paris"}),
    "periods": (WIND.tz_localize(None).to_period(), {"timezone": "UTC"}),
    "an index of text": (WIND.set_axis(TIME.strftime("%d/%m/%Y %H:%M")), {"timezone": "UTC"}),
    "objects": (FRAME.astype(object), {}),
    "nullable": (WIND.astype("Float64"), {}),
    "DataFrame": (FRAME, {}),
    "row numbers with gaps": (FRAME.set_axis(range(0, 480, 2)), {}),
    "two levels of index": (LONG, {"station": "north"}),
    "two levels of columns": (LONG.to_frame().unstack("site"), {"station": "north"}),
    "polars": (pl.from_pandas(FRAME), {}),
    "lazy": (pl.from_pandas(FRAME).lazy(), {}),
    "Arrow": (pa.Table.from_pandas(FRAME), {}),
    "a batch": (pa.RecordBatch.from_pandas(FRAME), {}),
    "DuckDB": (duckdb.from_df(FRAME), {}),
    "a list": ([WIND[100:], pl.from_pandas(FRAME[:100])], {}),
    "no times": (WIND.reset_index(drop=True), {"start": np.datetime64("2021-10-25T00:00", "ns")}),
}


@pytest.mark.parametrize(("table", "keys"), TABLES.values(), ids=TABLES)
def test_each_kind_of_table(table, keys):
    with warnings.catch_warnings(action="error", category=GridstakeWarning):
        found = gridstake.read(table, "wind", height_m=np.int64(80), **keys)
    assert found["time"].to_list() == list(TIME.tz_localize(None))
    assert found["value"].to_numpy() == pytest.approx(WIND.to_numpy())


def test_a_power_curve():
    for table in (pd.Series(KW, pd.Index(SPEEDS, name="m/s")), pl.DataFrame({"speed_ms": SPEEDS, "kW": KW})):
        assert gridstake.read(table, "curve")["share"].to_list() == pytest.approx(np.array(KW) / 3000)


def changed(row, value):
    series = WIND.astype(type(value) if isinstance(value, float) else object)
    series.iloc[row] = value
    return series


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (changed(7, "calm"), "files, row 7: 'calm' is not a number"),
        (FRAME.assign(time=FRAME["time"].mask(FRAME.index == 9)), "files, row 9: '' is not a time"),
        (WIND.rename(None), "files: no column is named as wind speed, and 'value' does not say its unit"),
        (WIND.reset_index(drop=True), "files: cannot tell which column is the time. Set `time_column`.*`start`"),
        (WIND.resample("D").mean(), "files, row 0: the rows are 1 day, 0:00:00 apart"),
        (WIND * np.nan, "wind: files gave 240 rows"),
        (WIND[:0], "files: this table is empty"),
        (pd.concat([WIND, WIND], axis=1), "files: two columns are named 'speed"),
        (pl.LazyFrame({"a": [1]}).select("b"), "files: this table cannot be read"),
        (WIND.astype(complex), "files: this table cannot be read"),
        (WIND.to_numpy(), "files: give a path, .*found a ndarray"),
        (pl.Series(WIND.to_numpy()), "files: give a path, a pandas Series with a time index"),
        ([WIND, changed(0, "x")], r"files\[1\], row 0: 'x'"),
    ],
    ids=range(13),
)
def test_a_refusal_names_the_key_and_the_row(table, message):
    with pytest.raises(GridstakeError, match=f"^{message}"):
        gridstake.read(table, "wind", height_m=80)


def test_the_warnings_are_those_of_the_same_rows_in_a_file(tmp_path):
    series = pd.concat([changed(5, -3.0), WIND[8:9] + 1]).tz_localize(None).rename_axis("time")
    series.to_csv(path := tmp_path / "mast.csv")
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert_frame_equal(gridstake.read(series, "wind"), gridstake.read(path, "wind"))
    said = [str(warning.message) for warning in caught]
    assert len(said) == 8
    assert "the first at files, row 5." in " ".join(said[:4])
    assert len({re.sub(r"first at .*?, (row|line) \d+", "", each) for each in said}) == 4


def site(files, **keys):
    return {"wind": {"files": files, "height_m": 85, **keys}}


def test_series_are_joined_on_time_and_a_table_at_two_keys_is_parsed_once(tmp_path, monkeypatch):
    parsed, parquet = [], typed.parquet
    monkeypatch.setattr(typed, "parquet", lambda name, *others: parsed.append(name) or parquet(name, *others))
    both = pd.DataFrame({"a m/s": WIND, "b m/s": WIND / 2})
    sites = {"leader": site(both, column="a m/s"), "files": site(both, column="b m/s")}
    sites["follower"] = site(WIND[24:][::-1].tz_convert("Asia/Tokyo"))
    results = solved({"sites": sites, "demand": {"flat_mw": 10}}, tmp_path)
    assert sorted(parsed) == ["sites.follower.wind.files", "sites.leader.wind.files and sites.files.wind.files"]
    hourly = results.table("hourly")
    assert (hourly["time"][0], hourly.height) == (datetime(2021, 10, 26), 216)
    assert hourly["leader_wind_kn"].equals(hourly["follower_wind_kn"])
    assert "from-memory" not in " ".join(results.run["warnings"])
    assert not list(tmp_path.iterdir())


def test_a_study_names_the_whole_key_and_leaves_the_table_as_it_was():
    table = changed(3, "?!")
    with pytest.raises(GridstakeError, match=r"^sites\.hill\.wind\.files, row 3: '\?!' is not a number"):
        solved({"sites": {"hill": site(table)}})
    assert table.equals(changed(3, "?!"))


@pytest.mark.filterwarnings("ignore::gridstake.GridstakeWarning")
def test_a_table_may_be_a_turbines_curve_and_a_variants_own_wind():
    curve = pl.DataFrame({"speed (m/s)": SPEEDS, "kW": KW})
    study = {"sites": {"hill": site(WIND)}, "turbine": {"curve": {"files": curve}}}
    with pytest.raises(GridstakeError, match=r"^variants\.calm: variants\.calm\.sites\.hill\.wind\.files, row 3: 'x'"):
        solved(study | {"variants": {"calm": {"sites": {"hill": site(changed(3, "x"))}}}})
