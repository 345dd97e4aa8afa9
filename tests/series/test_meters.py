"""Meters' exports, each written from a known load: days across the page, intervals, steps, dials and NEM12."""

import io
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest

from gridstake import GridstakeError
from gridstake._series.formats.source import read_series
from gridstake._series.sources import Power
from tests.series.samples import Truth, every, parquet, save, table, workbook, zipped

LOAD = Truth()
STARTS, ENDS = (every(30, 48, datetime(2021, 1, 1) + timedelta(minutes=m)) for m in (0, 30))
HEADINGS = {
    "starts": [f"{t:%H:%M}" for t in STARTS],
    "ends to 24:00": [f"{t:%H:%M}" for t in ENDS[:-1]] + ["24:00"],
    "ends to 00:00": [f"[{t:%H:%M}]" for t in ENDS],
    "ends to 23:59": [f"{t.hour}:{t:%M}:00" for t in ENDS[:-1]] + ["23:59:00"],
    "ranges": [f"{a:%H:%M} - {b:%H:%M}" for a, b in zip(STARTS, ENDS, strict=True)],
    "am and pm": [f"{t:%I:%M %p}" for t in STARTS],
    "hhmm": [f"{t:%H%M}" for t in ENDS[:-1]] + ["2400"],
    "french": [f"{t:%Hh%M}" for t in STARTS],
    "fractions": [f"{n / 48:.6f}".rstrip("0").rstrip(".") for n in range(1, 49)],
    "numbers": [str(n) for n in range(1, 49)],
    "HH01": [f"HH{n:02}" for n in range(1, 49)],
    "from 0": [f"hh_{n}" for n in range(48)],
    "words": [f"Period {n}" for n in range(1, 49)],
}


@pytest.mark.parametrize("pack", [str, lambda text: workbook(Data=text)], ids=["csv", "xlsx"])
@pytest.mark.parametrize("headings", HEADINGS.values(), ids=HEADINGS)
def test_a_row_a_day(look, headings, pack):
    text = LOAD.day_rows(",".join(["MPAN,Date,Units,Total", *headings]), "1200012345678,{:%Y-%m-%d},kWh,9999")
    LOAD.check(look(pack(text), "demand"))


@pytest.mark.parametrize(
    ("before", "lead", "heading"),
    [
        ("Date", "{:%d/%m/%Y}", "kWh_{n}"),
        ("Date", "{:%Y%m%d}", "{t:%H:%M} (kWh)"),
        ("Consumption (kWh)\nDay", "{:%b %d %Y} 12:00AM", "{t:%H:%M}"),
        ("Einheit: kWh\nDatum", "{:%d.%m.%Y}", "{t:%H:%M}"),
        ("Units,kWh\nzone,year,month,day", "1,{0.year},{0.month},{0.day}", "h{n}"),
    ],
)
def test_the_date_and_unit_of_a_days_row(look, before, lead, heading):
    headings = [heading.format(n=n, t=t) for n, t in enumerate(STARTS, 1)]
    LOAD.check(look(LOAD.day_rows(",".join([before, *headings]), lead), "demand"))


@pytest.mark.parametrize(
    "header",
    [
        ",".join(["Date", *(f"{hour % 12 or 12} {'AP'[hour // 12]}M" for hour in range(24))]),
        ",".join(["Date", *(f"{hour}h-{hour + 1}h" for hour in range(24))]),
        ",".join(["# Source: a meter\nDate", *(f"[{hour:02}:00]" for hour in range(1, 25))]),
        ",".join(["From", *HEADINGS["starts"][::2]]) + ",".join(["\nTo", *HEADINGS["ends to 24:00"][1::2]]),
    ],
    ids=["1 AM", "0h-1h", "under a comment", "two rows"],
)
def test_hours_across(look, header):
    load = Truth(minutes=60)
    load.check(look(load.day_rows(header), "demand", unit="kWh"))


