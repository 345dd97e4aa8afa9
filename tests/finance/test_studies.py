"""`finance` beside the other sections of a study."""

import pytest

from gridstake._core.errors import GridstakeError
from gridstake._games.line.study import MoneyKeys
from gridstake._study.question import Question
from gridstake._workflow.doubts import doubts
from gridstake._workflow.study import Study
from tests.workflow.running import EXAMPLE_INPUTS

CONTRACT = {"contract": {"strike_per_mwh": 80, "years": 15}}


@pytest.mark.parametrize("game", ["line", "storage"])
def test_costs_that_follow_the_market_are_doubted_beside_a_contract(game):
    def doubted(finance, **costs):
        study = Study(name="a", finance=finance, **EXAMPLE_INPUTS, **{game: {"costs": costs or None}})
        return " ".join(each for each in doubts(study) if "a contract fixes sales" in each)

    plant = {"capex_per_kw": 1300}
    assert "costs in `leader_cost` and `follower_cost` still" in doubted(CONTRACT)
    assert "costs in `follower_cost` still" in doubted(CONTRACT, leader=plant)
    assert not doubted(CONTRACT, leader=plant, follower=plant)
    assert not doubted({}, leader=plant | {"finance": CONTRACT})


def test_a_study_of_yield_alone_takes_its_life_from_finance():
    keys = {"name": "a", "risk": {}, "finance": {"life_years": 30}, **EXAMPLE_INPUTS}
    assert Study(**keys).horizons == [1, 10, 30]
    assert not list(doubts(Study(**keys)))
    assert Study(**keys, line={"horizon_years": 20}).horizons == [1, 10, 20]


def test_a_question_cannot_change_the_currency(tmp_path):
    with pytest.raises(GridstakeError, match=r"ask finance\.currency: nothing is converted"):
        Question(tmp_path, {}, {"finance": {"currency": "€"}}, csv=False).asked(MoneyKeys(), {})
