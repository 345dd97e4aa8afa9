"""These pin the product's own output."""

import zipfile

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from gridstake._games.sharing.model import Model
from gridstake._games.sharing.study import Market, Panels
from gridstake._games.sharing.trade import dispatch, purchases
from tests.released.pins import HERE, assert_as_released
from tests.workflow.running import solved

ON_ALL_DAYS = {
    "sharing_plan": ["revenue", "gain"],
    "sharing_purchases": ["demand_kw", "bought_kw"],
    "sharing_consumers": ["demand_kwh", "bought_kwh", "bill_saving", "benefit"],
}


@pytest.fixture(scope="module")
def results():
    return solved(HERE / "sharing.yaml")


def pinned(name):
    with zipfile.ZipFile(HERE / "sharing.zip") as archive:
        return pl.read_parquet(archive.read(name))


def test_every_table_has_its_released_values(results):
    assert_as_released(results, "sharing", corrected=ON_ALL_DAYS)


def test_the_corrected_values_differ_only_in_their_days(results):
    plan = results.table("sharing_plan").row(0, named=True)
    released = pinned("sharing_plan")["revenue", "gain"].row(0)
    assert (plan["revenue_on_scenarios"], plan["gain_on_scenarios"]) == pytest.approx(released)
    sizes = results.table("sharing_sizes").filter(reduction="separate", sharing=True, cost_per_w=1.5)
    assert plan["gain"] == pytest.approx(sizes["gain_on_all_days"].item())

    game = Model(results.table("sharing_feeder"), results.table("sharing_scenarios"), Market(), Panels())
    game = game.under("separate")
    by_hour, by_consumer = purchases(game, dispatch(game, plan["panels"]))
    for name, rows in (("sharing_purchases", by_hour), ("sharing_consumers", by_consumer)):
        released = pinned(name)
        assert_frame_equal(rows.with_row_index("row")[released["row"]][released.columns], released, check_dtypes=False)
