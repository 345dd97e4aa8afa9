"""What is said of a network file that cannot be taken as it stands, and that opening one runs nothing."""

import gzip
import json
import pickle
import shutil
import sys
from pathlib import Path

import pandapower as pp
import pytest

import gridstake
from gridstake import GridstakeError, GridstakeWarning
from gridstake._grid.network.model import Model
from gridstake._grid.network.study import Network
from tests.grid.network.networks import grid_of

EXAMPLE = Path(gridstake.__file__).parent / "_grid" / "network" / "example"
CASE = """function mpc = triangle
mpc.baseMVA = 100;
mpc.bus = [
 1 3 0 0 0 0 1 1 0 132;
 2 2 40 0 0 0 1 1 0 132;
 7 1 20 0 0 0 1 1 0 132;
];
mpc.gen = [1 0 0 0 0 1 100 1 500; 2 10 0 0 0 1 100 1 80; 7 5 0 0 0 1 100 1 6];
mpc.branch = [
 1 2 0 0.1 0 60 0 0 0 0 1;
 2 7 0 0.2 0 61 0 0 0 0 1;
 7 1 0 0.3 0 62 0 0 0 0 1;
 7 1 0 0.4 0 63 0 0 0 0 1;
];
mpc.genfuel = {'ng'; 'wind'; % it's 'new'
 'solar'};
"""


def read(file, **keys):
    return Model.read(Network(file=str(file), **keys))


@pytest.fixture(scope="module")
def triangle():
    net = pp.create_empty_network()
    for name in ("North", "East", "West", "Far"):
        pp.create_bus(net, 110, name=name)
    pp.create_ext_grid(net, 0)
    for a, b in ((0, 1), (1, 2), (2, 0), (2, 3)):
        pp.create_line_from_parameters(net, a, b, 10, 0.1, 0.4, 0, 0.5, name=f"L{a}{b}")
    pp.create_load(net, 3, 7)
    pp.create_sgen(net, 1, 20, type="Wind")
    pp.create_sgen(net, 2, 5, type="CHP")
    pp.create_gen(net, 2, 9)
    return pp.to_json(net)


@pytest.fixture
def edited(triangle, tmp_path):
    """The triangle's file, with some cells changed: `line={(row, column): value}`. A new table is a list of rows."""

    def edit(**tables):
        whole = json.loads(triangle)
        for table, changes in tables.items():
            if isinstance(changes, list):
                frame = {"columns": list(changes[0]), "index": [0], "data": [list(changes[0].values())]}
            else:
                frame = json.loads(whole["_object"][table]["_object"])
                for (row, column), value in changes.items():
                    frame["data"][row][frame["columns"].index(column)] = value
            whole["_object"][table] = {"_class": "DataFrame", "_object": json.dumps(frame)}
        (tmp_path / "grid.json").write_text(json.dumps(whole))
        return tmp_path / "grid.json"

    return edit


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ext_grid": {(0, "in_service"): False}}, "no slack bus in service.* Add an `ext_grid`"),
        ({"line": {(row, "max_i_ka"): None for row in range(4)}}, "no branch in service has a rating.* `max_i_ka`"),
        ({"line": {(1, "x_ohm_per_km"): 0}}, "reactance, and there is none for 'L12'"),
        ({"line": {(1, "max_i_ka"): -1}}, "the rating of 'L12' is negative"),
        ({"line": {(1, "to_bus"): 9}}, r"line 1 \('L12'\): its `to_bus`, '9', is not among the file's buses"),
        ({"line": {(1, "length_km"): "long"}}, "its `length_km`, 'long', is not a number"),
        ({"load": {(0, "p_mw"): None}}, "load 0: it has no `p_mw`"),
        ({"bus": {(2, "vn_kv"): 0}}, r"bus 2 \('West'\): its `vn_kv` is 0"),
        ({"tcsc": [{"name": "Comp", "in_service": True}]}, r"tcsc 0 \('Comp'\): a series compensator is not modelled"),
        ({"vsc": [{"name": "HVDC", "in_service": True}]}, r"vsc 0 \('HVDC'\): an AC to DC converter is not modelled"),
        ({"upfc": [{"name": "New", "bus": 1, "in_service": True}]}, r"upfc 0 \('New'\): .* is not modelled"),
    ],
)
def test_a_fault_in_a_pandapower_file_is_named(edited, changes, message):
    with pytest.raises(GridstakeError, match=f"grid.json.*{message}"):
        read(edited(**changes))


