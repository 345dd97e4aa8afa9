import warnings
from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from gridstake import GridstakeError, GridstakeWarning
from gridstake._core.calendar import slot
from gridstake._sampling.bins import connected, merged_bins
from gridstake._sampling.draw import realisations, seeded
from gridstake._sampling.gibbs import Gibbs
from gridstake._sampling.study import Sampling
from tests.records import example_record

WEATHER = ["leader_wind_kn", "follower_wind_kn", "demand_mw"]


def record_of(leader, follower):
    times = [datetime(2020, 1, 1) + timedelta(hours=hour) for hour in range(len(leader))]
    columns = dict(zip(WEATHER, (leader, follower, 100 + np.add(leader, follower)), strict=True))
    return pl.DataFrame(columns).cast(pl.Float64).with_columns(time=pl.Series(times))


def draw(record, sampler, numbers=(0,), seed=1, **keys):
    return pl.concat(realisations(record, Sampling(**keys), sampler, seed, numbers))


def distance(drawn, record, columns):
    """Total variation between two joint distributions."""
    shares = [rows.group_by(columns).agg(share=pl.len() / rows.height) for rows in (drawn, record)]
    both = shares[0].join(shares[1], on=columns, how="full").fill_null(0)
    return (both["share"] - both["share_right"]).abs().sum() / 2


@given(st.lists(st.integers(0, 15), min_size=1, max_size=80), st.integers(1, 20))
def test_bins_are_full_enough_and_hold_neighbouring_values(values, fewest):
    values = np.sort(np.array(values, float))
    bins = merged_bins(values, fewest)
    assert np.bincount(bins).min() >= min(fewest, len(values))
    assert set(np.diff(bins)) <= {0, 1}
    assert not np.diff(bins)[np.diff(values) == 0].any()


@given(st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8)), min_size=1, max_size=14))
def test_bins_end_up_connected_and_are_left_alone_if_they_were(pairs):
    leader, follower = (merged_bins(side, 1) for side in np.array(pairs, float).T)

    def pieces(leader):
        nodes = leader.max() + follower.max() + 2
        graph = sparse.coo_array((np.ones(len(leader)), (leader, leader.max() + 1 + follower)), (nodes, nodes))
        return sparse.csgraph.connected_components(graph, directed=False)[0]

    joined = connected(leader, follower)
    assert pieces(joined) == 1
    assert joined.max() == leader.max() - (pieces(leader) - 1)


@pytest.mark.filterwarnings("ignore:gibbs")
@pytest.mark.parametrize("min_bin_hours", [1, 60])
def test_a_chain_converges_to_the_joint_distribution_however_bins_merge(min_bin_hours):
    rng = np.random.default_rng(1)
    leader = rng.poisson(4, 300)
    record = record_of(leader, leader + rng.integers(0, 4, 300))
    chain = draw(record, "gibbs", samples=400_000, min_bin_hours=min_bin_hours)
    assert distance(chain, record, WEATHER[:2]) < 0.015
    assert distance(chain, record, WEATHER[2:]) < 0.015
    assert min_bin_hours > 1 or distance(chain, record, WEATHER) < 0.015


def test_the_chain_is_the_plain_algorithm():
    record = example_record().head(400)
    leader, follower, demand = record[WEATHER].to_numpy().T
    bins = [merged_bins(values, 30) for values in (follower, leader, leader + follower)]
    rng = seeded(1, "gibbs", 0)
    hour, expected = rng.integers(400), []
    for uniforms in rng.random((50, 3)):
        picks = []
        for of, uniform in zip(bins, uniforms, strict=True):
            pool = np.flatnonzero(of == of[picks[-1] if picks else hour])
            picks.append(pool[int(uniform * len(pool))])
        hour = picks[1]
        expected.append((leader[hour], follower[hour], demand[picks[2]]))
    assert draw(record, "gibbs", samples=50)[WEATHER].rows() == expected[10:]


def test_a_record_of_two_islands_is_mended():
    record = record_of([1, 2] * 50 + [20, 21] * 50, [1, 1, 2, 2] * 25 + [20, 20, 21, 21] * 25)
    with pytest.warns(GridstakeWarning, match="2 groups that a chain could not move between"):
        chain = draw(record, "gibbs", samples=100_000)
    assert distance(chain, record, WEATHER[:2]) < 0.02


