"""What the line game's answers and chapter say, against its tables."""

import itertools
from types import SimpleNamespace

import polars as pl
import pytest

from gridstake._games.line.report.fee_choice import FeeChoice, fee_runs, spans
from gridstake._games.line.report.swings import swings
from gridstake._games.line.report.view import LineView
from gridstake._games.line.tables import WHAT_IF
from gridstake._report.words import amount, percent
from gridstake._workflow.doubts import doubts
from gridstake._workflow.study import Study
from tests.games.line.reading import block, chapter_of, figures, tables_of
from tests.games.reading import words
from tests.workflow.running import EXAMPLE_INPUTS, solved

SWEEP = {"min": 0, "max": 0.8, "step": 0.1}
STUDY = EXAMPLE_INPUTS | {
    "sampling": {"samplers": ["blocks"], "realisations": 2, "years": 2},
    "risk": {"capex": 0.1},
    "line": {
        "capacity_mw": {"min": 0, "max": 400, "step": 20},
        "refine": True,
        "costs": {"leader": {"capex_per_kw": 1000, "opex_per_kw_year": 40}},
        "scenarios": [
            {"name": "base", "fee": 0.4},
            {"name": "fee", "fee": SWEEP},
            {"name": "cheap", "follower_cost": 0.2, "fee": SWEEP},
        ],
    },
}


@pytest.fixture(scope="module")
def results():
    return solved(STUDY)


@pytest.fixture(scope="module")
def page(results):
    return chapter_of(results)


def drawn(page, name):
    """Every row of data in a chart."""
    return [row for rows in block(page, name)["chart"].to_dict()["datasets"].values() for row in rows]


def test_the_first_screen_is_a_decision_with_its_figures_and_one_chart(results, page):
    found, told = figures(results), words(results, "line")
    stated, best, alone = (found[f"leader_npv{end}"]["value"] for end in ("", "_at_best_fee", "_alone"))
    assert 0 < stated < alone < best
    assert told["decision"] == (
        f"Build the line, but share it at a higher fee: the leader's NPV is {amount(stated, '£')} at the stated fee of "
        f"40%, {amount(best, '£')} at its best fee of {percent(found['best_fee']['value'])} and "
        f"{amount(alone, '£')} alone."
    )
    assert sum(row["headline"] for row in found.values()) == 6
    assert [each["name"] for each in page.blocks if each.get("opens")] == ["fees"]
    assert "Figures are before tax" in " ".join(told["left_out"])
    assert "finance_returns" not in results.tables


def test_one_quantity_has_one_number(results, page):
    found = figures(results)
    risks = results.table("line_risk").filter(source="all")
    for row in risks.filter(scenario="base").iter_rows(named=True):
        npv = found[f"{row['player']}_npv"]
        assert (npv["value"], npv["p10"], npv["p90"]) == pytest.approx((row["mean"], row["p10"], row["p90"]))
    assert risks.filter(scenario="fee", player="leader")["mean"].max() <= found["leader_npv_at_best_fee"]["value"]
    shown = pl.read_csv(block(page, "yardsticks")["csv"].encode())["Leader's NPV (£m)"] * 1e6
    assert [shown[0], shown[-1]] == pytest.approx([found[key]["value"] for key in ("leader_npv", "leader_npv_alone")])


def test_the_headline_range_of_fees_is_the_one_charted_and_the_sweeps_have_the_same_test(results, page):
    low, high = (figures(results)[f"{end}_viable_fee"]["value"] for end in ("lowest", "highest"))
    assert words(results, "line")["Which fees work"].startswith(spans([(low, high)]))
    assert [row for row in drawn(page, "fees") if "end" in row] == [{"fee": low, "end": high}]
    plans = results.table("line_risk").filter(source="all", player="leader")
    viable = plans.filter(pl.col("chance_of_loss") <= 0.1, pl.col("follower_mw") > 0)
    assert viable.filter(scenario="fee")["fee"].to_list() == [n / 10 for n in range(9) if low <= n / 10 <= high]
    (row,) = block(page, "fee_range")["rows"]
    cheap = viable.filter(scenario="cheap")["fee"]
    assert (row[0], row[-1]) == ("cheap", spans([(cheap.min(), cheap.max())]))


def test_runs_of_viable_fees():
    columns = {"mean": [-1, 1, 1, 1, 1], "chance_of_loss": [0.9, 0.05, 0.3, 0.0, 0.0], "follower_mw": [5, 5, 5, 5, 0]}
    plans = pl.DataFrame(columns | {"fee": [0, 0.1, 0.2, 0.3, 0.4]}, strict=False)
    assert (spans(fee_runs(plans, 0.9)), spans(fee_runs(plans, None))) == ("10% and 30%", "10% to 30%")


