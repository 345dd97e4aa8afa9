import polars as pl
import pytest

from gridstake._workflow.study import load_study
from tests.games.leasing.markets import ready_study
from tests.released.pins import HERE, assert_as_released
from tests.workflow.running import run


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    return run(tmp_path_factory.mktemp("leasing"), HERE / "leasing.yaml", "--cores", "1")


def test_every_table_has_its_released_values(done):
    tables = (f"leasing_{name}" for name in ("tariffs", "choices", "options", "accounts", "dispatch"))
    added = dict.fromkeys(tables, pl.col("arrangement") == "tariffs_only")
    assert_as_released(done.results, "leasing", added=added)


def test_the_ready_study_is_mixed_for_the_reasons_that_it_gives(done):
    assert ready_study() == load_study(HERE / "leasing.yaml").leasing
    results = done.results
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
    assert "Leasing: users 1, 3 and 5" in " ".join(done.output.split())
    figures = {path.stem for path in (done.folder / "figures" / "leasing").glob("*.svg")}
    assert figures == {"tariffs", "rent", "users", "gains"}
