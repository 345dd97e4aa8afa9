from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest
import yaml

from gridstake._core.errors import GridstakeError, GridstakeWarning
from gridstake._games.leasing.dispatch import ancillary_price, storage_fee
from gridstake._games.leasing.equilibrium import solve
from gridstake._games.leasing.inputs.days import typical_days, whole_period
from gridstake._games.leasing.inputs.profiles import read_profiles
from gridstake._games.leasing.inputs.users import read_users
from gridstake._games.leasing.market import Market
from gridstake._games.leasing.study import Solver, Terms
from gridstake._series.example.solar import example_pv
from gridstake._workflow.doubts import doubts
from gridstake._workflow.study import Study, load_study
from tests.games.leasing.markets import WIDE, case_of, ready_study
from tests.workflow.running import solved

pytestmark = pytest.mark.filterwarnings("ignore:leasing.loads. covers")
HEADER = "user,area_m2,utilisation,site_factor"
USERS = f"{HEADER}\nmill,1000,0.12,1\nschool,500,0.1,1.1\n"
HOURLY = {"files": "PRICES", "column": "price", "timezone": "UTC", "unit": "per_kwh"}
BATTERY = {"power_kw": 10, "energy_kwh": 20}
RESIDENTS = {"files": "example", "annual_kwh": 87_600}


def series(start=datetime(2021, 6, 1), hours=72):
    time = pl.datetime_range(start, start + timedelta(hours=hours - 1), "1h", eager=True)
    hour = time.dt.hour().cast(pl.Float64)
    sun = (1 - (hour - 12).abs() / 6).clip(0)
    return pl.DataFrame({"time": time, "mill": 10 + hour, "school": 5 + 20 * sun, "pv": sun, "price": 0.3 + hour / 100})


def in_zone(zone):
    """The same instants, written with their offsets."""
    return series().with_columns(pl.col("time").dt.convert_time_zone(zone).dt.strftime("%F %R%:z"))


@pytest.fixture
def study(tmp_path):
    """Makes the `leasing` section of a study of two users and three days, with any part replaced."""

    def make(users=USERS, tables=None, **keys):
        (tmp_path / "users.csv").write_text(users)
        leasing = {"users": {"files": str(tmp_path / "users.csv")}}
        for key, column in (("loads", None), ("pv", "pv"), ("wholesale", "price")):
            (tables or {}).get(key, series()).write_csv(path := tmp_path / f"{key}.csv")
            leasing[key] = {"files": str(path), "column": column, "timezone": "UTC"}
            leasing[key] |= ({"unit": "per_kwh"} if key == "wholesale" else {}) | keys.pop(key, {})
        text = yaml.safe_dump({"leasing": leasing | keys}).replace("PRICES", str(tmp_path / "wholesale.csv"))
        (tmp_path / "study.yaml").write_text(text)
        return load_study(tmp_path / "study.yaml").leasing

    return make


