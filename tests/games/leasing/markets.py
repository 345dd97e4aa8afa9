"""Markets for tests and benchmarks."""

import re
from datetime import datetime

import numpy as np
import polars as pl

from gridstake._games.leasing.arrangements import compare
from gridstake._games.leasing.equilibrium import solve
from gridstake._games.leasing.inputs.days import typical_days, whole_period
from gridstake._games.leasing.inputs.profiles import Profiles, read_profiles
from gridstake._games.leasing.inputs.users import read_users, roster
from gridstake._games.leasing.market import Market
from gridstake._games.leasing.study import Behaviour, Solver, Terms
from gridstake._workflow.study import load_study
from tests.records import record_of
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


def ready_study(name="leasing"):
    return load_study(ROOT / "config" / f"{name}.yaml").leasing


def case_of(leasing, users=None):
    """The arguments of a Market, or of a plain Game."""
    users = read_users(leasing.users, leasing.residents) if users is None else users
    feeds = list(leasing.inputs().feeds())
    record = record_of(feeds, roster=roster(users.head(-1) if leasing.residents else users)) if feeds else None
    profiles = read_profiles(leasing.inputs(), users, record)
    hours = typical_days(profiles, 1) if leasing.days == "typical" else whole_period(profiles)
    return users, hours, profiles.loads, leasing.part(Terms)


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
    ).with_columns(
        expectation=pl.lit(None, pl.Float64),
        reservation_rent=pl.lit(None, pl.Float64),
        build_weight=1.0,
        lease_weight=1.0,
        place=pl.col("user"),
    )


def small_case(seed, count=6, *, varied=False, **terms):
    """Random users on two days of six hours each, with some negative prices: the arguments of a Market.

    `varied` adds an hourly ancillary price and storage fee, and reservation rents for some users.
    """
    rng = np.random.default_rng(seed)
    users = random_users(rng, count)
    time = [datetime(2019, 6, day, hour) for day in (1, 2) for hour in (2, 7, 10, 13, 16, 19)]
    pv = np.tile([0, 0.1, 0.45, 0.5, 0.15, 0.02], 2) * rng.uniform(0.5, 1.2, 12)
    hours = pl.DataFrame({"time": time, "clock": time, "pv": pv, "wholesale": rng.uniform(-0.2, 0.9, 12)})
    loads = rng.uniform(0, 2, (count, 12)) * users["annual_kwh"].to_numpy()[:, None] / 8760
    hours = whole_period(Profiles(hours, loads)).with_columns(
        cycle=np.repeat([0, 1], 6), ancillary_price=0.0, storage_fee=0.0, weight=np.repeat([500.0, 960.0], 6)
    )
    if varied:
        hours = hours.with_columns(ancillary_price=rng.uniform(-0.04, 0.06, 12), storage_fee=rng.uniform(0, 0.2, 12))
        asked = np.where(rng.random(count) < 0.6, rng.uniform(0, 30, count), np.nan)
        users = users.with_columns(reservation_rent=pl.Series(asked, nan_to_null=True))
    return users, hours, loads, Terms(**terms)


def compared(case, behaviour=None, solver=None):
    market = Market(*case)
    solution = solve(market, solver or Solver())
    return compare(market, solution.plan, solution.tariffs_only, behaviour or Behaviour())


def named(market, choices):
    """Choices as the plain game writes them."""
    return tuple(market.shares[c] if market.kinds[c] == "build" else market.kinds[c] for c in choices)


def restated(case, money=1.0, size=1.0):
    """The same market in another currency, with sites and loads `size` times as large."""
    users, hours, loads, terms = case
    users = users.with_columns(pl.col("area_m2") * size, pl.col("reservation_rent") * money)

    def converted(key, value):
        if isinstance(value, dict):
            return {inner: converted(inner, each) for inner, each in value.items()}
        if key == "retail":
            return [converted("", block) for block in value]
        if value is not None and re.fullmatch("min|max|start|max_mean_retail|reservation_rent|.*_per_kw.*", key):
            return value * money
        return value * size if value is not None and key.endswith(("_kw", "_kwh", "_m2")) else value

    hours = hours.with_columns(pl.col("wholesale", "ancillary_price", "storage_fee") * money, pl.col("load_kw") * size)
    return users, hours, loads * size, Terms(**converted("", terms.model_dump()))


FOUR_USERS = """user,load,area_m2,utilisation,site_factor,annual_kwh,discount_rate
A,G1-A_pload,1017,0.14,1.05,410000,0.12
B,H0-A_pload,3427,0.11,0.85,95000,0.128
C,G3-A_pload,574,0.16,1.2,880000,0.117
D,G4-B_pload,893,0.13,0.95,160000,0.108
"""


def illinois(data):
    return {
        "files": str(data / "pv" / "illinois_2016_2017_hourly.csv"),
        "time_column": "hour_beginning_central",
        "timezone": "America/Chicago",
        "clock_change": "first",
        "year": 2016,
    }


def four_real_users(data, folder, least_rent=0.0, ancillary=0, **keys):
    """A `leasing` section of German loads and PV with Illinois prices, in which PV does not pay by itself."""
    (folder / "users.csv").write_text(FOUR_USERS)
    simbench = {"files": str(data / "pv" / "simbench_2016_hourly.csv"), "timezone": "Europe/Berlin"}
    return {
        "users": {"files": str(folder / "users.csv")},
        "loads": simbench,
        "pv": simbench | {"column": "PV3", "scale": 1.55},
        "wholesale": illinois(data) | {"column": "comed_da_usd_mwh", "unit": "per_mwh"},
        "align": "calendar",
        "currency": "$",
        "tariffs": {
            "retail": [{"name": "flat", "hours": list(range(24)), "min": 0.08, "max": 0.13, "start": 0.10}],
            "max_mean_retail": 0.13,
            "rent": {"min": least_rent, "max": 19},
            "surplus": {"min": 0.027, "max": 0.09},
        },
        "costs": {
            "install_per_kw": 1136,
            "regulation_per_kw": 85,
            "om_per_kw_year": 17,
            "life_years": 24,
            "operator_discount_rate": 0.047,
        },
        "ancillary": {"price_per_kw_year": ancillary},
    } | keys
