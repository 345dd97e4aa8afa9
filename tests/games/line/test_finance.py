"""Players choose by NPV after tax, against cash flows worked out a year at a time."""

import numpy as np
import polars as pl
import pytest

from gridstake import GridstakeError
from gridstake._games.line.hours import energies_of
from gridstake._games.line.public import solve, tabulate
from gridstake._games.line.study import Money
from gridstake._games.line.valuation import Valuation
from gridstake._sampling.pair import SitePair
from gridstake._workflow.plan import by_chapter
from gridstake._workflow.study import versions_of
from tests.games.line import plain
from tests.games.line.test_decisions import decide
from tests.games.line.test_equilibria import assert_as_defined, assert_backward_induction
from tests.games.line.test_own_project import continuous_hours
from tests.games.line.test_refine import assert_plain
from tests.workflow.running import EXAMPLE_INPUTS

pytestmark = pytest.mark.filterwarnings("ignore::gridstake.GridstakeWarning")

TAXED = {"inflation": 0.02, "ageing": 0.005, "tax": {"rate": 0.25, "write_off_years": 5}}
CONTRACT = {"contract": {"strike_per_mwh": 90, "years": 6}}
OWN = {"life_years": 12, "discount_rate": 0.03, "tax": {"rate": 0.1}, "price_curve": [100, 60]}
TERMS = {
    "tax": (TAXED, None, None),
    "curve and contract": (TAXED | CONTRACT | {"price_curve": [95, 80, 70]}, None, None),
    "the leader's own": (TAXED | CONTRACT, OWN, {"contract": None}),
    "the follower's own": (TAXED, None, OWN | {"contract": {"strike_per_mwh": 70, "years": 12}}),
}
every_kind = pytest.mark.parametrize("terms", TERMS)
priced_or_not = pytest.mark.parametrize("priced", [False, True], ids=["flat price", "hourly prices"])


def money_of(terms, **scenario):
    finance, leader, follower = TERMS[terms]
    costs = {
        "leader": {"capex_per_kw": 250, "opex_per_kw_year": 10, "finance": leader},
        "follower": {"capex_per_kw": 200, "opex_per_kw_year": 5, "finance": follower},
    }
    scenarios = [{"name": "all", "leader_cost": 0.02, **scenario}]
    return Money(finance=finance, costs=costs, scenarios=scenarios, horizon_years=8, discount_rate=0.06, line_cost=5e7)


def hours_for(seed, count, priced):
    hours = continuous_hours(seed, count)
    return hours if priced else SitePair(*hours[:3])


@every_kind
@priced_or_not
def test_equilibria_on_the_grid(terms, priced):
    grid, money = list(range(0, 400, 20)), money_of(terms, follower_cost=[0, 0.1], fee=[0, 0.3, 0.9, 1.4])
    payoffs = tabulate([hours_for(seed, 60, priced) for seed in (1, 2)], grid)
    assert_backward_induction(payoffs, grid, money)
    assert_as_defined(payoffs, money)
    found = solve(payoffs, money)
    assert found["follower_mw"].n_unique() > 3
    valuation = Valuation.of(money, found)
    for role, its in valuation.terms.items():
        assert its.npv(valuation.project(energies_of(found), role)) == pytest.approx(found[f"{role}_profit"].to_numpy())


@pytest.mark.parametrize(
    ("terms", "priced", "rule"),
    [
        ("tax", True, "pro_rata"),
        ("curve and contract", False, "pro_rata"),
        ("curve and contract", True, "pro_rata"),
        ("the leader's own", True, "lifo"),
        ("the follower's own", True, "pro_rata"),
    ],
)
def test_equilibria_off_the_grid(terms, priced, rule):
    hours, grid, money = hours_for(3, 150, priced), list(np.arange(0, 401, 20.0)), money_of(terms, fee=0.2)
    row = decide([hours], grid, money, rule, refine=True).equilibria.row(0, named=True)
    assert 0 < min(row["leader_mw"], row["follower_mw"]) <= max(row["leader_mw"], row["follower_mw"]) < 400
    assert_plain(rule, hours, money, row, grid)


