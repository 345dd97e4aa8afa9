"""NGED's real files have no branch_load, so branches are tested on a small zone made to the documented layout."""

from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from gridstake._core.errors import GridstakeError
from gridstake._core.store.parquet import read_notes
from gridstake._core.study_file import read_yaml
from gridstake._games.access.nged import write_study
from gridstake._games.access.published.files import SEASONS, read_zone
from gridstake._games.access.published.model import Model
from gridstake._workflow.study import load_study
from tests.games.access.comparing import Played, arrays

pytestmark = pytest.mark.filterwarnings("ignore:access", "ignore:These are not")
KEY = "From Bus Number,To Bus Number,Tertiary Bus Number,From Bus Name,To Bus Name,Tertiary Bus Name,Circuit ID"
GRID, REVERSED, LINE, SPUR = (
    "1,2,0,HV_1,GSP1_A,,S1",
    "3,1,0,GSP1_B,HV_1,,S2",
    "2,4,0,GSP1_A,TOWN,,21",
    "4,5,0,TOWN,FARM,,L1",
)
ROOMY = "2,6,0,GSP1_A,MILL,,L1"
QUEUE = """\
GSP,TANM,DANM,Status,Bus Number,Site ID,Application ID,\
Site Export Capacity (MW),Machine Export Capacity (MW),Fuel type,Position
G,False,True,Accepted not yet Connected,5,30,1,10.0,8.0,Wind,9
G,False,True,Accepted not yet Connected,5,30,1,10.0,8.0,Solar,9
G,True,False,Accepted not yet Connected,4,20,1,12.0,12.0,Other,2
G,False,False,Recently Connected,6,10,1,4.0,4.0,Other,0
G,True,True,Connected,4,5,1,50.0,50.0,Wind,0
"""


def seasonal(header, *rows):
    return "\n".join([f"{KEY},{header},Season", *(f"{row},{season}" for row in rows for season in SEASONS)]) + "\n"


@pytest.fixture
def zone(tmp_path):
    """Two days in which nothing varies."""
    time = pl.datetime_range(datetime(2024, 1, 1, 0, 30), datetime(2024, 1, 3), "30m", eager=True).to_frame("Half Hour")
    factors = [f"{GRID},{bus},N,0.5" for bus in (4, 5, 6)] + [f"{REVERSED},{bus},N,-0.5" for bus in (4, 5, 6)]
    factors += [f"{LINE},4,N,1", f"{LINE},5,N,1", f"{SPUR},5,N,1", f"{ROOMY},6,N,1"]
    limits = [f"{GRID},275,132,-99,99", f"{REVERSED},132,275,-99,99", f"{LINE},132,132,-17,30"]
    limits += [f"{SPUR},33,33,-8,30", f"{ROOMY},33,33,-8,30"]
    loads = {"1_2_0_S1": 1.0, "3_1_0_S2": -1.0, "2_4_0_21": 1.5, "4_5_0_L1": 0.5, "2_6_0_L1": 0.5}
    files = {
        "connection_queue": QUEUE,
        "sensitivity_factors": "\n".join([f"{KEY},Node Number,Node Name,Sensitivity Factor MW", *factors]),
        "pre-event_limits": seasonal("From Bus kV,To Bus kV,Reverse PEL MW,Forward PEL MW", *limits),
        "td_limits": seasonal("GSP Name,Export TL MW,Export CARPL MVA", f"{GRID},G,,20", f"{REVERSED},G,,20"),
        "generic_generator_profiles": time.with_columns(
            Wind=1.0, PV=0.5, Other=1.0, **{"BESS Export pu": 1.0}
        ).write_csv(),
        "branch_load": time.with_columns(**loads).write_csv(),
    }
    (tmp_path / "zone").mkdir()
    for kind, text in files.items():
        (tmp_path / "zone" / f"made_{kind}_id_1_2026.csv").write_text(text)
    return tmp_path / "zone"


def written(source, folder, monkeypatch):
    told = write_study(source, folder)
    monkeypatch.chdir(folder)
    return load_study(folder / "study.yaml"), " ".join(told.split())


def solved_here():
    return Played(read_yaml(Path("study.yaml")))


@pytest.mark.filterwarnings("ignore::gridstake._core.errors.GridstakeWarning")
def test_branches_that_could_bind_are_relieved_from_the_lowest_voltage_and_then_the_boundary(
    zone, tmp_path, monkeypatch
):
    study, told = written(zone, tmp_path / "study", monkeypatch)
    assert study.access.names == ["Other 10", "Other 20", "Wind+Solar 30"]
    assert [each.name for each in study.access.constraints] == ["TOWN to FARM L1", "GSP1_A to TOWN 21", "G boundary"]
    assert "already connected, and so in the loads: machines of site 5." in told
    assert "approximate" not in told
    assert study.access.flow_error is None
    # 8 MW of wind and 8 of solar stand behind each 10 MW of export.
    assert study.access.costs.capex_per_kw == 0.8 * (1300 + 550)
    # The hybrid is capped at 10 MW. The spur takes 8.5 of that, and the line 18.5 with site 20's 12 MW, which is not
    # cut for it. The boundary then has 4 + 12 + 6.5 - 2 MW against 19, and cuts only site 20.
    causes = solved_here()["causes"].with_columns(pl.col("curtailed_mwh").round(6) / 8760)
    assert causes["generator", "constraint", "curtailed_mwh"].rows() == [
        ("Other 20", "G boundary", 1.5),
        ("Wind+Solar 30", "GSP1_A to TOWN 21", 2),
        ("Wind+Solar 30", "TOWN to FARM L1", 1.5),
    ]