@pytest.mark.parametrize("headings", [HEADINGS["starts"][12:] + HEADINGS["starts"][:12], HEADINGS["starts"][::-1]])
def test_a_row_that_is_not_one_date_in_order_is_refused(look, headings):
    with pytest.raises(GridstakeError, match="do not run in order within one date"):
        look(LOAD.day_rows(",".join(["Meter,Date", *headings]), "M1,{:%Y-%m-%d}"), "demand", unit="kWh")


@pytest.mark.parametrize(
    ("unit", "cell", "scale"),
    [
        ("K Wh", "{kwh}", 1e-3),
        ("kilowatt-hours", "{kwh}", 1e-3),
        ("kW·h", "{kwh}", 1e-3),
        ("kWh/hh, per half hour", "{kwh}", 1e-3),
        ("megawatts", "{kw}", 1),
        ("MWh/h", "{kw}", 1),
        ("'000 kW", "{kw}", 1),
        ("kWh x 1000", "{kwh}", 1),
    ],
)
def test_spellings_of_a_unit(look, unit, cell, scale):
    LOAD.check(look(LOAD.rows(f"Time;Load ({unit})", "{t:%Y-%m-%d %H:%M};" + cell), "demand"), scale=scale)


def test_a_stated_unit_is_not_multiplied_by_the_headings_thousand(look):
    LOAD.check(look(LOAD.rows("Time;Load ('000 kW)", "{t:%Y-%m-%d %H:%M};{kw}"), "demand", unit="MW"), scale=1)


def test_rows_of_import_and_export_with_the_unit_in_their_name(look):
    def rows(t, end, kw, **_):
        rate = "day" if 7 <= t.hour < 22 else "night"
        sides = (("Export", kw / 2), ("Import", kw))
        return "\n".join(f"1000,{value},Active {side} {rate} (kW),{end:%d-%m-%Y %H:%M}" for side, value in sides)

    text = LOAD.rows("MPRN,Read Value,Read Type,Read Date and End Time", rows)
    found = look(text, "demand")
    LOAD.check(found)
    assert "and not those of 'Active Export day (kW)'" in found["said"]
    LOAD.check(look(text, "output", rated_mw=0.5))
    with pytest.raises(GridstakeError, match="set `station`"):
        look(text, "flow")
    labelled = LOAD.rows("time,way,kW", lambda t, kw, n, **_: f"{t},{'Import' if n % 3 else 'Export'},{kw}")
    LOAD.check(look(labelled, "demand"))


def test_flags_between_the_readings_and_rows_of_other_channels(look):
    header = ",".join(["Date,Channel,Unit", *(f"{clock},{clock} flag" for clock in HEADINGS["starts"])])
    lines = [
        ",".join([f"{day},{channel},{unit}", *(f"{share * kwh},A" for kwh in LOAD.kwh[its])])
        for day, its in LOAD.days().items()
        for channel, unit, share in (("AI", "kWh", 1), ("AE", "kWh", 0.1), ("RI", "kVArh", 0.3))
    ]
    text = "\n".join([header, *lines])
    with pytest.raises(GridstakeError, match="`station_column`, which may be 'Channel'"):
        look(text, "demand")
    for keys in ({"column": "AI"}, {"station": "AI"}, {"station": "ai", "station_column": "Channel"}):
        LOAD.check(look(text, "demand", **keys))
    with pytest.raises(GridstakeError, match="in kVArh"):
        look(text, "demand", station="RI")
    found = look("\n".join([header, *(line for line in lines if ",AE," not in line)]), "demand")
    LOAD.check(found)
    assert "in kVArh are not demand" in found["said"]


@pytest.mark.parametrize("blank", ["", "0"])
@pytest.mark.parametrize("first", [datetime(2021, 3, 27), datetime(2021, 10, 30)], ids=["spring", "autumn"])
@pytest.mark.parametrize(("minutes", "width"), [(60, 25), (30, 50), (15, 100)])
def test_numbered_periods_across_a_clock_change(look, first, minutes, width, blank):
    load = Truth(first, 3, minutes, "Europe/London")
    text = load.day_rows(",".join(["Date", *(f"P{n} kWh" for n in range(1, width + 1))]), width=width, blank=blank)
    load.check(look(text, "demand", timezone="Europe/London"))
    if first.month == 10:
        with pytest.raises(GridstakeError, match=r"25 hours.*Set `timezone`"):
            look(text, "demand")


