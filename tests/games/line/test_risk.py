"""The spread of a plan's NPV, against each year's plain outcome and against simulation."""

from datetime import datetime

import numpy as np
import polars as pl
import pytest
from scipy import stats

from gridstake import GridstakeWarning
from gridstake._games.line.hours import hours_of
from gridstake._games.line.risk import RealYears
from gridstake._games.line.study import Money
from gridstake._games.line.valuation import Valuation, case_table
from gridstake._sampling.bands import band
from gridstake._sampling.risk import Outlook, usual_spread
from gridstake._sampling.study import Risk
from tests.games.line import plain
from tests.games.line.test_own_project import PROJECT

MONEY = Money(**PROJECT, scenarios=[{"name": "base", "fee": 0.1}])
PLAN = {"leader_mw": 150.0, "follower_mw": 120.0}


def record(end, windiness=(1.0, 0.8, 1.1, 0.9, 3.0)):
    time = pl.datetime_range(datetime(2001, 1, 1), end, "1h", closed="left", eager=True)
    leader, follower, weight = np.random.default_rng(1).random((3, len(time)))
    power = 2 / np.array(windiness)[time.dt.year() - 2001]
    columns = {"leader_output": leader**power, "follower_output": follower**power, "weight": 2 * weight}
    return pl.DataFrame({"time": time, "demand_mw": 120.0} | columns)


def risks(hours, money=MONEY, rule="pro_rata", plan=PLAN, **risk):
    rows = RealYears(hours, Risk(**risk)).risks(rule, Valuation.of(money, case_table(money)), pl.DataFrame(plan))
    return rows.rows_by_key(["player", "source"], named=True, unique=True)


def width(row):
    return row["p90"] - row["p10"]


@pytest.mark.parametrize("rule", ["pro_rata", "lifo"])
def test_the_mean_is_that_of_the_whole_years_and_a_part_year_is_left_out(rule):
    hours = record(datetime(2005, 3, 1))
    years = [hours_of(hours.filter(pl.col("time").dt.year() == year)) for year in range(2001, 2005)]
    each = [plain.npvs(MONEY, MONEY.base_case(), 150, 120, *plain.energies(rule, year, 150, 120)) for year in years]
    found = risks(hours, rule=rule)
    assert set(found) == {(player, source) for player in ("leader", "follower") for source in ("weather", "all")}
    assert [found[player, "all"]["mean"] for player in ("leader", "follower")] == pytest.approx(np.mean(each, axis=0))
    assert found["leader", "all"] == found["leader", "weather"]
    # Four years say so little of the long run that the range is wider than their own standard error would make it.
    assert width(found["leader", "all"]) > 2 * 1.28 * np.std(each, axis=0, ddof=1)[0] / 2


def test_one_year_of_record_has_the_usual_spread_of_wind():
    hours, money = record(datetime(2002, 1, 1)).with_columns(demand_mw=1e6, weight=1.0), MONEY
    row = risks(hours, persistence=0)["follower", "weather"]
    revenue = 0.9 * 74.3 * plain.present_years(money) * 120 * 8760 * hours["follower_output"].mean()
    ahead = 1.06 ** -np.arange(25)
    spread = usual_spread(hours["time"], hours["follower_output"].to_numpy())
    scale = spread * revenue * np.sqrt(1 + (ahead**2).sum() / ahead.sum() ** 2)
    assert width(row) == pytest.approx(2 * stats.t(3).ppf(0.9) * scale)


def test_price_moves_revenue_and_capex_moves_the_outlay():
    hours = record(datetime(2003, 1, 1))
    found, score = risks(hours, price=0.2, capex=0.1), 2 * stats.norm.ppf(0.9)
    assert width(found["leader", "capex"]) == pytest.approx(score * 0.1 * (150 * 1300e3 + 50e6))
    assert width(found["follower", "capex"]) == pytest.approx(score * 0.1 * 120 * 450e3)
    dearer = risks(hours, MONEY.model_copy(update={"price_per_mwh": 74.3 * 1.2}))
    for player in ("leader", "follower"):
        change = dearer[player, "all"]["mean"] - found[player, "all"]["mean"]
        assert width(found[player, "price"]) == pytest.approx(score * change)
        parts = [width(found[player, source]) for source in ("weather", "price", "capex")]
        assert max(parts) < width(found[player, "all"]) < sum(parts)


def test_a_bias_in_energy_costs_less_where_plant_is_curtailed():
    hours, score = record(datetime(2003, 1, 1)).with_columns(weight=1.0), 2 * stats.norm.ppf(0.9)
    free, curtailed = (risks(each, energy=0.06) for each in (hours.with_columns(demand_mw=1e6), hours))
    revenue = 0.9 * 74.3 * plain.present_years(MONEY) * 120 * 8760 * hours["follower_output"].mean()
    assert width(free["follower", "energy"]) == pytest.approx(score * 0.06 * revenue)
    assert 0 < width(curtailed["follower", "energy"]) < 0.8 * width(free["follower", "energy"])
    assert width(free["follower", "all"]) > width(free["follower", "weather"])


def test_a_contract_takes_the_price_risk_and_tax_shares_the_capex_risk():
    hours, keys = record(datetime(2003, 1, 1)), MONEY.model_dump() | {"scenarios": [{"name": "free", "fee": 0}]}
    finance = {"contract": {"strike_per_mwh": 80}, "tax": {"rate": 0.25, "write_off_years": 1}}
    found = risks(hours, Money(**keys | {"finance": finance}), price=0.2, capex=0.1)
    assert width(found["follower", "price"]) == 0
    outlay = 120 * 450e3 * (1 - 0.25 / 1.06)
    assert width(found["follower", "capex"]) == pytest.approx(2 * stats.norm.ppf(0.9) * 0.1 * outlay)


def test_a_p90_year_is_the_low_end_of_one_years_energy():
    hours = record(datetime(2002, 1, 1)).with_columns(demand_mw=1e6, weight=1.0)
    spread = usual_spread(hours["time"], hours["follower_output"].to_numpy())
    share = risks(hours, persistence=0)["follower", "all"]["poor_year_share"]
    assert share == pytest.approx(1 + stats.t(3).ppf(0.1) * spread * np.sqrt(2))


def test_a_student_t_plus_a_normal_equals_simulation():
    rng, deviation = np.random.default_rng(2), np.array([1.0, 0.01, 2, 0])
    weather = Outlook(np.array([1.0, 2, -1, 0]), np.array([1.0, 3, 0, 0]), 3)
    draws = weather.mean + weather.scale * rng.standard_t(3, (10**6, 1)) + deviation * rng.normal(size=(10**6, 1))
    found = band(weather, plus=deviation)
    assert np.array([found.p10, found.p50, found.p90]) == pytest.approx(
        np.quantile(draws, [0.1, 0.5, 0.9], axis=0), abs=0.03
    )
    assert found.chance_of_loss == pytest.approx((draws < 0).mean(axis=0), abs=2e-3)


def test_a_player_with_no_plant_has_no_risk():
    found = risks(record(datetime(2003, 1, 1)), plan=PLAN | {"follower_mw": 0.0}, price=0.2)
    assert {found["follower", source][key] for source in ("price", "all") for key in ("p10", "chance_of_loss")} == {0}


def test_a_record_with_no_whole_year_gives_no_range():
    with pytest.warns(GridstakeWarning, match="no whole year"):
        row = risks(record(datetime(2001, 8, 1)))["leader", "all"]
    assert (row["p10"], row["p90"], row["chance_of_loss"]) == (None, None, None)
