from datetime import datetime

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from pydantic import ValidationError

from gridstake._core.errors import GridstakeError, GridstakeWarning
from gridstake._games.sharing.days import read_days
from gridstake._games.sharing.feeder.read import read_feeder
from gridstake._games.sharing.study import Community, History, Sharing
from tests.games.sharing.studies import EXAMPLE, feeder_of, illinois, tables

BUSES = "bus,slack,p_kw,q_kvar,base_kv\n1,1,0,0,10\n2,0,100,50,10\n3,0,85,20,10\n4,0,60,30,10\n"
BRANCHES = "from_bus,to_bus,r_ohm,x_ohm,closed\n1,2,0.5,0.4,1\n3,2,1,0.8,1\n2,4,2,1.5,1\n3,4,3,3,0\n"
CASE = """function mpc = small  % it's the feeder above; 100% of it
mpc.version = '2';
mpc.baseMVA = 10;
mpc.bus = [  % kW and kvar
    1 3 0 0 0 0 1 1 0 10 1 1.1 0.9;
    2 1 100 50 0 0 1 1 0 10 1 1.1 0.9;
    3, 1, 85, 20, 0, 0, 1, 1, 0, ...
        10, 1, 1.1, 0.9
    4 1 120/2 30 0 0 1 1 0 10 1 1.1 0.9;
];
mpc.gen = [1 0 0 Inf -Inf 1 100 1 10 0];
mpc.branch = [
    1 2 0.5 0.4 0 0 0 0 0 0 1;
    3 2 1 0.8 0 0 0 0 0 0 1;
    2 4 2 1.5 0 0 0 0 0 0 1;
    3 4 3 3 0 0 0 0 0 0 0;
];
mpc.bus_name = {'a;]'; 'b %'; 'c'; 'd'};
%{
mpc.baseMVA = 1;
%}
[F_BUS, T_BUS, BR_R, ...
    BR_X] = idx_brch;
volts = mpc.bus(1, BASE_KV) * 1e3;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (volts^2 / (mpc.baseMVA * 1e6));
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) ./ 1e3;
"""


def from_files(folder, prosumers=(3,), weights=1, **texts):
    for name, text in texts.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return feeder_of(
        feeder={name: {"files": str(folder / name)} for name in texts}, prosumers=prosumers, weights=weights
    )


def test_the_built_in_feeder_equals_its_tables(data):
    assert_frame_equal(
        feeder_of(), feeder_of(feeder=tables(data, "case33bw"), prosumers="published", weights="published")
    )


def test_row_order_does_not_matter(tmp_path):
    def upside_down(text):
        header, *rows = text.splitlines()
        return "\n".join([header, *rows[::-1], ""])

    feeder = from_files(tmp_path, weights="random", buses=BUSES, branches=BRANCHES)
    assert feeder["bus", "parent", "r_ohm"].rows() == [("1", None, 0), ("2", "1", 0.5), ("3", "2", 1), ("4", "2", 2)]
    assert_frame_equal(
        feeder, from_files(tmp_path, weights="random", buses=upside_down(BUSES), branches=upside_down(BRANCHES))
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3,4,3,3,0", "3,4,3,3,1", "branches, line 5: the feeder is meshed.* loop through buses 3, 2 and 4"),
        ("3,4,3,3,0", "2,1,3,3,1", "the feeder is meshed.* buses 1 and 2"),
        ("2,4,2,1.5,1", "2,4,2,1.5,0", "buses, line 5: the feeder is disconnected.* to bus 4"),
        ("2,4,2,1.5,1", "2,9,2,1.5,1", "branches, line 4: bus 9 is not among the buses"),
        ("2,4,2,1.5,1", "2,4,2,1.5,", "branches, line 4: 'closed' is neither 1 nor 0"),
        ("2,4,2,1.5,1", "2,4,-2,1.5,1", "line 4: the resistance is negative"),
        ("4,0,60,30,10", "3,0,60,30,10", "buses, line 5: bus 3 is given twice"),
        ("4,0,60,30,10", "4,1,60,30,10", "buses 1 and 4 are all marked as the slack"),
        ("1,1,0,0,10", "1,0,0,0,10", "no bus is marked as the slack"),
        ("4,0,60,30,10", "4,0,60,30,0.4", "line 4: buses 2 and 4 differ in base_kv"),
    ],
)
def test_a_bad_feeder_is_refused_with_its_place(tmp_path, old, new, message):
    with pytest.raises(GridstakeError, match=message):
        from_files(tmp_path, buses=BUSES.replace(old, new), branches=BRANCHES.replace(old, new))


