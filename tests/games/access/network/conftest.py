import polars as pl
import pytest


@pytest.fixture(scope="session")
def gb(data, tmp_path_factory):
    """The `sites`, `demand` and `price` of 2023 and 2024 in Great Britain."""
    path = tmp_path_factory.mktemp("gb") / "gb.csv"
    pl.read_csv(data / "gb" / "gb-2017-2024.csv.gz").filter(pl.col("time_utc") >= "2023").write_csv(path)
    files = {"files": str(path)}
    return {
        "sites": {
            site: {"output": files | {"column": f"gb_{kind}_pu"}}
            for site, kind in (("hill", "wind"), ("field", "solar"))
        },
        "demand": files | {"column": "gb_demand_mw", "shape": "hourly"},
        "price": files | {"column": "price_gbp_mwh", "unit": "per_mwh"},
        "sampling": {"samplers": ["historic"]},
    }
