import polars as pl
import pytest
from pydantic import ValidationError

from gridstake._core.cost import Cost
from gridstake._games.entry.costs import Costs
from gridstake._games.entry.hours import Hours
from gridstake._games.entry.money import Money
from gridstake._workflow.doubts import doubts
from gridstake._workflow.plan import by_chapter
from gridstake._workflow.study import Study

HILL = {"name": "Hill", "site": "hill", "cost_per_mw_year": 110_000, "max_mw": 500}
FEEDER = {"name": "Feeder", "limit_mw": 60}
BIGGER = {"name": "Bigger", "cost_per_year": 8e5, "adds_mw": {"Feeder": 30}}
CAPEX = HILL | {"cost_per_mw_year": None, "capex_per_kw": 1300}
SITES = {"hill": {"wind": {"files": "example"}}, "field": {"output": {"files": "example"}}}


def study(top=None, **entry):
    return Study(name="x", sites=SITES, entry={"investors": [HILL], "line_mw": 100} | entry, **top or {})


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"investors": [HILL | {"site": "hil"}]}, "Did you mean 'hill'"),
        ({"investors": [HILL, HILL]}, "'Hill' is given twice"),
        ({"investors": [HILL | {"count": 2}, HILL | {"name": "Hill 2"}]}, "'Hill 2' is given twice"),
        ({"investors": [HILL | {"count": 200}, HILL | {"name": "Moor"}]}, "there are 201; the limit is 200"),
        ({"investors": [HILL | {"cost_per_mw_year": None}]}, "has no cost"),
        ({"investors": [HILL | {"opex_per_kw_year": 40}]}, "this is the whole cost"),
        ({"investors": [HILL | {"count": 2}], "leader": "Hill"}, "no investor is named 'Hill'"),
        ({"fee": [5, 10]}, "such as 0.1 for 10%"),
        ({"line_mw": 0}, "nothing can be sold"),
        ({"line_mw": 1e8}, "Give it in MW"),
        ({"line_mw": {"min": 0, "max": 5000, "step": 1}}, "5,001 cases"),
        ({"investors": [HILL | {"count": 200}], "line_mw": {"min": 0, "max": 999, "step": 1}}, "102,000,000 rows"),
        ({"rules": ["rota"]}, "'pro_rata', 'lifo' or 'one_owner'"),
        ({"top": {"sampling": {"samplers": "gibbs"}}}, "exactly two sites"),
        ({"line_mw": None}, "nothing limits the investors"),
        ({"line_mw": None, "constraints": [FEEDER], "line_cost_per_mw_year": 2e4}, "no line to pay for"),
        ({"constraints": [FEEDER | {"name": "line"}]}, "names the line of `line_mw`"),
        ({"constraints": [FEEDER | {"effects": {"Hil": 1}}]}, "no generator named 'Hil'. Did you mean 'Hill'"),
        ({"constraints": [FEEDER], "upgrades": [BIGGER | {"adds_mw": {"Feder": 1}}]}, "no constraint named 'Feder'"),
        ({"constraints": [FEEDER], "upgrades": [BIGGER, BIGGER]}, "'Bigger' is given twice"),
        ({"constraints": [FEEDER], "upgrades": [BIGGER | {"name": "none"}]}, "names the case without one"),
        ({"standing": [{"name": "Hill", "site": "hill", "capacity_mw": 5}]}, "'Hill' is given twice"),
        ({"standing": [{"name": "Old", "site": "hil", "capacity_mw": 5}]}, "Did you mean 'hill'"),
        ({"investors": [HILL | {"bus": "Harbour"}]}, "needs a `network` section"),
        ({"top": {"network": {"file": "example"}}}, "'Hill' is at none of its buses"),
        ({"leader": "Hill", "owner": {"finance": {"discount_rate": 0.04}}}, "is the owner"),
        ({"investors": [HILL | {"finance": {"tax": {"rate": 25}}}]}, "For 25%, write 0.25"),
        ({"top": {"finance": {"contract": {"strike_per_mwh": 80, "years": 30}}}}, "longer than the project's life"),
        ({"owner": {"finance": {"life_years": 10, "tax": {"rate": 0.2, "write_off_years": 20}}}}, "longer than"),
    ],
)
def test_mistakes_are_refused_with_a_cure(entry, message):
    with pytest.raises(ValidationError, match=message):
        study(**entry)


