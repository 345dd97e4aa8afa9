import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridstake._core.compute.solver import SolverError
from gridstake._core.errors import GridstakeError, GridstakeWarning
from gridstake._games.leasing import equilibrium
from gridstake._games.leasing.equilibrium import solve
from gridstake._games.leasing.inputs.users import read_users
from gridstake._games.leasing.market import Market, Plan
from gridstake._games.leasing.options import LEASE, RENT, Options, with_rent
from gridstake._games.leasing.programme import GameProgramme
from gridstake._games.leasing.study import Solver, Tariffs
from tests.games.leasing import plain
from tests.games.leasing.markets import STORAGE, WIDE, case_of, named, ready_study, restated, small_case


def check_against_enumeration(case):
    market, game = Market(*case), plain.Game(*case)
    profits = game.profits()
    if not profits:
        with pytest.raises(GridstakeError, match="max_total_kw: no tariffs within the bounds"):
            solve(market, Solver())
        return None
    solution = solve(market, Solver())
    choices, tariffs = named(market, solution.plan.choices), solution.plan.tariffs
    assert solution.proven
    assert solution.profit == pytest.approx(max(profits.values()), rel=1e-6)
    assert solution.profit == pytest.approx(game.profit(choices, tariffs), rel=1e-8)
    assert (solution.plan.offered, choices) in profits
    alone = max(profit for (offered, _), profit in profits.items() if not offered)
    assert market.profit(solution.tariffs_only) == pytest.approx(alone, rel=1e-6)
    assert all(bounds.min <= tariff <= bounds.max for tariff, bounds in zip(tariffs, game.tariffs, strict=True))
    assert game.load_shares @ tariffs[:-2] <= game.max_mean + 1e-9
    assert game.regret(choices, tariffs, solution.plan.offered) < 1e-4
    return solution


@pytest.mark.parametrize("storage", [None, STORAGE], ids=["no storage", "storage"])
def test_six_users_match_enumeration_with_and_without_a_binding_cap(storage):
    terms = {"tariffs": WIDE, "storage": storage, "connection": {"import_charge_per_kwh": 0.1, "export_limit_kw": 300}}
    case = small_case(3, **terms)
    free = check_against_enumeration(case)
    cap = 0.7 * sum(Market(*case).capacities(free.plan.choices).values())
    capped = check_against_enumeration(small_case(3, **terms, sites={"max_total_kw": cap}))
    assert capped.profit < free.profit - 1000


@pytest.mark.filterwarnings("ignore:leasing.days")
def test_the_ready_study_on_typical_days_matches_enumeration():
    assert check_against_enumeration(case_of(ready_study().model_copy(update={"days": "typical"})))


@settings(max_examples=30)
@given(
    seed=st.integers(0, 10_000),
    tariffs=st.sampled_from([WIDE, {}]),
    storage=st.sampled_from([None, STORAGE]),
    shares=st.sampled_from([[1], [1, 0.3]]),
    cap=st.sampled_from([None, 300, 600]),
    export_limit=st.sampled_from([None, 0, 100]),
    load_share=st.sampled_from([None, 0.8]),
    price=st.sampled_from([0, 240, 600]),
    costs=st.sampled_from([{}, {"om_per_kwh": 0.1, "om_per_kw_year": 50}, {"install_per_kw": 6000}]),
    varied=st.booleans(),
    guessing=st.booleans(),
)
def test_any_terms_match_enumeration(
    seed, tariffs, storage, shares, cap, export_limit, load_share, price, costs, varied, guessing
):
    case = small_case(
        seed,
        3,
        varied=varied,
        tariffs=tariffs,
        costs=costs,
        storage=storage,
        sites={"build_shares": shares, "max_total_kw": cap, "min_area_m2": 500, "reservation_rent": 5 * varied},
        connection={"export_limit_kw": export_limit, "import_charge_per_kwh": 0.05},
        ancillary={"max_load_share": load_share, "price_per_kw_year": price, "leased_share": 0.9},
    )
    with pytest.MonkeyPatch.context() as patch:
        if not guessing:  # So that the programme, and not a lucky first guess, has to find the plan.
            patch.setattr(equilibrium, "_first_guesses", lambda *_: [])
        check_against_enumeration(case)


@given(st.integers(0, 10_000))
@settings(max_examples=15)
def test_a_plane_is_never_below_the_value_of_the_hours(seed):
    terms = {"storage": STORAGE, "connection": {"export_limit_kw": 50}, "ancillary": {"max_load_share": 1}}
    market, rng = Market(*small_case(seed, **terms)), np.random.default_rng(seed)
    sets = rng.integers(0, 3, (6, 6))
    runs = [(market.options.indicators(choices), market.operate(choices)) for choices in sets]
    for here, operation in runs:
        for there, other in runs:
            assert other.value <= operation.value + (operation.slopes * (there - here)).sum() + 1e-4


def test_at_the_time_limit_the_best_plan_so_far_is_marked_unproven():
    case = small_case(5, 25, tariffs=WIDE)
    market = Market(*case)
    with pytest.warns(GridstakeWarning) as said:
        early = solve(market, Solver(time_limit_seconds=1e-9))
    assert (
        said.pop().message.args[0].startswith("leasing: the search stopped at its time limit, so the plan is unproven")
    )
    assert "`tariffs_only` is unproven" in said.pop().message.args[0]
    best = solve(Market(*case), Solver())
    assert best.proven
    assert not early.proven
    assert early.profit <= best.profit <= early.bound
    assert early.gap == pytest.approx(early.bound / early.profit - 1)
    assert market.options.open(early.plan.offered).regrets(early.plan.tariffs, early.plan.choices).max() < 1e-4


