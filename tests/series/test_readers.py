"""A file as people really save it reads as the clean one does; one that cannot be right is refused."""

import gzip
import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import polars as pl
import pytest

from gridstake import GridstakeError, GridstakeWarning
from gridstake._sampling.blocks import Blocks
from gridstake._sampling.study import Sampling
from gridstake._series.read import read_demand, read_wind
from gridstake._series.sources import Source
from gridstake._series.study.sections import Demand, WindSite
from gridstake._series.text import files as _files
from gridstake._series.text.numbers import read_table
from tests.series.samples import (
    DAY,
    DEMANDS,
    HOURS,
    SPEEDS,
    archive,
    every,
    midas,
    midas_row,
    neso,
    own,
    own_frame,
    parquet,
    save,
    table,
    workbook,
    zipped,
)

pytestmark = pytest.mark.filterwarnings("ignore::gridstake.GridstakeWarning")


@pytest.fixture
def wind(tmp_path):
    return lambda content, **keys: read_wind(WindSite(files=save(tmp_path, content), **keys), "wind.leader")


@pytest.fixture
def demand(tmp_path):
    return lambda content, **keys: read_demand(Demand(files=save(tmp_path, content), **keys))


def assert_reads(reading, times=HOURS, values=SPEEDS):
    assert reading.hours["time"].to_list() == times
    assert reading.hours["value"].to_list() == pytest.approx(values, abs=1e-3)
    counts = reading.rows.sum()
    assert counts["rows_read"].item() == counts.select(pl.sum_horizontal("rows_used", "^dropped_.*$")).item()


def dropped(reading):
    counts = reading.rows.sum().row(0, named=True)
    return {name.removeprefix("dropped_"): count for name, count in counts.items() if count and "dropped" in name}


def reordered(text):
    """Rows shuffled, some of them twice."""
    lines = text.splitlines()
    rows = [index for index, line in enumerate(lines) if line[0].isdigit()]
    body = lines[rows[0] : rows[-1] + 1]
    return "\n".join(
        [*lines[: rows[0]], *random.Random(1).sample(body + body[:3], len(body) + 3), *lines[rows[-1] + 1 :]]
    )


def each_line(text, change):
    return "".join(f"{change(line)}\n" for line in text.splitlines())


RESAVED = {
    "clean": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "code page": lambda text: f"Relevé à Fécamp\n{text}".encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last newline": str.rstrip,
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "upper case": str.upper,
    "words": lambda text: text.replace("_", " "),
    "spaces": lambda text: text.replace(",", " , "),
    "quoted": lambda text: each_line(text, lambda line: '"' + line.replace(",", '","') + '"'),
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n"),
    "padded": lambda text: each_line(text, lambda line: line + "," * (9 - line.count(","))),
    "title": lambda text: f"Our export\nMade on,2024-01-01\n\n{text}",
    "total": lambda text: f"{text}Total,12\n",
    "reordered": reordered,
    "joined": lambda text: text + text,
    "gzip": lambda text: gzip.compress(text.encode()),
    "zip": lambda text: zipped(**{"in/data.csv": text, "__MACOSX/._data.csv": "\0", "README.txt": "Hello"}),
    "xlsx": lambda text: workbook(Data=text, Notes="from the mast"),
}


@pytest.mark.parametrize("resave", RESAVED.values(), ids=RESAVED)
def test_resaved_files(wind, demand, resave):
    assert_reads(wind(resave(midas())))
    assert_reads(wind(resave(own())))
    assert_reads(demand(resave(neso())), [DAY + timedelta(hours=hour) for hour in range(24)], DEMANDS)