@pytest.mark.parametrize(
    ("kind", "old", "new", "message"),
    [
        ("connection_queue", "Solar", "Sollar", "line 3: 'Sollar' is not a known fuel. .*Solar"),
        ("connection_queue", "Connected,6,", "Connected,66,", "line 5: bus 66 has no sensitivity factors"),
        ("connection_queue", "Machine Export", "Machine", "there is no column 'Machine Export Capacity"),
        ("connection_queue", "12.0,12.0", ",12.0", "line 4: the machine exports, but the site has no export capacity"),
        ("td_limits", "Summer", "Winter", "line 5: branch 1_2_0_s1 already has a row for this season"),
        ("pre-event_limits", f"{GRID},275,132,-99,99,Summer\n", "", "line 2: branch 1_2_0_s1 lacks a season"),
        ("branch_load", "2024-", "2023-", "96 half-hours from 2023-01-01 00:30, but the generator profiles have"),
        ("branch_load", "01T02:00", "01T02:10", "line 5: this is not half an hour after the row before"),
        ("branch_load", ",1.5,", ",,", "line 2: a value is missing"),
    ],
)
def test_a_faulty_file_is_refused_with_its_line_and_nothing_is_written(zone, tmp_path, kind, old, new, message):
    (path,) = zone.glob(f"*{kind}*")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(GridstakeError, match=f"{path.name}.*{message}"):
        write_study(zone, tmp_path / "study")
    assert not (tmp_path / "study").exists()


def test_a_wrong_folder_is_refused_and_no_file_is_overwritten(zone, tmp_path):
    with pytest.raises(GridstakeError, match="found no NGED curtailment data"):
        write_study(tmp_path / "nowhere", tmp_path / "study")
    (tmp_path / "flows.csv").write_text("mine")
    with pytest.raises(GridstakeError, match=r"flows\.csv: File exists"):
        write_study(zone, tmp_path)
    next(zone.glob("*td_limits*")).rename(zone / "other_td_limits.csv")
    with pytest.raises(GridstakeError, match=r"holds the files of made and other\. Choose one zone"):
        write_study(zone, tmp_path / "study")
    with pytest.raises(GridstakeError, match="has no file of td_limits"):
        write_study(zone / "made", tmp_path / "study")


def test_names_from_the_files_stay_text(zone, tmp_path, monkeypatch):
    name = "{a}: #'b\nname: [c"
    for path in zone.glob("*td_limits*"):
        path.write_text(path.read_text().replace(",G,", f',"{name}",'))
    next(zone.glob("*branch_load*")).unlink()
    study, _ = written(zone, tmp_path / "no", monkeypatch)
    assert (study.name, study.access.constraints[0].name.split()) == ("no", f"{name} boundary".split())


def test_pyles_boundary_figures_by_the_half_hour_and_what_hours_change(data, tmp_path, monkeypatch):
    study, told = written(data / "nged" / "pyle", tmp_path, monkeypatch)
    assert "not NGED's own figures" in told
    assert "approximate" in study.access.caveat
    model = Model(read_zone(data / "nged" / "pyle"))
    (flow,) = model.flows.values()
    assert (flow.mean(), flow.max()) == pytest.approx((55.47, 196.92), abs=0.005)

    def figures(totals, hours_a_row):
        counts = totals.curtailed_mwh.sum(), totals.curtailed_mwh[-1], *totals.binding_hours, *totals.unrelieved_hours
        return [hours_a_row * count for count in counts]

    network, halves = arrays(study.access, model.outputs, model.flows, np.ones(len(flow)))
    assert figures(network.run("lifo", halves, halves.every), 0.5) == pytest.approx(
        [139_378, 82_762, 4_888 / 2, 588 / 2], abs=0.49
    )
    played = solved_here()
    assert len(played.time) == 8784
    assert figures(played.run("lifo", played.hours.every), 1) == pytest.approx([138_305, 82_534, 2_458, 284], abs=0.5)

    assert "the flows are approximate, and such flows have misjudged a loss by 2.6 times" in played.answers.decision
    assert "overstate the loss 2.6 times" in dict(played.answers.findings)["If things were otherwise"]
    assert "outside a DCUSA Schedule 2D offer's curtailment limit, and are not paid for" in told
    for table in ("outcomes", "value"):
        notes = read_notes(played.tables.folder / "access" / f"{table}.parquet")
        assert any("not NGED's own figures" in note for note in notes.warnings)


def test_a_candidate_whose_profile_ignores_what_it_burns_or_stores_gets_no_costs(zone, tmp_path, monkeypatch):
    (path,) = zone.glob("*queue*")
    path.write_text(path.read_text().replace("Solar", "BESS"))
    study, _ = written(zone, tmp_path / "study", monkeypatch)
    assert (study.access.candidate.generator, study.access.costs, study.finance) == ("Wind+BESS 30", None, None)


def test_upper_boats_files_parse_and_join(data, tmp_path, monkeypatch):
    zone = read_zone(data / "nged" / "upper-boat")
    assert zone.branch_limits["branch"].n_unique() == 171
    assert set(zone.boundary_limits["branch"]) < set(zone.branch_limits["branch"]) == set(zone.factors["branch"])
    study, told = written(data / "nged" / "upper-boat", tmp_path, monkeypatch)
    assert "the flow before the queue is unknown" in told
    high, low = study.access.constraints
    assert (len(study.access.generators), high.limit_mw, low.limit_mw) == (18, 101.2, 94.1)
    assert all(high.effect(name) + low.effect(name) == pytest.approx(1, abs=0.06) for name in study.access.names)
    assert high.exempt == ("Wind 477", "Solar+Wind 511")
