"""A study small enough to run many times, on files of its own."""

import polars as pl
import yaml

from gridstake._series.example.weather import example_wind
from tests.workflow.running import ROOT


def small_study(folder, **line):
    """Write two years of wind and a year of demand into `folder`, and return a study of them."""
    folder.mkdir(parents=True, exist_ok=True)
    wind = example_wind().head(2 * 8760)
    wind.rename({"leader": "leader_kn", "follower": "follower_kn"}).write_csv(folder / "wind data.csv")
    wind.head(8760).select("time", load_mw=80 + 2 * pl.col("time").dt.hour()).write_csv(folder / "demand.csv")
    return {
        "name": "small",
        "images": False,
        "wind": {
            site: {"files": "wind data.csv", "column": f"{site}_kn", "timezone": "UTC", "height_m": 10}
            for site in ("leader", "follower")
        },
        "demand": {"files": "demand.csv", "timezone": "UTC"},
        "sampling": {"realisations": 20, "samples": 5000},
        "line": {
            "capacity_mw": {"min": 0, "max": 300, "step": 20},
            "scenarios": [{"name": "base"}, {"name": "fee", "fee": [0.1, 0.3, 0.5]}],
            **line,
        },
    }


def every_game(folder):
    """The small study with all six games, risk and convergence, each as small as it can be."""
    released = {
        game: yaml.safe_load((ROOT / "tests" / "released" / f"{game}.yaml").read_text(encoding="utf-8"))[game]
        for game in ("storage", "sharing", "leasing")
    }
    queue = [{"name": site, "site": site, "capacity_mw": 20} for site in ("leader", "follower")]
    firms = [
        {"name": site, "site": site, "cost_per_mw_year": 150_000, "max_mw": 200} for site in ("leader", "follower")
    ]
    return (
        small_study(folder, refine=True)
        | released
        | {
            "sampling": {"samplers": ["blocks"], "realisations": 3, "years": 1},
            "convergence": {"samples": [1000], "realisations": [10]},
            "risk": {"price": 0.1},
            "access": {
                "rules": ["lifo"],
                "generators": queue,
                "constraints": [{"name": "grid", "limit_mw": 25, "effects": {"leader": 1, "follower": 0.8}}],
                "candidate": {"generator": "follower", "capacity_mw": [10, 20], "battery_mwh": [0, 10]},
            },
            "entry": {"investors": firms, "line_mw": [0, 50], "fee": [0.1]},
        }
    )


def changed(study, key, **keys):
    return study | {key: study.get(key, {}) | keys}


def tables(results):
    """Every table, with its rows in a fixed order."""
    return {name: results.table(name).sort(pl.all()) for name in results.tables}


def assert_same_tables(found, expected):
    assert found.keys() == expected.keys()
    different = [name for name in found if not found[name].equals(expected[name])]
    assert not different, different
