"""A key is checked for what it is, so these keys belong to no game."""

from typing import Annotated

import pytest

from gridstake._core.sections import Section, Sweep
from gridstake._core.slips import PLANT, SHARE, SUM, slips


class Part(Section):
    name: str
    size_mw: Annotated[float, PLANT] = 10
    build_per_kw: float = 1200


class Novel(Section):
    toll: Annotated[Sweep, SHARE] = 0.2
    bridge_cost: Annotated[float, SUM] = 2e7
    floor_per_mwh: float = 60
    growth_rate: float = 0.02
    limit_mw: float = 30
    parts: tuple[Part, ...] = ()


def doubts(price=70, **keys):
    return list(slips(Novel(**keys), "novel", price))


def test_usual_values_pass_in_any_currency():
    assert doubts(parts=[{"name": "a"}], toll={"min": 0, "max": 1, "step": 0.5}) == []
    assert doubts(11_000, bridge_cost=3e9, floor_per_mwh=9000, parts=[{"name": "a", "build_per_kw": 200_000}]) == []


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"toll": 10}, "novel.toll: this is read as 1,000%"),
        ({"toll": [0, 5, 10]}, "novel.toll: this is read as 1,000%"),
        ({"bridge_cost": 20}, "novel.bridge_cost: this is read as 20 in all"),
        ({"floor_per_mwh": 0.074}, "novel.floor_per_mwh: this is read as 0.074 per MWh"),
        ({"floor_per_mwh": 7430}, "novel.floor_per_mwh: this is read as 7,430 per MWh"),
        ({"growth_rate": 0.5}, "novel.growth_rate: this is read as 50% a year"),
        ({"parts": [{"name": "a", "build_per_kw": 1_200_000}]}, "novel.parts[0].build_per_kw: this is read as"),
        ({"parts": [{"name": "a", "size_mw": 25_000}]}, "25,000 MW, behind 30 MW. Give it in MW"),
        ({"parts": [{"name": "Old"}, {"name": "Old "}]}, "'Old' and 'Old ' count as two"),
    ],
)
def test_a_slip_is_named_by_its_key(keys, said):
    (doubt,) = doubts(**keys)
    assert said in doubt


def test_slips_of_one_kind_share_a_warning():
    (doubt,) = doubts(parts=[{"name": name, "build_per_kw": 1.2} for name in "abc"])
    assert "The same goes for novel.parts[1].build_per_kw, novel.parts[2].build_per_kw" in doubt
