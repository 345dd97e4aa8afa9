import numpy as np
import polars as pl
import pytest

import gridstake

CASE = {"leader_cost": 0.3, "follower_cost": 0.3, "fee": 0.1}


def test_series_broadcast_and_a_number_is_a_fixed_limit():
    table = gridstake.payoffs([[1, 0], [1, 1]], [0.5, 0.5], 10, np.array([20, 0]))
    assert table.filter(leader_mw=20, follower_mw=20).drop("leader_mw", "follower_mw").rows() == [
        pytest.approx((0, 87_600, 87_600, 58_400, 29_200)),
        pytest.approx((1, 175_200, 87_600, 116_800, 58_400)),
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 1], [1, 1, 1], 5, [0, 1]), "matching shapes"),
        (([1, 12], [1, 1], 5, [0, 1]), "leader_output is 12.0 in hour 1"),
        (([1, 1], [1, 1], [5, np.nan], [0, 1]), "demand_mw is nan"),
        (([], [], 5, [0, 1]), "shape"),
        (([1, None], [1, 1], 5, [0, 1]), "leader_output is nan in hour 1"),
        ((np.ma.array([1, 1], mask=[0, 1]), [1, 1], 5, [0, 1]), "leader_output is nan in hour 1"),
        (([1], [1j], 5, [0, 1]), "must be numbers"),
        (([1], [1], "5", [0, 1]), "must be numbers"),
        (([1], [1], pl.LazyFrame({"a": [5]}), [0, 1]), "must be numbers"),
        (([1], [1], 5, [0, [1, 2]]), "capacity_mw: give a number"),
        (([1], [1], 5, [0, np.nan]), "capacity_mw: .*finite"),
        (([1], [1], 5, None), "capacity_mw: "),
        (([1], [1], 5, [-1, 1]), "capacity_mw: -1 is negative"),
    ],
)
def test_bad_arrays_are_refused(arguments, message):
    with pytest.raises(gridstake.GridstakeError, match=message):
        gridstake.payoffs(*arguments)


@pytest.fixture(scope="module")
def table():
    return gridstake.payoffs([[1, 0.5], [0.2, 1]], [1, 1], 5, [0, 2, 4, 50])


def spoilt(column, value):
    return lambda table: table.with_columns(pl.when(pl.int_range(pl.len()) != 3).then(column).otherwise(pl.lit(value)))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (spoilt("follower_curtailed_mwh", np.nan), "follower_curtailed_mwh is nan in row 3"),
        (spoilt("leader_generated_mwh", None), "leader_generated_mwh is None in row 3"),
        (spoilt("leader_mw", np.inf), "leader_mw is inf"),
        (spoilt("follower_mw", -1), "follower_mw is -1"),
        (spoilt("realisation", 0.5), "must be a whole number"),
        (lambda table: table.cast({"leader_mw": pl.String}), "leader_mw holds String"),
        (lambda table: table.with_columns(leader_earning_mwh=1), "lacks follower_earning_mwh"),
        (lambda table: pl.concat([table] * 2), "once"),
        (lambda table: table.clear(), "once"),
        (lambda table: table[:, :3], "lacks"),
        (lambda table: table.to_dict(), "must be a polars frame; found dict"),
        (lambda table: table.lazy().select("nothing"), "cannot be collected"),
    ],
)
def test_bad_payoffs_are_refused(table, spoil, message):
    with pytest.raises(gridstake.GridstakeError, match=message):
        gridstake.equilibria(spoil(table), **CASE)


@pytest.mark.parametrize(
    ("key", "value"),
    [("fee", -1), ("fee", np.nan), ("fee", None), ("fee", [[1], 2]), ("line_cost", np.inf), ("horizon_years", "long")],
)
def test_bad_money_is_refused(table, key, value):
    with pytest.raises(gridstake.GridstakeError, match=f"^{key}: "):
        gridstake.equilibria(table, **CASE | {key: value})


def test_lazy_shuffled_and_narrowed_payoffs_are_solved(table):
    found = gridstake.equilibria(table, **CASE)
    assert found["leader_mw", "follower_mw"].rows() == [(4, 4), (4, 4)]
    assert gridstake.equilibria(table.reverse().lazy(), **CASE).equals(found)
    assert gridstake.equilibria(table.filter(realisation=1), **CASE).equals(found[1:])
    assert gridstake.equilibria(table.filter(leader_mw=2), **CASE)["leader_mw"].to_list() == [2, 2]


@pytest.mark.filterwarnings("ignore::gridstake.GridstakeWarning")
def test_a_table_filtered_to_part_of_its_grid_is_solved_on_the_cells_that_it_has():
    rng = np.random.default_rng(1)
    table = gridstake.payoffs(rng.random((3, 200)), rng.random((3, 200)), 100, np.arange(0, 301, 20))
    part = table.filter(rng.random(table.height) < 0.5, pl.col("leader_mw") + pl.col("follower_mw") <= 260)
    found = gridstake.equilibria(part, **CASE, line_cost=0)

    def delivered(role):
        return pl.col(f"{role}_generated_mwh") - pl.col(f"{role}_curtailed_mwh")

    follower = 0.9 * delivered("follower") - 0.3 * pl.col("follower_generated_mwh")
    leader = delivered("leader") + 0.1 * delivered("follower") - 0.3 * pl.col("leader_generated_mwh")
    responses = part.filter(follower == follower.max().over("realisation", "leader_mw"))
    best = responses.filter(leader == leader.max().over("realisation"))
    assert found["realisation", "leader_mw", "follower_mw"].equals(best["realisation", "leader_mw", "follower_mw"])