def test_an_island_is_named_and_nothing_may_connect_to_it(edited):
    file = edited(line={(3, "in_service"): False})
    with pytest.warns(GridstakeWarning, match="island with no path to a slack is left out: 'Far', with 7 MW of load"):
        assert read(file).buses["node"].to_list() == [0, 1, 2, None]
    with pytest.raises(GridstakeError, match="mine: bus 'Far' is out of service, or on an island"):
        grid_of(file).check_bus("mine", "Far")


@pytest.mark.parametrize(
    ("changes", "keys", "message"),
    [
        ({"line": {(0, "max_i_ka"): None}}, {}, "no limit, for 1 of its 4 branches: 'L01'"),
        ({}, {"outages": ["L01", "L23"]}, "the loss of 'L23' would leave a bus with no path.* leaves 1 outage"),
        ({"line": {(0, "parallel"): 2}}, {"outages": "N-1"}, "'L01' as several circuits in parallel"),
    ],
)
def test_what_is_left_out_is_told(edited, changes, keys, message):
    with pytest.warns(GridstakeWarning, match=message):
        read(edited(**changes), **keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"outages": ["L21"]}, "network.outages: .* no branch in service named 'L21'. The nearest names are 'L"),
        ({"slack": "north"}, "network.slack: .* no bus named 'north'. The nearest names are 'North'"),
        ({"follows": {"PV": "field"}}, "network.follows.PV: .* Its types are 'Wind', 'CHP' and 'gen'"),
    ],
)
def test_a_name_that_the_file_lacks_gets_those_it_has(edited, keys, message):
    with pytest.raises(GridstakeError, match=message):
        read(edited(), **keys)


def test_the_study_may_name_the_slack(edited):
    assert read(edited(), slack="East").buses["slack_degrees"].to_list() == [None, 0, None, None]


def test_repeated_and_missing_names_are_made_distinct(edited):
    model = read(edited(bus={(1, "name"): "North", (3, "name"): None}, line={(0, "name"): "L12", (2, "name"): None}))
    assert model.buses["bus"].to_list() == ["North (0)", "North (1)", "West", "3"]
    assert model.branches["branch"].to_list() == ["L12 (line 0)", "L12 (line 1)", "line 2", "L23"]


def test_static_generators_follow_by_type_or_else_other_and_the_rest_keep_their_set_points(edited):
    model = read(edited(), follows={"load": "demand", "wind": "hill", "other": "field"})
    assert model.injections.rows() == [
        ("Far", "load", "demand", -7),
        ("East", "Wind", "hill", 20),
        ("West", "CHP", "field", 5),
        ("West", "gen", None, 9),
    ]


def test_opening_a_file_imports_and_runs_nothing(triangle, tmp_path, monkeypatch):
    (tmp_path / "planted.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')\nclass Thing: pass\n")
    monkeypatch.syspath_prepend(tmp_path)
    whole, planted = json.loads(triangle), {"_module": "planted", "_class": "Thing", "_object": "{}"}
    whole["_object"]["extra"] = planted
    whole["_object"]["bus"]["_module"] = whole["_module"] = "planted"
    (tmp_path / "grid.json").write_text(json.dumps(whole))
    assert read(tmp_path / "grid.json").buses.height == 4

    (tmp_path / "grid.p").write_bytes(pickle.PROTO + b"\x02cplanted\nThing\n.")
    with pytest.raises(GridstakeError, match="a pickle, which can run code and so is never opened"):
        read(tmp_path / "grid.p")
    (tmp_path / "case.m").write_text(CASE + "__import__('planted');\n")
    with pytest.raises(GridstakeError, match=r"case.m, line 17: cannot follow"):
        read(tmp_path / "case.m")
    assert "planted" not in sys.modules
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not a network that can be read"),
        (b"time,mw\n2020-01-01,3\n", "not a network that can be read"),
        (b'{"type": "FeatureCollection"}', "not a pandapower network"),
        (b'{"_class": "pandapowerNet", "_object": {"bus": {"_obj', "cut short"),
        (b'{"_class": "pandapowerNet", "_object": {"bus": {"_object": "/etc/other.json"}}}', "the table `bus` is cut"),
        (b'{"_class": "pandapowerNet", "_object": {}}', "has no buses"),
        (b"MATLAB 5.0 MAT-file\0\0", "a .mat file. Have MATPOWER's `savecase`"),
        (b"\x89HDF\r\n\x1a\n", "export_to_csv_folder"),
        (CASE.replace("1 3 0", "1 2 0").encode(), "no slack bus in service.* Give a bus type 3"),
        (CASE.replace("0 0.2 0", "0 0 0").encode(), "reactance, and there is none for '2-7'"),
        (CASE.replace(" 2 7 0", " 2 8 0").encode(), "line 11: its `T_BUS`, '8', is not among"),
        (CASE.replace("'ng';", "").encode(), "mpc.genfuel has 2 rows, and mpc.gen 3"),
        (CASE.encode() + b"mpc.dcline = [1 2 1 10 9];", "line 17: a DC line.* is not modelled"),
    ],
)
def test_a_file_that_is_no_usable_network_is_refused(tmp_path, content, message):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(GridstakeError, match=f"file.*{message}"):
        read(tmp_path / "file")


