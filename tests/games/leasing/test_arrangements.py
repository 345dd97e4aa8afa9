import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from gridstake._core.errors import GridstakeWarning
from gridstake._games.leasing.behaviour import BehaviouralRule
from gridstake._games.leasing.equilibrium import solve
from gridstake._games.leasing.market import Market
from gridstake._games.leasing.options import LEASE, with_rent
from gridstake._games.leasing.study import Behaviour, Solver
from tests.games.leasing import plain
from tests.games.leasing.markets import STORAGE, WIDE, compared, named, restated, small_case

CONNECTION = {"import_charge_per_kwh": 0.1, "export_limit_kw": 200}


def plan_of(found, arrangement):
    rows = found.choices.filter(arrangement=arrangement)
    choices = tuple(share if choice == "build" else choice for choice, share in rows["choice", "share"].rows())
    return choices, found.tariffs.filter(arrangement=arrangement)["value"].fill_null(0).to_numpy()


@given(st.integers(0, 10_000), st.sampled_from([WIDE, {}]))
@settings(max_examples=10)
def test_every_arrangement_agrees_with_a_plain_recomputation(seed, tariffs):
    sites = {"build_shares": [0.4, 1], "min_utilisation": 0.1}
    case = small_case(
        seed,
        varied=True,
        tariffs=tariffs,
        costs={"om_per_kwh": 0.03},
        storage=STORAGE,
        connection=CONNECTION,
        sites=sites,
    )
    found, game = compared(case), plain.Game(*case)
    alone = plan_of(found, "tariffs_only")
    for account in found.accounts.iter_rows(named=True):
        name, offered = account["arrangement"], account["offered"]
        choices, prices = plan_of(found, name)
        assert account["profit"] == pytest.approx(game.profit(choices, prices), rel=1e-8)
        assert account["gain_over_tariffs_only"] == pytest.approx(account["profit"] - game.profit(*alone), abs=0.01)
        gains = [game.outcome(u, choices[u], prices) - game.outcome(u, alone[0][u], alone[1]) for u in game.everyone]
        assert found.choices.filter(arrangement=name)["gain_over_tariffs_only"].to_list() == pytest.approx(
            gains, abs=0.01
        )
        assert offered == (account["rent"] is not None)

        options = found.options.filter(arrangement=name)
        outcomes = [game.outcome(user, option, prices) for user in game.everyone for option in game.menu(user, offered)]
        assert options["outcome"].to_list() == pytest.approx(outcomes)
        income = pl.col("rent_income") + pl.col("surplus_income") - pl.sum_horizontal("bill", "^.*_cost$")
        assert options.select(income).to_series().to_list() == pytest.approx(outcomes)
        paid = options.filter("chosen").select("bill", "rent_income", "surplus_income").sum().row(0)
        assert paid == pytest.approx((account["sales_income"], account["rent_cost"], account["surplus_cost"]))
        assert account["willing"] == (game.regret(choices, prices, offered) < 1e-4)

        hours = {column.name: column.to_numpy() for column in found.dispatch.filter(arrangement=name)}
        supply = hours["pv_kw"] - hours["curtailed_kw"] + hours["import_kw"] + hours["discharge_kw"]
        assert supply == pytest.approx(hours["load_kw"] + hours["export_kw"] + hours["charge_kw"], abs=1e-6)
        stored = hours["stored_kwh"].reshape(2, 6)
        added = hours["charge_kw"] * 0.9**0.5 - hours["discharge_kw"] / 0.9**0.5
        assert (stored - np.roll(stored, 1, axis=1)).ravel() == pytest.approx(added, abs=1e-6)


@pytest.mark.filterwarnings("ignore:leasing")
@pytest.mark.parametrize("seconds", [300, 1e-9], ids=["solved", "cut short"])
def test_the_game_never_pays_less_than_a_willing_alternative(seconds):
    met = set()
    for seed in range(8):
        costs = {"install_per_kw": 1000 if seed % 2 else 3000}
        found = compared(small_case(seed, tariffs=WIDE, costs=costs), solver=Solver(time_limit_seconds=seconds))
        rivals = found.accounts.filter("willing", "within_bounds", "within_cap", pl.col("arrangement") != "behavioural")
        assert rivals["profit"].max() <= rivals.filter(arrangement="game")["profit"].item() + 1e-4
        met |= set(rivals["arrangement"])
    assert met >= {"all_lease", "all_build"}


@pytest.mark.parametrize(("highest", "within"), [(500, True), (21, False)])
def test_all_lease_pays_the_lowest_rent_that_wins_every_site(highest, within):
    found = compared(small_case(4, tariffs={"rent": {"min": 20, "max": highest}}))
    account = found.accounts.filter(arrangement="all_lease").row(0, named=True)
    assert account["rent"] == pytest.approx(found.choices.filter(arrangement="all_lease")["switching_rent"].max())
    assert (account["willing"], account["within_bounds"]) == (True, within)


