import polars as pl
import pytest

from gridstake._workflow.study import load_study
from tests.games.leasing.markets import ready_study
from tests.games.reading import words
from tests.released.pins import HERE, assert_as_released
from tests.workflow.running import solved


@pytest.fixture(scope="module")
def results():
    return solved(HERE / "leasing.yaml")


def test_every_table_has_its_released_values(results):
    """This pins the product's own output."""
    tables = (f"leasing_{name}" for name in ("tariffs", "choices", "options", "accounts", "dispatch"))
    added = dict.fromkeys(tables, pl.col("arrangement") == "tariffs_only")
    assert_as_released(results, "leasing", added=added)


def test_the_ready_study_is_mixed_for_the_reasons_that_it_gives(results):
    assert ready_study() == load_study(HERE / "leasing.yaml").leasing
    assert results.run["synthetic"]
    assert results.run["warnings"] == []
    assert results.table("leasing_solution")["proven"].item()
    game = results.table("leasing_choices").filter(arrangement="game")
    assert game["choice"].to_list() == ["lease", "build"] * 3
    assert (
        game.filter(choice="lease")["switching_rent"].max() < 20 < game.filter(choice="build")["switching_rent"].min()
    )
    accounts = results.table("leasing_accounts")
    profits = dict(accounts["arrangement", "profit"].rows())
    assert profits["game"] > profits["all_lease"] > profits["all_build"]
    assert profits["game"] == pytest.approx(results.table("leasing_solution")["profit"].item())
    assert "Leasing: users 1, 3 and 5" in words(results, "leasing")["Who does what"]
    assert set(results.charts) == {f"leasing/{name}" for name in ("tariffs", "rent", "users", "gains")}


def test_the_operators_loss_is_told_beside_the_users_gains(results):
    profits = dict(results.table("leasing_accounts")["arrangement", "profit"].rows())
    loss, told = f"¥{profits['no_pv'] - profits['game']:,.0f}", words(results, "leasing")
    assert loss == "¥208,728"
    assert f"Worse off: the operator {loss}. Better off: user" in told["Who gains and who loses"]
    assert told["decision"].startswith("Offer a rent of ¥20 per m² a year: it wins 3 of 6 sites")
    assert f"still {loss} a year below" in told["decision"]
    figures = dict(results.table("answers")["quantity", "value"].rows())
    assert figures["operator_gain"] == profits["game"] - profits["no_pv"]
    assert figures["leasing_gain"] == pytest.approx(profits["game"] - profits["tariffs_only"])