@pytest.mark.parametrize(
    ("community", "message"),
    [
        ({"prosumers": [2, 119]}, "sharing.prosumers: bus 119 is not on the feeder, whose buses run from 1 to 33"),
        ({"weights": {"{x}": 1}}, r"sharing.weights: bus \{x\} is not on the feeder"),
        ({"weights": {4: 1}}, "no weight for the consumer at bus 5, 7"),
        ({"prosumers": list(range(2, 34))}, "none can buy"),
    ],
)
def test_unknown_or_missing_nodes_are_named(community, message):
    with pytest.raises(GridstakeError, match=message):
        feeder_of(**community)


def test_prosumers_and_weights_come_from_tables(tmp_path):
    (tmp_path / "p.csv").write_text("bus,max_kw\n3,\n4.0,25\n")
    (tmp_path / "w.csv").write_text("bus,weight\n2,-1.5\n")
    prosumers, weights = ({"files": str(tmp_path / name)} for name in ("p.csv", "w.csv"))
    feeder = from_files(tmp_path, prosumers, weights, buses=BUSES, branches=BRANCHES)
    assert feeder["role", "max_kw", "weight"].rows()[1:] == [
        ("consumer", None, -1.5),
        ("prosumer", None, None),
        ("prosumer", 25, None),
    ]


def test_a_weight_that_cannot_be_used_is_told(tmp_path):
    with pytest.warns(GridstakeWarning, match="the weight of bus 1 and 3 is not used"):
        from_files(tmp_path, weights={1: 5, 2: 0, 3: 1, 4: 2}, buses=BUSES, branches=BRANCHES)


def test_random_weights_follow_the_seed_and_are_marked():
    with pytest.warns(GridstakeWarning, match="weights are synthetic"):
        one, same, other = [read_feeder(Community(weights="random"), seed)["weight"].to_list() for seed in (1, 1, 2)]
    assert one == same != other


@pytest.mark.parametrize(
    "saved", [CASE, CASE.replace("\n", "\r\n"), CASE.encode("utf-16")], ids=["plain", "crlf", "utf16"]
)
def test_a_matpower_case_is_converted_as_its_statements_say(tmp_path, saved):
    assert_frame_equal(from_files(tmp_path, matpower=saved), from_files(tmp_path, buses=BUSES, branches=BRANCHES))


def test_a_matpower_case_gives_ratings_shunts_power_factors_and_its_voltage(tmp_path):
    case = CASE.replace("3 2 1 0.8 0 0", "3 2 1 0.8 0.002 1.5").replace("-Inf 1 ", "-Inf 1.03 ")
    case = case.replace("        10, 1", "        0.4, 1").replace("2 1 100 50 0 0", "2 1 100 50 0 0.3")
    with pytest.warns(GridstakeWarning, match="constant reactive power"):
        feeder = from_files(tmp_path, matpower=case + "pf = 0.8; mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(pf));")
    assert feeder["set_pu"][0] == 1.03
    assert feeder["cap_kvar"].to_list() == pytest.approx([0, 310, 10, 0])
    assert feeder["q_kvar", "r_ohm", "max_a"].row(2) == pytest.approx((51, 0.04**2, 1500 / 0.4 / 3**0.5))


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (CASE + "mpc = scale_load(2, mpc);", "line 27: cannot follow `mpc = scale_load"),
        (CASE + "disp('hello');", "line 27: cannot follow"),
        (CASE + "if 0\n mpc.baseMVA = 1;\nend", "line 27: cannot follow `if 0`"),
        (CASE + "mpc.bus(0, PD) = 1;", "line 27: cannot follow"),
        (CASE + "mpc.bus(:, PD) = mpc.bus(:, PD) / 0;", "line 5: a value in this row is not a finite number"),
        (CASE.replace("120/2", "lots"), "line 9: 'lots' is not a number"),
        (CASE.replace("120/2 ", ""), "line 9: this row of mpc.bus has 12 values, not 13"),
        (CASE.replace("1.5 0 0 0 0 0 0", "1.5 0 0 0 0 1.05 0"), "line 15: this transformer has an off-nominal tap"),
        (CASE.replace("gen = [1", "gen = [2"), "line 11: the generator at bus 2 is not at the slack"),
        (CASE.replace("3 3 0 0 0 0 0 0 0", "3 3 0 0 0 0 0 0 1"), "line 16: the feeder is meshed"),
        (CASE[:200], "line 4: a bracket is never closed"),
        (BUSES, "there is no mpc.bus"),
    ],
    ids=lambda each: each[-25:],
)
def test_a_matpower_case_that_cannot_be_followed_is_refused(tmp_path, case, message):
    with pytest.raises(GridstakeError, match=message):
        from_files(tmp_path, matpower=case)


