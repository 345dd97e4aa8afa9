import math

import numpy as np
import pytest
from scipy.optimize import brentq

from gridstake import GridstakeWarning
from gridstake._finance import returns
from gridstake._finance.accounts import Investment, accounts
from gridstake._finance.discounting import present_years
from gridstake._finance.study import Finance
from gridstake._finance.terms import Project, Terms
from tests.finance.plain import year_by_year

FARM = Project(153_300, 153_300, outlay=75e6, opex=2.25e6)
PLAIN = {"life_years": 25, "discount_rate": 0.06}
TAXED = PLAIN | {"inflation": 0.02, "ageing": 0.005, "tax": {"rate": 0.25, "write_off_years": 20}}
CONTRACTED = TAXED | {"contract": {"strike_per_mwh": 80, "years": 15}}
GEARED = CONTRACTED | {"debt": {"dscr": 1.5, "rate": 0.06, "years": 12, "max_share": 0.8}}


def terms(keys, price=70):
    return Terms.of(Finance.model_validate(keys), price)


def invested(keys, project=FARM, price=70, **more):
    return Investment("farm", terms(keys, price), project, "£", **more)


@pytest.mark.parametrize(
    ("keys", "npv", "irr"),
    [(PLAIN, 33_415_643.58, 0.103423), (TAXED, 9_412_618.69, 0.095025), (CONTRACTED, 20_042_306.78, 0.110949)],
)
def test_a_50_mw_farm(keys, npv, irr):
    found = invested(keys).returns()
    assert found["npv"] == pytest.approx(npv, abs=0.01)
    assert found["irr"] == pytest.approx(irr, abs=1e-6)
    assert (found["debt"], found["equity_npv"]) == (0, pytest.approx(npv, abs=0.01))


def test_the_same_farm_with_debt():
    found = invested(GEARED).returns()
    assert found["npv"] == pytest.approx(20_042_306.78, abs=0.01)
    assert found["debt"] == pytest.approx(59_831_162.82, abs=0.01)
    assert found["equity_npv"] == pytest.approx(31_226_429.84, abs=0.01)
    assert found["equity_irr"] == pytest.approx(0.206787, abs=1e-6)


def random_terms(rng):
    life = int(rng.integers(8, 41))

    def years():
        return int(rng.integers(2, life + 1))

    optional = {
        "inflation": rng.uniform(0, 0.05),
        "ageing": rng.uniform(0, 0.01),
        "price_curve": list(rng.uniform(55, 110, years())),
        "contract": {"strike_per_mwh": rng.uniform(55, 110), "years": years()},
        "tax": {"rate": rng.uniform(0.1, 0.4), "write_off_years": years()},
        "debt": {
            "dscr": rng.uniform(1.1, 2),
            "rate": rng.uniform(0.02, 0.09),
            "years": years(),
            "max_share": rng.uniform(0.4, 0.9),
        },
    }
    stated = {key: value for key, value in optional.items() if rng.random() < 0.75}
    return {"life_years": life, "discount_rate": rng.uniform(0.01, 0.1), **stated}


@pytest.mark.parametrize("seed", range(24))
def test_random_terms_agree_with_sam(seed):
    pytest.importorskip("PySAM")
    from tests.finance.sam import single_owner

    rng = np.random.default_rng(seed)
    keys, (price, mwh, outlay, opex) = random_terms(rng), rng.uniform([60, 13e4, 4e7, 1e6], [100, 2e5, 9e7, 3e6])
    investment = invested(keys, Project(mwh, mwh, outlay, opex), price)
    found, flows = investment.returns(), investment.cash_flows()
    geared, ungeared = (single_owner(each, price, mwh, outlay, opex) for each in (keys, keys | {"debt": None}))
    for whose, prefix, sam in (("project", "", ungeared), ("equity", "equity_", geared)):
        assert flows[whose].to_numpy() == pytest.approx(sam["cf_project_return_aftertax"], rel=1e-6)
        assert found[f"{prefix}npv"] == pytest.approx(sam["project_return_aftertax_npv"], rel=1e-6)
        rate, cash = sam["project_return_aftertax_irr"] / 100, sam["cf_project_return_aftertax"]
        if not rate < 0.5:  # SAM's search for so high a rate stops short or gives up. Take the root of its cash flows.
            rate = 1 / brentq(np.polynomial.Polynomial(cash), 0.1, 1) - 1
        assert found[f"{prefix}irr"] == pytest.approx(rate, abs=1e-6)
    assert found["debt"] == pytest.approx(geared["size_of_debt"], rel=1e-6)
    assert flows["interest"].to_numpy() == pytest.approx(geared["cf_debt_payment_interest"], rel=1e-6, abs=0.01)
    assert flows["debt_service"].to_numpy() == pytest.approx(geared["cf_debt_payment_total"], rel=1e-6, abs=0.01)