def test_the_solver_stopping_at_its_own_limit_keeps_a_true_bound():
    case = small_case(5, 25, tariffs=WIDE)
    market, best = Market(*case), solve(Market(*case), Solver())
    start = market.priced(market.options.everyone(LEASE), offered=True)
    market.profit(start)
    _, bound, finished = GameProgramme(market, offered=True).search(start, 1e-9, 1e-6)
    assert not finished
    assert bound >= best.profit


@pytest.mark.parametrize("claim", [lambda bound: bound - 1e5, lambda _: -np.inf], ids=["too low", "infeasible"])
def test_a_bound_below_a_known_plan_stops_the_search(monkeypatch, claim):
    honest = GameProgramme.search
    monkeypatch.setattr(GameProgramme, "search", lambda *given: (None, claim(honest(*given)[1]), True))
    with pytest.raises(SolverError, match=r"claims that no plan is worth over .*, but one is worth"):
        solve(Market(*small_case(20, 12)), Solver())


@pytest.mark.parametrize("count", [12, 50])
def test_large_sums_in_a_small_currency_are_solved_exactly(count):
    """Unscaled, HiGHS called a plan of 4.10e10 the best for the 12 users, and failed on the 50."""
    users, hours, loads, terms = restated(small_case(20, count), size=10)
    case = (users, hours.with_columns(pl.col("load_kw") / 10), loads, terms)
    home, dong = (solve(Market(*restated(case, money)), Solver()) for money in (1, 3500))
    assert home.proven
    assert dong.proven
    assert dong.profit == pytest.approx(3500 * home.profit, rel=1e-9)
    assert count != 12 or dong.profit == pytest.approx(4.3586e10, rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.filterwarnings("ignore:leasing.*a typical price")
def test_bounds_that_stand_for_no_bound_do_not_upset_the_search(seed):
    retail = [block | {"max": 1e6} for block in WIDE["retail"]]
    tariffs = {"retail": retail, "rent": {"min": 0.001, "max": 1e12}, "surplus": {"min": 0.2, "max": 1e6}}
    assert check_against_enumeration(small_case(seed, 3, varied=True, tariffs=tariffs))


def test_a_cap_below_every_site_is_met_by_offering_no_lease():
    solution = check_against_enumeration(small_case(1, 3, costs={"install_per_kw": 9000}, sites={"max_total_kw": 0}))
    assert not solution.plan.offered


def test_tariffs_that_earn_the_same_stay_nearest_to_the_start():
    """With no PV worth having, only the mean retail tariff matters."""
    market = Market(*small_case(1, costs={"install_per_kw": 1e5}))
    assert solve(market, Solver()).plan.tariffs[:3] == pytest.approx([block.start for block in Tariffs().retail])


# The paper's Table 2, in 10,000 RMB a year. Building: annuity, O&M, bill, surplus income. Leasing at 152: bill, rent.
TABLE_2 = 1e4 * np.array(
    [
        (8.66, 6.15, 12.46, 36.44, 18.87, 33.24),
        (15.69, 12.20, 7.54, 61.24, 44.25, 63.47),
        (11.66, 8.52, 9.16, 51.06, 21.28, 58.39),
        (1.90, 1.42, 0.58, 8.69, 3.06, 7.65),
        (12.88, 9.25, 0.68, 56.51, 2.34, 52.01),
        (7.65, 5.88, 2.49, 26.85, 19.25, 29.96),
    ]
)


def test_the_published_yearly_figures_give_the_published_choices():
    receipts = [
        [(-bill, 0, 0), (-bill, rent / 152, 0), (-remaining, 0, surplus)]
        for _, _, remaining, surplus, bill, rent in TABLE_2
    ]
    annuity, om = (np.outer(TABLE_2[:, column], [0, 0, 1]) for column in (0, 1))
    options = Options(np.ones((6, 3), bool), np.zeros((6, 3)), np.array(receipts), annuity, om, np.zeros((6, 3)))
    tariffs = np.array([1.0, 152, 1])
    rents = options.switching_rents(tariffs)
    assert rents.round(1).tolist() == [128.2, 167.8, 111.9, 156.0, 105.3, 152.6]
    for rent in (152, 128.3):
        assert options.outcomes(with_rent(tariffs, rent)).argmax(axis=1).tolist() == [1, 2, 1, 2, 1, 2]


def test_the_default_costs_are_the_published_annuities():
    market = Market(*small_case(1))
    capacity = market.options.capacity_kw[:, LEASE]
    assert market.plant_cost[:, LEASE] / capacity == pytest.approx(340 + 222, abs=0.1)
    _, hours, loads, terms = small_case(1)
    market = Market(read_users(ready_study().users), hours, loads, terms)
    assert market.options.annuity[:, 2] / market.options.capacity_kw[:, 2] == pytest.approx(298, abs=0.1)
    assert market.options.capacity_kw[:, 2] == pytest.approx([290.4, 526.2, 391.1, 63.7, 432.0, 256.6])


def test_a_dearer_rent_costs_the_operator_the_rated_area():
    users, *rest = small_case(2)
    market = Market(users, *rest)
    choices, tariffs = market.options.everyone(LEASE), market.bounds.start
    low, high = (market.profit(Plan(with_rent(tariffs, tariffs[RENT] + more), choices)) for more in (0, 1))
    assert low - high == pytest.approx((users["area_m2"] * users["site_factor"]).sum())
