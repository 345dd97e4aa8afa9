"""One plant at every bus."""

import polars as pl
import pytest

from tests.workflow.running import solved

PUBLISHED = {
    "HV1 Bus 1": (0, 0.000055),
    "HV1 Bus 19": (0.001114, 0.188349),
    "HV1 Bus 55": (0, 0.110579),
    "HV1 Bus 91": (0.049029, 0.120210),
    "HV1 Bus 306": (0.002307, 0.162409),
}
"""The share cut, intact and under n-1, by pandapower's DC power flow for each outage."""
EXAMPLE = {"file": "example", "outages": "n-1", "follows": {"load": "demand", "wind": "hill", "solar": "field"}}
QUEUE = [
    {"name": "Old", "site": "hill", "capacity_mw": 30, "bus": "Harbour", "firm": True},
    {"name": "Spur", "site": "hill", "capacity_mw": 120, "bus": "Highfell", "battery": {"mwh": 20, "mw": 10}},
    {"name": "Park", "site": "field", "capacity_mw": 60, "bus": "Crossford", "built": 0.5},
]


def by_bus(results):
    return {row["bus"]: row for row in results.table("access_headroom").iter_rows(named=True)}


@pytest.fixture(scope="module")
def simbench(gb, data):
    follows = {"load": "demand", "Wind": "hill", "other": "field"}
    network = {"file": str(data / "networks" / "simbench-hv-mixed.json"), "follows": follows}
    access = {"headroom": {"site": "hill", "capacity_mw": 150}}
    return {name: solved(gb | {"network": network | {"outages": name}, "access": access}) for name in ("none", "n-1")}


def test_the_check_values(simbench):
    intact, secure = by_bus(simbench["none"]), by_bus(simbench["n-1"])
    for bus, shares in PUBLISHED.items():
        assert (intact[bus]["curtailed_share"], secure[bus]["curtailed_share"]) == pytest.approx(shares, abs=5e-7)
    assert len(secure) == 94
    assert dict(simbench["n-1"].table("network_branches")["outage"].value_counts().rows()) == {
        "splits": 60,
        "studied": 71,
    }


def test_the_intact_share_is_that_of_a_study_with_no_outages(simbench):
    intact, secure = simbench["none"].table("access_headroom"), simbench["n-1"].table("access_headroom")
    assert secure["intact_curtailed_share"].to_numpy() == pytest.approx(intact["curtailed_share"].to_numpy(), abs=1e-12)
    assert secure.filter(pl.col("firm_mw") > intact["firm_mw"] + 1e-4).is_empty()


def test_a_slack_has_no_limit_and_a_bus_is_cut_just_when_the_plant_is_above_firm(simbench):
    rows = simbench["n-1"].table("access_headroom")
    slacks = simbench["n-1"].table("network_buses").drop_nulls("slack_degrees")["bus"]
    assert rows.filter(pl.col("firm_mw").is_null())["bus"].to_list() == slacks.to_list()
    assert (rows["curtailed_share"] > 0).to_list() == (rows["firm_mw"] < 150).fill_null(False).to_list()
    assert rows["worst_constraint"].is_null().to_list() == (rows["curtailed_share"] == 0).to_list()


@pytest.mark.parametrize(("rule", "buses"), [("lifo", ("Westness", "Eastmains")), ("pro_rata", ("Millbrae",))])
def test_headroom_is_what_a_generator_last_in_the_queue_loses(gb, rule, buses):
    typed = [{"name": "Boundary", "limit_mw": 260}]
    study = gb | {"network": EXAMPLE}
    access = {"rules": [rule], "generators": QUEUE, "constraints": typed}
    found = by_bus(solved(study | {"access": access | {"headroom": {"site": "hill", "capacity_mw": 200}}}))

    def last(bus, capacity_mw):
        plant = {"name": "New", "site": "hill", "capacity_mw": capacity_mw, "bus": bus}
        results = solved(study | {"access": access | {"generators": [*QUEUE, plant]}})
        return results.table("access_outcomes").row(-1, named=True), results.table("access_causes").filter(
            generator="New"
        )

    for bus in buses:
        outcome, causes = last(bus, 200)
        assert found[bus]["curtailed_mwh"] == pytest.approx(outcome["curtailed_mwh"])
        assert found[bus]["curtailed_share"] == pytest.approx(outcome["curtailed_mwh"] / outcome["generated_mwh"])
        assert found[bus]["worst_constraint"] == causes.sort("curtailed_mwh")["constraint"][-1]
    firm_mw = found[buses[-1]]["firm_mw"]
    assert last(buses[-1], firm_mw)[0]["events"] == 0 < last(buses[-1], firm_mw * 1.0001)[0]["events"]
    assert (found["Supergrid"]["worst_constraint"], found["Supergrid"]["worst_branch"]) == ("Boundary", None)


def test_firm_mw_on_a_spur_is_its_rating_less_the_plant_there(gb):
    network = EXAMPLE | {"outages": "none"}
    found = by_bus(solved(gb | {"network": network, "access": {"headroom": {"site": "hill", "capacity_mw": 5}}}))
    peak = pl.read_csv(gb["demand"]["files"])["gb_wind_pu"].max()
    assert found["Skerry"]["firm_mw"] == pytest.approx(70 / peak - 30, rel=1e-6)