def blocks(*rows):
    return {"retail": [{"name": n, "hours": list(h), "min": low, "max": 1, "start": 0.9} for n, h, low in rows]}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"tariffs": {"rent": {"min": 50, "max": 20}}}, r"line \d+, leasing.tariffs.rent.max: 20 is below min, 50"),
        ({"tariffs": blocks(("all", range(24), 0.8)) | {"max_mean_retail": 0.5}}, "contradict.* is 0.8, above .* 0.5"),
        ({"tariffs": blocks(("day", range(23), 0))}, "hour 23 is in no block"),
        ({"tariffs": blocks(("a", range(24), 0), ("b", [7], 0))}, "hour 7 is in 'a' and 'b'"),
        ({"behaviour": {"retail": {"nigth": 0.4}}}, "no retail block 'nigth'. Did you mean 'night'"),
        ({"behaviour": {"surplus": 2}}, "surplus tariff is held at 2, outside"),
        ({"sites": {"min_area_m2": 5000}}, r"no site is eligible: 2 of 2 .*`area_m2` \(the most is 1000"),
        ({"sites": {"min_area_m2": 600, "min_utilisation": 0.2}}, "1 of 2 .*area_m2.* and 2 of 2 .*utilisation"),
        ({"sites": {"max_total_kw": 100}}, "keep PV to 100 kW.* hold 170.0 kW, and users would build more"),
        ({"users": f"{HEADER},reservation_rent\nmill,900,0.1,1,-2\n"}, "line 2: reservation_rent '-2.0' is negative"),
        ({"residents": {"files": "example"}}, "leasing.residents.annual_kwh: the example load is only a shape"),
        ({"residents": RESIDENTS, "users": USERS + "residents,0,0,0\n"}, "line 4: `leasing.residents` takes the name"),
        ({"ancillary": {"hourly_price": HOURLY | {"unit": None}}}, "ancillary.hourly_price.unit: .*per_mwh or"),
        ({"ancillary": {"hourly_price": HOURLY | {"timezone": "UTC+8"}}}, "ancillary.hourly_price: does not line up"),
        (
            {"storage": BATTERY | {"hourly_fee": HOURLY}, "tables": {"wholesale": series().with_columns(price=-0.1)}},
            "storage.hourly_fee: is negative at 2021-06-01 00:00",
        ),
        ({"tables": {"pv": series(datetime(2020, 6, 1))}}, "pv: does not line up.*2020-06-01.*2021-06-01.*calendar"),
        ({"wholesale": {"timezone": "Asia/Shanghai"}}, "wholesale: does not line up.*2021-05-31 16:00"),
        ({"tables": {"pv": series().filter(~pl.int_range(72).is_between(30, 33))}}, "4 hours from 2021-06-02 06:00"),
        ({"tables": {"pv": series(datetime(2020, 1, 1))}, "align": "calendar"}, "shares no date"),
        ({"tables": {"pv": series(hours=9000)}, "align": "calendar"}, "dates come twice. Choose one `year`"),
        ({"pv": {"year": 1999}}, "nothing in 1999"),
        ({"pv": {"scale": 1000}}, "peaks at 1,000.*`scale`"),
        ({"loads": {"column": "mill"}}, "each user's `load` names its column"),
        ({"tables": {"loads": series().with_columns(mill=-1)}}, "users.csv, line 2: load 'mill' falls to -1"),
        ({"loads": {"scale": 1e13}}, r"line 2: the load peaks at 3.3e\+14 kW, and the limit is 100 GW"),
        ({"wholesale": {"unit": None}}, "leasing.wholesale.unit: .*per_mwh or per_kwh"),
        (
            {"currency": "£", "tariffs": WIDE, "costs": {"install_per_kw": 900, "om_per_kw_year": 15}},
            r"currency: the defaults are in RMB.* Set `costs.regulation_per_kw` and `ancillary.price_per_kw_year` too",
        ),
        ({"users": USERS + "pv,300,0.1,0\n"}, "line 4: site_factor '0.0' would pay no rent"),
        ({"days": "typical"}, "cover 3 whole days"),
        ({"users": USERS + "mil,300,0.1,1\n"}, "no column 'mil'. Did you mean 'mill'.*users.csv, line 4"),
        ({"users": USERS + "mill,300,0.1,1\n"}, "line 4: user 'mill' is given twice"),
        ({"users": USERS.replace("0.12", "12")}, "line 2: utilisation '12.0' is over 1"),
        ({"users": USERS.replace("500", "-500")}, "line 3: area_m2 '-500.0' is negative"),
    ],
)
def test_bad_input_gets_a_message_that_names_the_cause(study, given, message):
    with pytest.raises(GridstakeError, match=message):
        solve(Market(*case_of(study(**given))), Solver())


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"wholesale": {"scale": 1000}}, "a typical price of 415 per kWh is unusual"),
        ({"wholesale": {"unit": "per_mwh"}}, "a typical price of 0.000415 per kWh is unusual"),
        ({"ancillary": {"hourly_price": HOURLY | {"scale": 100}}}, "hourly_price: a typical price of 41.5 per kWh"),
        ({"pv": {"scale": 0.001}}, "peaks at only 0.001 kW per kW"),
        ({"tables": {"loads": in_zone("Europe/Berlin")}, "loads": {"timezone": None}}, "leasing.timezone: no zone"),
        ({"tables": {"pv": series().with_columns(pl.col("pv").shift(7, fill_value=0))}}, "peaks at 19:00"),
        ({"tables": {"pv": series().with_columns(pl.col("pv") - 0.01)}}, "negative values"),
        ({}, "covers 3 days"),
        ({"users": USERS.replace("0.12", "0.8")}, "line 2: utilisation '0.8' is more than any panel gives"),
        ({"users": USERS.replace("1.1", "110")}, "line 3: site_factor '110.0' multiplies the rent"),
        ({"users": USERS + "Mill,300,0.1,1\n"}, "line 4: user 'Mill' counts as another user"),
        ({"loads": {"scale": 0.001}}, r"the users need only 0.\d+% of what their sites could generate"),
        ({"users": f"{HEADER},anual_kwh\nmill,1000,0.12,1,5000\n"}, "no use is made of 'anual_kwh'.* annual_kwh"),
    ],
)
def test_doubtful_input_is_said(study, given, message):
    with pytest.warns(GridstakeWarning, match=message):
        Market(*case_of(study(**given)))


