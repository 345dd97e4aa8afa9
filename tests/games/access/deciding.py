"""Studies of a connection decision, for Great Britain's wind, sun and prices."""

COSTS = {"capex_per_kw": 1300, "opex_per_kw_year": 40, "fixed": 2_000_000}
PARTS = {
    "beside": {"capex_per_kw": 450, "opex_per_kw_year": 10},
    "battery": {"capex_per_kwh": 220, "opex_per_kwh_year": 5},
}
FINANCE = {"life_years": 25, "discount_rate": 0.06, "inflation": 0.02, "tax": {"rate": 0.25, "write_off_years": 20}}


def plain_wind(**candidate):
    """The study that docs/validation.md gives check values for."""
    generators = [{"name": name, "site": "wind", "capacity_mw": mw} for name, mw in (("Old", 30), ("Mine", 40))]
    candidate = {"generator": "Mine", "capacity_mw": {"min": 10, "max": 60, "step": 10}, "costs": COSTS} | candidate
    return {"generators": generators, "limit_mw": 36, "rules": "lifo", "price_per_mwh": 90, "candidate": candidate}


def hybrid(park=None, **mine):
    """A hybrid with a trading battery and an export limit, behind a project that may not be built."""
    own = {"name": "Mine", "site": "wind", "capacity_mw": 30, "beside": {"site": "solar", "capacity_mw": 10}}
    own |= {"export_mw": 30, "battery": {"mwh": 20, "mw": 10, "trades": "daily"}}
    generators = [
        {"name": "Old", "site": "wind", "capacity_mw": 30, "firm": True},
        {"name": "Park", "site": "solar", "capacity_mw": 30, "built": 0.6} | (park or {}),
        own | mine,
    ]
    sizes = {"capacity_mw": [20, 40, 70], "beside_mw": [0, 60], "battery_mwh": 0, "place": 2}
    candidate = {"generator": "Mine", **sizes, "costs": COSTS | PARTS}
    rules = ["lifo", "pro_rata"]
    return {"generators": generators, "limit_mw": 40, "rules": rules, "price_per_mwh": 90, "candidate": candidate}