def year_of_series(folder, change=lambda rows: rows, zone="America/Chicago", **history):
    """A year whose values follow the local clock, written in UTC."""
    utc = pl.datetime_range(datetime(2021, 1, 1, 6), datetime(2022, 1, 1, 5), "1h", time_zone="UTC", eager=True)
    hour = utc.dt.convert_time_zone(zone).dt.hour().cast(pl.Float64)
    rows = pl.DataFrame(
        {
            "time": utc.dt.replace_time_zone(None),
            "load": hour + 1,
            "pv": (6 - (hour - 12).abs()).clip(0),
            "price": 10 * (hour - 8),
        }
    )
    change(rows).write_csv(folder / "series.csv")
    series = {name: {"files": str(folder / "series.csv"), "column": name, "timezone": "UTC"} for name in EXAMPLE}
    series["price"]["unit"] = "per_mwh"
    return read_days(History(**series | history, timezone=zone))


def test_hours_follow_the_local_clock_through_both_changes_and_prices_stay_negative(tmp_path):
    days = year_of_series(tmp_path)
    assert days["day"].n_unique() == 365
    profiles = days.drop("day").unique().sort("hour")
    assert profiles.height == 13
    assert profiles.row(0) == pytest.approx((6, 7 / 24, 0, -0.02))
    assert profiles.row(6) == pytest.approx((12, 13 / 24, 1, 0.04))


def test_whole_days_keep_the_repeated_hour_once_and_tell_of_the_skipped_one(tmp_path):
    with pytest.warns(GridstakeWarning, match="1 of 365 days .* left out: 2021-03-14"):
        days = year_of_series(tmp_path, first_hour=0, last_hour=23)
    assert days.filter(day="2021-11-07")["hour"].to_list() == list(range(24))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows.filter(pl.col("time") != datetime(2021, 5, 4, 17)), "left out: 2021-05-04"),
        (lambda rows: rows.with_columns(rows["pv"].clone().scatter(11, None)), "left out: 2021-01-01"),
        (
            lambda rows: rows.with_columns(pl.col("pv") + 1),
            "of the PV output falls outside hours",
        ),
        (lambda rows: rows.with_columns(pl.col("price") / 1000), "Check `unit`"),
        (lambda rows: rows.with_columns(pl.col("pv") - 0.01), "negative values"),
        (lambda rows: rows.with_columns(rows["pv"].clone().scatter(4000, 60)), "its peak of 60 stands far above"),
        (lambda rows: rows.head(240), "covers 10 days"),
        (lambda rows: pl.concat([rows, rows.head(4799).with_columns(pl.col("time").dt.offset_by("1y"))]), "565 days"),
    ],
)
def test_doubtful_series_are_told(tmp_path, change, message):
    with pytest.warns(GridstakeWarning, match=message):
        year_of_series(tmp_path, change)


def test_a_peak_counts_even_where_another_series_has_a_gap(tmp_path):
    night = pl.col("time").dt.hour().is_between(2, 8)
    days = year_of_series(tmp_path, lambda rows: rows.with_columns(price=pl.when(~night).then("price")))
    assert days.filter(hour=12)["load_factor"].unique().to_list() == [13 / 24]


def test_an_example_series_is_laid_on_the_dates_of_real_ones(tmp_path):
    mixed = year_of_series(tmp_path, price={"files": "example"})
    assert mixed["day"][0] == "2021-01-01"
    assert mixed["wholesale_per_kwh"].equals(read_days(History(**EXAMPLE))["wholesale_per_kwh"])


def test_days_outside_the_series_are_refused(tmp_path):
    with pytest.raises(GridstakeError, match=r"sharing\.series\.load: it runs from 2021-01-01 to 2021-12-31"):
        year_of_series(tmp_path, first_day="2023-01-01")


def test_illinois_reads_alike_as_clock_time_and_in_its_zone(data):
    days = read_days(History(**illinois(data)))
    assert days.height == 366 * 13
    assert_frame_equal(days, read_days(History(**illinois(data, timezone="UTC"))))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"feeder": {"matpower": {"files": "a.m"}}}, "needs its own `prosumers`"),
        ({"feeder": {"buses": {"files": "a.csv"}}}, "give both `buses` and `branches`"),
        ({"weights": {"files": "example"}}, "there is no example of this table"),
        ({"prosumers": [2, {"bus": 2}]}, "'2' is given twice"),
        ({"series": EXAMPLE | {"price": {"files": "a.csv"}}}, "per_mwh or per_kwh"),
        ({"currency": "₹", "panels": {"cost_per_w": 50}}, "in USD.* `market.markup_per_kwh` and `market.emissions"),
        ({"limits": {"min_pu": 1.2}}, "is not above min_pu"),
    ],
)
def test_a_mistaken_study_is_refused(change, message):
    with pytest.raises(ValidationError, match=message):
        Sharing(**{"series": EXAMPLE} | change)