@pytest.mark.parametrize(
    ("unit", "scale", "told"), [("MW", 1, "1000"), ("W", 1, "0.001"), ("kW", 1, ""), ("MW", 2, "")]
)
def test_a_load_headed_in_another_unit_is_not_taken_for_kw_in_silence(study, unit, scale, told):
    long = series().unpivot(["mill", "school"], index="time", variable_name="meter", value_name=f"Load ({unit})")
    leasing = study(tables={"loads": long}, loads={"station_column": "meter", "scale": scale})
    said = [each for each in solved({"leasing": leasing.model_dump(mode="json")}).run["warnings"] if "in kW" in each]
    assert said == [f"leasing.loads: 'Load ({unit})' is taken to be in kW. Set `scale: {told}` if it is not."] * bool(
        told
    )


def test_a_short_gap_is_interpolated_and_said(study):
    with pytest.warns(GridstakeWarning, match=r"loads \((mill|school)\): missing hours were interpolated \(2, from"):
        _, _, loads, _ = case_of(study(tables={"loads": series().filter(~pl.int_range(72).is_in([3, 4]))}))
    assert loads[0].tolist() == series()["mill"].to_list()


def test_optional_columns_scale_share_and_weigh(study):
    users = f"{HEADER},load,annual_kwh,build_education,build_age,lease_weight\na,900,0.1,1,mill,8760,0.8,0.6,\n"
    found, _, loads, _ = case_of(study(users + "b,900,0.1,1,mill,,,,0.5\n"))
    assert loads.mean(axis=1) == pytest.approx([1, 21.5])
    assert found["build_weight", "lease_weight"].rows() == [(0.6, 1), (1, 0.5)]


def test_loads_may_be_a_long_table(study):
    long = series().unpivot(["mill", "school"], index="time", variable_name="meter", value_name="kw")
    _, _, loads, _ = case_of(study(tables={"loads": long}, loads={"station_column": "meter", "column": "kw"}))
    assert loads == pytest.approx(series()["mill", "school"].to_numpy().T)


def test_calendar_alignment_keeps_each_series_on_its_own_clock(study):
    leap, other = series(datetime(2020, 2, 28)), series(datetime(2021, 2, 28), 48)
    zones = {"loads": {"timezone": "Asia/Shanghai"}, "pv": {"timezone": "America/Chicago"}}
    with pytest.warns(GridstakeWarning, match="28 February is used twice"):
        _, hours, _, _ = case_of(
            study(tables={"loads": leap, "pv": other, "wholesale": other}, align="calendar", **zones)
        )
    assert hours["time"][0] == datetime(2020, 2, 27, 16)
    assert hours["clock", "pv"].rows() == leap["time", "pv"].rows()