@pytest.mark.parametrize(
    "stamp",
    [
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y-%m-%d %H:%M:%S.000",
        "%Y/%m/%d %H:%M",
        "%d/%m/%Y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d.%m.%y %H:%M",
        "%d-%b-%Y %H:%M",
        '"%a, %d %B %Y %H:%M"',
        '"%b %d, %Y %H:%M"',
        "%Y%m%d%H%M",
        "%Y%m%d%H",
        "%H:%M %d/%m/%Y",
        "%d%b%Y:%H:%M:%S",
    ],
)
def test_spellings_of_time(wind, stamp):
    assert_reads(wind(own(stamp=stamp)))


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (own("Zeit;Wind Speed (m/s)", speed=lambda kn: f"{kn * 1852 / 3600:.4f}".replace(".", ","), separator=";"), {}),
        (own("time,wind_kmh", speed=lambda kn: kn * 1.852), {}),
        (own("time,v", speed=lambda kn: kn * 1.150779), {"unit": "mph"}),
        (own("time,speed\nUTC,knots"), {}),
        (own("date,time,knots", "%d/%m/%Y,%H:%M"), {}),
        (own("date,hour,knots", "%Y-%m-%d,%H"), {}),
        (own("Year,Month,Day,Hour,speed_kn", "%Y,%m,%d,%H"), {}),
        (own("time,direction,speed_kn,gust_kn", speed=lambda kn: f"270,{kn},50"), {}),
        (own("time,a_kn,b_kn", speed=lambda kn: f"1,{kn}"), {"column": "B kn"}),
        (own("time,23417,908", speed=lambda kn: f"1,{kn}"), {"station": 908, "unit": "kn"}),
        (own("time,site,kn", speed=lambda kn: f"Islay,{kn}") + f"{HOURS[0]},Mull,3\n", {"station": "islay"}),
        (parquet(own_frame()), {}),
        (parquet(own_frame().with_columns(pl.col("time").dt.convert_time_zone("Asia/Tokyo"))), {}),
        (own_frame().with_columns(pl.col("time").dt.epoch("s")).write_csv(), {}),
        (own_frame().with_columns(pl.col("time").dt.epoch("s") / 86400 + 25569).write_csv(), {}),
        (own_frame().with_columns(pl.col("time") + timedelta(hours=1)).write_csv(), {"timezone": "Europe/Paris"}),
        (own_frame().with_columns(pl.col("time") + timedelta(hours=1)).write_csv(), {"stamps": "end"}),
        (own_frame().drop("time").write_csv(), {"start": HOURS[0]}),
        (own("time,site,kn", speed=lambda kn: f'"Port\nEllen",{kn}') + "Total,all,9\n", {}),
        (workbook(Other=own(speed=lambda _: 1), Mast=own()), {"sheet": "mast"}),
        (archive(24, (0, 5, 6, 9), stations=(145, 908)), {"station": 908}),
        (archive(104, (0, 4, 5, 10), stations=(99999, 908)), {}),
        ("Our extract\n" + archive(24, (0, 5, 6, 9)).replace("\n", ",\n"), {}),
        (table("Time (UTC+1),kn", "{end},{v}"), {}),
        (table("time,kn", "{end} UTC+1,{v}"), {}),
        (table("time,kn", "{end},{v}"), {"timezone": "UTC+1"}),
        (table("local_time,time_utc,kn", "{end},{t},{v}"), {"timezone": "Europe/Paris"}),
        (table("End,Start,kn", "{end},{t},{v}"), {}),
        (table("time,kn", "{t:%d.%m.%Y %H:%M} - {end:%d.%m.%Y %H:%M},{v}"), {}),
        (table("date,time,kn", "{t:%Y-%m-%d},{t:%H:%M}-{end:%H:%M},{v}"), {}),
        (table("date,time,kn,updated", "{t:%Y-%m-%d},{t:%H:%M},{v},2022-01-01 09:30"), {}),
        (table("date,time,kn", "{t:%Y-%m-%d} 00:00:00,1899-12-31 {t:%H:%M:%S},{v}"), {}),
        (table("date,hour,minute,kn", "{t:%Y-%m-%d},{t.hour},0,{v}"), {}),
        (table("year,month,day,hour,kn", "{t:%y,%m,%d},{t.hour}.0,{v}"), {}),
        (own(stamp="%y-%m-%d %H:%M"), {"date_order": "year_first"}),
        (own().replace("21:00,", "20:59:59,"), {}),
        (own('time,"Speed\n(kn)"'), {}),
        (own("time,WindSpeedKnots"), {}),
        (own("ob_time,wind_speed_kn"), {}),
        (own("time,Speed (0.1 kn)", speed=lambda kn: 10 * kn), {}),
        (own("time,speed\nUTC,knots"), {"column": "speed"}),
        (table("TIMESTAMP,RECORD,WS\nTS,RN,knots\n,,Avg", "{t},1,{v}"), {}),
        ("Site,Islay\nFrom,2021-03-12\nTo,2021-03-14\nSaved,2021-04-01\n" + own() + "30 rows saved\n", {}),
        (own("time,kn,note", speed=lambda kn: f'{kn},6" mast' if kn in (7, 3) else f"{kn},"), {}),
    ],
    ids=lambda value: "" if isinstance(value, str | bytes) else str(value),
)
def test_layouts_and_units(wind, content, keys):
    assert_reads(wind(content, **keys))


