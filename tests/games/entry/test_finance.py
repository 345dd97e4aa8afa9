"""Choices by NPV after tax, the accounts, and ranges on money."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.games.entry.solving import sections, told
from tests.workflow.running import solved

HILL = {"name": "Hill", "site": "hill", "capex_per_kw": 800, "opex_per_kw_year": 30, "max_mw": 400}
MOOR = {"name": "Moor", "site": "moor", "capex_per_kw": 1000, "opex_per_kw_year": 40, "max_mw": 400}
KEYS = {"investors": [HILL, MOOR], "line_mw": 100, "fee": 0.1, "line_cost_per_mw_year": 20_000, "price_per_mwh": 70}
FINANCE = {"inflation": 0.02, "ageing": 0.005, "tax": {"rate": 0.25, "write_off_years": 20}}
CONTRACT = {"contract": {"strike_per_mwh": 80, "years": 15}}


def npv(plant, mw, delivered, earning, terms):
    """Year by year, as docs/finance.md has it."""
    year, contract = np.arange(1, 26), terms.get("contract", {"strike_per_mwh": 0, "years": 0})
    index, outlay = 1.02 ** (year - 1), 1000 * mw * plant["capex_per_kw"]
    sales = np.where(year <= contract["years"], contract["strike_per_mwh"] * delivered, 70 * earning)
    ebitda = index * (0.995 ** (year - 1) * (sales - 0.1 * 70 * earning) - 1000 * mw * plant["opex_per_kw_year"])
    cash = ebitda - 0.25 * (ebitda - np.where(year <= 20, outlay / 20, 0))
    return cash @ ((1 + terms.get("discount_rate", 0.06)) * 1.02) ** -year - outlay


@pytest.mark.parametrize(
    ("shared", "own"), [({}, {}), (CONTRACT, {}), ({}, CONTRACT), ({}, {"discount_rate": 0.05})], ids=str
)
def test_each_investor_takes_the_size_with_the_best_npv_on_its_own_terms(one_year, shared, own):
    keys = KEYS | {"investors": [HILL | {"finance": own}, MOOR]}
    results = solved(sections(one_year, priced=True) | {"finance": FINANCE | shared, "entry": keys})
    hours = pl.read_csv(one_year)
    output, weight = hours["hill", "moor"].to_numpy().T, (hours["price"].clip(0) / hours["price"].mean()).to_numpy()
    mw = results.table("entry_equilibria").filter(rule="pro_rata")["capacity_mw"].to_numpy()
    returns = dict(results.table("finance_returns")["player", "npv"].rows())
    for who, (plant, terms) in enumerate(((HILL, shared | own), (MOOR, shared))):

        def worth(size, who=who, plant=plant, terms=terms):
            generated = np.where(np.arange(2) == who, size, mw)[:, None] * output
            sent = generated[who] * np.minimum(1, 100 / np.maximum(generated.sum(axis=0), 1e-9))
            return npv(plant, size, sent.sum(), sent @ weight, terms)

        assert mw[who] > 10
        assert max(map(worth, np.r_[np.linspace(0, 400, 41), mw[who] - 0.1, mw[who] + 0.1])) < worth(mw[who]) + 150
        assert returns[plant["name"]] == pytest.approx(worth(mw[who]))
        ranged = results.table("entry_risk").filter(rule="pro_rata", investor=plant["name"], quantity="npv")
        assert ranged["mean"].item() == pytest.approx(returns[plant["name"]])
    lines = results.table("entry_lines")
    assert lines["settled"].all()
    assert lines["surplus_lost"].min() == 0


@pytest.mark.parametrize("leader", [None, "Hill"])
def test_the_owner_values_fees_on_its_own_terms(one_year, leader):
    own = {"finance": {"discount_rate": 0.03, "life_years": 40, "debt": {"dscr": 1.4, "rate": 0.05, "years": 15}}}
    keys = KEYS | ({"leader": leader, "investors": [HILL | own, MOOR]} if leader else {"owner": own})
    results = solved(sections(one_year) | {"finance": FINANCE, "entry": keys})
    ranges = results.table("entry_risk").filter(rule="pro_rata")
    owned = ranges.filter(quantity="owner_npv")["mean"].item()
    owned += ranges.filter(quantity="npv", investor=leader or "")["mean"].sum()
    returns = results.table("finance_returns").filter(player=leader or "line company")
    assert returns["npv"].item() == pytest.approx(owned)
    assert (returns["p90_cover"].item() is not None) == bool(leader)
    rows, year = results.table("entry_equilibria").filter(rule="pro_rata"), np.arange(1, 41)
    fees = 0.1 * 70 * rows.filter(pl.col("investor") != (leader or ""))["earning_mwh"].sum() * 0.995 ** (year - 1)
    expected = 0.75 * (fees * (year <= 25) - 2e6) @ (1.02 ** (year - 1) / (1.03 * 1.02) ** year)
    assert ranges.filter(quantity="owner_npv")["mean"].item() == pytest.approx(expected)


def test_terms_that_change_nothing_give_the_same_tables(one_year):
    study = sections(one_year, priced=True) | {"entry": KEYS}
    curved = {"finance": {"price_curve": [70]}, "entry": {k: v for k, v in KEYS.items() if k != "price_per_mwh"}}
    plain, financed = solved(study), solved(study | curved)
    for name in ("entry_equilibria", "entry_plan", "entry_rivals"):
        assert_frame_equal(plain.table(name), financed.table(name), abs_tol=1e-3)
    assert "finance_returns" not in plain.tables


def test_the_range_on_money_allows_for_each_risk_that_is_stated(three_years):
    def hill(**risk):
        found = told(sections(three_years) | {"entry": KEYS, "risk": risk})
        row = found.table("risk").filter(rule="lifo", investor="Hill", quantity="profit").row(0, named=True)
        return found, row, (row["p90"] - row["p10"]) / 2

    found, row, weather = hill()
    built = found.table("plan_equilibria").filter(rule="lifo", investor="Hill").row(0, named=True)
    assert row["p10"] < row["mean"] == built["profit"] < row["p90"]
    assert "not for a lasting bias in yield, the price level and capex" in " ".join(found.answers.left_out)
    exposed = {"price": 0.9 * 70 * built["earning_mwh"], "capex": 8e5 * built["capacity_mw"] / 12.783356}
    for key, money in exposed.items():
        # So wide that the weather hardly adds to it. P90 of a normal is 1.2816 standard deviations out.
        assert hill(**{key: 1})[2] == pytest.approx(np.hypot(1.2816 * money, weather), rel=0.02)
    assert hill(energy=0.1)[2] > 1.1 * weather


def test_it_says_what_ageing_and_a_contract_leave_out(one_year, tmp_path):
    hours = pl.read_csv(one_year).with_columns(price=pl.when(pl.col("hill") > 0.8).then(-5).otherwise("price"))
    hours.write_csv(path := tmp_path / "hours.csv")
    keys = KEYS | {"investors": [HILL | {"finance": CONTRACT}, MOOR]}
    said = " ".join(told(sections(path, priced=True) | {"finance": FINANCE, "entry": keys}).answers.left_out)
    share = hours.filter(pl.col("price") < 0)["hill"].sum() / hours["hill"].sum()
    assert f"negative price, which hold {share:.1%} of output" in said
    assert "does not ease curtailment" in said


def test_a_leader_with_a_contract_needs_no_followers(one_year):
    keys = KEYS | {"investors": [HILL], "leader": "Hill"}
    rows = solved(sections(one_year, priced=True) | {"finance": CONTRACT, "entry": keys}).table("entry_lines")
    assert rows["surplus_lost"].to_list() == pytest.approx([0, 0, 0], abs=10)
