import pytest
from polars.testing import assert_frame_equal

from gridstake._core.errors import GridstakeError, GridstakeWarning
from gridstake._games.sharing.feeder.read import read_feeder
from gridstake._games.sharing.feeder.study import Community
from tests.games.sharing.studies import feeder_of, tables

BUSES = "bus,slack,p_kw,q_kvar,base_kv\n1,1,0,0,10\n2,0,100,50,10\n3,0,85,20,10\n4,0,60,30,10\n"
BRANCHES = "from_bus,to_bus,r_ohm,x_ohm,closed\n1,2,0.5,0.4,1\n3,2,1,0.8,1\n2,4,2,1.5,1\n3,4,3,3,0\n"
CASE = """function mpc = small  % it's the feeder above; 100% of it
mpc.version = '2';
mpc.baseMVA = 10;
mpc.bus = [  % kW and kvar
    1 3 0 0 0 0 1 1 0 10 1 1.1 0.9;
    2 1 100 50 0 0 1 1 0 10 1 1.1 0.9;
    3, 1, 85, 20, 0, 0, 1, 1, 0, ...
        10, 1, 1.1, 0.9
    4 1 120/2 30 0 0 1 1 0 10 1 1.1 0.9;
];
mpc.gen = [1 0 0 Inf -Inf 1 100 1 10 0];
mpc.branch = [
    1 2 0.5 0.4 0 0 0 0 0 0 1;
    3 2 1 0.8 0 0 0 0 0 0 1;
    2 4 2 1.5 0 0 0 0 0 0 1;
    3 4 3 3 0 0 0 0 0 0 0;
];
mpc.bus_name = {'a;]'; 'b %'; 'c'; 'd'};
%{
mpc.baseMVA = 1;
%}
[F_BUS, T_BUS, BR_R, ...
    BR_X] = idx_brch;
volts = mpc.bus(1, BASE_KV) * 1e3;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (volts^2 / (mpc.baseMVA * 1e6));
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) ./ 1e3;
"""


def from_files(folder, prosumers=(3,), weights=1, **texts):
    for name, text in texts.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return feeder_of(
        feeder={name: {"files": str(folder / name)} for name in texts}, prosumers=prosumers, weights=weights
    )


def test_the_built_in_feeder_equals_its_tables(data):
    assert_frame_equal(
        feeder_of(), feeder_of(feeder=tables(data, "case33bw"), prosumers="published", weights="published")
    )


def test_row_order_does_not_matter(tmp_path):
    def upside_down(text):
        header, *rows = text.splitlines()
        return "\n".join([header, *rows[::-1], ""])

    feeder = from_files(tmp_path, weights="random", buses=BUSES, branches=BRANCHES)
    assert feeder["bus", "parent", "r_ohm"].rows() == [("1", None, 0), ("2", "1", 0.5), ("3", "2", 1), ("4", "2", 2)]
    assert_frame_equal(
        feeder, from_files(tmp_path, weights="random", buses=upside_down(BUSES), branches=upside_down(BRANCHES))
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3,4,3,3,0", "3,4,3,3,1", "branches, line 5: the feeder is meshed.* loop through buses 3, 2 and 4"),
        ("3,4,3,3,0", "2,1,3,3,1", "the feeder is meshed.* buses 1 and 2"),
        ("2,4,2,1.5,1", "2,4,2,1.5,0", "buses, line 5: the feeder is disconnected.* to bus 4"),
        ("2,4,2,1.5,1", "2,9,2,1.5,1", "branches, line 4: bus 9 is not among the buses"),
        ("2,4,2,1.5,1", "2,4,2,1.5,", "branches, line 4: 'closed' is neither 1 nor 0"),
        ("2,4,2,1.5,1", "2,4,-2,1.5,1", "line 4: the resistance is negative"),
        ("4,0,60,30,10", "3,0,60,30,10", "buses, line 5: bus 3 is given twice"),
        ("4,0,60,30,10", "4,1,60,30,10", "buses 1 and 4 are all marked as the slack"),
        ("1,1,0,0,10", "1,0,0,0,10", "no bus is marked as the slack"),
        ("4,0,60,30,10", "4,0,60,30,0.4", "line 4: buses 2 and 4 differ in base_kv"),
    ],
)
def test_a_bad_feeder_is_refused_with_its_place(tmp_path, old, new, message):
    with pytest.raises(GridstakeError, match=message):
        from_files(tmp_path, buses=BUSES.replace(old, new), branches=BRANCHES.replace(old, new))


