import numpy as np
import polars as pl
import pytest

import gridstake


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
        (([1], [1], 5, [-1, 1]), "capacity_mw: -1 is negative"),
    ],
)
def test_bad_arrays_are_refused(arguments, message):
    with pytest.raises(gridstake.GridstakeError, match=message):
        gridstake.payoffs(*arguments)


def test_bad_games_are_refused():
    table, costs = gridstake.payoffs([1], [1], 5, [0, 1]), {"leader_cost": 0.3, "follower_cost": 0.3}
    for payoffs, fee, message in [
        (table, -1, "fee: -1"),
        (pl.concat([table] * 2), 0, "once"),
        (table[:, :3], 0, "lacks"),
    ]:
        with pytest.raises(gridstake.GridstakeError, match=message):
            gridstake.equilibria(payoffs, **costs, fee=fee)