@pytest.mark.parametrize("seed", range(20))
def test_fees_and_hourly_prices_follow_the_yearly_formulas(seed):
    rng = np.random.default_rng(seed)
    keys, payer = random_terms(rng), random_terms(rng)
    project = Project(15e4, 13e4, 6e7, 2e6, 1e4, 2e4, ((terms(payer), 3e4),))
    investment, cash = invested(keys, project), np.array(year_by_year(keys, 70, project, payer))
    found, flows = investment.returns(), investment.cash_flows()

    def worth(rate):
        return cash @ (1 + rate) ** -np.arange(len(cash))

    assert flows["project"].to_numpy() == pytest.approx(cash)
    assert (flows["revenue"] - flows["outlay"] - flows["opex"] - flows["tax"]).to_numpy() == pytest.approx(cash)
    assert found["npv"] == pytest.approx(worth((1 + keys["discount_rate"]) * (1 + keys.get("inflation", 0)) - 1))
    assert found["irr"] == pytest.approx(brentq(worth, -0.5, 1), abs=1e-9)
    assert list(investment.bridge())[-1][1] == pytest.approx(found["npv"])
    if found["payback_years"]:
        assert np.interp(found["payback_years"], range(len(cash)), cash.cumsum()) == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("keys", [PLAIN, TAXED, CONTRACTED | {"price_curve": [90, 60]}])
def test_the_npv_is_nil_at_the_break_even_price(keys):
    project = FARM._replace(earning_mwh=140_000, paid_mwh=14_000)
    price = invested(keys, project).returns()["break_even_price"]
    assert terms(keys | {"contract": None, "price_curve": None}, price).npv(project) == pytest.approx(0, abs=1e-4)


def test_the_lcoe_is_the_break_even_price_before_tax():
    assert invested(TAXED).returns()["lcoe"] == pytest.approx(
        invested(PLAIN | {"ageing": 0.005}).returns()["break_even_price"]
    )


def test_the_bridge_has_a_step_for_each_term_that_moves_the_npv():
    steps = dict(invested(CONTRACTED).bridge())
    assert list(steps) == ["before tax", "inflation", "ageing", "contract", "tax"]
    assert (steps["before tax"], steps["tax"]) == pytest.approx((33_415_643.58, 20_042_306.78), abs=0.01)
    assert list(dict(invested(PLAIN).bridge())) == ["before tax"]


@pytest.mark.parametrize("rate", [0, 0.06])
@pytest.mark.parametrize("life", [1, 145_077 / 8760, 25])
def test_without_terms_money_is_an_annuity_over_any_life(life, rate):
    its = terms({"life_years": life, "discount_rate": rate})
    yearly = 70 * FARM.earning_mwh - FARM.opex
    assert its.npv(FARM) == pytest.approx(present_years(rate, life) * yearly - FARM.outlay, rel=1e-13)
    assert present_years(float(returns.irr(its, FARM)), life) == pytest.approx(FARM.outlay / yearly, rel=1e-12)


def test_arrays_of_projects_give_what_each_does_alone():
    its, sizes = terms(CONTRACTED), np.array([0.1, 1, 3])
    many = FARM._replace(delivered_mwh=sizes * 153_300, earning_mwh=sizes * 140_000)
    for measure in (Terms.npv, returns.irr, returns.lcoe, returns.break_even_price):
        alone = [measure(its, FARM._replace(delivered_mwh=k * 153_300, earning_mwh=k * 140_000)) for k in sizes]
        assert measure(its, many) == pytest.approx(np.array(alone), nan_ok=True)


def test_an_irr_that_does_not_exist_is_null_with_its_reason():
    free, hopeless = (invested(PLAIN, each).returns() for each in (FARM._replace(outlay=0), FARM._replace(opex=2e7)))
    assert (free["irr"], free["no_irr"]) == (None, "nothing is paid at the start")
    assert (hopeless["irr"], hopeless["payback_years"]) == (None, None)
    assert "repay the outlay" in hopeless["no_irr"]
    assert invested(PLAIN, FARM._replace(outlay=4e8)).returns()["irr"] < 0


def test_of_two_rates_of_return_the_higher_is_given():
    two_years = terms(PLAIN | {"life_years": 2})
    assert returns.rate_of_return(two_years, 100, np.array([250.0, -154.0])) == pytest.approx(0.4)


def test_debt_is_capped_and_repaid_in_its_term():
    investment = invested(CONTRACTED | {"debt": {"dscr": 1.2, "rate": 0.05, "years": 20, "max_share": 0.6}})
    flows = investment.cash_flows()
    assert investment.loan.debt == pytest.approx(45e6)
    assert (flows["debt_service"] - flows["interest"]).sum() == pytest.approx(45e6)
    assert flows["debt_service"][21:].sum() == 0


def test_a_year_that_cannot_cover_the_debt_is_named():
    with pytest.warns(GridstakeWarning, match="'farm' has no cash to cover its debt in year 3, as"):
        list(accounts("line", invested(GEARED | {"contract": None, "price_curve": [70, 70, 10, 70]})))
    poor = FARM._replace(delivered_mwh=100_000, earning_mwh=100_000)
    with pytest.warns(GridstakeWarning, match="cannot cover its debt in a P90 year"):
        list(accounts("line", investment := invested(GEARED, poor_year=poor)))
    ageing = 0.995**11
    cover = 1.5 * (80 * 100_000 * ageing - 2.25e6) / (80 * 153_300 * ageing - 2.25e6)
    assert investment.returns()["p90_cover"] == pytest.approx(cover)
    assert math.isclose(invested(GEARED, poor_year=FARM).returns()["p90_cover"], 1.5)