def test_a_matpower_generator_follows_by_its_fuel_at_its_full_size(tmp_path):
    (tmp_path / "case.m.gz").write_bytes(gzip.compress(CASE.replace("\n", "\r\n").encode()))
    model = read(tmp_path / "case.m.gz", follows={"other": "field"})
    assert model.branches["branch"].to_list() == ["1-2", "2-7", "7-1 (branch 3)", "7-1 (branch 4)"]
    assert model.injections.rows()[2:] == [("2", "wind", None, 10), ("7", "solar", "field", 6)]
    assert read(tmp_path / "case.m.gz", follows={"wind": "hill"}).injections.row(2) == ("2", "wind", "hill", 80)


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "net")


def replaced(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("generators", "Slack", "PQ", "no slack bus in service.* `control='Slack'`"),
        ("lines", "Skerry,6.3", "Skerry,0", "none for 'Longmoor-Skerry'"),
        ("lines", "Skerry,6.3", "Skery,6.3", r"lines.csv, line 12 \('Longmoor-Skerry'\): its `bus1`, 'Skery'"),
        ("lines", "Skerry,6.3", "Skerry,six", "lines.csv, line 12: 'six' is not a number"),
        ("lines", "bus1,x,", "bus1,type,", "does not define its type, '5.7'.* `export_standard_types=True`"),
        ("buses", "Skerry", "Harbour", r"buses.csv, line 11 \('Harbour'\): this bus is given twice"),
    ],
)
def test_a_fault_in_a_pypsa_folder_is_named(folder, file, old, new, message):
    replaced(folder / f"{file}.csv", old, new)
    with pytest.raises(GridstakeError, match=message):
        read(folder)


def test_a_load_by_snapshot_has_its_mean_or_follows_from_its_peak(folder):
    (folder / "loads-p_set.csv").write_text(",Harbour\n0,10\n1,30\n")
    for follows, mw in (({}, -20), ({"load": "demand"}, -30)):
        with pytest.warns(GridstakeWarning, match="the set point of Harbour is taken as their mean"):
            assert read(folder, follows=follows).injections.filter(bus="Harbour", type="load")["mw"].item() == mw


def test_a_folder_that_a_spreadsheet_has_saved_reads_the_same(folder):
    for path in folder.iterdir():
        path.write_bytes(path.read_text().replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig"))
    assert all(one.equals(other) for one, other in zip(read(folder), read("example"), strict=True))


@pytest.mark.parametrize("heading", ["name", "", "Line"])
def test_names_are_found_in_any_column_named_so_or_else_in_the_first(folder, heading):
    replaced(folder / "lines.csv", "name,", f"{heading},")
    replaced(folder / "lines.csv", "Millbrae 1", "Millbrae\N{NO-BREAK SPACE}1")
    rows = (folder / "buses.csv").read_text().splitlines()
    (folder / "buses.csv").write_text("".join(",".join(row.split(",")[::-1]) + "\n" for row in rows))
    assert all(one.equals(other) for one, other in zip(read(folder), read("example"), strict=True))
