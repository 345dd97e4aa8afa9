"""A queue on a network, against the same queue behind constraints typed from pandapower's power flows."""

import pandapower as pp
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from gridstake import GridstakeError
from tests.workflow.running import solved

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
OWN_WIND_MW, RATING_MW = 40, 3**0.5 * 110 * 0.4
QUEUE = [
    {"name": "Old", "site": "hill", "capacity_mw": 20, "firm": True, "bus": "B"},
    {"name": "Park", "site": "field", "capacity_mw": 60, "built": 0.6, "bus": "D", "battery": {"mwh": 30, "mw": 15}},
    {
        "name": "Mine",
        "site": "hill",
        "capacity_mw": 70,
        "bus": "C",
        "beside": {"site": "field", "capacity_mw": 10},
        "battery": {"mwh": 40, "mw": 20, "trades": "daily"},
    },
]
COSTS = {"capex_per_kw": 1000, "beside": {"capex_per_kw": 450}, "battery": {"capex_per_kwh": 220}}
CANDIDATE = {"generator": "Mine", "capacity_mw": [40, 130], "battery_mwh": [0], "costs": COSTS}
BOUNDARY = {"name": "Boundary", "limit_mw": 62, "effects": {"Old": 1, "Park": 1, "Mine": 1}}


def ring():
    net = pp.create_empty_network()
    buses = [pp.create_bus(net, 110, name=name) for name in "ABCD"]
    pp.create_ext_grid(net, 0)
    for a, b, km in ((0, 1, 10), (1, 2, 14), (2, 3, 9), (3, 0, 22), (1, 3, 30)):
        pp.create_line_from_parameters(net, buses[a], buses[b], km, 0.1, 0.4, 0, 0.4, name="ABCD"[a] + "ABCD"[b])
    pp.create_load(net, 1, 25)
    pp.create_load(net, 3, 12)
    pp.create_sgen(net, 2, OWN_WIND_MW, type="Wind")
    return net


def flows(outage, load=0, bus=None):
    """pandapower's, with the loads at this share of their peak, and 1 MW put in at `bus`."""
    net = flows.net
    net.line["in_service"] = net.line.name != outage
    net.load["scaling"] = float(load)
    net.sgen.loc[0, ["bus", "p_mw"]] = "ABCD".index(bus or "A"), 1.0
    pp.rundcpp(net, numba=False)
    return dict(zip(net.line.name, net.res_line.p_from_mw, strict=True))


@pytest.fixture(scope="module")
def both(gb, tmp_path_factory):
    folder = tmp_path_factory.mktemp("ring")
    pp.to_json(ring(), str(folder / "ring.json"))
    flows.net = ring()
    study = gb | {"sampling": {"samplers": ["historic", "blocks"], "realisations": 3, "years": 1}}
    network = {
        "file": "ring.json",
        "outages": "n-1",
        "outage_rating": 1.1,
        "follows": {"load": "demand", "Wind": "hill"},
    }
    access = {"generators": QUEUE, "constraints": [BOUNDARY], "candidate": CANDIDATE | {"place": [2]}}
    on_network = solved(study | {"network": network, "access": access}, folder)

    peak_mw, constraints = pl.read_csv(gb["demand"]["files"])["gb_demand_mw"].max(), []
    for name, branch, outage in (
        on_network.table("access_effects")["constraint", "branch", "outage"].unique(maintain_order=True).rows()
    ):
        limit_mw, by_bus = RATING_MW * (1.1 if outage else 1), {bus: flows(outage, bus=bus)[branch] for bus in "BCD"}
        effects = {each["name"]: by_bus[each["bus"]] for each in QUEUE} | {"Own": by_bus["C"]}
        constraint = {"name": name, "limit_mw": limit_mw, "reverse_limit_mw": limit_mw, "effects": effects}
        if abs(scale := flows(outage, load=1)[branch] / peak_mw) > 1e-12:
            constraint["flow"] = {"files": gb["demand"]["files"], "column": "gb_demand_mw", "scale": scale}
        constraints.append(constraint)
    own = {"name": "Own", "site": "hill", "capacity_mw": OWN_WIND_MW, "firm": True}
    # Last, so that places and the draws of who is built stay as they were. Being firm, its place changes nothing.
    queue = [*({key: value for key, value in each.items() if key != "bus"} for each in QUEUE), own]
    typed = solved(study | {"access": access | {"generators": queue, "constraints": [*constraints, BOUNDARY]}}, folder)
    return on_network, typed


