"""Markets for tests and benchmarks."""

from datetime import datetime

import numpy as np
import polars as pl

from gridstake._games.leasing.days import typical_days, whole_period
from gridstake._games.leasing.profiles import Profiles, read_profiles
from gridstake._games.leasing.study import Terms
from gridstake._games.leasing.users import read_users
from gridstake._workflow.study import load_study
from tests.workflow.running import ROOT

STORAGE = {"power_kw": 150, "energy_kwh": 400, "fee_per_kwh": 0.02, "fee_per_kw_year": 100}

# Bounds so wide that any option can be any user's best, which is the hard case for the search.
WIDE = {
    "retail": [
        {"name": name, "hours": list(hours), "min": 0.1, "max": 1.4, "start": 0.7}
        for name, hours in (("early", range(9)), ("noon", range(9, 15)), ("late", range(15, 24)))
    ],
    "rent": {"min": 0, "max": 200},
    "surplus": {"min": 0.2, "max": 0.8},
}


def ready_study():
    return load_study(ROOT / "config" / "leasing.yaml").leasing


def case_of(leasing, users=None):
    """The arguments of a Market, or of a plain Game."""
    users = read_users(leasing.users) if users is None else users
    profiles = read_profiles(leasing, users)
    hours = typical_days(profiles, 1) if leasing.days == "typical" else whole_period(profiles)
    return users, hours, profiles.loads, leasing.terms()


def random_users(rng, count, loads=("night_shift", "factory", "homes", "office", "store", "shop")):
    area, utilisation = rng.uniform(250, 4000, count), rng.uniform(0.09, 0.15, count)
    return pl.DataFrame(
        {
            "user": [f"u{index}" for index in range(count)],
            "area_m2": area,
            "utilisation": utilisation,
            "site_factor": rng.uniform(0.8, 1.2, count),
            "load": rng.choice(loads, count),
            "annual_kwh": area * utilisation * rng.uniform(100, 2500, count),
            "discount_rate": rng.uniform(0.05, 0.14, count),
        }
    ).with_columns(expectation=pl.lit(None, pl.Float64), build_weight=1.0, lease_weight=1.0, place=pl.col("user"))


def small_case(seed, count=6, **terms):
    """Random users on two days of six hours each, with some negative prices: the arguments of a Market."""
    rng = np.random.default_rng(seed)
    users = random_users(rng, count)
    time = [datetime(2019, 6, day, hour) for day in (1, 2) for hour in (2, 7, 10, 13, 16, 19)]
    pv = np.tile([0, 0.1, 0.45, 0.5, 0.15, 0.02], 2) * rng.uniform(0.5, 1.2, 12)
    hours = pl.DataFrame({"time": time, "clock": time, "pv": pv, "wholesale": rng.uniform(-0.2, 0.9, 12)})
    loads = rng.uniform(0, 2, (count, 12)) * users["annual_kwh"].to_numpy()[:, None] / 8760
    hours = whole_period(Profiles(hours, loads)).with_columns(
        cycle=np.repeat([0, 1], 6), weight=np.repeat([500.0, 960.0], 6)
    )
    return users, hours, loads, Terms(**terms)


def named(market, choices):
    """Choices as the plain game writes them."""
    return tuple(market.shares[c] if market.kinds[c] == "build" else market.kinds[c] for c in choices)
