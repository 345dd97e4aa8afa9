import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridstake._games.line.kernels import BATCH
from gridstake._games.line.payoffs import batches
from gridstake._sampling.pair import SitePair
from tests.games.line import plain
from tests.records import as_pair, real_record


def tables(realisations, leader_mw, follower_mw=None):
    grids = np.array(leader_mw, float), np.array(leader_mw if follower_mw is None else follower_mw, float)
    return [
        np.array(np.broadcast_arrays(*(each[name] for name in plain.ENERGIES)))
        for batch in batches("pro_rata", realisations, *grids)
        for each in batch
    ]


def assert_plain(realisations, grid):
    for hours, table in zip(realisations, tables(realisations, grid), strict=True):
        expected = plain.table(hours, grid)
        assert (np.abs(table - expected) <= 1e-9 * (expected[0] + expected[1])).all()


def random_hours(seed, count, hours, levels=6):
    rng = np.random.default_rng(seed)
    outputs = np.append(rng.random(levels), [0, 1])
    return [
        SitePair(rng.choice(outputs, hours + n), rng.choice(outputs, hours + n), rng.uniform(0, 150, hours + n))
        for n in range(count)
    ]


hour = st.tuples(*[st.sampled_from([0, 1e-4, 0.25, 0.5, 0.731, 1.0])] * 2, st.sampled_from([0, 10, 25, 33.3, 50, 1e4]))
realisations = st.lists(
    st.lists(hour, min_size=1, max_size=12).map(lambda rows: SitePair(*np.array(rows, float).T)), min_size=1, max_size=3
)
grids = st.lists(st.sampled_from([0, 0.5, 10, 20, 25, 40, 50, 100, 333.3]), min_size=1, max_size=6, unique=True).map(
    sorted
)


@given(realisations, grids)
def test_payoffs_equal_the_plain_loop_with_zeros_exact_fits_and_uneven_grids(realisations, grid):
    assert_plain(realisations, grid)


def test_more_realisations_than_a_batch():
    assert_plain(random_hours(1, BATCH + 3, 10), [0, 30, 90, 200])


def test_hours_that_many_realisations_share_beside_hours_of_their_own():
    realisations = random_hours(4, BATCH, 60, levels=1)
    assert_plain([one._replace(demand_mw=one.demand_mw // 20 * 20) for one in realisations], [0, 30, 45, 90, 200])


def test_more_capacities_than_a_tile_on_a_grid_that_starts_above_zero():
    assert_plain(random_hours(2, 1, 25), np.arange(5, 275, 2.0))


def test_chunks_of_leader_capacities_change_no_bit():
    realisations, grid = random_hours(3, 5, 300, levels=20), np.arange(0, 300, 2.0)
    whole = tables(realisations, grid)
    pieces = [tables(realisations, part, grid) for part in np.array_split(grid, 4)]
    for number, table in enumerate(whole):
        assert np.array_equal(table, np.concatenate([piece[number] for piece in pieces], axis=1))


def test_machrihanish_check_values(data):
    (table,) = tables([as_pair(real_record(data))], [150], [100])
    assert table.ravel() == pytest.approx([659_607.075, 497_053.171, 272_315.703, 179_866.987], abs=1e-3)