def test_a_file_is_the_same_in_small_blocks_and_line_numbers_hold(wind, monkeypatch):
    monkeypatch.setattr(_files, "_BLOCK", 400)
    assert_reads(wind(midas().encode("utf-8-sig")))
    assert_reads(wind(own("time,speed_kn,note", speed=lambda kn: f'{kn},"a\nb"' if kn == 22 else f"{kn},")))
    with pytest.raises(GridstakeError, match="line 32: 'x' is not a number"):
        wind(own() + "2021-03-14 02:00,x\n2021-03-14 03:00,1\n")


def test_ten_minute_rows_are_averaged_and_a_daily_stray_is_not(wind):
    rows = [f"{HOURS[0] + timedelta(minutes=10 * step)},{step}" for step in range(12)]
    assert_reads(wind("\n".join(["time,kn", *rows])), HOURS[:2], [2.5, 8.5])
    reading = wind(own() + "2021-03-12 23:59,40\n")
    assert_reads(reading)
    assert dropped(reading) == {"not_hourly": 1}


def test_a_spell_at_another_step_is_no_stray(wind):
    times = HOURS + every(30, 4, HOURS[-1] + timedelta(hours=1))
    reading = wind(table("time,kn", "{t},{v}", times, [*SPEEDS, 2, 4, 6, 8]))
    assert_reads(reading, every(60, 32), [*SPEEDS, 3, 7])


def test_a_date_and_a_time_as_bare_numbers(wind):
    for clocks in (["0", "30", "100", "130"], [f"{half / 48:.6f}" for half in range(4)]):
        rows = [f"44209,{clock},{kn}" for kn, clock in enumerate(clocks)]
        assert_reads(wind("\n".join(["date,time,kn", *rows])), every(60, 2, DAY), [0.5, 2.5])


def test_a_heading_gives_the_height_unless_the_study_does(wind):
    headings = ["speed_80m_kn", "Speed at 40 m (m/s)", "speed (m/s)", "ws10_ms", "Spd60mN kn", "kn at 100 ft"]
    assert [wind(own(f"time,{heading}")).facts.height_m for heading in headings] == pytest.approx(
        [80, 40, 10, 10, 60, 30.48]
    )
    assert wind(own("time,speed_80m_kn"), height_m=60).facts.height_m == 60


def test_sentinels_and_impossible_speeds_are_missing_and_counted(wind):
    bad = ["-999", "9999", "#DIV/0!", "", "-4", "400", "inf"]
    rows = [f"{HOURS[-1] + timedelta(hours=hour)},{value}" for hour, value in enumerate(bad, 1)]
    with pytest.warns(GridstakeWarning, match=r"3 impossible values.*line 36"):
        reading = wind(own() + "\n".join(rows), timezone="UTC")
    assert_reads(reading)
    assert dropped(reading) == {"no_value": 4, "impossible": 3}