@pytest.mark.parametrize("sampler", ["gibbs", "blocks"])
def test_a_realisation_depends_on_the_seed_and_its_own_number_alone(sampler):
    def third(numbers, **keys):
        return draw(example_record(), sampler, numbers, samples=2000, block_days=30, **keys).filter(realisation=3)

    assert third([3], realisations=4).equals(third(range(6), realisations=100))
    assert not third([3]).equals(third([3], seed=2))
    assert not third([3])[WEATHER].equals(draw(example_record(), sampler, [4], samples=2000, block_days=30)[WEATHER])


def test_demand_by_calendar_walks_the_year_from_the_first_of_january():
    record = example_record().with_columns(demand_mw=slot(pl.col("time")) + pl.col("time").dt.day() / 100)
    demand = draw(record, "gibbs", samples=10_950, demand="by_calendar")["demand_mw"]
    assert demand.floor().to_list() == record["demand_mw"].head(8760).floor().to_list()
    assert (demand % 1).round(2).n_unique() == 31
    with pytest.raises(GridstakeError, match="lacks some of summer and autumn"):
        Gibbs(record.head(2000), Sampling(demand="by_calendar"))


def test_historic_is_the_record():
    assert draw(example_record(), "historic")["time", *WEATHER].equals(example_record()["time", *WEATHER])


@pytest.mark.parametrize(("samples", "block_days", "years"), [(50_000, 365, 5), (100, 365, 1), (22_000, 30, 2)])
def test_blocks_are_real_runs_that_make_whole_years(samples, block_days, years):
    hours = draw(example_record(), "blocks", samples=samples, block_days=block_days)
    assert hours.join(example_record(), on=["time", *WEATHER], how="anti").is_empty()
    days = hours["time"].dt.ordinal_day().rle().struct.field("value")
    assert days.filter(days < 366).to_list() == list(range(1, 366)) * years
    assert (hours["time"].diff() != timedelta(hours=1)).sum() < years * -(-365 // block_days)


def eight_years():
    return example_record().filter(pl.col("time").dt.year() < 2007)


@pytest.mark.parametrize(("realisations", "years", "block_days"), [(8, 1, 365), (4, 6, 365), (8, 1, 30)])
def test_drawn_evenly_every_hour_comes_equally_often(realisations, years, block_days):
    keys = {"years": years, "block_days": block_days}
    hours = draw(eight_years(), "blocks", range(realisations), evenly=True, **keys)
    assert hours["time"].unique_counts().to_list() == [realisations * years // 8] * eight_years().height
    assert draw(eight_years(), "blocks", range(realisations), **keys)["time"].unique_counts().n_unique() > 1


@pytest.mark.parametrize("realisations", [3, 11])
def test_drawn_evenly_no_year_is_ever_two_draws_ahead(realisations):
    firsts = draw(eight_years(), "blocks", range(realisations), years=1, evenly=True).filter(step=0)
    counts = np.bincount(firsts["time"].dt.year() - 1999, minlength=8)
    assert np.ptp(counts) == 1


def test_drawn_evenly_a_realisation_still_depends_on_its_own_number_alone():
    def years(numbers, seed=1):
        return draw(eight_years(), "blocks", numbers, seed, years=3, evenly=True).filter(realisation=2)["time"]

    assert years([2]).equals(years(range(4)))
    assert not years([2]).equals(years([2], seed=2))


def test_a_patchy_block_is_reported_and_never_drawn_and_gaps_are_skipped():
    time = pl.col("time").dt
    record = example_record().filter(time.year() <= 2001, (time.year() != 2000) | (time.month() > 2), time.day() != 9)
    with warnings.catch_warnings(record=True, action="always") as caught:
        hours = draw(record, "blocks", range(5))
    assert set(hours["time"].dt.year()) == {1999, 2001}
    assert hours.height == 5 * 5 * (8760 - 12 * 24)
    assert "2000-01-01 (80%)" in str(caught[0].message)
    assert "too short to vary" in str(caught[1].message)


def test_blocks_refuses_a_record_without_a_whole_year():
    with pytest.raises(GridstakeError, match="90% complete"):
        draw(example_record().head(4000), "blocks")