@pytest.mark.parametrize("seed", range(3))
def test_the_scan_peaks_at_the_game_and_is_straight_between_its_rows(seed):
    case = small_case(seed, connection=CONNECTION)
    found, game = compared(case), plain.Game(*case)
    scan, (_, tariffs) = found.rent_scan.filter(rule="rational"), plan_of(found, "game")
    alone = found.accounts.filter(arrangement="tariffs_only")["profit"].item()
    assert max(*scan["profit"], alone) == pytest.approx(found.accounts["profit"][0])
    for rent in np.random.default_rng(seed).uniform(20, 90, 8):
        at = with_rent(tariffs, rent)
        choices = [max(game.menu(user), key=lambda choice: game.outcome(user, choice, at)) for user in game.everyone]
        assert np.interp(rent, scan["rent"], scan["profit"]) == pytest.approx(game.profit(choices, at))


@given(st.integers(0, 10_000), st.sampled_from([0, 1e5, 1e9]), st.sampled_from([0, 0.03]))
@settings(max_examples=10)
def test_the_behavioural_rule_follows_its_equations(seed, expectation, inflation):
    rng = np.random.default_rng(seed)
    users, *rest = small_case(
        seed,
        4,
        varied=True,
        tariffs=WIDE,
        costs={"om_per_kwh": 0.02},
        sites={"build_shares": [0.5, 1], "min_area_m2": 500},
    )
    users = users.with_columns(
        build_weight=rng.choice([0, 0.3, 1], 4),
        lease_weight=rng.choice([0, 0.6, 1], 4),
        expectation=pl.Series([None, None, 0, 2e5], dtype=pl.Float64),
    )
    held = {"early": 0.3, "noon": 0.9, "late": 0.3}
    behaviour = Behaviour(expectation=expectation, inflation=inflation, retail=held, surplus=0.55)
    market, game = Market(users, *rest), plain.Game(users, *rest)
    response = BehaviouralRule(market, behaviour).response(solve(market, Solver()).plan)
    for rent in rng.uniform(0, 200, 4):
        tariffs = np.array([*held.values(), rent, 0.55])
        expected = tuple(game.behavioural_choice(user, tariffs, behaviour) for user in game.everyone)
        assert named(market, np.where(rent > response.switching_rents, LEASE, response.otherwise)) == expected


@pytest.mark.parametrize(("money", "size"), [(3500, 10), (1e-6, 1), (1e6, 1e3), (1, 1e-3)])
@pytest.mark.parametrize("seed", range(4))
def test_no_table_depends_on_the_currency_or_the_size(seed, money, size):
    terms = {"storage": STORAGE, "connection": CONNECTION, "sites": {"build_shares": [0.5, 1]}}
    case = small_case(seed, varied=seed > 1, tariffs=WIDE if seed % 2 else {}, **terms)
    sums = pl.col("^(.*_cost|.*_income|.*gain.*|profit|outcome|regret|bill|npv|max_npv)$") / (money * size)
    prices, amounts = pl.col("^(value|min|max|rent|switching_rent|mean_retail)$") / money, pl.col("^.*_kwh?$") / size
    for here, there in zip(*(compared(c) for c in (case, restated(case, money, size))), strict=True):
        assert_frame_equal(there.with_columns(sums, prices, amounts), here, rel_tol=1e-7, abs_tol=1e-6)


def test_a_reservation_rent_adds_to_the_switching_rent_and_is_the_least_that_a_lease_pays():
    users, *rest = small_case(2, tariffs=WIDE, sites={"reservation_rent": 8}, ancillary={"price_per_kw_year": 900})
    case = (users.with_columns(reservation_rent=pl.Series([None, 0, 3, 12, None, 500], dtype=pl.Float64)), *rest)
    asked, market = np.array([8, 0, 3, 12, 8, 500]), Market(*case)
    free = Market(*small_case(2, tariffs=WIDE)).options.switching_rents(market.bounds.start)
    assert market.options.switching_rents(market.bounds.start) == pytest.approx(free + asked)
    found = compared(case)
    for name in ("game", "behavioural"):
        leasing = (found.choices.filter(arrangement=name)["choice"] == "lease").to_numpy()
        assert found.accounts.filter(arrangement=name)["rent"].item() >= asked[leasing].max() - 1e-9 > 0


def test_a_cap_that_the_behavioural_rule_cannot_keep_is_said():
    case = small_case(3, tariffs=WIDE, sites={"max_total_kw": 400})
    with pytest.warns(GridstakeWarning, match="no rent keeps PV to `max_total_kw`"):
        found = compared(case, Behaviour(surplus=0.8))
    assert "behavioural" not in found.accounts["arrangement"]
    assert not found.rent_scan.filter(rule="behavioural")["within_cap"].any()


@pytest.mark.parametrize("rent", [0, 30])
def test_one_user_and_a_fixed_rent(rent):
    case = small_case(1, 1, tariffs={"rent": {"min": rent, "max": rent}})
    found = compared(case)
    assert found.accounts["profit"][0] == pytest.approx(max(plain.Game(*case).profits().values()))
    assert found.rent_scan["rent"].unique().to_list() == [rent]
    assert found.accounts["profit"].is_finite().all()