@pytest.mark.parametrize("refine", [False, True])
def test_one_owner_has_the_leaders_terms_for_both_plants(refine):
    hours, grid, money = continuous_hours(4, 150), list(np.arange(0, 401, 10.0)), money_of("the leader's own", fee=0.2)
    row = decide([hours], grid, money, refine=refine).yardsticks.filter(arrangement="single_owner").row(0, named=True)
    keys = money.model_dump()
    keys["costs"]["follower"]["finance"] = keys["costs"]["leader"]["finance"]
    owned, steps = Money(**keys), (-0.1, 0, 0.1) if refine else (-10, 0, 10)
    nearby = [(row["leader_mw"] + dx, row["follower_mw"] + dy) for dx in steps for dy in steps]
    joint = [sum(plain.npvs(owned, row, *at, *plain.energies("pro_rata", hours, *at))) for at in nearby]
    assert row["joint_profit"] == pytest.approx(max(joint), rel=1e-7)


def test_irrs_are_nominal_and_after_tax():
    money = money_of("curve and contract", fee=0.2)
    row = solve(tabulate([continuous_hours(5, 60)], range(0, 400, 20)), money).row(0, named=True)
    energies = [row[name] for name in plain.ENERGIES + plain.EARNINGS]
    for place, role in enumerate(plain.ROLES):
        at_irr = money.model_copy(update={"discount_rate": (1 + row[f"{role}_irr"]) / 1.02 - 1})
        assert plain.npvs(at_irr, row, row["leader_mw"], row["follower_mw"], *energies)[place] == pytest.approx(
            0, abs=0.01
        )


def study(finance, **line):
    return versions_of(EXAMPLE_INPUTS | {"name": "a", "finance": finance, "line": line}, "study")[""]


def test_a_change_of_finance_reruns_no_payoffs():
    own = {"leader": {"capex_per_kw": 900, "finance": OWN}}
    before, after = (by_chapter(each)["line"] for each in (study(None), study(TAXED | CONTRACT, costs=own)))
    changed = {one.stage.name for one, other in zip(before, after, strict=True) if one.key != other.key}
    assert changed == {"line_plans", "line_equilibria"}


def test_the_sections_own_keys_win_over_the_studys():
    shared = {"life_years": 25, "discount_rate": 0.06, "currency": "€"}
    line = study(shared, horizon_years=20).line
    assert (line.horizon_years, line.discount_rate, line.currency) == (20, 0.06, "€")


def with_own(finance):
    return {"costs": {"follower": {"capex_per_kw": 900, "finance": finance}}}


@pytest.mark.parametrize(
    ("finance", "line", "message"),
    [
        ({"discount_rate": 6}, {}, r"finance.discount_rate: 6 would be 600%. For 6%, write 0.06"),
        ({"tax": {"rate": 25}}, {}, r"finance.tax.rate: .*write 0.25"),
        ({"inflation": 2}, {}, r"finance.inflation: .*write 0.02"),
        ({}, {"discount_rate": 7.5}, r"line.discount_rate: .*write 0.075"),
        ({"debt": {"dscr": 1.4, "rate": 0.05, "years": 9, "max_share": 80}}, {}, r"max_share: .*write 0.8"),
        ({"contract": {"strike_per_mwh": 80, "years": 20}}, {}, r"finance.contract.years: 20 years is longer.* 16.56"),
        ({"debt": {"dscr": 1.4, "rate": 0.05, "years": 12}}, {"horizon_years": 10}, r"finance.debt.years: 12 years"),
        ({"debt": {"dscr": 1.4}}, {}, r"finance.debt: this needs `rate` and `years`"),
        (CONTRACT, with_own({"life_years": 5}), r"line.costs.follower.finance.contract.years: 6 years is longer"),
        ({"price_curve": [90, 80]}, {"price_per_mwh": 70}, r"line.price_per_mwh: `finance.price_curve` sets"),
        ({"price_curve": [90]}, with_own({"price_curve": None}), r"follower.finance.price_curve: .* no price"),
        ({}, with_own({"currency": "$"}), r"follower.finance.currency: a game has one currency"),
    ],
)
def test_terms_that_cannot_be_meant_are_refused(finance, line, message):
    with pytest.raises(GridstakeError, match=message):
        study(finance, **line)


def test_a_price_curve_is_read_from_a_table(tmp_path):
    pl.DataFrame({"Year": [2030, 2031], "Price (GBP/MWh)": [90.0, 80.5]}).write_csv(path := tmp_path / "curve.csv")
    assert study({"price_curve": {"files": str(path)}}).finance.price_curve == (90, 80.5)
    path.write_text("Year,Price\n2030,90\n2032,80\n")
    with pytest.raises(GridstakeError, match=r"line 3.*not the year after"):
        study({"price_curve": {"files": str(path)}})
