"""Studies with typed constraints or a network file, standing plant and upgrades."""

import logging

import numpy as np
import polars as pl
import pytest

from gridstake import GridstakeError
from gridstake._core.fingerprint import PACKAGE
from tests.games.entry.markets import CHECKED
from tests.games.entry.solving import gb_sections, sections, told
from tests.workflow.running import solved

HILL = {"name": "Hill", "site": "hill", "cost_per_mw_year": 120_000, "max_mw": 400}
MOOR = {"name": "Moor", "site": "moor", "cost_per_mw_year": 150_000, "max_mw": 400}


@pytest.fixture(scope="module")
def feeder(data, tmp_path_factory):
    keys = CHECKED | {
        "fee": 0,
        "constraints": [{"name": "Feeder", "limit_mw": 60, "effects": {"Cheap wind": 1, "Dear wind": 0.4}}],
        "upgrades": [{"name": "Bigger feeder", "cost_per_year": 800_000, "adds_mw": {"Feeder": 30}}],
    }
    return told(gb_sections(data, tmp_path_factory.mktemp("gb"), 2023, 2024)[0] | {"entry": keys})


@pytest.mark.parametrize(
    ("upgrade", "rule", "sizes", "surplus"),
    [
        ("none", "lifo", [142.82, 0, 168.26], 8_118_620),
        ("none", "pro_rata", [107.17, 135.82, 153.05], 8_033_237),
        ("none", "one_owner", [86.43, 110.72, 118.73], 9_470_399),
        ("Bigger feeder", "lifo", [214.23, 0, 108.69], 10_153_390),
        ("Bigger feeder", "pro_rata", [154.66, 109.38, 142.39], 8_628_288),
        ("Bigger feeder", "one_owner", [182.19, 25.90, 109.73], 10_415_778),
    ],
)
def test_the_check_values_on_real_data(feeder, upgrade, rule, sizes, surplus):
    each, lines = (feeder.table(name).filter(rule=rule, upgrade=upgrade) for name in ("equilibria", "lines"))
    cost = 0 if upgrade == "none" else 800_000
    assert each["capacity_mw"].to_list() == pytest.approx(sizes, abs=0.01)
    assert lines["surplus"].item() + cost == pytest.approx(surplus, rel=1e-5)
    assert lines["surplus"].item() == pytest.approx(each["profit"].sum() - cost)
    assert lines["owner_profit", "settled", "several_equilibria"].row(0) == (-cost, True, False)


def test_the_rule_decides_whether_the_upgrade_pays(feeder):
    rows = feeder.table("upgrades")
    assert dict(rows.select("rule", (pl.col("worth") / 1e6).round(2)).rows()) == {
        "pro_rata": 0.60,
        "lifo": 2.03,
        "one_owner": 0.95,
    }
    assert rows["gain"].to_list() == pytest.approx((rows["investors_gain"] + rows["owner_gain"]).to_list())
    assert feeder.table("plan")["best_upgrade"].to_list() == ["none", "Bigger feeder", "Bigger feeder"]
    assert feeder.answers.decision.startswith("After its cost, 'Bigger feeder' pays under LIFO (£1.2m a year) and for")
    assert feeder.answers.decision.endswith("but not under Pro Rata.")
    assert "the gain goes to Cheap wind" in feeder.said
    assert "where one owner would value it at £945,379" in feeder.said
    gains = [each for each in feeder.answers.figures if "gain" in each.quantity]
    assert all(each.headline and each.p10 < each.value < each.p90 for each in gains)
    assert [name for name, block in feeder.blocks().items() if block.get("opens")] == ["upgrades"]