def test_a_lone_fee_beside_a_range_is_not_part_of_it():
    """In a starter, the leader would build no plant at one fee, and shut the follower out at those on either side."""
    plans = pl.DataFrame({"fee": [0.45, 0.46, 0.47, 0.48, 0.49], "follower_mw": [9, 7, 0, 100, 0]})
    keys = {"player": "leader", "arrangement": "leader_first", "leader_scale": 1, "follower_scale": 1, "mean": 1}
    nearby = plans.with_columns(chance_of_loss=0, **{key: pl.lit(value) for key, value in keys.items()})
    for stated, expected in ((0.1, "45% to 46%"), (0.48, "45% to 46% and 48%")):
        view = SimpleNamespace(nearby=nearby, case={"fee": stated}, line=SimpleNamespace(confidence=0.9))
        assert spans(FeeChoice(view).viable) == expected


def test_nothing_is_built_in_the_what_if_where_the_line_does_not_pay(results, page):
    panel = block(page, "what_if")
    unbuilt = [each for each in panel["outcomes"] if "would not be built" in each.sentence]
    assert 0 < len(unbuilt) < len(panel["outcomes"])
    assert {tuple(cells[:2]) for each in unbuilt for _, cells in each.rows} == {("0 MW", "£0")}
    settings = list(itertools.product(*(range(len(slider.stops)) for slider in panel["sliders"])))
    stated = panel["outcomes"][settings.index(tuple(slider.start for slider in panel["sliders"]))]
    assert stated.rows[0][1][1] == amount(figures(results)["leader_npv"]["value"], "£")


def test_nothing_is_built_in_a_sweep_where_the_line_does_not_pay(results, page):
    assert results.table("line_risk").filter(scenario="fee", fee=0, player="leader")["mean"].max() < 0
    for name in ("sweep_1", "sweep_1_energy"):
        rows = [row for row in drawn(page, name) if "max" in row]
        assert {row["max"] for row in rows if row["fee"] == 0} == {0}
        assert all(row["max"] > 0 for row in rows if row["fee"] == 0.4)
    assert [row["mean"] for row in drawn(page, "fees") if row["fee"] == 0 and row.get("series") == "Follower"] == [0]


def test_capex_has_one_meaning_in_the_tornado_and_the_band(results):
    study = Study.model_validate(results.run["study"])
    bars = swings(LineView(tables_of(results), study.line, study), "leader").rows_by_key(
        "input", named=True, unique=True
    )
    band = results.table("line_risk").filter(scenario="base", player="leader", source="capex").row(0, named=True)
    assert (bars["Capex"]["high"], bars["Capex"]["low"]) == (band["p10"], band["p90"])
    assert bars["Capex"]["width"] == pytest.approx(2 * 1.2815516 * 0.1 * (230e6 + 1e6 * band["leader_mw"]))
    assert bars["Running costs"]["width"] == pytest.approx(0.2 * 40e3 * band["leader_mw"] * 145_077 / 8760)
    held = tables_of(results).read(WHAT_IF).filter(arrangement="leader_committed", fee=0.4, leader_scale=1)
    assert set(held["leader_mw"]) == {band["leader_mw"]}


def test_tax_can_turn_the_advice_and_a_players_own_terms_get_accounts():
    own = {"capex_per_kw": 1200, "finance": {"ageing": 0.01, "tax": {"rate": 0.4}, "discount_rate": 0.06}}
    line = {"capacity_mw": {"min": 0, "max": 300, "step": 20}, "line_cost": 120e6, "costs": {"leader": own}}
    results = solved(STUDY | {"line": line})
    found, told = figures(results), words(results, "line")
    assert told["decision"].startswith("Build the line only at a higher fee: the leader's NPV is -£")
    assert [found[key]["value"] for key in ("leader_mw", "follower_mw", "follower_npv")] == [0, 0, 0]
    assert "Some players' figures are before tax" in " ".join(told["left_out"])
    bridge = dict(results.table("finance_bridge").filter(player="leader")["step", "npv"].rows())
    assert bridge["before tax"] > 0 > bridge["tax"] == pytest.approx(found["leader_npv"]["value"])
    assert results.table("finance_returns")["player", "built"].rows() == [("leader", False)]
    assert found["leader_break_even_price"]["value"] > 74.3
    assert chapter_of(results).blocks


@pytest.mark.parametrize(
    ("line", "key"),
    [
        ({"scenarios": [{"name": "a", "fee": 10}]}, "line.scenarios[0].fee"),
        ({"line_cost": 20}, "line.line_cost"),
        ({"costs": {"leader": {"capex_per_kw": 1_200_000}}}, "line.costs.leader.capex_per_kw"),
        (
            {"costs": {"leader": {"capex_per_kw": 1200, "opex_per_kw_year": 40_000}}},
            "line.costs.leader.opex_per_kw_year",
        ),
        ({"price_per_mwh": 0.074}, "line.price_per_mwh"),
        ({}, None),
    ],
)
def test_a_slip_of_unit_is_named(line, key):
    found = doubts(Study.model_validate(EXAMPLE_INPUTS | {"name": "a", "line": line}))
    assert [doubt.partition(":")[0] for doubt in found] == ([key] if key else [])
