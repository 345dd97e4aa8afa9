import re

import pytest
from pydantic import ValidationError

from gridstake._core.cost import Cost
from gridstake._core.errors import GridstakeError
from gridstake._core.sections import cases, values
from gridstake._core.study_file import read_yaml
from gridstake._games.storage.costs import Costs
from gridstake._games.storage.study import Storage
from gridstake._sampling.study import Sampling
from gridstake._workflow.backlog import Backlog
from gridstake._workflow.plan import Plan
from gridstake._workflow.study import load_study, versions_of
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
        ({"costs": {}}, "this names nothing"),
        ({"discount_rate": 6}, "For 6%, write 0.06"),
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


def backlog(folder, storage, sampling=None, **sections):
    sampling = sampling or {"realisations": 1, "years": 1}
    study = {"name": "study", **EXAMPLE_INPUTS, "sampling": sampling, "storage": storage, **sections}
    return Backlog(Plan(versions_of(study, ""), folder, reported=False))


def test_a_huge_search_is_announced_and_still_makes_tens_of_jobs(tmp_path):
    (notice,) = backlog(tmp_path, {}, {"realisations": 170}).notices()
    assert re.match(r"storage: this will take about \d+ days", notice)
    assert "search: responses" in notice
    assert "years: 1" in notice
    assert len(Costs(Storage(), Sampling()).chunks("gibbs")) < 100
    assert not list(backlog(tmp_path, {"search": "responses"}).notices())


def test_a_search_that_cannot_fit_is_refused_before_it_starts(tmp_path):
    grids = {"capacity_mw": {"min": 0, "max": 1000, "step": 0.1}, "line_mw": {"min": 0, "max": 1000, "step": 0.1}}
    with pytest.raises(GridstakeError, match=r"needs about .* GB.*larger steps"):
        backlog(tmp_path, grids).check_room(here=True)
    with pytest.raises(GridstakeError, match="The limit is 20,000 jobs"):
        backlog(tmp_path, {"strategies_per_job": 1}, {"realisations": 100})


def test_the_cost_counts_each_samplers_own_hours():
    costs = Costs(Storage(), Sampling(realisations=20, samples=100))
    blocks, historic = (Cost.total(costs.chunks(sampler).values()).seconds for sampler in ("blocks", "historic"))
    assert 20 < historic / (blocks / 20) < 30


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"scenarios": [{"name": "mine", "fee": [10, 30]}]}, "scenarios[0].fee: this is read as 3,000%"),
        ({"scenarios": [{"name": "mine", "storage_cost": [0.3, 1.6]}]}, "storage_cost: this is read as 1.6 per MWh"),
        ({"scenarios": [{"name": "mine", "storage_cost": 200}]}, "storage_cost: this is read as 200 per MWh"),
        ({"line_cost_per_mw": 230e6}, "Give the cost of one MW for one year"),
        ({"local_share": 20}, "local_share: this is read as 2,000%"),
        ({"price_per_mwh": 0.074}, "price_per_mwh: this is read as 0.074 per MWh"),
        ({"battery": {"self_discharge": 0.03}}, "Divide a rate for a month by 730"),
        ({"battery": {"mw_per_mwh": 50}}, "mw_per_mwh: this is read as 50 MW for each MWh"),
        ({"costs": {"battery": {"capex_per_kwh": 200_000}}}, "Give it per kWh"),
        ({"costs": {"line": {"capex_per_kw": 230e6}}}, "Give it per kW"),
        ({"costs": {"battery": {"capex_per_kwh": 200, "finance": {"life_years": 30}}}}, "outlasts the leader's 20"),
        (
            {"costs": {"leader": {"capex_per_kw": 1200}}, "scenarios": [{"name": "a", "leader_cost": 0.3}]},
            "`leader_cost` of 0.3 is paid on top of `costs.leader`",
        ),
        ({"currency": "¥"}, "as by default in pounds"),
    ],
)
def test_a_likely_slip_is_told_before_the_search(tmp_path, given, said):
    (notice,) = backlog(tmp_path, {"search": "responses"} | given).notices()
    assert said in notice


@pytest.mark.parametrize(
    ("storage", "finance", "message"),
    [
        ({"price_per_mwh": 70}, {"price_curve": [80]}, r"storage.price_per_mwh: `finance.price_curve` sets the"),
        ({"price_per_mwh": None}, {}, "does not take the mean of a `price` series"),
        (
            {"costs": {"battery": {"capex_per_kwh": 1, "finance": {"life_years": 10}}}},
            {"debt": {"dscr": 1.4, "rate": 0.05, "years": 15}},
            "storage.costs.battery.finance.debt.years: 15 years is longer than the project's life of 10",
        ),
    ],
)
def test_terms_that_do_not_fit_are_refused(tmp_path, storage, finance, message):
    with pytest.raises(GridstakeError, match=message):
        backlog(tmp_path, storage, finance=finance)


def test_debt_and_the_currency_rerun_no_search_but_tax_does(tmp_path):
    def searches(own, **finance):
        storage = {"costs": {"leader": {"capex_per_kw": 1200, "finance": own}}}
        tasks = backlog(tmp_path, storage, finance=finance).plan.tasks
        return {task.key for task in tasks if task.stage.family == "storage"}

    debt = {"dscr": 1.4, "rate": 0.05, "years": 15}
    assert searches({}) == searches({"debt": debt}, debt=debt, currency="€")
    assert not searches({}) & searches({}, tax={"rate": 0.25})
