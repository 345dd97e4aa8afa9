"""What a file states is used, the right column is taken, and what cannot be true is doubted: in files of our own."""

import json
import warnings
from datetime import datetime, timedelta

import numpy as np
import pytest

from gridstake import GridstakeError
from gridstake._cli.inspect import inspect
from tests.series.samples import HOURS, SPEEDS, every, own, save, table


@pytest.mark.parametrize(
    ("content", "height"),
    [
        ("Height: 80 m\n" + table("time_utc,speed_ms", "{t},{v}"), 80),
        ("Elevation,310\nMeasurement height (m),62.5\nUnits: m/s\n" + table("time_utc,speed", "{t},{v}"), 62.5),
        ("Time zone: UTC+01:00\nHub height = 100\n" + table("time,speed_ms", "{end},{v}"), 100),
        ("Timezone;Europe/Paris\n" + table("time;WS50M (m/s)", "{end};{v}"), 50),
        ("Timestamps mark the end of each interval\n" + table("TimeUTC,Spd80mNAvg [m/s]", "{end},{v}"), 80),
        (table("Time (CET),Anem_58.00m_S_Avg_m/s", "{end},{v}"), 58),
        (table("Time (Europe/Paris),speed at 40 m (m/s)", "{end},{v}"), 40),
        (table("HourUTC,ws_10m_ms,ws_100m_ms,gust_100m_ms", "{t},1,{v},50"), 100),
        (table("time_utc,Wind power (kW),Wind speed 70m (m/s),Wind speed forecast (m/s)", "{t},900,{v},1"), 70),
        (table("time_utc,u10 (m/s),v10 (m/s),u100 (m/s),v100 (m/s)", "{t},1,1,0,-{v}"), 100),
        (
            "SiteID,1,Site Timezone,-7,Data Timezone,1,Longitude,-105.2,Latitude,40.1\n"
            + table(
                "Year,Month,Day,Hour,Minute,wind speed at 120m (m/s),wind direction at 120m (deg)",
                "{end:%Y,%m,%d,%H},30,{v},7",
            ),
            120,
        ),
        (
            "NRG Systems\nTime Zone:\tUTC+1:00\n"
            + "Channel:\t1\n" * 600
            + table("Timestamp\tCh1_Anem_40.00m_N_Avg_m/s", "{end}\t{v}"),
            40,
        ),
        (
            json.dumps(
                {"records": [{"HourUTC": str(t), "speed_30m_ms": v} for t, v in zip(HOURS, SPEEDS, strict=True)]}
            ),
            30,
        ),
    ],
    ids=range(13),
)
def test_what_a_file_states_is_used(look, content, height):
    found = look(content)
    assert (found["times"], found["values"], found["height_m"]) == (HOURS, pytest.approx(SPEEDS), height)
    assert "taken to be at" not in found["said"]


def test_a_height_that_is_assumed_or_overruled_is_said(look):
    assert "taken to be at 10 m" in look(own("time_utc,speed_ms"))["said"]
    assert "though the file says 80 m" in look(own("time_utc,speed_80m_ms"), height_m=60)["said"]
    assert look(table("time_utc,ws_60m_ms,ws_100m_ms", "{t},{v},1"), height_m=60)["values"] == pytest.approx(SPEEDS)


@pytest.mark.parametrize(("skipped", "hours_ahead"), [(True, 2), (False, 1)])
def test_cet_is_the_wall_clock_only_if_the_stamps_change_with_it(look, skipped, hours_ahead):
    local = [time for time in every(60, 8, datetime(2021, 3, 27, 22)) if not (skipped and time.hour == 2)]
    found = look(table("Time (CET),speed_ms", "{t},{v}", local, SPEEDS[: len(local)]))
    assert found["times"][-1] == local[-1] - timedelta(hours=hours_ahead)
    assert ("no summer time" in found["said"]) != skipped


@pytest.mark.parametrize("hours", [range(1, 24), [1, 2, *range(4, 25)]], ids=["counted", "by the clock"])
def test_a_spring_day_of_numbered_hours(look, hours):
    rows = "".join(f"2024-03-10,{hour},{number}\n" for number, hour in enumerate(hours, 50))
    found = look(f"Date,Hour Ending,Load (MW)\n{rows}", "demand", timezone="America/Chicago")
    assert (found["times"], found["values"]) == (every(60, 23, datetime(2024, 3, 10, 6)), list(range(50, 73)))


