"""The plan, the warnings and the chapter, from tables that are made without the workflow."""

import warnings
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest

from gridstake._core.store.database import Database
from gridstake._core.store.parquet import Notes, write
from gridstake._core.store.tables import Tables
from gridstake._games.entry import tables
from gridstake._games.entry.cases import rivals, solve
from gridstake._games.entry.report.chapter import chapter
from gridstake._games.entry.study import Entry
from gridstake._games.entry.summary import gathered
from gridstake._study.basis import Basis
from tests.games.entry.markets import hours_of

WEATHER = hours_of(*np.random.default_rng(1).beta(0.8, 1.4, (2, 300)))
INVESTORS = [
    {"name": "Hill", "site": "0", "cost_per_mw_year": 120_000, "max_mw": 150},
    {"name": "Moor", "site": "1", "cost_per_mw_year": 190_000, "max_mw": 200, "count": 2},
]
SWEPT = {"line_mw": [0, 50, 100, 150, 400], "fee": [0, 0.1, 0.2, 0.4, 0.9], "line_cost_per_mw_year": 60_000}


def reported(folder, hours=WEATHER, spoil=lambda lines: lines, **keys):
    entry, labels = Entry(**{"investors": INVESTORS, "line_mw": 100} | keys), {"sampler": pl.lit("historic")}
    each, lines = (rows.with_columns(**labels, realisation=0) for rows in solve(entry, hours, 74.3, entry.cases()))
    with Database(threads=1) as database, warnings.catch_warnings(record=True, action="always") as doubts:
        made = dict(gathered(database, entry, 74.3, each, spoil(lines)))
    best = made[tables.PLAN].filter(rule="one_owner").row(0, named=True)
    by_rivals = rivals(entry, hours, 74.3, best["best_line_mw"], best["best_fee"])
    made[tables.RIVALS] = by_rivals.with_columns(**labels).select(tables.RIVALS.names)
    for table, rows in made.items():
        (folder / table.path).parent.mkdir(exist_ok=True)
        write(table, folder / table.path, rows, Notes())
    page = chapter(Tables(folder), entry, Basis(name="x", sampling={"samplers": "historic"}))
    return SimpleNamespace(
        plan=made[tables.PLAN],
        lines=made[tables.PLAN_LINES],
        each=made[tables.EQUILIBRIA],
        rivals=made[tables.RIVALS],
        said=" ".join(text for _, text in page.answers),
        blocks={block["name"]: block for block in page.blocks if "name" in block},
        doubts=" ".join(str(doubt.message) for doubt in doubts),
    )


@pytest.mark.parametrize("leader", [None, "Hill"])
def test_the_plan_holds_the_owners_pick_and_the_best_one(tmp_path, leader):
    found = reported(tmp_path, **SWEPT, leader=leader)
    most = found.lines.filter(rule="one_owner")["surplus"].max()
    assert found.plan["rule"].to_list() == ["pro_rata", "lifo", "one_owner"]
    for pick in found.plan[:2].iter_rows(named=True):
        cases = found.lines.filter(rule=pick["rule"]).to_dicts()
        owners = max(cases, key=lambda case: round(case["owner_profit"] + case["leader_profit"]))
        best = max(cases, key=lambda case: round(case["surplus"]))
        assert (pick["owner_line_mw"], pick["owner_fee"]) == (owners["line_mw"], owners["fee"])
        assert (pick["best_line_mw"], pick["best_fee"]) == (best["line_mw"], best["fee"])
        assert pick["surplus_lost"] == pytest.approx(most - owners["surplus"])
        assert pick["best_surplus_lost"] == pytest.approx(most - best["surplus"], abs=1e-3)
        fee = f"a fee of {owners['fee']:.0%}" if owners["fee"] else "no fee"
        assert f"would pick a line of {owners['line_mw']:g} MW and {fee}" in found.said
    assert found.plan["surplus_lost"][2] == 0
    assert {"capacity", "rivals", "by_line_mw", "by_fee"} <= found.blocks.keys()
    assert "All 75 cases settled" in found.said
    assert "doubtful" not in found.blocks
    assert found.doubts == ""
    assert found.rivals.filter(rule="lifo")["rivals"].to_list()[:4] == ([1, 2, 3, 4] if leader else [1, 2, 4, 6])


def test_the_waste_is_stated_once_for_each_line_and_fee(tmp_path):
    found = reported(tmp_path, fee=[0, 0.1], line_mw=150, rules="pro_rata")
    most, (free, charged) = found.plan["one_owner_surplus"][0], found.lines.filter(rule="pro_rata")["surplus_lost"]
    assert free > charged > 0
    assert f"({free / most:.1%}) with a line of 150 MW and no fee; " in found.said
    assert f"({charged / most:.1%}) with the line company's choice." in found.said


def test_a_case_that_did_not_settle_is_flagged_everywhere(tmp_path):
    found = reported(tmp_path, spoil=lambda lines: lines.with_columns(settled=pl.col("rule") != "pro_rata"))
    assert found.plan["settled"].to_list() == [False, True, True]
    assert "1 of 3 cases did not settle" in found.said
    assert "1 of 3 cases did not settle to within a max_regret of £10 a year, under pro_rata" in found.doubts
    assert len(found.blocks["doubtful"]["rows"]) == 1


def test_several_equilibria_are_flagged_everywhere(tmp_path):
    steady = [{"name": "Steady", "site": "0", "cost_per_mw_year": 500_000, "max_mw": 500, "count": 2}]
    found = reported(tmp_path, hours_of([1.0]), investors=steady)
    pro_rata = found.each.filter(rule="pro_rata")
    assert pro_rata["capacity_mw"].to_list() == pytest.approx([50, 50])
    assert pro_rata["other_capacity_mw"].max() > 60
    assert found.plan["several_equilibria"].to_list() == found.lines["several_equilibria"].to_list() == [1, 0, 0]
    assert "1 case had several equilibria, including one of those quoted" in found.said
    assert len(found.blocks["doubtful"]["rows"]) == 1


@pytest.mark.parametrize(
    ("keys", "doubt"),
    [
        ({"line_mw": [0, 50]}, "Set entry.line_cost_per_mw_year"),
        ({"line_mw": [0, 50], "line_cost_per_mw_year": 1}, "a larger may be better. Extend it"),
        ({"line_mw": [400, 500], "line_cost_per_mw_year": 1e5}, "a smaller may be better"),
        ({"fee": [0, 0.01]}, "the highest in entry.fee"),
        ({"investors": [INVESTORS[0] | {"cost_per_mw_year": 120}]}, "'Hill' costs £120 per MW a year"),
    ],
)
def test_doubtful_studies_are_warned_of(tmp_path, keys, doubt):
    assert doubt in reported(tmp_path, **keys).doubts


def test_where_nothing_pays_the_report_says_so(tmp_path):
    found = reported(tmp_path, **SWEPT, investors=[INVESTORS[0] | {"cost_per_mw_year": 5e5}])
    assert found.said.startswith("Nothing, with any line or fee.")
    assert found.plan["owner_line_mw", "owner_fee", "best_line_mw", "best_fee"].unique().rows() == [(0, 0, 0, 0)]


def test_many_investors_share_a_few_colours_and_lose_no_capacity(tmp_path):
    many = [INVESTORS[1] | {"name": number, "cost_per_mw_year": 1e5 + number, "max_mw": 5} for number in range(20)]
    found = reported(tmp_path, investors=many)
    bars = found.blocks["capacity"]["chart"].hconcat[0].data
    assert bars.height == 8
    assert bars["capacity_mw"].sum() == pytest.approx(found.lines["built_mw"][0], rel=1e-5)
