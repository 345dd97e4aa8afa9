"""The record of several series, and the hours that they share."""

from datetime import datetime

import numpy as np
import polars as pl
import pytest

from gridstake import GridstakeError, GridstakeWarning
from gridstake._sampling.draw import realisations
from gridstake._sampling.pair import pair_hours
from gridstake._sampling.study import Pair, Sampling
from gridstake._series.study.feeds import Uses
from gridstake._study.basis import Basis
from tests.records import gb_record, record_of
from tests.series.samples import every, save, table

pytestmark = pytest.mark.filterwarnings("ignore::gridstake.GridstakeWarning")


@pytest.fixture
def file(tmp_path):
    def write(heading, values, start=datetime(2021, 1, 1)):
        text = table(f"time_utc,{heading}", "{t},{v}", every(60, len(values), start), values)
        return {"files": save(tmp_path, text, f"{len(list(tmp_path.iterdir()))}.csv")}

    return write


def record(uses=(), **sections):
    return record_of(Basis(name="a", **sections).shared_feeds(), uses)


def test_output_is_neither_rounded_nor_filled_unless_asked(file):
    meter = {"output": file("share", [0.123456, "", 0.5])}
    found = record(sites={"a": meter, "b": meter | {"max_gap_hours": 1}})
    assert found.series("a")["value"].to_list() == [0.123456, 0.5]
    assert found.series("b")["value", "filled"].rows() == [
        (0.123456, False),
        (pytest.approx(0.311728), True),
        (0.5, False),
    ]
    assert found.common_hours(Uses(sites=("a", "b"))).dt.hour().to_list() == [0, 2]


def test_a_game_reads_the_weights_of_its_own_hours(file):
    found = record(price=file("price_per_mwh", [-10, 50, 200, 560]))
    assert (found.weights(found.series("price")["time"][1::2]).tolist(), found.price_level()) == ([0.25, 2.8], 200)


def test_capture_rates_in_gb(data):
    hours = pair_hours(gb_record(data), Pair(leader="wind", follower="solar", priced=True))
    rates = [np.average(hours["weight"], weights=hours[f"{role}_output"]) for role in ("leader", "follower")]
    assert rates == pytest.approx([0.939946, 0.928681], abs=5e-7)


@pytest.mark.parametrize(
    ("start", "message"),
    [(datetime(2022, 1, 1), "no hours in common"), (datetime(2021, 2, 10), "only 40 hours in common")],
)
def test_series_that_barely_overlap_are_refused_with_their_spans(file, start, message):
    sections = {
        "sites": {"hill": {"output": file("share", [0.5] * 1000)}},
        "price": file("price_per_mwh", [50] * 1000, start),
    }
    with pytest.raises(
        GridstakeError, match=f"{message}: sites.hill has 2021-01-01 to 2021-02-11 and price has {start:%Y-%m-%d}"
    ):
        record([Uses(sites=("hill",), others=("price",))], **sections)


def test_two_wind_sites_run_on_whatever_hours_they_share_with_a_warning(file):
    wind = {"leader": file("kn", [9, 12] * 500), "follower": file("kn", [8, 11] * 500, datetime(2021, 2, 10))}
    with pytest.warns(GridstakeWarning, match="Only the 40 hours that all series have"):
        found = record([Pair().uses()], wind=wind, demand={"flat_mw": 70})
    assert pair_hours(found, Pair())["demand_mw"].to_list() == [70] * 40


def test_a_profile_serves_other_years_but_not_other_seasons(file):
    sections = {
        "sites": {"a": {"output": file("share", [0.5] * 24 * 70)}},
        "demand": file("mw", [5] * 48, datetime(1990, 1, 1)),
    }
    uses = Uses(sites=("a",), others=("demand",))
    with pytest.warns(GridstakeWarning, match="lacks hours of spring, so 264 hours"):
        assert len(record([uses], **sections).common_hours(uses)) == 24 * 59


def test_the_record_keeps_a_negative_demand_and_a_game_takes_it_as_none(file):
    found = record(demand=file("mw", [4, -2, 8]) | {"shape": "hourly", "peak_mw": None})
    rows = found.series("demand")
    assert (rows["value"].to_list(), found.values(rows["time"], "demand").tolist()) == ([4, -2, 8], [4, 0, 8])


def test_under_gibbs_the_price_is_that_of_the_hour_which_gave_the_demand(file):
    rng = np.random.default_rng(1)
    demand = 100 + rng.permutation(2000)
    sections = {
        "wind": {role: file("kn", rng.poisson(12, 2000)) for role in ("leader", "follower")},
        "demand": file("mw", demand) | {"shape": "hourly", "peak_mw": None},
        "price": file("price_per_mwh", demand / 10),
    }
    hours = pair_hours(record(**sections), Pair(priced=True))
    (chain,) = realisations(hours, Sampling(years=1), "gibbs", 1, [0])
    assert chain.height == 8760
    assert chain["weight"].to_numpy() == pytest.approx(chain["demand_mw"] / demand.mean())
    assert chain.select(pl.col("leader_output").n_unique().over("leader_wind_kn").max()).item() == 1
