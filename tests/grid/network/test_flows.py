"""Flows and factors against pandapower's and PyPSA's own DC power flows."""

import copy

import numpy as np
import pandapower as pp
import pandapower.networks as bundled
import pypsa
import pytest
from pandapower.converter.pypower import to_ppc

from tests.grid.network.networks import awkward, grid_of, in_order, numbered, pandapower_flows, saved

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
CLOSE = {"rel": 1e-7, "abs": 1e-6}


@pytest.mark.parametrize(
    "make", [awkward, bundled.case89pegase, bundled.case300, bundled.mv_oberrhein, bundled.example_multivoltage]
)
def test_flows_effects_and_outages_are_pandapowers(tmp_path, make):
    net = numbered(make())
    grid = grid_of(saved(net, tmp_path), outages="n-1")
    flow_mw, expected = grid.own_mw.sum(axis=1), pandapower_flows(net)
    assert flow_mw == pytest.approx(in_order(expected, grid), **CLOSE)
    left_out = [mw for name, mw in expected.items() if name not in grid.branches and not name.startswith("switch")]
    assert np.nan_to_num(left_out) == pytest.approx(np.zeros(len(left_out)), abs=1e-6)

    bus = net.load.bus.iloc[3]
    pp.create_sgen(net, bus, 10)
    flow_mw += 10 * grid.power_flow.effects([str(bus)])[:, 0]
    assert flow_mw == pytest.approx(in_order(pandapower_flows(net), grid), **CLOSE)

    cases = [case for case, name in enumerate(grid.outages) if name and name.split()[0] in ("line", "trafo")]
    for case in cases[:: 1 + len(cases) // 15]:
        table, index = grid.outages[case].split()
        net[table].loc[int(index), "in_service"] = False
        after = flow_mw + grid.diverted[:, case] * flow_mw[grid.lost[case]]
        assert after == pytest.approx(in_order(pandapower_flows(net), grid), **CLOSE)
        net[table].loc[int(index), "in_service"] = True


def test_ratings_allow_for_derating_and_parallel_circuits(tmp_path):
    ratings = dict(grid_of(saved(awkward(), tmp_path)).model.branches["branch", "rating_mw"].rows())
    one = 3**0.5 * 110 * 0.5
    assert [ratings[f"line {n}"] for n in (1, 2, 3)] == pytest.approx([one, 2 * one, 0.8 * one])
    assert [ratings[f"trafo {n}"] for n in (0, 2, 3)] == pytest.approx([120, 240, 108])
    assert (ratings["trafo3w 0 (mv)"], ratings["impedance 0"]) == (25, None)


def test_the_taps_and_coordinates_of_pandapower_2_are_read(tmp_path):
    net = numbered(awkward())
    expected = pandapower_flows(net)
    net.trafo["tap_phase_shifter"] = net.trafo.pop("tap_changer_type") == "Ideal"
    net["bus_geodata"] = net.bus[["vn_kv"]].assign(x=net.bus.index * 2.0, y=1.0)
    grid = grid_of(saved(net, tmp_path))
    assert grid.own_mw.sum(axis=1) == pytest.approx(in_order(expected, grid), **CLOSE)
    assert grid.model.buses["x"][:4].to_list() == [0, 2, 4, 20]


def test_the_outages_that_split_the_network_are_those_that_pandapower_cannot_supply(tmp_path):
    net = numbered(bundled.case39())
    states = dict(grid_of(saved(net, tmp_path), outages="n-1").model.branches["branch", "outage"].rows())
    for name, state in states.items():
        table, index = name.split()
        net[table].loc[int(index), "in_service"] = False
        assert state == ("splits" if pp.topology.unsupplied_buses(net) else "studied")
        net[table].loc[int(index), "in_service"] = True
    assert set(states.values()) == {"splits", "studied"}


@pytest.mark.parametrize("make", [bundled.case89pegase, awkward])
def test_a_matpower_case_gives_pandapowers_flows(tmp_path, make):
    net = make()
    net.asymmetric_load = net.asymmetric_load[:0]
    pp.rundcpp(net, numba=False)
    solved = copy.deepcopy(net._ppc["internal"])
    case = {table: solved[table].real.copy() for table in ("bus", "gen", "branch")}
    case["bus"][:, 0] += 1
    case["gen"][:, 0] += 1
    case["branch"][:, :2] += 1
    tables = (
        f"mpc.{table} = [\n" + "".join("\t".join(map(repr, row[:13])) + ";\n" for row in np.nan_to_num(rows).tolist())
        for table, rows in case.items()
    )
    (tmp_path / "case.m").write_text(f"mpc.baseMVA = {solved['baseMVA']};\n" + "];\n".join(tables) + "];\n")
    assert grid_of(tmp_path / "case.m").own_mw.sum(axis=1) == pytest.approx(case["branch"][:, 13], **CLOSE)


def _from_case():
    n = pypsa.Network()
    n.import_from_pypower_ppc(to_ppc(bundled.case89pegase(), init="flat", calculate_voltage_angles=True))
    return n


def _of_every_component():
    n = pypsa.Network()
    n.add("Bus", ["top", "a", "b", "c", "far", "farther"], v_nom=[220, 110, 110, 110, 20, 20])
    n.add("Transformer", "typed", bus0="top", bus1="a", type="100 MVA 220/110 kV", tap_position=3)
    n.add("Transformer", "shifter", bus0="top", bus1="b", x=0.1, r=0.01, s_nom=150, tap_ratio=1.04, phase_shift=3)
    n.add("Line", "ab", bus0="a", bus1="b", type="243-AL1/39-ST1A 110.0", length=20, num_parallel=2, s_nom=200)
    n.add("Line", ["bc", "ca", "off"], bus0=["b", "c", "a"], bus1=["c", "a", "c"], x=[5, 7, 1], s_nom=90)
    n.lines.loc["off", "active"] = False
    n.add("Line", "beyond", bus0="far", bus1="farther", x=1, s_nom=20, s_max_pu=0.7)
    n.add("Generator", ["grid", "second", "own"], bus=["top", "b", "far"], control="Slack", p_set=[0, 9, 0])
    n.add("Generator", "wind", bus="c", p_set=40, p_nom=70, carrier="onwind")
    n.add("Load", ["a", "b"], bus=["a", "b"], p_set=[30, 55])
    n.add("StorageUnit", "store", bus="a", p_set=-4)
    n.add("Link", "cable", bus0="c", bus1="farther", p_set=11)
    n.add("ShuntImpedance", "leak", bus="c", g=1e-4)
    return n


@pytest.mark.parametrize("make", [_from_case, _of_every_component])
def test_flows_effects_and_outages_are_pypsas(tmp_path, make):
    n = make()
    n.export_to_csv_folder(tmp_path, export_standard_types=True)
    grid = grid_of(tmp_path, outages="n-1")

    def pypsa_flows():
        n.lpf()
        return [
            *n.lines_t.p0.iloc[0][n.lines.index[n.lines.active]],
            *n.transformers_t.p0.iloc[0][n.transformers.index],
        ]

    flow_mw = grid.own_mw.sum(axis=1)
    assert flow_mw == pytest.approx(pypsa_flows(), **CLOSE)
    bus, case = n.buses.index[3], 2
    n.add("Generator", "new", bus=bus, p_set=10)
    n.lines.loc[n.lines.index[grid.lost[case]], "active"] = False
    flow_mw += 10 * grid.power_flow.effects([bus])[:, 0]
    after = flow_mw + grid.diverted[:, case] * flow_mw[grid.lost[case]]
    assert np.delete(after, grid.lost[case]) == pytest.approx(pypsa_flows(), **CLOSE)
