import numpy as np
import pandas as pd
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
        (lambda table: table.to_dict(), "must be a polars, pandas or Arrow table; found dict"),
        (lambda table: table[1:], "lacks 1 row of its grid of 4 by 4"),
        (lambda table: table.remove(leader_mw=2, realisation=1), "lacks 4 rows"),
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


def test_pandas_and_arrow_tables_are_solved(table):
    found = gridstake.equilibria(table, **CASE)
    for other in (table.to_pandas(), table.to_pandas().sample(frac=1, random_state=1), table.to_arrow()):
        assert gridstake.equilibria(other, **CASE).equals(found)


def test_a_slip_of_unit_is_warned_of(table):
    with pytest.warns(gridstake.GridstakeWarning, match="^fee: this is read as 1,000%"):
        gridstake.equilibria(table, **CASE | {"fee": 10})


def test_one_column_is_one_series():
    frame = pd.DataFrame(np.random.default_rng(1).random((500, 2)), columns=["a", "b"])
    expected = gridstake.payoffs(frame["a"].to_numpy(), frame["b"].to_numpy(), 5, [0, 10])
    assert expected.height == 4
    for kind in (frame, pl.DataFrame(frame)):
        assert gridstake.payoffs(kind[["a"]], kind[["b"]], 5, [0, 10]).equals(expected)
        assert gridstake.payoffs(kind[["a"]].to_numpy(), kind["b"], 5, [0, 10]).equals(expected)
        with pytest.raises(gridstake.GridstakeError, match="leader_output is a table of 500 rows and 2 columns"):
            gridstake.payoffs(kind, kind, 5, [0, 10])
    limits = gridstake.payoffs(frame.T, frame.to_numpy().T, [[5], [50]], [0, 10])
    assert limits.filter(leader_mw=10, follower_mw=10)["leader_curtailed_mwh"].sign().to_list() == [1, 0]


def test_series_whose_indexes_differ_are_refused():
    one = pd.Series([0.1, 0.9, 0.5], index=pd.date_range("2020", periods=3, freq="h"))
    for other in (one.shift(freq="h"), one[::-1], one[:2], one.shift(freq="h").to_frame()):
        with pytest.raises(gridstake.GridstakeError, match="leader_output and follower_output have different indexes"):
            gridstake.payoffs(one, other, 5, [0, 10])