def test_access_cuts_the_same_from_the_plant_that_is_built(one_year):
    """With a flow, seasons, a reverse limit, a counterflow, an exemption, and firm and curtailable standing plant."""
    flow = {"files": str(one_year), "column": "flow_mw"}
    grid = {
        "seasons": {"winter": [12, 1, 2], "rest": list(range(3, 12))},
        "constraints": [
            {"name": "Feeder", "limit_mw": {"winter": 80, "rest": 60}, "effects": {"Firm": 1, "Hill": 1, "Moor": -0.3}},
            {"name": "Grid", "limit_mw": 140, "flow": flow, "exempt": "Old"},
            {"name": "Tie", "limit_mw": 500, "reverse_limit_mw": 50, "effects": {"Moor": -0.7, "Old": -1}},
        ],
    }
    standing = [
        {"name": "Firm", "site": "moor", "capacity_mw": 15, "firm": True},
        {"name": "Old", "site": "hill", "capacity_mw": 25},
    ]
    results = solved(sections(one_year) | {"entry": grid | {"standing": standing, "investors": [HILL, MOOR]}})
    for rule in ("lifo", "pro_rata"):
        each, lines = (results.table(f"entry_{name}").filter(rule=rule) for name in ("equilibria", "lines"))
        sizes = each["capacity_mw"].to_list()
        assert (sizes[:2], lines["line_mw"].item(), lines["settled"].item()) == ([15, 25], None, True)
        assert lines["built_mw"].item() == pytest.approx(sum(sizes[2:]))
        built = [
            {"name": it["name"], "site": it["site"], "capacity_mw": mw}
            for it, mw in zip((HILL, MOOR), sizes[2:], strict=True)
        ]
        access = solved(sections(one_year) | {"access": grid | {"generators": standing + built, "rules": [rule]}})
        theirs = access.table("access_outcomes")["curtailed_mwh"]
        assert each["curtailed_mwh"].to_list() == pytest.approx(theirs.to_list(), abs=1e-3)
        assert each["curtailed_mwh"][0] == 0 < min(each["curtailed_mwh"][2:])
        assert results.table("entry_constraints").filter(rule=rule)["curtailed_mwh"].sum() == pytest.approx(
            theirs.sum()
        )


def test_an_upgrade_of_the_line_is_a_larger_line(one_year):
    upgrades = [{"name": "More", "cost_per_year": 1e5, "adds_mw": {"line": 50}}]
    keys = {"investors": [HILL, MOOR], "line_mw": [100, 150], "upgrades": upgrades}
    rows = solved(sections(one_year) | {"entry": keys}).table("entry_lines")
    upgraded, larger = rows.filter(upgrade="More", line_mw=100), rows.filter(upgrade="none", line_mw=150)
    assert upgraded["surplus"].to_list() == pytest.approx((larger["surplus"] - 1e5).to_list())


def test_an_investor_that_nothing_limits_is_named(one_year):
    keys = {"investors": [HILL, MOOR], "constraints": [{"name": "Feeder", "limit_mw": 60, "effects": {"Hill": 1}}]}
    found = told(sections(one_year) | {"entry": keys})
    assert found.doubts.count("no constraint limits 'Moor', so it is never curtailed") == 1
    assert (
        "100% of the curtailment is for 'Feeder'. Moor sits at its `max_mw`"
        in dict(found.answers.findings)["Under LIFO"]
    )


def on_example(path, **keys):
    investors = [HILL | {"bus": "Highfell"}, MOOR | {"bus": "Westness"}, MOOR | {"name": "Glen", "bus": "Glenfoot"}]
    network = {"file": "example", "outages": "n-1", "outage_rating": 1.2, "follows": {"wind": "hill", "solar": "moor"}}
    return sections(path, priced=True) | {"network": network, "entry": {"investors": investors} | keys}