@pytest.mark.parametrize(
    ("header", "role", "keys", "message"),
    [
        ("Wind gust (m/s)", "wind", {}, "no column holds wind speed.*gust"),
        ("Wind power (MW)", "wind", {"unit": "m/s"}, "no column holds wind speed"),
        ("Wind power (MW)", "wind", {"unit": "m/s", "column": "Wind power (MW)"}, "not a wind speed"),
        ("Temperature", "wind", {"unit": "m/s"}, "no column holds wind speed"),
        ("u100", "wind", {"unit": "m/s", "column": "u100"}, "one part of the wind"),
        ("Load forecast (MW)", "demand", {}, "no column holds demand"),
        ("Reactive power (kvar)", "demand", {"unit": "kW"}, "no column holds demand"),
        ("Price (EUR/MWh)", "demand", {}, "no column holds demand"),
        ("Volume (MWh)", "price", {}, "no column holds price"),
        ("Load (MW)", "price", {"unit": "per_mwh"}, "no column holds price"),
        ("Price (GBP/MWh)", "price", {"unit": "per_kwh"}, "says otherwise"),
        ("price", "price", {}, "does not say its unit"),
        ("price", "price", {"unit": "per_kwh"}, "unit looks wrong"),
        ("Clearsky GHI", "solar", {}, "no column holds irradiance"),
        ("PV output (kW)", "solar", {}, "no column holds irradiance"),
        ("Load (MW)", "price", {"column": "Load (MW)"}, "is not price"),
        ("Price (EUR/MWh)", "demand", {"column": "Price (EUR/MWh)"}, "is not demand"),
        ("DNI", "solar", {"column": "DNI"}, "is not irradiance on the horizontal"),
        ("Residuallast [MW]", "demand", {}, "no column holds demand"),
        ("Verbrauch Prognose [MW]", "demand", {}, "no column holds demand"),
        ("export_mw", "output", {"rated_mw": 12}, "far outside `rated_mw` of 12"),
        ("export", "output", {}, "Set `rated_mw`"),
    ],
)
def test_what_is_plainly_something_else_is_refused(look, header, role, keys, message):
    with pytest.raises(GridstakeError, match=message):
        look(own(f"time_utc,{header}"), role, **keys)


def test_prices_keep_their_spikes_and_signs_and_pence_are_understood(look):
    prices = [99, -999, 9999, *[50] * 27]
    assert look(table("time_utc,Price ($/MWh)", "{t},{v}", values=prices), "price")["values"] == prices
    assert look(own("time_utc,Price (p/kWh)"), "price")["values"] == pytest.approx([10 * pence for pence in SPEEDS])
    with pytest.raises(GridstakeError, match="mean price of 2021 is -"):
        look(own("time_utc,price_per_mwh", speed=lambda price: price - 12), "price")


def test_a_negative_hour_in_the_utc_year_before_is_no_year_of_negative_prices(look):
    hours, prices = every(60, 200, datetime(2022, 12, 31, 23)), [-4, *range(30, 50)] * 10
    assert look(table("time_utc,Price (EUR/MWh)", "{t},{v}", hours, prices[:200]), "price")["values"] == prices[:200]


@pytest.mark.parametrize("minutes", [(15, 30, 45, 60), (0, 30)])
def test_an_epw_file_with_several_rows_an_hour(look, minutes):
    rows = (f"2021,1,13,{h},{m},?{',0' * 15},{h + m / 60}{',0' * 13}\n" for h in range(1, 25) for m in minutes)
    found = look(f"LOCATION,a,-,a,a,a,50,15,1,9\nDATA PERIODS,1,{len(minutes)}\n{''.join(rows)}")
    assert found["times"] == every(60, 24, datetime(2021, 1, 12, 23))
    assert found["values"] == pytest.approx(np.arange(1, 25) + np.mean(minutes) / 60)


def test_rows_with_no_stamps_that_make_a_year_give_their_own_step(look):
    head = (
        "1,A,B,C,2013,43,-75,388,1,8760\nNote\nTemperature,Pressure,Speed,Direction\nC,atm,m/s,Degrees\n80,80,80,80\n"
    )
    found = look(head + "2,1,4,130\n2,1,6,130\n" * 8760)
    assert found["values"] == pytest.approx([5] * 8760)
    with pytest.raises(GridstakeError, match="12,000 rows do not make one year"):
        look(head + "2,1,4,130\n" * 12_000)


def test_output_a_little_outside_its_rating_is_clipped_and_counted(look):
    found = look(table("time_utc,Export (kW)", "{t},{v}", HOURS[:3], [-20, 6000, 12_100]), "output", rated_mw=12)
    assert (found["values"], "in 2 hours" in found["said"]) == ([0, 0.5, 1], True)