@pytest.mark.parametrize(
    ("community", "message"),
    [
        ({"prosumers": [2, 119]}, "sharing.prosumers: bus 119 is not on the feeder, whose buses run from 1 to 33"),
        ({"weights": {"{x}": 1}}, r"sharing.weights: bus \{x\} is not on the feeder"),
        ({"weights": {4: 1}}, "no weight for the consumer at bus 5, 7"),
        ({"prosumers": list(range(2, 34))}, "none can buy"),
    ],
)
def test_unknown_or_missing_nodes_are_named(community, message):
    with pytest.raises(GridstakeError, match=message):
        feeder_of(**community)


def test_prosumers_and_weights_come_from_tables(tmp_path):
    (tmp_path / "p.csv").write_text("bus,max_kw\n3,\n4.0,25\n")
    (tmp_path / "w.csv").write_text("bus,weight\n2,-1.5\n")
    prosumers, weights = ({"files": str(tmp_path / name)} for name in ("p.csv", "w.csv"))
    feeder = from_files(tmp_path, prosumers, weights, buses=BUSES, branches=BRANCHES)
    assert feeder["role", "max_kw", "weight"].rows()[1:] == [
        ("consumer", None, -1.5),
        ("prosumer", None, None),
        ("prosumer", 25, None),
    ]


def test_a_weight_that_cannot_be_used_is_told(tmp_path):
    with pytest.warns(GridstakeWarning, match="the weight of bus 1 and 3 is not used"):
        from_files(tmp_path, weights={1: 5, 2: 0, 3: 1, 4: 2}, buses=BUSES, branches=BRANCHES)


def test_random_weights_follow_the_seed_and_are_marked():
    with pytest.warns(GridstakeWarning, match="weights are synthetic"):
        one, same, other = [read_feeder(Community(weights="random"), seed)["weight"].to_list() for seed in (1, 1, 2)]
    assert one == same != other


@pytest.mark.parametrize(
    "saved", [CASE, CASE.replace("\n", "\r\n"), CASE.encode("utf-16")], ids=["plain", "crlf", "utf16"]
)
def test_a_matpower_case_is_converted_as_its_statements_say(tmp_path, saved):
    assert_frame_equal(from_files(tmp_path, matpower=saved), from_files(tmp_path, buses=BUSES, branches=BRANCHES))


def test_a_matpower_case_gives_ratings_shunts_power_factors_and_its_voltage(tmp_path):
    case = CASE.replace("3 2 1 0.8 0 0", "3 2 1 0.8 0.002 1.5").replace("-Inf 1 ", "-Inf 1.03 ")
    case = case.replace("        10, 1", "        0.4, 1").replace("2 1 100 50 0 0", "2 1 100 50 0 0.3")
    with pytest.warns(GridstakeWarning, match="constant reactive power"):
        feeder = from_files(tmp_path, matpower=case + "pf = 0.8; mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(pf));")
    assert feeder["set_pu"][0] == 1.03
    assert feeder["cap_kvar"].to_list() == pytest.approx([0, 310, 10, 0])
    assert feeder["q_kvar", "r_ohm", "max_a"].row(2) == pytest.approx((51, 0.04**2, 1500 / 0.4 / 3**0.5))


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (CASE + "mpc = scale_load(2, mpc);", "line 27: cannot follow `mpc = scale_load"),
        (CASE + "disp('hello');", "line 27: cannot follow"),
        (CASE + "if 0\n mpc.baseMVA = 1;\nend", "line 27: cannot follow `if 0`"),
        (CASE + "mpc.bus(0, PD) = 1;", "line 27: cannot follow"),
        (CASE + "mpc.bus(:, PD) = mpc.bus(:, PD) / 0;", "line 5: a value in this row is not a finite number"),
        (CASE.replace("120/2", "lots"), "line 9: 'lots' is not a number"),
        (CASE.replace("120/2 ", ""), "line 9: this row of mpc.bus has 12 values, not 13"),
        (CASE.replace("1.5 0 0 0 0 0 0", "1.5 0 0 0 0 1.05 0"), "line 15: this transformer has an off-nominal tap"),
        (CASE.replace("gen = [1", "gen = [2"), "line 11: the generator at bus 2 is not at the slack"),
        (CASE.replace("3 3 0 0 0 0 0 0 0", "3 3 0 0 0 0 0 0 1"), "line 16: the feeder is meshed"),
        (CASE[:200], "line 4: a bracket is never closed"),
        (BUSES, "there is no mpc.bus"),
    ],
    ids=lambda each: each[-25:],
)
def test_a_matpower_case_that_cannot_be_followed_is_refused(tmp_path, case, message):
    with pytest.raises(GridstakeError, match=message):
        from_files(tmp_path, matpower=case)
