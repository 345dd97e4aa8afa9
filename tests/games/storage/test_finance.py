"""Real costs and finance, against accounts drawn up a year at a time."""

import numpy as np
import polars as pl
import pytest
import yaml
from polars.testing import assert_frame_equal

from gridstake._finance.study import Finance
from gridstake._games.storage import GAME
from gridstake._games.storage.study import Storage
from tests.games.reading import words
from tests.games.storage import plain, solving
from tests.records import gb_sections
from tests.workflow.running import solved

GRIDS = {
    "capacity_mw": [0.0, 60.0, 100.0, 140.0, 200.0],
    "line_mw": [0.0, 110.0],
    "storage_mwh": [0.0, 30.0, 80.0, 200.0],
}
COSTS = {
    "leader": {"capex_per_kw": 1200, "opex_per_kw_year": 30},
    "line": {"capex_per_kw": 600, "opex_per_kw_year": 5},
    "follower": {"capex_per_kw": 1000, "opex_per_kw_year": 25, "finance": {"discount_rate": 0.08}},
    "battery": {"capex_per_kwh": 200, "opex_per_kwh_year": 4, "finance": {"life_years": 15, "contract": None}},
}
FINANCE = {
    "inflation": 0.02,
    "ageing": 0.005,
    "price_curve": [90, 85, 80],
    "contract": {"strike_per_mwh": 70, "years": 10},
    "tax": {"rate": 0.25, "write_off_years": 12},
}


def npvs(energy, case, leader_mw, line_mw, follower_mw, storage_mwh):
    """Under COSTS and FINANCE, over 25 years at 6%."""
    outlays = 1000 * np.array([1200 * leader_mw + 600 * line_mw, 1000 * follower_mw, 200 * storage_mwh])
    opex = 1000 * np.array([30 * leader_mw + 5 * line_mw, 25 * follower_mw, 4 * storage_mwh])
    opex[2] += case["storage_cost"] * storage_mwh
    served = [energy[f"{who}_local"] + energy[f"{who}_remote"] for who in ("leader", "follower", "storage")]
    found = -outlays
    for year in range(1, 26):
        index, kept, lives = 1.02 ** (year - 1), 0.995 ** (year - 1), year <= 15
        price = [90, 85, 80][min(year, 3) - 1]
        sold_at, surplus, fee = 70 if year <= 10 else price, case["surplus_price"] * price, case["fee"] * price
        to_leader = lives * (fee * energy["storage_remote"] + surplus * energy["leader_stored"])
        to_follower, followers_fee = lives * surplus * energy["follower_stored"], fee * energy["follower_remote"]
        revenue = [
            sold_at * served[0] + followers_fee + to_leader - case["leader_cost"] * price * energy["leader_generated"],
            sold_at * served[1] - followers_fee + to_follower,
            price * served[2] - to_leader - to_follower,
        ]
        ebitda = index * (kept * np.array(revenue) - opex) * [1, 1, lives]
        cash = ebitda - 0.25 * (ebitda - (year <= 12) * outlays / 12)
        found = found + cash / (1.02 * np.array([1.06, 1.08, 1.06])) ** year
    return found


class ByNpv(plain.Model):
    def profits(self, case, *strategy):
        super().profits(case, *strategy)
        return npvs(self.known[strategy], case, *strategy)


@pytest.mark.parametrize("search", ["exhaustive", "responses"])
def test_players_choose_as_a_plain_search_of_npvs_after_tax_does(search):
    scenarios = [{"name": "some", "fee": [0.1, 0.3], "surplus_price": [0, 0.2], "storage_cost": [0, 9_000]}]
    scenarios.append({"name": "royalty", "leader_cost": 0.1})
    storage = Storage(**GRIDS, costs=COSTS, horizon_years=25, discount_rate=0.06, scenarios=scenarios, search=search)
    hours = plain.weather(3)
    found, game = solving.solved(storage, hours, finance=Finance(**FINANCE)), ByNpv(hours, storage, *GRIDS.values())
    assert found["storage_mwh"].n_unique() > 2
    level_years = [
        sum(1.02 ** (year - 1) / (1.02 * (1 + rate)) ** year for year in range(1, life + 1))
        for rate, life in ((0.06, 25), (0.08, 25), (0.06, 15))
    ]
    for row in found.iter_rows(named=True):
        expected = game.equilibrium(row)
        assert [row[name] for name in solving.CHOICES] == pytest.approx([expected[name] for name in solving.CHOICES])
        for who, years in zip(("leader", "follower", "storage"), level_years, strict=True):
            assert row[f"{who}_profit"] * years == pytest.approx(expected[f"{who}_profit"], abs=1e-3)