def test_midas_rows_are_settled_by_rule_and_not_by_order(wind):
    a, b, c, d, e = HOURS[:5]
    rows = [
        *(midas_row(a, 5), midas_row(a, 9, version=0), midas_row(a, "NA"), midas_row(a, 30, count=24)),
        *(midas_row(b, 4), midas_row(b, 4), midas_row(b, 8)),
        *(midas_row(c, 7, flag=2109), midas_row(d, 7, flag=-106), midas_row(e, 7, flag=2009)),
    ]
    for order in (rows, rows[::-1]):
        with pytest.warns(GridstakeWarning, match="1 times have rows that disagree"):
            reading = wind(midas(order))
        assert_reads(reading, [a, b, e], [5, 6, 7])
        assert dropped(reading) == {"not_hourly": 1, "no_value": 1, "suspect": 2, "superseded": 1, "repeated": 2}


@pytest.mark.parametrize("apart", [False, True], ids=["one file", "two files"])
def test_a_midas_report_in_version_1_wins_even_if_it_is_empty_or_flagged(tmp_path, apart):
    a, b, c, d = HOURS[:4]
    checked = [
        midas_row(a, "NA"),
        midas_row(b, 40, flag=106),
        midas_row(c, "NA").replace("WIND", "DCNN"),
        midas_row(d, 7),
    ]
    raw = [midas_row(hour, 9, version=0) for hour in (a, b, c, d)]
    for number, rows in enumerate([raw, checked] if apart else [raw + checked]):
        save(tmp_path, midas(rows), f"{number}.csv")
    reading = read_wind(WindSite(files=str(tmp_path)), "site")
    assert_reads(reading, [c, d], [9, 7])
    assert dropped(reading) == {"no_value": 2, "suspect": 1, "superseded": 3}


def test_a_midas_unit_code_for_metres_is_knots_until_the_study_says_otherwise(wind):
    content = midas(["2021-03-12 21:00:00,908,1,10"], "ob_time,src_id,wind_speed_unit_id,wind_speed")
    with pytest.warns(GridstakeWarning, match="unit code"):
        assert_reads(wind(content), HOURS[:1], [10])
    assert_reads(wind(content, unit="m/s"), HOURS[:1], [19.4384])


def test_files_that_only_describe_a_station_are_passed_over_in_a_folder_with_odd_characters(tmp_path):
    folder = tmp_path / "my data [2021]"
    save(folder, midas())
    save(folder, midas(["1,WIND"], "id,id_type").replace("uk-mean", "Station capability information"), "capability.csv")
    for pattern in (folder, folder / "*.csv"):
        with pytest.warns(GridstakeWarning, match=r"passed over.*capability"):
            assert_reads(read_wind(WindSite(files=str(pattern)), "leader"))


def test_noaa(wind):
    lite = "2021 03 12 21    79    61 10032   229   {} -9999     9    50\n"
    assert_reads(wind(lite.format(100) + lite.format(-9999).replace("12 21", "12 22")), HOURS[:1], [19.4384])
    reports = [("20:20", "0040,1"), ("20:50", "0060,5"), ("20:55", "0900,3"), ("21:20", "9999,9")]
    rows = [f'"007","2021-03-12T{clock}:00","010,1,N,{speed}"' for clock, speed in reports]
    reading = wind("\n".join(['"STATION","DATE","WND"', *rows]))
    assert_reads(reading, HOURS[:1], [9.7192])
    assert dropped(reading) == {"no_value": 1, "suspect": 1}


def test_isd_calms_summaries_and_squalls_in_both_layouts(wind):
    reports = [
        ("2050", "FM-15", "C99999"),
        ("2150", "FM-15", "999999"),
        ("2250", "SOD  ", "N00501"),
        ("2350", "FM-12", "Q03001"),
    ]
    fixed = [
        f"00009990019999920210312{t}4+55412-004207{kind}+031099999V0202701{wnd}{'9' * 35}" for t, kind, wnd in reports
    ]
    rows = [
        f'"2021-03-12T{t[:2]}:{t[2:]}:00","{kind}","270,1,{wnd[0]},{wnd[1:5]},{wnd[5]}"' for t, kind, wnd in reports
    ]
    for lines in (fixed, ['"DATE","REPORT_TYPE","WND"', *rows]):
        reading = wind("\n".join(lines))
        assert_reads(reading, HOURS[:1], [0])
        assert dropped(reading) == {"no_value": 1, "not_hourly": 2}


