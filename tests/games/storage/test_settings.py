from datetime import datetime

import polars as pl
import pytest
from gridstake._games.storage.jobs import Size, chunks, notices, realisation_hours, record_hours
from pydantic import ValidationError

from gridstake._core.errors import GridstakeError
from gridstake._core.sections import cases, values
from gridstake._core.study_file import read_yaml
from gridstake._games.storage.study import Storage
from gridstake._sampling.study import Pair, Sampling
from gridstake._study.basis import Basis
from gridstake._workflow.study import load_study
from tests.workflow.running import EXAMPLE_INPUTS, ROOT, write_study


def test_the_defaults_are_the_published_study():
    storage = Storage()
    assert len(cases(storage.scenarios)) == 181
    sizes = [len(values(grid)) for grid in (storage.capacity_mw, storage.line_mw, storage.storage_mwh)]
    assert sizes == [501, 6, 301]
    base = {"leader_cost": 0.36, "follower_cost": 0.3, "fee": 0.3, "surplus_price": 0.1, "storage_cost": 15_000}
    assert storage.base_case().items() > base.items()


def test_the_ready_study_is_the_published_one_but_for_its_search():
    path = ROOT / "config" / "storage.yaml"
    assert load_study(path, read_yaml(path)).storage == Storage(search="responses")


def test_the_base_case_is_the_first_unswept_scenario_or_the_middle_of_a_lone_sweep():
    sweep = {"name": "sweep", "fee": [0.1, 0.2, 0.7]}
    assert Storage(scenarios=[sweep]).base_case()["fee"] == 0.2
    product = Storage(scenarios=[sweep | {"leader_cost": [0.3, 0.4]}]).base_case()
    assert (product["leader_cost"], product["fee"]) == (0.4, 0.2)
    assert Storage(scenarios=[sweep, {"name": "mine", "fee": 0.5}, {"name": "other"}]).base_case()["fee"] == 0.5


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"battery": {"charge_efficiency": 1.1}}, "less than or equal to 1"),
        ({"battery": {"discharge_efficiency": 90}}, "less than or equal to 1"),
        ({"battery": {"discharge_efficiency": 0}}, "greater than 0"),
        ({"battery": {"charge_efficiency": 1e-17}}, "under a millionth"),
        ({"battery": {"floor": 0.9, "ceiling": 0.8}}, "is not below the ceiling"),
        ({"battery": {"ceiling": 0.2}}, "is not below the ceiling"),
        ({"battery": {"initial": 0.1}}, "Give 0.2 to 1"),
        ({"battery": {"self_discharge": 1}}, "less than 1"),
        ({"battery": {"mw_per_mwh": 0}}, "greater than 0"),
        ({"local_share": -0.1}, "greater than or equal to 0"),
        ({"line_mw": [-5, 100]}, "is negative"),
        ({"search": "fast"}, "'exhaustive' or 'responses'"),
        ({key: {"min": 0, "max": 500, "step": 0.1} for key in ("capacity_mw", "storage_mwh")}, "Use larger steps"),
    ],
)
def test_impossible_settings_are_refused(given, message):
    with pytest.raises(ValidationError, match=message):
        Storage(**given)


def test_a_refusal_names_the_key_and_the_cure(tmp_path):
    path = write_study(tmp_path, EXAMPLE_INPUTS | {"storage": {"battery": {"floor": 0.9, "ceiling": 0.5}}})
    with pytest.raises(GridstakeError, match=r"storage\.battery\.floor.*Lower the floor or raise the ceiling"):
        load_study(path, read_yaml(path))


def said_before(storage, **sampling):
    return notices(storage, Basis(name="study", sampling=sampling))


def test_a_huge_search_is_announced_and_still_makes_tens_of_jobs():
    (notice,) = said_before(Storage())
    assert "search: responses" in notice
    assert "years: 1" in notice
    assert len(chunks(Storage(), 170)) < 100
    assert not said_before(Storage(), realisations=1, years=1)


def test_the_cost_counts_each_samplers_own_hours():
    a_year = Size.of(Storage()).seconds(501, 8760)
    (blocks,) = said_before(Storage(), samplers="blocks", realisations=20, samples=100)
    assert f"20 realisations may take up to {20 * a_year / 3600:.0f} core-hours" in blocks
    assert "years: 1" not in blocks
    (historic,) = said_before(Storage(), samplers="historic", years=1)
    assert f"up to {a_year / 60:.0f} core-minutes for each year of the record" in historic


def test_jobs_are_sized_by_the_record_as_it_is_when_they_start(tmp_path):
    path, uses = tmp_path / "record.parquet", Pair().uses()
    assert record_hours(path, uses) == 0
    for years in (1, 85):
        time = pl.datetime_range(datetime(2025 - years, 1, 1), datetime(2025, 1, 1), "1h", closed="left", eager=True)
        hours = pl.DataFrame({"time": time, "quantity": "output", "value": 0.5, "filled": False})
        pl.concat(hours.with_columns(series=pl.lit(name)) for name in uses.names).write_parquet(path)
        assert realisation_hours(Sampling(), "historic", record_hours(path, uses)) == len(time)
    path.write_text("damaged")
    assert record_hours(path, uses) == 0


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"scenarios": [{"name": "mine", "fee": [10, 30]}]}, "'mine': fee is read as 30 times the price"),
        ({"scenarios": [{"name": "mine", "storage_cost": [0.3, 1.6]}]}, "storage_cost is read as 1.6 a year"),
        ({"scenarios": [{"name": "mine", "storage_cost": 200}]}, "nor per kWh"),
        ({"line_cost_per_mw": 230e6}, "not of the whole line"),
        ({"local_share": 20}, "20 times the remote"),
        ({"battery": {"self_discharge": 0.03}}, "52% of the charge in a day"),
    ],
)
def test_a_likely_slip_of_units_is_told_before_the_search(given, said):
    (notice,) = said_before(Storage(**given), realisations=1, years=1)
    assert said in notice