def load(changes):
    values = 100 + 20 * np.sin(np.arange(480) / 24 * 2 * np.pi)
    for hours, value in changes:
        values[hours] = value
    return table("time_utc,load_mw", "{t},{v}", every(60, 480, datetime(2021, 1, 1)), values)


def test_a_spike_and_a_run_of_zeros_are_kept_and_dated_with_their_effect(look):
    assert look(load([]), "demand")["said"] == ""
    spike = look(load([(30, 12_000)]), "demand", shape="hourly")
    assert max(spike["values"]) == 12_000
    assert "2021-01-02 06:00" in spike["said"]
    assert "other hours 99.0% lower" in spike["said"]
    assert "other hours" not in look(load([(30, 12_000)]), "demand", shape="hourly", peak_mw="null")["said"]
    assert "for 30 hours from 2021-01-03 00:00" in look(load([(slice(48, 78), 0)]), "demand")["said"]


def test_reverse_flow_keeps_its_sign(look):
    found = look(load([(slice(10, 14), -30)]), "demand")
    assert (len(found["values"]), min(found["values"]), "negative in 4 hours" in found["said"]) == (480, -30, True)


def test_notes_are_passed_over_but_a_damaged_year_is_not(look, tmp_path):
    save(tmp_path / "in", "Sensor,Height\ncup,80\n", "channels.csv")
    save(tmp_path / "in", "Sensor,Installed,Height\ncup,2020-01-01 09:00,80\n", "sensors.csv")
    save(tmp_path / "in", b"%PDF\0", "report.pdf")
    save(tmp_path / "in", own("time_utc,speed_80m_ms"), "2021.csv")
    found = look(None)
    assert found["values"] == pytest.approx(SPEEDS)
    assert all(name in found["said"] for name in ("channels.csv", "sensors.csv", "report.pdf"))
    for damaged in ("", "<html>Sign in", own("time_utc,speed_80m_ms")[:-6], '{"error": true, "reason": "limit"}'):
        save(tmp_path / "in", damaged, "2022.csv")
        with pytest.raises(GridstakeError, match=r"2022\.csv"):
            look(None)


def test_a_typical_year_is_put_into_one(look):
    year = every(60, 8760, datetime(2019, 1, 1))
    stitched = [time.replace(year=1990 + time.month * 7 % 12) for time in year]
    found = look(table("time_utc,speed_10m_ms", "{t},{v}", stitched, [time.hour for time in year]), typical_year=2021)
    assert found["times"] == [time.replace(year=2021) for time in year]
    assert (found["typical_year"], "one typical year" in found["said"]) == (True, True)


def test_a_site_is_scaled_to_its_known_mean_at_the_hub(look):
    found = look(own("time_utc,speed_85m_ms"), mean_speed_ms=9)
    assert found["values"] == pytest.approx(np.array(SPEEDS) * 9 / np.mean(SPEEDS))


def test_curves_with_standby_draw_thrust_and_a_step_at_cut_out(look):
    rows = "1,-4,0\n3,0,9\n12,200,90\n25,200,40\n25,0,0\n26,0,0\n"
    found = look(f"Wind Speed [m/s],Power [kW],Thrust [kN]\n{rows}", "curve")
    assert (found["times"], found["values"]) == ([1, 3, 12, 25], [0, 0, 1, 1])
    with pytest.raises(GridstakeError, match=r"line 4: .*negative"):
        look("m/s,kW\n3,0\n8,90\n10,-15\n12,200\n", "curve")


def test_inspect_tells_a_person_and_its_lines_make_a_study(tmp_path):
    path = save(tmp_path, table("time,ws_60m_ms,ws_100m_ms\x1b[2J", "{t},1,{v}"))
    with warnings.catch_warnings(action="error"):
        told = inspect([path], "wind", ["timezone=UTC"], None, as_json=False)
    assert all(
        words in told for words in ("Height  100 m (the file)", "Gaps    none", "█", "sites:\n  my_site:\n    wind:")
    )
    assert "\x1b" not in told
    with pytest.raises(GridstakeError, match=r"--set colum: unknown key. Did you mean 'column'"):
        inspect([path], "wind", ["colum=a"], None, as_json=False)
    with pytest.raises(GridstakeError, match="one of the files being read"):
        inspect([path], "wind", [], tmp_path / "data.csv", as_json=False)