@pytest.mark.parametrize(
    "table", ["value", "risk", "designs", "years", "candidate", "outcomes", "causes", "month_hour"]
)
def test_the_decision_queues_batteries_and_risk_are_those_of_typed_constraints(both, table):
    on_network, typed = (results.table(f"access_{table}") for results in both)
    typed = typed.filter(pl.col("generator") != "Own") if "generator" in typed.columns else typed
    assert on_network.height
    assert_frame_equal(on_network, typed, check_row_order=table != "years", rel_tol=1e-6, abs_tol=1e-5)


def test_that_comparison_has_cuts_batteries_and_both_kinds_of_constraint(both):
    outcomes = both[0].table("access_outcomes").filter(sampler="historic", access_rule="pro_rata")
    assert (outcomes["curtailed_mwh"] > 0).to_list() == [False, True, True]
    assert outcomes["battery_earning_mwh"][1:].min() > 0
    assert both[0].table("access_constraints")["constraint"][-1] == "Boundary"
    assert both[0].table("access_constraints").filter(constraint="Boundary")["binding_hours"].max() > 0


def test_causes_name_the_branch_and_the_outage(both):
    causes = both[0].table("access_causes").filter(sampler="historic", access_rule="lifo", generator="Mine")
    # Mine is at C, so its output and that of the file's wind must fit through either of C's two lines alone.
    assert {"BC, after loss of CD", "CD, after loss of BC"} & set(causes["constraint"])


def test_the_stored_effects_are_pandapowers(both):
    buses = {each["name"]: each["bus"] for each in QUEUE}
    for row in both[0].table("access_effects").gather_every(4).iter_rows(named=True):
        assert row["effect"] == pytest.approx(
            flows(row["outage"], bus=buses[row["generator"]])[row["branch"]], abs=1e-9
        )
        assert row["limit_mw"] == pytest.approx(RATING_MW * (1.1 if row["outage"] else 1))


def test_a_queue_that_no_branch_limits_is_told_so(gb):
    plant = {"name": "Small", "site": "hill", "capacity_mw": 1, "bus": "Kirkton"}
    results = solved(gb | {"network": {"file": "example"}, "access": {"generators": [plant]}})
    assert results.table("access_effects").is_empty()
    assert results.table("access_outcomes")["curtailed_mwh"].to_list() == [0, 0]
    assert any("no one is ever curtailed" in warning for warning in results.run["warnings"])


PLANT = {"name": "Mine", "site": "hill", "capacity_mw": 50, "bus": "Westness"}
HEADROOM = {"site": "hill", "capacity_mw": 50}


@pytest.mark.parametrize(
    ("network", "access", "message"),
    [
        (
            {},
            {"generators": [PLANT | {"bus": "Westnes"}]},
            r"generators\[0\].bus: .* no bus named 'Westnes'.* 'Westness'",
        ),
        ({}, {"generators": [PLANT | {"bus": None}], "limit_mw": 9}, "'Mine' is at none of its buses"),
        ({}, {"generators": [PLANT | {"bus": None}]}, "give each a `bus`"),
        (None, {"generators": [PLANT]}, r"generators\[0\].bus: this needs a `network` section"),
        (None, {"headroom": HEADROOM}, "headroom: this needs a `network` section"),
        ({}, {"headroom": HEADROOM | {"site": "hil"}}, "headroom.site: .* Did you mean 'hill'"),
        ({}, {"generators": [PLANT], "rules": ["rota"]}, "Use `lifo` or `pro_rata`"),
        ({}, {"generators": [PLANT], "weibull": {}}, "weibull: a network's own load"),
        ({}, {"generators": []}, "generators: the list is empty"),
        ({"follows": {"wind": "hil"}}, {"headroom": HEADROOM}, "network.follows.wind: .* Did you mean 'hill'"),
        ({"follows": {"load": "hill"}}, {"headroom": HEADROOM}, "network.follows.load: load can follow only"),
        ({"follows": {"load": "demand"}}, {"headroom": HEADROOM}, "network.follows.load: the study has no `demand`"),
        ({"outages": "n-2"}, {"headroom": HEADROOM}, "network.outages: give `none`, `n-1`, or a list"),
        ({"file": "absent.json"}, {"headroom": HEADROOM}, "network.file: no file matches 'absent.json'"),
    ],
)
def test_a_mistake_in_the_study_is_named(gb, network, access, message):
    study = {"sites": gb["sites"], "sampling": gb["sampling"], "access": access}
    with pytest.raises(GridstakeError, match=message):
        solved(study if network is None else study | {"network": {"file": "example"} | network})
