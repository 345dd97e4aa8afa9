"""The plan, the warnings, the first screen and the chapter, for one line."""

import polars as pl
import pytest

from gridstake._games.entry import cases
from tests.games.entry.solving import sections, told

INVESTORS = [
    {"name": "Hill", "site": "hill", "cost_per_mw_year": 120_000, "max_mw": 150},
    {"name": "Moor", "site": "moor", "cost_per_mw_year": 190_000, "max_mw": 200, "count": 2},
]
SWEPT = {"line_mw": [0, 50, 100, 150, 600], "fee": [0, 0.1, 0.2, 0.4, 0.9], "line_cost_per_mw_year": 60_000}


@pytest.fixture
def reported(one_year):
    return lambda **keys: told(sections(one_year) | {"entry": {"investors": INVESTORS, "line_mw": 100} | keys})


@pytest.mark.parametrize("leader", [None, "Hill"])
def test_the_plan_holds_the_owners_pick_and_the_best_one(reported, leader):
    found = reported(**SWEPT, leader=leader)
    lines, plan, blocks = found.table("plan_lines"), found.table("plan"), found.blocks()
    most, figures = lines.filter(rule="one_owner")["surplus"].max(), {f.quantity: f for f in found.answers.figures}
    assert plan["rule"].to_list() == ["pro_rata", "lifo", "one_owner"]
    for pick in plan[:2].iter_rows(named=True):
        rule, its = pick["rule"], lines.filter(rule=pick["rule"]).to_dicts()
        owners = max(its, key=lambda case: round(case["owner_profit"] + case["leader_profit"]))
        best = max(its, key=lambda case: round(case["surplus"]))
        assert (pick["owner_line_mw"], pick["owner_fee"]) == (owners["line_mw"], owners["fee"])
        assert (pick["best_line_mw"], pick["best_fee"]) == (best["line_mw"], best["fee"])
        assert pick["surplus_lost"] == pytest.approx(most - owners["surplus"])
        assert pick["best_surplus_lost"] == pytest.approx(most - best["surplus"], abs=1e-3)
        fee = f"a fee of {owners['fee']:.0%}" if owners["fee"] else "no fee"
        choice = f"would pick a line of {owners['line_mw']:g} MW and {fee}"
        assert choice in (found.answers.decision if rule == "pro_rata" else found.said)
        # The first screen's figures and its chart are of that one case.
        bars = blocks["built"]["chart"].data.filter(case={"pro_rata": "Pro Rata", "lifo": "LIFO"}[rule])
        assert figures[f"{rule}_built_mw"].value == owners["built_mw"] == pytest.approx(bars["capacity_mw"].sum(), 1e-5)
        assert figures[f"{rule}_surplus"].p10 < owners["surplus"] == figures[f"{rule}_surplus"].value
    assert plan["surplus_lost"][2] == 0
    assert {"capacity", "rivals", "by_line_mw", "by_fee"} <= blocks.keys()
    assert [name for name, block in blocks.items() if block.get("opens")] == ["built"]
    assert sum(each.headline for each in figures.values()) == 6
    assert "All 75 cases settled" in found.said
    assert "doubtful" not in blocks
    assert "entry" not in found.doubts
    rivals = found.table("rivals").filter(rule="lifo")["rivals"]
    assert rivals.to_list()[:4] == ([1, 2, 3, 4] if leader else [1, 2, 4, 6])


def test_a_leader_is_named_and_told_whether_admitting_rivals_pays(reported):
    keys = {"leader": "Hill", "fee": 0.01, "rules": "pro_rata", "line_cost_per_mw_year": 20_000}
    found, by_itself = reported(**keys), reported(**keys, investors=INVESTORS[:1])
    case, money = found.table("plan_lines").row(0, named=True), found.answers.figures[0]._number
    assert found.table("alone")["profit"].item() == pytest.approx(by_itself.table("plan")["owner_profit"][0], abs=1)
    assert "The leader, Hill, owns the line" in found.answers.premise
    assert f"{money(case['leader_profit'])} from its plant, and {money(case['owner_profit'])} from fees" in found.said
    assert "so it would rather keep them out" in found.said


