"""Four users on real profiles, whose PV does not pay by itself: the advice must be fit to act on."""

import polars as pl
import pytest

from gridstake._games.leasing.study import Leasing
from tests.games.leasing.markets import case_of, compared, four_real_users
from tests.games.reading import words
from tests.workflow.running import solved

pytestmark = pytest.mark.filterwarnings("ignore:leasing.wholesale. missing hours")


@pytest.fixture
def accounts(data, tmp_path):
    def of(**keys):
        found = compared(case_of(Leasing(**four_real_users(data, tmp_path, **keys))))
        return {row["arrangement"]: row for row in found.accounts.iter_rows(named=True)}

    return of


@pytest.mark.parametrize("least_rent", [0, 0.001])
def test_a_least_rent_forces_no_losing_lease(accounts, least_rent):
    found = accounts(least_rent=least_rent)
    for name in ("game", "behavioural", "tariffs_only"):
        assert (round(found[name]["profit"]), found[name]["leased_kw"], found[name]["willing"]) == (156_906, 0, True)
    assert found["game"]["gain_over_tariffs_only"] == 0
    assert found["tariffs_only"]["profit"] - found["no_pv"]["profit"] == pytest.approx(46_350)
    assert least_rent != 0.001 or round(found["all_lease"]["profit"]) == 107_062


@pytest.mark.parametrize("asked", [0, 0.5])
def test_both_rules_pay_exactly_the_reservation_rent(accounts, asked):
    found = accounts(ancillary=75, sites={"reservation_rent": asked})
    rated_area = 1017 * 1.05 + 3427 * 0.85 + 574 * 1.2 + 893 * 0.95
    for name in ("game", "behavioural"):
        assert found[name]["rent"] == pytest.approx(asked, rel=1e-12, abs=0)
        assert found[name]["gain_over_tariffs_only"] == pytest.approx(4707.80 - asked * rated_area, abs=0.01)


def test_the_answers_advise_no_lease_and_say_where_the_money_comes_from(data, tmp_path):
    results = solved({"leasing": four_real_users(data, tmp_path, least_rent=0.001)})
    assert results.table("leasing_accounts").filter(arrangement="game")["offered", "rent"].row(0) == (False, None)
    gains = dict(results.table("leasing_bounds").filter(pl.col("binds"))["bound", "gain"].rows())
    assert gains["tariffs.retail.flat.max"] == gains["tariffs.max_mean_retail"] == 0
    assert gains["all that bind"] == pytest.approx(0.013 * 1_545_000)
    text = str(words(results, "leasing"))
    for told in (
        "Offer no lease",
        "Leasing adds nothing",
        "$46,350 a year more than with no PV at the starting tariffs, all from the tariffs",
        "Worse off: C $26,400, A $12,300, D $4,800 and B $2,850. Better off: the operator $46,350.",
        "would gain it $20,085 a year",
    ):
        assert told in text
