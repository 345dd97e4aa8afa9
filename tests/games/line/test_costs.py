"""What a study is said to cost, and how its work is cut up."""

from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridstake import GridstakeError
from gridstake._games.line.costs import Costs
from gridstake._games.line.kernels import BATCH
from gridstake._games.line.study import AccessRule
from gridstake._workflow.backlog import Backlog
from gridstake._workflow.plan import Plan
from gridstake._workflow.study import Study, versions_of
from tests.workflow.running import EXAMPLE_INPUTS

PUBLISHED = EXAMPLE_INPUTS | {"name": "a", "sampling": {"samplers": ["gibbs"], "realisations": 170, "samples": 50_000}}


def chunks(line, rule="pro_rata", **others):
    study = Study.model_validate(PUBLISHED | others | {"line": line})
    return Costs(study.line, study).chunks(study.sampling.samplers[0], rule)


def backlog(folder, line, **others):
    return Backlog(Plan(versions_of(PUBLISHED | others | {"line": line}, "study"), folder))


@given(st.integers(1, 500), st.integers(1, 1500), st.integers(10**6, 10**8))
def test_chunks_cover_every_row_of_every_realisation_once_and_keep_batches_whole(realisations, capacities, cells):
    covered = np.zeros((realisations, capacities), int)
    line = {"capacity_mw": list(range(capacities)), "cells_per_job": cells}
    for numbers, rows in chunks(line, sampling={"samplers": ["gibbs"], "realisations": realisations}):
        assert numbers.start % BATCH == 0
        covered[numbers.start : numbers.stop, rows.start : rows.stop] += 1
    assert (covered == 1).all()


@pytest.mark.parametrize("rule", get_args(AccessRule))
def test_the_published_study_makes_jobs_of_minutes_under_every_rule(rule):
    costs = chunks({}, rule).values()
    assert len(costs) < 200
    assert max(cost.seconds for cost in costs) < 600


def test_a_jobs_time_allows_for_finer_wind_continuous_output_and_prices():
    def seconds(leader, follower, **others):
        sites = {"leader": leader, "follower": follower}
        found = chunks({}, wind=None, sites=sites, sampling={"realisations": 16, "years": 5}, **others)
        return sum(cost.seconds for cost in found.values())

    whole, half, fine = ({"wind": {"files": "example"}, "resolution_kn": step} for step in (1, 0.5, 0.01))
    assert seconds(whole, whole) < seconds(whole, half) < seconds(fine, fine)
    assert seconds(fine, fine) == pytest.approx(seconds(whole, {"output": {"files": "example"}}))
    assert seconds(fine, fine, price={"files": "example"}) == pytest.approx(2 * seconds(fine, fine))


def test_only_a_long_run_states_its_cost(tmp_path):
    assert not list(backlog(tmp_path, {}).notices())
    (notice,) = backlog(tmp_path, {"access_rules": ["rota", "frr"]}).notices()
    assert "hours of one core" in notice
    assert "Doubling the step" in notice


def test_a_study_that_cannot_fit_is_refused_before_it_starts(tmp_path, monkeypatch):
    monkeypatch.setattr("gridstake._workflow.backlog._memory_mb", lambda: 8000)
    fine = {"capacity_mw": {"min": 0, "max": 1000, "step": 0.1}}
    with pytest.raises(GridstakeError, match=r"line: one job needs about 1\d.\d GB of memory.*Doubling the step"):
        backlog(tmp_path, fine, sampling={"samplers": ["historic"]}).check_room(here=True)
    (notice,) = backlog(tmp_path, fine).notices()
    assert 230 < float(notice.partition(" GB of disk")[0].split()[-1]) < 280
    with pytest.raises(GridstakeError, match=r"the study needs about [\d,.]+ GB and the disk has"):
        backlog(tmp_path, fine, sampling={"samplers": ["gibbs"], "realisations": 1600}).check_room(here=False)