@pytest.mark.parametrize(
    ("entry", "key"),
    [
        ({"investors": [HILL | {"cost_per_mw_year": 120}]}, "investors[0].cost_per_mw_year"),
        ({"investors": [HILL | {"cost_per_mw_year": 1.3e6}]}, "investors[0].cost_per_mw_year"),
        ({"investors": [CAPEX | {"capex_per_kw": 1.3}]}, "investors[0].capex_per_kw"),
        ({"investors": [CAPEX | {"capex_per_kw": 13_000}]}, "investors[0].capex_per_kw"),
        ({"investors": [CAPEX | {"capex_per_kw": 1.3e6}]}, "investors[0].capex_per_kw"),
        ({"investors": [CAPEX | {"opex_per_kw_year": 600}]}, "investors[0].capex_per_kw"),
        ({"price_per_mwh": 0.074}, "price_per_mwh"),
        ({"line_cost_per_mw_year": 60}, "line_cost_per_mw_year"),
        ({"constraints": [FEEDER | {"effects": {"Hill": 60}}]}, "constraints[0].effects"),
        ({"constraints": [FEEDER], "upgrades": [BIGGER | {"cost_per_year": 0.8}]}, "upgrades[0].cost_per_year"),
    ],
)
def test_a_slip_of_unit_is_named_once(entry, key):
    (doubt,) = doubts(study(**entry))
    assert doubt.startswith(f"entry.{key}: this is read as")


def test_usual_values_raise_no_doubt():
    top = {"risk": {"energy": 0.05, "price": 0.1, "capex": 0.1}}
    assert list(doubts(study(top, investors=[CAPEX], constraints=[FEEDER], upgrades=[BIGGER]))) == []


def test_capex_is_repaid_as_an_annuity():
    money = Money(study(investors=[CAPEX | {"opex_per_kw_year": 40}]).entry, None, 74.3)
    assert money.investors(("hill",)).cost == pytest.approx([1_300_000 / 12.783356 + 40_000])


def test_debt_currency_and_risk_solve_nothing_again():
    def keys(top=None, **entry):
        return {task.name: task.key for task in by_chapter(study(top, **entry))["entry"] if "equilibria" in task.name}

    debt = {"debt": {"dscr": 1.5, "rate": 0.06, "years": 12}}
    assert keys() == keys({"finance": debt, "risk": {"price": 0.1}}, currency="€")
    assert keys() == keys(investors=[HILL | {"finance": debt}])
    assert keys() != keys({"finance": {"tax": {"rate": 0.25}}})


def test_the_level_is_left_to_the_price_series_if_there_is_one():
    priced = {"price": {"files": "example"}}
    levels = [each.entry.price_per_mwh for each in (study(), study(priced), study(priced, price_per_mwh=50))]
    assert levels == [74.3, None, 50]


@pytest.mark.parametrize(("count", "leader"), [(1, None), (3, "Hill"), (170, None), (5000, "Hill")])
def test_jobs_cover_every_case_once_and_stay_few(count, leader):
    sweeps = {"line_mw": {"min": 0, "max": 200, "step": 5}, "fee": [0, 0.1, 0.2]}
    keys = study({"sampling": {"realisations": count}}, leader=leader, **sweeps)
    chunks = Costs(keys.entry, keys).chunks("blocks")
    covered = [(number, case) for numbers, cases in chunks for number in numbers for case in cases]
    assert sorted(covered) == [(number, case) for number in range(-(count > 1), count) for case in range(123)]
    assert len(chunks) < 110
    assert (Cost.total(chunks.values()).seconds > 3600) == (count == 5000)


def test_pooled_realisations_count_equally_and_alike_hours_merge():
    def drawn(output, weight):
        return pl.DataFrame({"leader_output": output, "demand_mw": 0.0, "weight": weight})

    hours = Hours.of(("hill",), [drawn([0.5, 1.0], [1.0, 3.0]), *[drawn([0.5] * 4, [2.0] * 4)] * 3])
    assert hours.output.tolist() == [[0.5, 1.0]]
    assert hours.duration / 8760 == pytest.approx([7 / 8, 1 / 8])
    assert hours.weight / 8760 == pytest.approx([13 / 8, 3 / 8])


def test_demand_that_serves_both_a_network_and_a_line_is_doubted():
    def doubted(**keys):
        investor = {"name": "A", "site": "hill", "bus": "Harbour", "cost_per_mw_year": 110_000, "max_mw": 500}
        study = Study(
            name="a",
            sites={"hill": {"wind": {"files": "example"}}},
            demand={"files": "example"},
            network={"file": "example", "follows": {"load": "demand"}},
            entry={"investors": [investor], **keys},
        )
        return any("near side of this line" in each for each in doubts(study))

    assert doubted(line_mw=100)
    assert not doubted()