def test_a_later_midas_edition_replaces_an_earlier_one(tmp_path):
    a, b, c, d = HOURS[:4]
    old = [midas_row(a, 22), midas_row(b, 40), midas_row(c, 5), midas_row(d, 9)]
    save(tmp_path, midas(old), "midas-open_dv-202407_2021.csv")
    new = midas([midas_row(a, 12), midas_row(b, 40, flag=106), midas_row(c, 5)])
    save(tmp_path, new.replace("data\n", "collection_version_number,G,dataset-version-202507\ndata\n", 1), "a.csv")
    reading = read_wind(WindSite(files=str(tmp_path)), "site")
    assert_reads(reading, [a, c, d], [12, 5, 9])
    assert dropped(reading) == {"superseded": 3, "suspect": 1}


AUTUMN = "time,kn\n" + "".join(f"2021-10-31 0{hour}:00,{kn}\n" for kn, hour in enumerate([0, 1, 1, 2]))


def test_a_repeated_local_hour(wind):
    utc = [datetime(2021, 10, 30, 23) + timedelta(hours=hour) for hour in range(4)]
    assert_reads(wind(AUTUMN, timezone="Europe/London"), utc, [0, 1, 2, 3])
    once = AUTUMN.replace("2021-10-31 01:00,2\n", "")
    assert_reads(wind(once, timezone="Europe/London", clock_change="second"), [utc[0], *utc[2:]], [0, 1, 3])
    with pytest.raises(GridstakeError, match=r"line 3.*happened twice.*`clock_change`"):
        wind(once, timezone="Europe/London")


@pytest.mark.parametrize("day", [datetime(2021, 3, 27, 22), datetime(2021, 10, 30, 22)])
def test_clock_changes_newest_first_and_by_hour_ending(wind, day):
    utc = every(60, 6, day)
    local = [time.replace(tzinfo=UTC).astimezone(ZoneInfo("Europe/London")).replace(tzinfo=None) for time in utc]
    for content in (
        table("time,kn", "{t},{v}", local[::-1], SPEEDS[5::-1]),
        table("hour ending,kn", "{end},{v}", local, SPEEDS[:6]),
    ):
        assert_reads(wind(content, timezone="Europe/London"), utc, SPEEDS[:6])