def test_one_owner_agrees_with_pypsa_under_every_outage(one_year):
    """PyPSA reads the same files, and finds its own flows and outage factors."""
    import pypsa

    for name in ("pypsa", "linopy"):
        logging.getLogger(name).setLevel(logging.ERROR)
    ring = ["Glenfoot-Kirkton", "Harbour-Westness", "Westness-Longmoor", "Longmoor-Cairnhead", "Cairnhead-Highfell"]
    upgrades = [{"name": "Ring", "cost_per_year": 0, "adds_mw": dict.fromkeys(ring, 40)}]
    study = on_example(one_year, upgrades=upgrades, rules="one_owner", threshold=0, price_per_mwh=74.3)
    study["network"]["outage_rating"] = 1
    results, hours = solved(study), pl.read_csv(one_year)
    hours = hours.with_columns(weight=pl.col("price").clip(0) / pl.mean("price"))
    hours = hours.group_by("hill", "moor", maintain_order=True).agg(pl.sum("weight"))

    network = pypsa.Network(PACKAGE / "_grid" / "network" / "example")
    network.set_snapshots(range(hours.height))
    network.lines.loc[ring, "s_nom"] += 40
    own = network.generators.drop("Transmission")
    for name, plant in own.iterrows():
        site = {"wind": "hill", "solar": "moor"}.get(plant.carrier)
        network.add("Load", name, bus=plant.bus, p_set=-plant.p_nom * hours[site].to_numpy() if site else -plant.p_set)
    network.remove("Generator", network.generators.index)
    network.add("Generator", "Grid", bus="Supergrid", p_nom=1e4, p_min_pu=-1)
    for each in study["entry"]["investors"]:
        plant = {"p_nom_extendable": True, "p_nom_max": each["max_mw"], "capital_cost": each["cost_per_mw_year"]}
        hourly = {"p_max_pu": hours[each["site"]].to_numpy(), "marginal_cost": -74.3 * hours["weight"].to_numpy()}
        network.add("Generator", each["name"], bus=each["bus"], **plant, **hourly)
    lost = results.table("network_branches").filter(outage="studied")["branch"]
    outages = network.passive_branches().index
    network.optimize.optimize_security_constrained(
        branch_outages=outages[outages.get_level_values(1).isin(lost.to_list())],
        solver_name="highs",
        log_to_console=False,
    )

    each, lines = (results.table(f"entry_{name}").filter(upgrade="Ring") for name in ("equilibria", "lines"))
    assert lines["surplus"].item() == pytest.approx(-network.objective, rel=1e-6)
    assert each["capacity_mw"].to_list() == pytest.approx(network.generators["p_nom_opt"].to_list()[1:], abs=0.01)
    assert np.count_nonzero(each["capacity_mw"]) > 1
    assert results.table("entry_upgrades")["worth"].item() > 1e4


def test_a_network_study_says_what_is_built_where(one_year):
    upgrades = [
        {"name": "Fell", "cost_per_year": 2e5, "adds_mw": {"Cairnhead-Highfell": 40}},
        {"name": "East", "cost_per_year": 2e5, "adds_mw": {"Kirkton-Eastmains": 40}},
    ]
    found = told(on_example(one_year, upgrades=upgrades))
    assert "Hill at Highfell (" in found.said
    assert "'East' adds to 'Kirkton-Eastmains', for which nobody can ever be cut" in found.doubts
    assert found.table("upgrades").filter(upgrade="East")["worth"].to_list() == [0, 0, 0]
    assert found.table("constraints")["constraint"].str.contains(", after loss of ").any()
    assert {"map_lifo", "map_pro_rata", "map_one_owner", "constraints"} <= found.blocks().keys()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"investors": [HILL | {"bus": "Hifell"}]}, r"entry.investors\[0\].bus: .* no bus named 'Hifell'.*'Highfell'"),
        (
            {"upgrades": [{"name": "Up", "cost_per_year": 1e5, "adds_mw": {"Kirkton SGT": 9}}]},
            r"entry.upgrades\[0\].adds_mw: .* no branch or constraint named 'Kirkton SGT'.*'Kirkton SGT1'",
        ),
    ],
)
def test_a_name_that_the_network_lacks_gets_the_nearest(one_year, keys, message):
    with pytest.raises(GridstakeError, match=message):
        solved(on_example(one_year, **keys))
