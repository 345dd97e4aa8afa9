"""The table of users, checked."""

import polars as pl

from gridstake._core.errors import GridstakeError, warn
from gridstake._core.slips import YEARLY_RATE
from gridstake._games.leasing.inputs.example import example_users
from gridstake._games.leasing.study import LOADS_KEY, MAX_USERS, RESIDENTS, Residents
from gridstake._series.sources import Source
from gridstake._series.text.numbers import read_table

_NEEDED = ("area_m2", "utilisation", "site_factor")
_TRAITS = {mode: [f"{mode}_{trait}" for trait in ("weight", "education", "age")] for mode in ("build", "lease")}
_OWN = ("annual_kwh", "discount_rate", "reservation_rent", "expectation")
_OPTIONAL = (*_OWN, *_TRAITS["build"], *_TRAITS["lease"])
_FAULTS = (
    *((name, pl.col(name) < 0, "is negative. Give 0 or more") for name in (*_NEEDED, *_OPTIONAL)),
    (
        "site_factor",
        (pl.col("site_factor") == 0) & (pl.col("area_m2") > 0),
        "would pay no rent. Give a factor above 0, such as 1",
    ),
    ("utilisation", pl.col("utilisation") > 1, "is over 1. Give kW per square metre, such as 0.13"),
    ("discount_rate", pl.col("discount_rate") >= 1, "is 100% or more. Give a fraction, such as 0.08"),
    ("user", ~pl.col("user").is_first_distinct(), "is given twice. Rename or remove one"),
)
_DOUBTS = (
    ("utilisation", pl.col("utilisation") > 0.3, "is more than any panel gives. Give kW per square metre, not a share"),
    ("site_factor", pl.col("site_factor") > 10, "multiplies the rent. For 90%, write 0.9"),
    ("discount_rate", pl.col("discount_rate") > YEARLY_RATE.most, "is very high. Give a fraction, such as 0.08"),
    (
        "user",
        ~pl.col("user").str.to_lowercase().str.replace_all(r"\s+", " ").is_first_distinct(),
        "counts as another user, though only spaces or capitals tell it from one above",
    ),
)


def read_users(source: Source, residents: Residents | None = None) -> pl.DataFrame:
    """A row for each user, with one trait weight for each mode: the smallest of those given, or else 1.

    Any residents come last, as one user with no site.
    """
    if source.synthetic:
        users = example_users()
        users = users.with_columns(pl.lit(None, pl.Float64).alias(name) for name in _OPTIONAL if name not in users)
    else:
        users = read_table(source, text=("user", "load"), numeric=(*_NEEDED, *_OPTIONAL), optional=("load", *_OPTIONAL))
    if not 1 <= users.height <= MAX_USERS:
        raise GridstakeError(f"{source.shown}: holds {users.height:,} users. Give from 1 to {MAX_USERS:,}.")
    for name, wrong, problem in _FAULTS:
        if (bad := users.filter(wrong)).height:
            raise GridstakeError(f"{bad['place'][0]}: {name} '{bad[name][0]}' {problem}.")
    for name, odd, doubt in _DOUBTS:
        if (bad := users.filter(odd)).height:
            more = f" So it is for {bad.height - 1:,} more." if bad.height > 1 else ""
            warn(f"{bad['place'][0]}: {name} '{bad[name][0]}' {doubt}.{more}")
    if residents:
        if (taken := users.filter(user=RESIDENTS)).height:
            raise GridstakeError(f"{taken['place'][0]}: `leasing.residents` takes the name '{RESIDENTS}'. Rename it.")
        row = {"user": RESIDENTS, "annual_kwh": residents.annual_kwh, "place": "leasing.residents"}
        users = pl.concat([users, pl.DataFrame([row | dict.fromkeys(_NEEDED, 0.0)], users.schema)])
    return users.select(
        "user",
        *_NEEDED,
        *_OWN,
        "place",
        load=pl.coalesce("load", "user"),
        **{f"{mode}_weight": pl.min_horizontal(traits).fill_null(1) for mode, traits in _TRAITS.items()},
    )


def roster(users: pl.DataFrame) -> pl.DataFrame:
    wanted_for = pl.format("the load of the user at {}", "place")
    return users.select(feed=pl.lit(LOADS_KEY), member="user", heading="load", wanted_for=wanted_for)
