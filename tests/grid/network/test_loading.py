"""Each branch's loading before any new plant, against every case in every hour; and the drawing's layout."""

import numpy as np
import polars as pl
import pytest

from gridstake import GridstakeWarning
from gridstake._grid.network.layout import placed
from gridstake._grid.network.loading import loading
from gridstake._series.record import Record
from tests.grid.network.networks import grid_of

HOURS = 500


@pytest.mark.parametrize(
    "follows",
    [{}, {"wind": "a"}, {"load": "demand", "wind": "a", "solar": "b"}, {"wind": "a", "solar": "twin", "hydro": "b"}],
)
def test_the_worst_loading_is_that_of_every_case_in_every_hour(follows):
    rng = np.random.default_rng(len(follows))
    series = {"a": rng.random(HOURS), "b": rng.random(HOURS), "demand": rng.uniform(30, 90, HOURS)}
    series["twin"] = series["a"]
    time = np.datetime64("2001-01-01", "us") + np.arange(HOURS) * np.timedelta64(1, "h")
    frames = (
        pl.DataFrame({"time": time, "series": name, "quantity": "any", "value": values, "filled": False})
        for name, values in series.items()
    )
    grid = grid_of("example", outages="n-1", outage_rating=0.4, follows=follows)
    with pytest.warns(GridstakeWarning, match="before any new plant, the file's own load and plant overload '"):
        found = loading(grid, Record(pl.concat(frames)) if follows else None)

    shares = [np.ones(HOURS), series["demand"] / series["demand"].max(), *(series[s] for s in grid.network.sites)]
    intact = grid.own_mw @ shares
    flows = np.abs(intact[:, None] + grid.diverted[:, :, None] * intact[grid.lost])
    loads = flows / grid.limit_mw[:, np.minimum(np.arange(len(grid.lost)), 1), None]
    assert found["intact_loading"].to_numpy() == pytest.approx(loads[:, 0].max(axis=1))
    assert found["worst_loading"].to_numpy() == pytest.approx(loads.max(axis=(1, 2)))
    named = loads[range(found.height), [grid.outages.index(name) for name in found["worst_outage"]]]
    assert named.max(axis=1) == pytest.approx(loads.max(axis=(1, 2)))
    assert found["overloaded_hours"].to_numpy() == pytest.approx(8760 * (named > 1 + 1e-9).mean(axis=1))


def test_a_bus_without_coordinates_is_drawn_at_its_neighbours():
    buses, branches, _ = grid_of("example").model
    found, is_own = placed(buses.with_columns(x=pl.when(pl.col("bus") != "Skerry").then("x")), branches)
    assert is_own
    assert found.filter(bus="Skerry")["x", "y"].row(0) == buses.filter(bus="Longmoor")["x", "y"].row(0)
    assert found.filter(pl.col("bus") != "Skerry").equals(buses.filter(pl.col("bus") != "Skerry"))


def test_without_coordinates_each_branch_is_about_as_long_and_no_buses_overlap():
    buses, branches, _ = grid_of("example").model
    found, is_own = placed(buses.with_columns(x=pl.lit(None, pl.Float64)), branches)
    at = {bus: complex(x, y) for bus, x, y in found["bus", "x", "y"].rows()}
    assert not is_own
    assert all(0.7 < abs(at[a] - at[b]) < 1.4 for a, b in branches["from_bus", "to_bus"].rows())
    assert min(abs(at[a] - at[b]) for a in at for b in at if a != b) > 0.5