def test_the_waste_is_stated_once_for_each_line_and_fee(reported):
    found = reported(fee=[0.1, 0.3], line_mw=150, rules="pro_rata")
    most = found.table("plan")["one_owner_surplus"][0]
    low, high = found.table("plan_lines").filter(rule="pro_rata")["surplus_lost"]
    assert 0 < high < low or 0 < low < high
    assert found.said.count(f"({min(low, high) / most:.1%}) with a line of 150 MW and a fee of") == 1


def test_a_line_that_would_make_a_loss_is_not_said_to_be_built(reported):
    decision = reported(line_cost_per_mw_year=60_000).answers.decision
    assert "would lose at least £6.0m a year on the line, so would not build it" in decision


def test_a_case_that_did_not_settle_is_flagged_everywhere(reported, monkeypatch):
    solver = cases.equilibrium
    monkeypatch.setattr(cases, "equilibrium", lambda *its: solver(*its)._replace(settled=its[1] != "pro_rata"))
    found = reported()
    assert found.table("plan")["settled"].to_list() == [False, True, True]
    assert found.answers.decision.endswith("this rests on a case that did not settle.")
    assert "1 of 3 cases did not settle" in found.said
    assert "1 of 3 cases did not settle to within a max_regret of £10 a year, under pro_rata" in found.doubts
    assert len(found.blocks()["doubtful"]["rows"]) == 1


def test_several_equilibria_are_flagged_everywhere(reported):
    steady = [{"name": "Steady", "site": "steady", "cost_per_mw_year": 500_000, "max_mw": 500, "count": 2}]
    found = reported(investors=steady)
    pro_rata = found.table("equilibria").filter(rule="pro_rata")
    assert pro_rata["capacity_mw"].to_list() == pytest.approx([50, 50])
    assert pro_rata["other_capacity_mw"].max() > 60
    for table in ("plan", "plan_lines"):
        assert found.table(table)["several_equilibria"].to_list() == [True, False, False]
    assert found.answers.decision.endswith("can settle in several places.")
    assert "1 of 3 cases had several equilibria" in found.answers.premise
    assert len(found.blocks()["doubtful"]["rows"]) == 1


@pytest.mark.parametrize(
    ("keys", "doubt"),
    [
        ({"line_mw": [0, 50]}, "Set entry.line_cost_per_mw_year"),
        ({"line_mw": [0, 50], "line_cost_per_mw_year": 1000}, "a larger may be better. Extend it"),
        ({"line_mw": [400, 500], "line_cost_per_mw_year": 1e5}, "a smaller may be better"),
        ({"fee": [0, 0.01]}, "the highest in entry.fee"),
    ],
)
def test_doubtful_studies_are_warned_of(reported, keys, doubt):
    assert doubt in reported(**keys).doubts


def test_where_nothing_pays_the_report_says_so(reported):
    found = reported(**SWEPT, investors=[INVESTORS[0] | {"cost_per_mw_year": 5e5}])
    assert found.answers.decision.startswith("Nothing is built in any case")
    picks = found.table("plan")["owner_line_mw", "owner_fee", "best_line_mw", "best_fee"]
    assert picks.unique().rows() == [(0, 0, 0, 0)]
    assert found.blocks()["built"]["chart"].data.select(pl.sum("capacity_mw")).item() == 0


def test_many_investors_share_a_few_colours_and_lose_no_capacity(reported):
    many = [INVESTORS[1] | {"name": number, "cost_per_mw_year": 1e5 + number, "max_mw": 5} for number in range(20)]
    found = reported(investors=many)
    bars = found.blocks()["capacity"]["chart"].hconcat[0].data
    assert bars.height == 9
    assert bars["capacity_mw"].sum() == pytest.approx(found.table("plan_lines")["built_mw"][0], rel=1e-5)