@pytest.mark.parametrize(
    ("date", "periods", "first"),
    [
        ("2021-03-28", 46, datetime(2021, 3, 28)),
        ("31-Oct-21", 50, datetime(2021, 10, 30, 23)),
        ("30/6/2021 00:00:00", 48, datetime(2021, 6, 29, 23)),
    ],
)
def test_neso_days_start_at_london_midnight(demand, date, periods, first):
    hours = range(periods // 2)
    expected = [first + timedelta(hours=hour) for hour in hours], [30_000 + 200 * hour for hour in hours]
    assert_reads(demand(neso(date, periods)), *expected)


def test_neso_zeros_forecasts_and_thousands(demand):
    header = "settlement_date,settlement_period,indo,embedded_solar,forecast_actual_indicator"
    rows = ['1,"30,100",NA,A', "2,0,50,A", "3,0,50,F", '5,"31,000","1,000",A']
    reading = demand("\n".join([header, *(f"2021-01-13,{row}" for row in rows)]))
    assert_reads(reading, [DAY, DAY + timedelta(hours=2)], [30_100, 32_000])
    assert dropped(reading) == {"forecast": 1, "no_value": 1}


def test_own_demand_keeps_zeros_and_a_real_9999(demand):
    assert_reads(demand(own("time,Load (kW)")), HOURS, [kw / 1000 for kw in SPEEDS])
    assert_reads(demand(own("time,mw", speed=lambda kn: 9990 + kn)), HOURS, [9990 + kn for kn in SPEEDS])


def test_meter_readings_become_power_at_each_days_own_step(demand):
    times = every(60, 24, DAY) + every(30, 48, DAY + timedelta(days=1))
    assert_reads(
        demand(table("time,Use (kWh)", "{t},{v}", times, [500] * 72)), every(60, 48, DAY), [0.5] * 24 + [1] * 24
    )

    rows = ["Settlement Date,Settlement Period,MWh", *(f"2021-06-30,{period + 1},{period}" for period in range(4))]
    assert_reads(demand("\n".join(rows)), every(60, 2, datetime(2021, 6, 29, 23)), [1, 5])

    ends = ",".join(f"{time:%H:%M}" for time in every(30, 49, DAY)[1:])
    days = table(f"Date,{ends}", "{t:%Y-%m-%d}," + ",".join(map(str, range(48))), every(1440, 2, DAY), "ab")
    assert_reads(demand(days, unit="MWh", stamps="end"), every(60, 48, DAY), 2 * [4 * hour + 1 for hour in range(24)])


def test_a_point_marks_thousands_where_another_column_has_decimal_commas(demand):
    for row in ("{t}\t{v}.250\t4,5", '{t},{v}.250,"4,5"'):
        header = "time\tmw\ttemp" if "\t" in row else "time,mw,temp"
        assert_reads(demand(table(header, row, HOURS[:3], [1, 2, 3])), HOURS[:3], [1250, 2250, 3250])


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (midas(), {"column": "gust", "timezone": "Europe/London"}, "no use is made of `column` and `timezone`"),
        (own(), {"column": "speed_kn", "station": 908}, "no use is made of `station`"),
        (own(), {"start": HOURS[0]}, "the table's own dates"),
        (own("time,ws_100_kn"), {}, "taken to be at 10 m"),
        (own() + "2021-03-14 02:00,99.99\n", {}, "99.99 .* missing, in 1 value"),
    ],
    ids=["fixed layout", "station", "start", "height", "nines"],
)
def test_an_unused_key_or_a_guess_is_voiced(wind, content, keys, message):
    with pytest.warns(GridstakeWarning, match=message):
        assert_reads(wind(content, **keys))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (midas().replace("end data\n", ""), r"line 35: .*cut short"),
        (midas()[:-20], r"line 35: .*Download it again"),
        (midas()[:60], r"line 1: .*cut short"),
        (own()[:-6], r"line 31: .*middle of a row"),
        (gzip.compress(own().encode())[:-30], r"cut short"),
        (zipped(a=own())[:-30], r"cut short"),
        (parquet(own_frame())[:-30], r"cut short"),
        ("\n<!DOCTYPE html><html><body>Sign in</body></html>", r"line 1: .*login page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", r"not a table"),
        ("", r"empty"),
        ("Dear all,\nthe data will follow.\n", r"no table of numbers"),
        (own().partition("\n")[2], r"no header"),
        (neso(), r"line 1: .*NESO demand file.*needs wind"),
        (own("time,speed"), r"line 1: .*unit.*Set `unit`"),
        (own("time,a_kn,b_kn", speed=lambda kn: "1,2"), r"Set `column`; it has a_kn and b_kn"),
        (own(speed=lambda kn: f"{kn},5"), r"line 2: 3 cells under 2 headings"),
        (own(speed=lambda kn: f'"1,{kn:03}"'), r"line 2: .*Set `decimal`"),
        (own(stamp="%d/02/%Y %H:%M").replace("13/", "11/").replace("14/", "10/"), r"line 2: .*`date_order`"),
        (own(stamp="%d/%m/%Y %H:%M") + "03/15/2021 00:00,1\n", r"line 32: .*month first"),
        (own() + "9999-03-14 02:00,1\n", r"line 32: .*between 1850 and 2150"),
        (own() + "2021-02-30 02:00,1\n", r"line 32: .*not a time"),
        (own() + "1851-03-14 02:00,1\n2149-03-14 02:00,1\n", r"line 32: .*more than 200 years"),
        (own().replace("2021-03-13 01:00", ""), r"line 7: .*not a time"),
        (own().replace(",22\n", ',"22\n', 1), r"line 7: .*quotation mark"),
        ("time,kn\n2021-01-01,4\n2021-01-02,5\n2021-01-03,5\n", r"1 day.*apart"),
        (AUTUMN, r"line 4: .*`timezone`"),
        (archive(24, (0, 5, 6, 9), stations=(145, 908)), r"stations 145 and 908.*`station`"),
        (own() + own(speed=lambda kn: kn + 1).partition("\n")[2], r"line 32: .*`station_column`"),
        (own() + own("time,speed_ms"), r"line 32: a new header.*'speed_ms' in place of 'speed_kn'"),
        (own() + 11 * ",5\n", r"line 32: .*not a time"),
        (own(stamp="%y-%m-%d %H:%M"), r"line 2: .*year first"),
        (own(stamp="%m/%d/%Y %H:%M").replace("03/12/2021", "2021-12-03"), r"line 2: .*swapped"),
        (own().replace("13 00:00", "12 24:00"), r"line 6: .*`stamps`"),
        (table("time,Max speed (kn),rain", "{t},{v},0"), r"Set `column`"),
        (workbook(A=own(), B=own()), r"sheets A and B.*`sheet`"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 and "\n" not in value else "",
)
def test_refusals_name_the_file_the_place_and_the_cure(wind, content, message):
    with pytest.raises(GridstakeError, match=message) as refusal:
        wind(content)
    assert "data.csv" in str(refusal.value)


