"""Networks for tests, and the plain way to find their flows: pandapower's, one case at a time."""

import warnings

import numpy as np
import pandapower as pp

from gridstake import GridstakeWarning
from gridstake._grid.network.grid import Grid
from gridstake._grid.network.model import Model
from gridstake._grid.network.study import Network


def grid_of(file, **keys):
    network = Network(file=str(file), **keys)
    with warnings.catch_warnings(action="ignore", category=GridstakeWarning):
        return Grid(Model.read(network), network)


def saved(net, folder):
    pp.to_json(net, str(folder / "grid.json"))
    return folder / "grid.json"


def numbered(net):
    """With no names, so that gridstake knows each element by its number."""
    for table in ("bus", "line", "trafo", "trafo3w", "impedance", "switch"):
        net[table]["name"] = None
    return net


def pandapower_flows(net):
    """By the names of a `numbered` network."""
    pp.rundcpp(net, numba=False)
    found = {}
    for table, column in (("line", "p_from_mw"), ("trafo", "p_hv_mw"), ("impedance", "p_from_mw")):
        found |= {f"{table} {index}": mw for index, mw in net[f"res_{table}"][column].items()}
    for side, sign in (("hv", 1), ("mv", -1), ("lv", -1)):
        found |= {f"trafo3w {index} ({side})": sign * mw for index, mw in net.res_trafo3w[f"p_{side}_mw"].items()}
    return found | {f"switch {index}": mw for index, mw in net.res_switch.get("p_from_mw", {}).items()}


def in_order(flows, grid):
    return np.array([flows[name] for name in grid.branches])


def awkward():
    """Taps on both sides, phase shifters, open and closed switches, three slacks and every kind of injection."""
    net = pp.create_empty_network(sn_mva=7)
    top = [pp.create_bus(net, 220) for _ in range(3)]
    ring = [pp.create_bus(net, 110, index=10 + 2 * at) for at in range(7)]
    dead, mv, lv = pp.create_bus(net, 110, in_service=False), pp.create_bus(net, 20), pp.create_bus(net, 10)
    pp.create_ext_grid(net, top[0], va_degree=0)
    pp.create_ext_grid(net, top[1], va_degree=-2.5)
    pp.create_gen(net, top[2], 40, slack=True)
    pp.create_ext_grid(net, ring[3], in_service=False)

    def line(a, b, km, **keys):
        return pp.create_line_from_parameters(net, a, b, km, 0.1, 0.35, 9, 0.5, **keys)

    def trafo(hv, lv, **keys):
        return pp.create_transformer_from_parameters(
            net, hv, lv, 120, 225, 113, 0.3, 12, 60, 0.8, tap_neutral=1, **keys
        )

    line(top[0], top[1], 80)
    for at in range(5):
        line(ring[at], ring[(at + 1) % 5], 10 + 3 * at, parallel=1 + (at == 1), df=1 - 0.2 * (at == 2))
    line(ring[0], ring[2], 9, in_service=False)
    line(ring[1], dead, 5)
    pp.create_switch(net, ring[3], line(ring[1], ring[3], 7), "l", closed=False)
    pp.create_switch(net, ring[4], line(ring[4], ring[2], 21), "l")
    pp.create_switch(net, ring[4], ring[5], "b")
    pp.create_switch(net, ring[0], ring[5], "b", closed=False)
    pp.create_switch(net, ring[5], ring[6], "b", z_ohm=4.0, in_ka=0.6)
    line(ring[6], ring[1], 16)
    pp.create_impedance(net, ring[0], ring[3], 0.01, 0.09, 100)
    trafo(top[0], ring[0], tap_side="hv", tap_pos=4, tap_step_percent=1.5, tap_changer_type="Ratio")
    trafo(
        top[0], ring[0], tap_side="lv", tap_pos=-3, tap_step_percent=1.2, tap_step_degree=60, tap_changer_type="Ratio"
    )
    trafo(top[1], ring[2], tap_side="hv", tap_pos=3, tap_step_degree=1.5, tap_changer_type="Ideal", parallel=2)
    trafo(
        top[2], ring[5], tap_side="lv", tap_pos=5, tap_step_percent=1, tap_changer_type="Ideal", shift_degree=2, df=0.9
    )
    pp.create_switch(net, ring[1], trafo(top[1], ring[1]), "t", closed=False)
    for bus, tap_side in ((ring[1], "mv"), (ring[3], "hv")):
        pp.create_transformer3w(net, bus, mv, lv, "63/25/38 MVA 110/20/10 kV", tap_pos=3)
        net.trafo3w.loc[net.trafo3w.index[-1], "tap_side"] = tap_side
    pp.create_switch(net, lv, 1, "t3", closed=False)

    for at, bus in enumerate((*ring, mv, lv, dead)):
        pp.create_load(net, bus, 8 + at, scaling=0.9)
    pp.create_load(net, ring[2], 500, in_service=False)
    pp.create_sgen(net, ring[3], 90, type="Wind", scaling=0.8)
    pp.create_sgen(net, ring[6], 30, type="PV")
    pp.create_gen(net, ring[1], 25)
    pp.create_storage(net, ring[2], 6, 20)
    pp.create_motor(net, mv, 2, 0.9, efficiency_percent=90, loading_percent=70)
    pp.create_shunt(net, ring[4], 3, p_mw=0.4, step=2, max_step=2, vn_kv=100)
    pp.create_ward(net, ring[0], 3, 1, 2, 1)
    pp.create_xward(net, ring[6], 1, 1, 2, 1, 0, 10, 1)
    pp.create_dcline(net, ring[1], ring[4], 12, 2, 0.3, 1, 1)
    pp.create_asymmetric_load(net, lv, 0.1, 0.2, 0.4)
    return net