def test_a_column_a_day(look):
    rows = [line.split(",") for line in LOAD.day_rows(",".join(["Time", *HEADINGS["ends to 24:00"]])).splitlines()]
    text = "Usage in kWh\n" + "\n".join(map(",".join, zip(*rows, strict=True))) + "\n"
    LOAD.check(look(text, "demand"))
    LOAD.check(look(workbook(Data=text), "demand"))


def test_numbered_columns_beside_whole_stamps_are_stations(look):
    text = LOAD.rows(",".join(["time", *map(str, range(1, 49))]), "{t:%Y-%m-%d %H:%M}" + ",1" * 47 + ",{kw}")
    LOAD.check(look(text, "demand", station=48, unit="kW"))
    with pytest.raises(GridstakeError, match="Set `column`"):
        look(text, "demand", unit="kW")


def mixed(load, spells):
    """The start, end and kWh of rows, of which those in `spells` each take in two steps."""
    starts = [i for i in range(len(load.utc)) if not any(i in spell and (i - spell.start) % 2 for spell in spells)]
    ends = [*starts[1:], len(load.utc)]
    return [
        (load.utc[a], load.utc[b - 1] + load.step, round(load.kwh[a:b].sum(), 6))
        for a, b in zip(starts, ends, strict=True)
    ]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Start,End,kWh", "{a:%Y-%m-%dT%H:%MZ},{b:%Y-%m-%dT%H:%MZ},{e}"),
        ("kWh,valid_to,valid_from", "{e},{b},{a}"),
        ("Datum;Von;Bis;Verbrauch [kWh]", "{a:%d.%m.%Y};{a:%H:%M};{b:%H:%M};{e}"),
        ("Début,Fin,Valeur (en kWh)", "{a:%d/%m/%Y %H:%M},{b:%d/%m/%Y %H:%M},{e}"),
        ("TYPE,DATE,START TIME,END TIME,USAGE,UNITS", "Electric,{a:%Y-%m-%d},{a:%H:%M},{last:%H:%M},{e},kWh"),
        ("Start date,Start time,End date,End time,kWh", "{a:%Y-%m-%d,%I:%M %p},{b:%Y-%m-%d,%I:%M %p},{e}"),
        ("Interval,kWh", "{a:%Y-%m-%dT%H:%M:%S}+00:00/{b:%Y-%m-%dT%H:%M:%S}+00:00,{e}"),
        ("Zeit (von - bis),kWh", "{a:%d.%m.%Y %H:%M} - {b:%d.%m.%Y %H:%M},{e}"),
        ("Date,Time,kWh", "{a:%Y-%m-%d},{a:%H:%M}-{b:%H:%M},{e}"),
        ("Start,Duration,kWh", "{a},{seconds},{e}"),
        ("Identifiant PRM;Unité;Horodate;Valeur;Pas", "1;kWh;{b}Z;{e};PT{minutes}M"),
    ],
)
@pytest.mark.parametrize("pack", [str, lambda text: workbook(Data=text.replace(";", ","))], ids=["csv", "xlsx"])
def test_each_row_lasts_as_long_as_it_says(look, header, row, pack):
    load = Truth(minutes=15)
    lines = [
        row.format(a=a, b=b, e=e, last=b - timedelta(minutes=1), seconds=(b - a).seconds, minutes=(b - a).seconds // 60)
        for a, b, e in mixed(load, [range(10, 12), range(100, 142)])
    ]
    load.check(look(pack("\n".join([header, *lines])), "demand"))


def test_a_row_of_over_an_hour_is_no_hours_energy(look):
    load = Truth(minutes=60)
    rows = [f"{a},{b},{e}" for a, b, e in mixed(load, [range(10, 12)])]
    found = look("\n".join(["Start,End,kWh", *rows]), "demand")
    load.check(found, without=load.utc[10:12])
    assert "span over an hour" in found["said"]


@pytest.mark.parametrize("stamps", ["start", "end"])
@pytest.mark.parametrize("spell", [range(0, 70), range(60, 144), range(60, 72), range(20, 50)])
def test_a_step_that_changes_with_nothing_to_say_so(look, spell, stamps):
    rows = [f"{a if stamps == 'start' else b},{e}" for a, b, e in mixed(LOAD, [spell])]
    found = look("\n".join(["time,kWh", *rows]), "demand", stamps=stamps)
    LOAD.check(found)
    assert "30 and 60 minutes apart" in found["said"]


def test_missing_rows_are_no_change_of_step(look):
    kept = [i for i in range(144) if i not in (21, 23, 25, 27, 90, 91, 92)]
    found = look(table("time,kWh", "{t},{v}", [LOAD.utc[i] for i in kept], [5] * len(kept)), "demand")
    assert (set(found["values"]), "minutes apart" in found["said"]) == ({0.01}, False)


def dial(load, start=81_250):
    return [*load.utc, load.utc[-1] + load.step], (start + np.r_[0, load.kwh.cumsum()]).round(4)


@pytest.mark.parametrize("start", [0, 81_250])
@pytest.mark.parametrize("minutes", [15, 60])
def test_a_dial_is_read_by_its_rises_whatever_the_order_and_across_files(look, tmp_path, minutes, start):
    times, totals = dial(load := Truth(minutes=minutes), start)
    for day in range(4):
        its = slice(day * 1440 // minutes, (day + 1) * 1440 // minutes + (day == 2))
        if day < 3:
            save(
                tmp_path / "in",
                table("time,Zählerstand (kWh)", "{t},{v}", times[its][::-1], totals[its][::-1]),
                f"{day}.csv",
            )
    found = look(None, "demand")
    load.check(found)
    assert "cumulative" in found["said"]
    assert "cumulative" not in look(None, "demand", cumulative="true")["said"]
    assert max(look(None, "demand", cumulative="false")["values"]) > 1


def test_a_dial_that_rolls_over_reads_zero_and_goes_unread(look):
    times, totals = dial(load := Truth(days=7, minutes=60), 98_000)
    rolled = int(np.argmax(totals >= 100_000))
    totals %= 100_000
    totals[20], totals[140] = 0, 999_000
    kept = [i for i in range(len(times)) if i not in (100, 101)]
    found = look(table("time,kWh", "{t},{v}", [times[i] for i in kept], totals[kept]), "demand")
    load.check(found, without=[times[i] for i in (19, 20, 99, 100, 101, 139, 140, rolled - 1)])
    assert "falls or leaps at 3 readings" in found["said"]


def test_a_reading_that_comes_late_stays_in_its_hour(look):
    times, totals = dial(LOAD)
    late = [time + timedelta(seconds=20) for time in times]
    LOAD.check(look(table("time,kWh", "{t},{v}", late, totals), "demand"))


def test_too_few_readings_to_tell_and_a_steady_ramp_are_read_as_they_stand(look):
    times, totals = dial(LOAD, 500)
    assert "set `cumulative`" in look(table("time,kWh", "{t},{v}", times[:12], totals[:12]), "demand")["said"]
    ramp = look(table("time,load", "{t},{v}", times[::2], range(100, 173)), "demand", unit="MW")
    assert (ramp["values"], "only rise" in ramp["said"]) == (list(range(100, 173)), True)


def test_a_register_for_each_tariff_and_a_count_that_starts_each_day(look):
    times, _ = dial(LOAD)
    by_night = np.array([time.hour < 7 for time in LOAD.utc])
    pairs = zip(*(900 + np.r_[0, (LOAD.kwh * mask).cumsum()] for mask in (by_night, ~by_night)), strict=True)
    LOAD.check(
        look(
            table("time,Import T1 kWh,Import T2 kWh,Export T1 kWh", "{t},{v[0]},{v[1]},4", times, list(pairs)), "demand"
        )
    )
    today = LOAD.kwh.reshape(3, 48).cumsum(axis=1).ravel()
    LOAD.check(look(table("time,Yield (kWh)", "{t},{v}", times[1:], today), "output", rated_mw=1))


def test_a_dial_is_never_taken_for_power_in_silence(look, tmp_path):
    text = table("time,Reading", "{t},{v}", *dial(LOAD))
    for role, keys in (("demand", {"unit": "kW"}), ("flow", {}), ("output", {"rated_mw": 1e5})):
        with pytest.raises(GridstakeError, match=r"data\.csv: the values only rise.*cumulative.*Set `unit`"):
            look(text, role, **keys)
    assert "cumulative" in look(text.replace("Reading", "kW"), "demand")["said"]
    with pytest.warns(UserWarning, match="cumulative|zone|under an hour"):
        hours = read_series(Power(files=save(tmp_path, text)), "loads", "UTC").hours
    LOAD.check({"times": hours["time"].to_list(), "values": hours["value"].to_list()}, scale=1)


@pytest.mark.parametrize(
    "preamble",
    [
        "Unit: kWh",
        "Enhet;kWh",
        "Site;Einheit;Tarif\nA;kWh;B",
        "Consumption in kWh",
        "Verbrauch [kWh]",
        "# Value: energy used (kWh)",
    ],
)
def test_a_unit_above_the_table(look, preamble):
    LOAD.check(look(LOAD.rows(f"{preamble}\nTime;Value", "{t:%Y-%m-%d %H:%M};{kwh}"), "demand"))


@pytest.mark.parametrize("preamble", ["Contracted power: 9 kW", "Capacity (kW);12", "Supply of 9 kW (three phases)"])
def test_a_rating_above_the_table_is_not_its_unit(look, preamble):
    with pytest.raises(GridstakeError, match="does not say its unit"):
        look(LOAD.rows(f"{preamble}\nTime;Value", "{t:%Y-%m-%d %H:%M};{kwh}"), "demand")


def test_stamps_that_end_their_intervals_show_by_the_span_of_the_days(look):
    found = look(LOAD.rows("time,kW", "{end:%Y-%m-%d %H:%M},{kw}"), "demand")
    LOAD.check(found)
    assert "read as ends" in found["said"]
    hourly = Truth(minutes=60).rows("time,kW", "{end:%Y-%m-%d %H:%M},{kw}")
    assert "may be their ends" in look(hourly, "demand")["said"]


@pytest.mark.parametrize("minutes", [10, 60])
def test_enedis_over_a_clock_change(look, minutes):
    load = Truth(datetime(2021, 10, 30), 3, minutes, "Europe/Paris")
    head = (
        "Identifiant PRM;Date de debut;Date de fin;Unite;Pas en minutes\n1;30/10/2021;02/11/2021;kW;\nHorodate;Valeur"
    )
    load.check(look(load.rows(head, lambda end, kw, **_: f"{end.isoformat()};{kw}"), "demand"))


BRISBANE = Truth(zone="Australia/Brisbane")


def nem12(*channels):
    """Each channel is its meter, name, unit, a load, the days of it to write, and a factor."""
    lines = ["100,NEM12,202102010400,MDP,RET"]
    for meter, name, unit, load, days, factor in channels:
        lines.append(f"200,{meter},E1B1,{name},{name},N1,M1,{unit},{load.step.seconds // 60},")
        for day, its in list(load.days().items())[days]:
            lines.append(",".join([f"300,{day:%Y%m%d}", *map(str, factor * load.kwh[its]), "A,,,20210201031500,"]))
    return "\n".join([*lines, "900", ""])


def channel(name, factor=1, unit="kWh", meter="NMI0000001", load=BRISBANE, days=slice(3)):
    return meter, name, unit, load, days, factor


def test_nem12_channels_meters_and_units(look):
    text = nem12(channel("B1", 0.1), channel("E1", 750, "WH"), channel("E2", 0.25), channel("Q1", 3, "kVArh"))
    for content in (text, zipped(**{"a.csv": text}), workbook(Data=text)):
        BRISBANE.check(look(content, "demand"))
    BRISBANE.check(look(text, "demand", column="e2"), scale=0.25e-3)
    BRISBANE.check(look(text, "output", rated_mw=0.1))
    with pytest.raises(GridstakeError, match="not active power"):
        look(text, "demand", column="Q1")
    with pytest.raises(GridstakeError, match="Set `rated_mw`"):
        look(text, "output")
    two = nem12(channel("E1", 2, meter="NMI0000002"), channel("E1"))
    with pytest.raises(GridstakeError, match="Choose one with `station`"):
        look(two, "demand")
    BRISBANE.check(look(two, "demand", station="NMI0000001"))


def test_nem12_with_a_new_meter_and_null_data(look):
    quick = Truth(minutes=5, zone="Australia/Brisbane")
    quick.kw = BRISBANE.kw.repeat(6)
    quick.kwh = quick.kw / 12
    text = nem12(channel("E1", days=slice(1)), channel("E1", load=quick, days=slice(1, 3)))
    BRISBANE.check(look(text, "demand"))
    text = text.replace("A,,,20210201031500,\n200", "V,,,20210201031500,\n400,1,2,N,,\n400,3,48,S14,1,\n200")
    BRISBANE.check(look(text, "demand"), without=BRISBANE.utc[:1])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("900\n", "", "line 5: .*cut short"),
        (f",{BRISBANE.kwh[0]},", ",", "line 3: .*48 readings"),
        (f",{BRISBANE.kwh[0]},", ",1x,", "line 3: '1x' is not a number"),
        ("kWh,30", "kWh,60", "line 3: .*24 readings"),
        ("20210114", "20211414", "line 2: .*faulty"),
        ("NEM12", "NEM13", "Ask for NEM12"),
    ],
)
def test_faulty_nem12(look, old, new, message):
    with pytest.raises(GridstakeError, match=message):
        look(nem12(channel("E1")).replace(old, new, 1), "demand")