def test_other_refusals(wind, demand):
    with pytest.raises(GridstakeError, match=r"no row is of station 5.*908"):
        wind(midas(), station=5)
    with pytest.raises(GridstakeError, match=r"line 3: .*names no station"):
        wind(f"time,site,kn\n{HOURS[0]},a,1\n{HOURS[1]},,2\n{HOURS[0]},b,3\n{HOURS[1]},,4\n", station="a")
    with pytest.raises(GridstakeError, match=r"no column 'sped_kn'. Did you mean 'speed_kn'"):
        wind(own(), column="sped_kn")
    with pytest.raises(GridstakeError, match=r"MIDAS weather file.*needs demand"):
        demand(midas())
    with pytest.raises(GridstakeError, match=r"line 50: .*no such settlement period"):
        demand(neso(periods=49))


def test_a_file_that_unpacks_past_the_limit_is_refused_unread(wind, monkeypatch):
    monkeypatch.setattr(_files, "_BLOCK", 1000)
    huge = own() + "2021-03-14 02:00,1\n" * 50_000
    for content in (zipped(a=huge), gzip.compress(huge.encode())):
        with pytest.raises(GridstakeError, match="times a file's packed size"):
            wind(content)


def test_a_plain_table_has_optional_columns_and_places(tmp_path):
    source = Source(files=save(tmp_path, "Users\n\nName;Area m2\nA 1;1,5\nB;2\n"))
    table = read_table(source, text=["name"], numeric=["area_m2", "share"], optional=["share"])
    assert table.drop("place").rows() == [("A 1", 1.5, None), ("B", 2, None)]
    assert table["place"][1].endswith("data.csv, line 5")
    source = Source(files=save(tmp_path, "name,area,shaer\n=A,'1,0\n'B',=\"2\",0\nTotal,3,0\n"))
    with pytest.warns(GridstakeWarning) as caught:
        table = read_table(source, text=["name"], numeric=["area", "share"], optional=["share"])
    assert table["name", "area"].rows() == [("=A", 1), ("'B'", 2)]
    assert ["'shaer'" in str(caught[0].message), "line 4: this row is a total" in str(caught[1].message)] == [True] * 2
    with pytest.raises(GridstakeError, match="line 3: 'area' has no usable value"):
        read_table(Source(files=save(tmp_path, "name,area\nA,1\nB,\n")), text=["name"], numeric=["area"])


def test_a_midas_record_from_1_january_is_not_warned_of_a_block_in_the_year_before(tmp_path):
    """Its first stamp, 00:00, closes the last hour of 31 December."""
    hours = [datetime(2018, 12, 31, 23) + timedelta(hours=hour) for hour in range(8760)]
    record = read_wind(WindSite(files=save(tmp_path, midas([midas_row(t, 9 + t.hour) for t in hours]))), "site").hours
    assert record["time"][0].year == 2018
    with pytest.warns(GridstakeWarning) as caught:
        Blocks(record, Sampling())
    assert [str(warning.message)[:39] for warning in caught] == ["blocks: the record is too short to vary"]
