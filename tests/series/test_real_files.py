import polars as pl
import pytest

from gridstake._series.read import read_demand, read_wind
from gridstake._series.study.sections import Demand, WindSite
from tests.records import real_record

pytestmark = pytest.mark.filterwarnings("ignore::gridstake.GridstakeWarning")


@pytest.mark.parametrize(
    ("files", "hours", "mean_kn"),
    [
        ("single-years/*cairnwell*", 1_326, 28.583),
        ("single-years/*ringway*", 7_329, 7.857),
        ("single-years/*catherines*", 8_783, 11.470),
        ("scotland-2024/*drumalbin*", 8_626, 10.844),
        ("scotland-2024/*gogarbank*", 8_783, 8.068),
    ],
)
def test_midas(data, files, hours, mean_kn):
    found = read_wind(WindSite(files=str(data / "midas" / files)), "site").hours
    assert (found.height, round(found["value"].mean(), 3)) == (hours, mean_kn)


def test_a_web_extract_with_the_archives_own_header(data, tmp_path):
    header = (data / "midas" / "single-years" / "WM_Column_Headers.csv").read_text().strip()
    row = ["2021-03-12 21:00", "WIND", "1", "1", "HCM", "1", "908", "1011", "270", "12", *[""] * 14]
    (tmp_path / "extract.txt").write_text(f"{header}\n{', '.join(row)}\n")
    assert read_wind(WindSite(files=str(tmp_path)), "site").hours["value"].to_list() == [12]


def test_one_station_of_many_is_the_cut_made_from_it(data):
    many = WindSite(files=str(data / "wind-csv" / "all-stations-1969.csv.gz"), station=908, unit="kn", stamps="end")
    cut = WindSite(files=str(data / "wind-csv" / "machrihanish*"), station="machrihanish")
    assert read_wind(many, "site").hours.equals(read_wind(cut, "site").hours)
    assert real_record(data).height == 8_571


def test_isd_lite(data):
    path = data / "noaa" / "011080-99999-2015"
    tenths = [int(line.split()[8]) for line in path.read_text().splitlines()]
    expected = [speed * 360 / 1852 for speed in tenths if speed != -9999]
    assert read_wind(WindSite(files=str(path)), "site").hours["value"].to_list() == pytest.approx(expected)


def test_global_hourly(data):
    path = data / "noaa" / "00702699999.csv"
    closes = (pl.col("DATE").str.to_datetime() - pl.duration(seconds=1)).dt.truncate("1h")
    knots = pl.col("WND").str.slice(8, 4).cast(pl.Int32) * 360 / 1852
    expected = pl.read_csv(path, infer_schema=False).group_by(closes).agg(knots.mean()).sort("DATE")
    found = read_wind(WindSite(files=str(path)), "site").hours
    assert found["value"].to_list() == pytest.approx(expected["WND"].to_list())


@pytest.mark.parametrize(
    ("files", "half_hours", "hours"),
    [
        ("2006-2015", 175_296, 87_648),
        ("other-layouts/DemandData_2017.csv", 17_520, 8_760),
        ("other-layouts/DemandData_Historic-2015.csv", 17_520, 8_760),
        ("other-layouts/demanddata_2023.csv", 17_520, 8_760),
        ("other-layouts/demanddata_2024.csv", 17_568, 8_784),
        ("other-layouts/demanddataupdate.csv", 2_511, 1_256),
    ],
)
def test_neso_hours_are_consecutive(data, files, half_hours, hours):
    reading = read_demand(Demand(files=str(data / "neso" / files)))
    assert (reading.rows["rows_used"].sum(), reading.hours.height) == (half_hours, hours)
    assert reading.hours["time"].diff().dt.total_hours().max() == 1


def test_zero_transmission_demand_is_missing(data):
    reading = read_demand(Demand(files=str(data / "neso" / "2006-2015"), column="TSD"))
    assert reading.rows["dropped_no_value"].sum() == 479
