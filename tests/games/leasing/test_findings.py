"""The figures that the validation page gives for `leasing-residents`. Those for `leasing` are pinned as released."""

import pytest

from tests.games.leasing.markets import case_of, compared, ready_study


def test_with_residents_the_choices_agree_with_the_paper_but_rent_tariff_and_profit_do_not():
    found = compared(case_of(ready_study("leasing-residents")))
    game = found.choices.filter(arrangement="game")
    assert game["choice"].to_list() == ["lease", "build"] * 3 + ["nothing"]
    assert (game["gain"] > 0).to_list() == [True] * 6 + [False]
    assert round(game["gain"][-1]) == -49_189
    tariffs = found.tariffs.filter(arrangement="game")["value"].to_list()
    assert tariffs == pytest.approx([0.55, 0.8, 1.096, 20, 0.37], abs=5e-4)
    profits = {name: round(profit / 1e4, 2) for name, profit in found.accounts["arrangement", "profit"].rows()}
    assert profits == {
        "game": 129.56,
        "behavioural": 129.56,
        "all_lease": 127.50,
        "all_build": 121.21,
        "no_pv": 150.76,
        "tariffs_only": 129.02,
    }
