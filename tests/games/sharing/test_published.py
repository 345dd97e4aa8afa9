"""The figures that docs/validation.md sets beside the paper's, on the Illinois series."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from gridstake._games.sharing.placement.network import Network
from gridstake._games.sharing.placement.place import Planner
from gridstake._games.sharing.placement.search import Search
from gridstake._games.sharing.scan import best, gains, revenue_curve
from gridstake._games.sharing.sizing import size
from gridstake._games.sharing.study import Limits, Market, Relaxation
from gridstake._games.sharing.trade import dispatch
from tests.games.sharing.studies import PROSUMERS_123, feeder_of, game_of, ieee123

TABLE_II = {2: 148.4, 3: 129, 6: 259, 9: 269, 11: 63.2, 14: 165.6, 20: 151.8, 24: 218.6, 28: 240, 30: 255.4}
OURS_II = [0, 0, 39, 175, 153, 428, 0, 304, 133, 668]
TABLE_V = dict(zip(PROSUMERS_123, [
    298.67, 97.37, 663.21, 394.31, 87.65, 222.52, 67.30, 96.56, 139.54, 1300.40,
    279.10, 64.01, 386.75, 241.06, 634.42, 444.33, 305.76, 70.35, 15.68, 191.07,
], strict=True))  # fmt: skip
OURS_V = [1176, 607, 274, 304, 463, 56, 45, 443, 89, 706, 420, 102, 342, 89, 197, 162, 120, 113, 149, 142]


def test_sizes_and_gains_on_33_nodes(hours):
    curve, sizes, break_even = size(game_of(feeder_of(), hours, watts=10_000, cost_per_w=1.5))
    revenue = curve.filter(pl.col("size_kw").is_in([0.0, 1900.0]), reduction="none")["revenue"]
    assert revenue.round(2).to_list() == [-756.35, 12.89, -756.35, -229.37]
    assert sizes.filter(cost_per_w=3.05)["size_kw"].to_list() == [0] * 6
    chosen = sizes.filter(cost_per_w=1.5).select("reduction", "size_kw", pl.col("gain_on_all_days").round(2))
    assert chosen.filter(reduction="none").drop("reduction").rows() == [(2180, 148.33), (690, 8.5)]
    assert chosen.filter(reduction="separate").drop("reduction").rows() == [(1850, 140.32), (670, 8.47)]
    assert break_even.filter(reduction="none")["cost_per_w"].round(2).to_list() == [1.85, 1.56]
    for row in sizes.join(break_even, on=["reduction", "sharing"], suffix="_even").to_dicts():
        assert (row["panels"] > 0) == (row["cost_per_w"] < row["cost_per_w_even"])
    for _, rows in curve.filter(reduction="none").group_by("sharing"):
        assert np.count_nonzero(np.diff(np.sign(np.diff(rows["gain"])))) == 1


def test_most_of_the_gain_from_sharing_is_the_premium_over_retail(hours):
    game = replace(game_of(feeder_of(), hours, "none", watts=10_000), market=Market(max_premium_per_kwh=0))
    gain = gains(revenue_curve(game, sharing=True), game.panels.daily_cost(1.5))
    assert (10 * best(gain), round(gain.max(), 2)) == (1320, 14.07)


def test_the_day_at_the_papers_size(hours):
    def sold_at(column):
        return (pl.col(column).dot("shared_kw") / pl.sum("shared_kw")).round(3)

    traded = dispatch(game_of(feeder_of(), hours, "none"), 9500)
    totals = traded.select(
        (pl.sum("shared_kw", "exported_kw") / 366).round(), sold_at("price_per_kwh"), sold_at("retail_per_kwh")
    )
    assert totals.row(0) == (1899, 654, 0.166, 0.08)
    by_hour = traded.group_by("hour").agg(pl.mean("revenue", "shared_kw", "exported_kw"), sold_at("price_per_kwh"))
    by_hour = by_hour.filter(pl.col("hour") < 18).sort("hour")
    assert by_hour.filter(pl.col("revenue") > 0)["hour"].to_list() == list(range(9, 16))
    assert (by_hour["shared_kw"] > by_hour["exported_kw"]).all()
    assert by_hour.filter(pl.col("hour").is_in([8, 12, 17]))["price_per_kwh"].to_list() == [0.179, 0.163, 0.184]


def test_sizes_on_123_nodes(data, hours):
    game = game_of(feeder_of(**ieee123(data)), hours, "none", watts=10_000, hosting_kw=8000)
    revenue = revenue_curve(game, sharing=True)
    assert [10 * best(gains(revenue, game.panels.daily_cost(cost))) for cost in (3.05, 1.5, 0.75)] == [0, 1320, 4140]


@pytest.mark.parametrize(
    ("published", "ours", "losses"),
    [(TABLE_II, OURS_II, [839, 605, 572]), (TABLE_V, OURS_V, [638, 534, 452])],
    ids=["II", "V"],
)
def test_the_papers_sizes_are_placed_with_less_loss_than_its_tables(data, hours, published, ours, losses):
    game = game_of(feeder_of(**({} if published is TABLE_II else ieee123(data))), hours, "separate", hosting_kw=8000)
    buses = [int(bus) for bus in game.prosumers["bus"]]
    theirs = np.array([published[bus] / 0.2 for bus in buses])
    planner, total = Planner(game, Network.of(game.feeder, Limits()), Relaxation()), round(theirs.sum())
    placed, search = planner.place(total), Search(planner.network, planner.snapshots(total), planner.room)
    assert [0.2 * placed.panels[buses.index(bus)] for bus in published] == pytest.approx(ours, abs=1)
    assert [round(search.trial(panels).loss_kwh) for panels in (0 * theirs, theirs, placed.panels)] == losses