@pytest.mark.parametrize("zone", ["Asia/Kolkata", "Asia/Kathmandu", "America/St_Johns", "Asia/Shanghai"])
def test_tariff_blocks_follow_the_clock_whatever_its_offset(study, zone):
    case = case_of(study(**{key: {"timezone": zone} for key in ("loads", "pv", "wholesale")}))
    assert case[1]["clock"].to_list() == series()["time"].to_list()
    evening_kwh = -Market(*case).options.receipts[0, 0, 2]
    assert evening_kwh == pytest.approx(365 * sum(10 + hour for hour in range(17, 22)))


def half_hourly(later=0):
    halves = (series().with_columns(pl.col("time") + timedelta(minutes=minutes + later)) for minutes in (0, 30))
    return pl.concat(halves).sort("time")


@pytest.mark.parametrize("zone", ["Asia/Kolkata", "Asia/Kathmandu", "Europe/London"])
@pytest.mark.parametrize(("stamps", "later"), [("start", 0), ("end", 30)])
def test_half_hours_fall_in_their_own_local_hour(study, zone, stamps, later):
    keys = {key: {"timezone": zone, "stamps": stamps, "unit": "kW"} for key in ("loads", "pv")}
    tables = dict.fromkeys(keys, half_hourly(later))
    _, hours, loads, _ = case_of(study(tables=tables, wholesale={"timezone": zone}, **keys))
    assert hours["clock", "pv"].rows() == series()["time", "pv"].rows()
    assert loads[0].tolist() == series()["mill"].to_list()


def test_a_meters_half_hourly_energy_becomes_power(study):
    doubled = (2 * series()["mill"]).to_list()
    assert case_of(study(tables={"loads": half_hourly()}, loads={"unit": "kWh"}))[2][0].tolist() == doubled
    long = half_hourly().unpivot(["mill", "school"], index="time", variable_name="meter", value_name="Usage (kWh)")
    assert case_of(study(tables={"loads": long}, loads={"station_column": "meter"}))[2][0].tolist() == doubled
    with pytest.warns(GridstakeWarning, match="read as power, and averaged. Set `unit`"):
        case_of(study(tables={"loads": half_hourly()}))


@pytest.mark.parametrize("align", ["instant", "calendar"])
def test_files_in_utc_follow_the_clock_that_the_study_names(study, align):
    utc = series().with_columns(pl.col("time") - timedelta(hours=8))
    tables = dict.fromkeys(("loads", "pv", "wholesale"), utc)
    _, hours, loads, _ = case_of(study(tables=tables, timezone="Asia/Shanghai", align=align))
    assert hours["clock", "pv", "wholesale"].rows() == series()["time", "pv", "price"].rows()
    assert loads[0].tolist() == series()["mill"].to_list()


def test_the_example_sun_keeps_the_clock_of_real_loads(study):
    zone = {"timezone": "Asia/Shanghai"}
    _, hours, _, _ = case_of(study(loads=zone, wholesale=zone, pv={"files": "example"}))
    assert hours["pv"].to_list() == example_pv().filter(pl.col("time") >= datetime(2019, 6, 1))["value"][:72].to_list()


def test_a_price_per_mwh_may_be_scaled_to_another_currency(study):
    _, hours, _, _ = case_of(study(wholesale={"unit": "per_mwh", "scale": 7}))
    assert hours["wholesale"].to_numpy() == pytest.approx(series()["price"].to_numpy() * 0.007)


def test_an_hourly_price_replaces_the_default_and_adds_to_a_stated_one(study):
    price = series()["price"].to_numpy()
    _, hours, _, terms = case_of(
        study(
            ancillary={"hourly_price": HOURLY | {"unit": "per_mwh", "scale": 50}},
            storage=BATTERY | {"hourly_fee": HOURLY, "fee_per_kwh": 0.01},
        )
    )
    terms = Terms.model_validate_json(terms.model_dump_json())
    assert ancillary_price(hours, terms) == pytest.approx(price / 20)
    assert storage_fee(hours, terms) == pytest.approx(price + 0.01)