def test_capex_with_no_discount_is_the_yearly_cost_of_the_paper():
    costs = {"line": {"capex_per_kw": 20 * 76.66667}, "battery": {"capex_per_kwh": 20 * 15}}
    yearly, at_once = Storage(**GRIDS, scenarios=[{"name": "base"}]), Storage(**GRIDS, costs=costs)
    assert_frame_equal(*(solving.solved(each, plain.weather(3)).drop("storage_cost") for each in (yearly, at_once)))


def on_gb(data, storage=None, **sections):
    given = gb_sections(data) | {"price": None, "sampling": {"realisations": 8, "years": 1, "evenly": True}}
    sites = {"leader_site": "wind", "follower_site": "solar"}
    return solved(given | sections | {"storage": sites | (storage or {})})


@pytest.fixture(scope="module")
def financed(data):
    costs = COSTS | {
        "follower": {"capex_per_kw": 400},
        "battery": COSTS["battery"] | {"capex_per_kwh": 15, "opex_per_kwh_year": 0},
    }
    grids = {"capacity_mw": {"min": 0, "max": 400, "step": 40}, "line_mw": [100, 150], "storage_mwh": [0, 50, 200]}
    debt = {"dscr": 1.4, "rate": 0.06, "years": 12, "max_share": 0.7}
    finance = FINANCE | {"life_years": 25, "discount_rate": 0.06, "debt": debt}
    return on_gb(data, grids | {"costs": costs}, finance=finance, risk={"price": 0.1, "capex": 0.1, "energy": 0.05})


def test_each_npv_has_one_value_in_every_table(financed):
    figures = dict(financed.table("answers").filter(game="storage")["quantity", "value"].rows())
    returns, risk = financed.table("finance_returns"), financed.table("storage_risk").filter(source="all")
    means = financed.table("storage_equilibria").filter("with_storage").select(pl.col("^.*_npv$").mean()).row(0)
    assert returns["player"].to_list() == ["leader", "follower", "battery"]
    assert [figures[f"{who}_npv"] for who in ("leader", "follower", "storage")] == pytest.approx(means)
    assert returns["npv"].to_list() == pytest.approx(means) == risk["mean"].to_list()
    assert returns["p90_cover"].null_count() == 0
    assert financed.table("finance_cash_flows").group_by("player", maintain_order=True).len()["len"].to_list() == [
        26,
        26,
        16,
    ]


def test_each_stated_risk_widens_the_range_by_what_it_moves(financed):
    risk = financed.table("storage_risk").filter(player="follower")
    half = dict(risk.select("source", (pl.col("p90") - pl.col("p10")) / 2).rows())
    outlay = financed.table("finance_returns").filter(player="follower")["outlay"].item()
    after_relief = 1 - 0.25 * sum((1.06 * 1.02) ** -year for year in range(1, 13)) / 12
    assert half["capex"] == pytest.approx(1.28155 * 0.1 * outlay * after_relief, rel=1e-4)
    assert 0 < min(half.values()) <= max(each for source, each in half.items() if source != "all") < half["all"]
    shown = financed.table("answers").filter(quantity="follower_npv")["p10", "p90"].row(0)
    assert shown == risk.filter(source="all")["p10", "p90"].row(0)
    assert "too narrow" not in " ".join(words(financed, "storage")["left_out"])


def test_a_lasting_bias_in_energy_lowers_the_cover_in_a_poor_year(data):
    def cover(**risk):
        keys = {"capacity_mw": 60, "line_mw": 110, "storage_mwh": 0, "costs": {"leader": COSTS["leader"]}}
        results = on_gb(data, keys, finance={"debt": {"dscr": 1.4, "rate": 0.06, "years": 12}}, risk=risk)
        return results.table("finance_returns").filter(player="leader")["p90_cover"].item()

    assert cover(energy=0.1) < cover() - 0.03


def test_costs_per_mwh_hide_the_risk_that_capex_shows(data):
    def spread(**keys):
        profits = on_gb(data, {"capacity_mw": 200, "line_mw": 100, "storage_mwh": 0} | keys).table("storage_equilibria")
        return np.ptp(profits["leader_profit"].to_numpy())

    assert spread(costs={"leader": {"capex_per_kw": 1200}}) > 1.5 * spread(scenarios=[{"name": "base"}])


def test_the_starter_draws_years_evenly_and_doubts_nothing():
    study = yaml.safe_load(GAME.source("starter").with_suffix(".yaml").read_text())
    assert study["sampling"]["evenly"]
    results = solved(study | {"sampling": study["sampling"] | {"realisations": 2}})
    assert [each.partition(":")[0] for each in results.run["warnings"]] == ["sampling.realisations"]
    assert {"leader", "follower"} <= set(results.table("finance_returns")["player"])
    assert "storage/players" in results.charts