@pytest.mark.parametrize("zone", [None, "UTC", "Europe/London", "Asia/Kolkata", "+05:30"])
@pytest.mark.parametrize("unit", ["s", "ms", "ns"])
def test_parquet_from_pandas_with_zones_gaps_and_single_precision(look, zone, unit):
    load = Truth(datetime(2021, 10, 30))
    index = pd.DatetimeIndex(load.utc).as_unit(unit)
    values = pd.DataFrame(
        {"load_kw": load.kw.astype("float32")}, index.tz_localize("UTC").tz_convert(zone) if zone else index
    )
    values.iloc[:8] = np.nan
    values.to_parquet(packed := io.BytesIO())
    found = look(packed.getvalue(), "demand")
    load.check(found, without=load.utc[:8])
    assert (found["rows"]["dropped_no_value"], "give no zone" in found["said"]) == (8, zone is None)


def test_parquet_of_other_types(look):
    rows = pl.DataFrame({"time": LOAD.utc, "kw": LOAD.kw})
    parts = rows.select(
        date=pl.col("time").dt.date(), time=pl.col("time").dt.time(), site=pl.lit("a", pl.Categorical), kw="kw"
    )
    for frame in (parts, rows.with_columns(pl.col("kw").cast(pl.Decimal(9, 2))), rows.select("kw", "time")):
        LOAD.check(look(parquet(frame), "demand"))
    untimed = rows.select(pl.col("kw").cast(pl.Float32).shift(2, fill_value=float("nan")))
    assert look(parquet(untimed), "demand", start="2021-01-01")["times"][0] == datetime(2021, 1, 1, 2)