def test_the_example_prices_average_the_flat_defaults():
    _, hours, _, terms = case_of(ready_study("leasing-residents").model_copy(update={"days": "all"}))
    assert ancillary_price(hours, terms).sum() == pytest.approx(240)
    assert storage_fee(hours, terms).mean() == pytest.approx(0.05)
    assert terms.costs.om_per_kwh * hours["pv"].sum() == pytest.approx(222, abs=0.5)


@pytest.mark.parametrize("own_file", [False, True])
def test_residents_are_load_that_pays_the_tariff_and_has_no_choice(study, own_file):
    residents = RESIDENTS | ({"files": "PRICES", "column": "mill", "timezone": "UTC"} if own_file else {})
    alone, case = case_of(study()), case_of(study(residents=residents))
    users, hours, loads, _ = case
    assert users["user"].to_list() == ["mill", "school", "residents"]
    assert loads[2].mean() == pytest.approx(10)
    assert own_file == np.allclose(loads[2], loads[0] / 2.15)
    assert hours["load_kw"].to_numpy() == pytest.approx(alone[1]["load_kw"].to_numpy() + loads[2])
    market = Market(*case)
    assert market.options.allowed[2].tolist() == [True, False, False]
    assert market.options.receipts[2, 0].sum() == pytest.approx(-87_600)


def test_a_customer_with_no_site_needs_no_site_factor(study):
    market = Market(*case_of(study(USERS.replace("500,0.1,1.1", "0,0,0"))))
    assert market.options.allowed.tolist() == [[True] * 3, [True, False, False]]


@pytest.mark.filterwarnings("ignore:leasing.days")
def test_typical_days_hold_the_extremes_and_weigh_a_year():
    leasing = ready_study()
    profiles = read_profiles(leasing.inputs(), read_users(leasing.users), None)
    hours = typical_days(profiles, 1)
    days = hours.group_by("cycle").agg(pl.col("pv").sum(), pl.col("load_kw").max(), pl.col("weight").first())
    assert hours["weight"].sum() == pytest.approx(8760) == whole_period(profiles)["weight"].sum()
    assert (days["weight"] > 0).sum() == 58
    assert days.sort("pv")["weight"][:3].to_list() == days.sort("load_kw")["weight"][-3:].to_list() == [1, 1, 1]
    assert hours.equals(typical_days(profiles, 1))
    assert not hours.equals(typical_days(profiles, 2))


def test_the_example_pv_has_nights_seasons_and_dull_days():
    pv = example_pv()
    by_day = pv["value"].to_numpy().reshape(365, 24)
    assert pv["time"][0] == datetime(2019, 1, 1)
    assert by_day.min() == by_day[:, :4].max() == 0 < by_day.max() <= 1
    assert by_day.sum(axis=0).argmax() in (11, 12)
    summer, winter = by_day[150:240].sum(axis=1), by_day[:60].sum(axis=1)
    assert summer.min() < np.median(summer) / 2
    assert summer.mean() > 1.5 * winter.mean()


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"costs": {"install_per_kw": 2.9}}, "costs.install_per_kw: this is read as 2.9 per kW"),
        ({"costs": {"om_per_kwh": 174}}, "costs.om_per_kwh: this is read as 174 per kWh"),
        ({"connection": {"import_charge_per_kwh": 80}}, "import_charge_per_kwh: this is read as 80 per kWh"),
        ({"tariffs": {"surplus": {"min": 37, "max": 60}}}, "surplus.max: this is read as 60 per kWh"),
        ({"tariffs": {"rent": {"min": 0, "max": 20_000}}}, "rent.max: this is read as 20,000 per square metre"),
        ({"ancillary": {"price_per_kw_year": 240_000}}, "Give it per kW"),
        ({"storage": {"power_kw": 200, "energy_kwh": 0.4}}, "would last 0.002 hours"),
        ({"behaviour": {"inflation": 0.5}}, "inflation: this is read as 50% a year"),
    ],
)
def test_a_slip_of_unit_in_a_key_is_told_before_the_run(keys, said):
    examples = {key: {"files": "example"} for key in ("users", "loads", "pv", "wholesale")}
    (doubt,) = doubts(Study(name="a", leasing=examples | keys))
    assert said in doubt
