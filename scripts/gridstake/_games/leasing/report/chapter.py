"""The report's chapter on the self-build-or-lease game."""

import polars as pl

from gridstake._core.errors import listing
from gridstake._core.store.tables import Tables
from gridstake._games.leasing.easing import EASED_BY
from gridstake._games.leasing.inputs.days import EXTREME_DAYS, SAMPLED_DAYS, sampling_errors
from gridstake._games.leasing.report.answers import TITLE
from gridstake._games.leasing.report.charts import (
    ARRANGEMENTS,
    USERS_DRAWN,
    gains_chart,
    rent_chart,
    tariff_chart,
    users_chart,
)
from gridstake._games.leasing.study import Leasing
from gridstake._games.leasing.tables import (
    ACCOUNTS,
    BOUNDS,
    CHOICES,
    FACTORS,
    HOURS,
    OPTIONS,
    RENT_SCAN,
    SOLUTION,
    TARIFFS,
)
from gridstake._report.chapter import Chapter
from gridstake._report.words import amount
from gridstake._study.basis import Basis

_LINES = {
    "sales_income": "Sales to users",
    "export_income": "Wholesale sales",
    "ancillary_income": "Ancillary income",
    "wholesale_cost": "Wholesale purchases",
    "annuity_cost": "Annuity",
    "om_cost": "O&M",
    "rent_cost": "Rent",
    "surplus_cost": "Surplus bought",
    "storage_cost": "Storage fees",
    "profit": "Profit",
}
_FLAGS = {"willing": "Users' best choice", "within_bounds": "Within bounds", "within_cap": "Within cap"}


def chapter(tables: Tables, leasing: Leasing, study: Basis) -> Chapter:
    page = Chapter(TITLE)
    _add_tariffs(page, tables, leasing)
    _add_bounds(page, tables, leasing.currency)
    _add_users(page, tables, leasing.currency)
    _add_accounts(page, tables, leasing.currency)
    _add_method(page, tables, leasing)
    return page


def _add_tariffs(page: Chapter, tables: Tables, leasing: Leasing) -> None:
    tariffs, currency = tables.read(TARIFFS), leasing.currency
    page.heading("Tariffs")
    page.chart(
        "tariffs",
        "The retail tariff through the day",
        tariff_chart(tariffs, tables.read(HOURS), leasing),
        "The shaded band is what the bounds allow. With the mean capped, the operator can gain by charging less in the "
        "hours when users' own PV would displace its sales, and more in the others.",
    )
    label = (
        pl.when(pl.col("tariff") == "retail")
        .then(pl.lit("Retail, ") + pl.col("block") + pl.lit(f" ({currency}/kWh)"))
        .otherwise(
            pl.col("tariff").replace({"rent": f"Rent ({currency}/m² a year)", "surplus": f"Surplus ({currency}/kWh)"})
        )
    )
    leasing_under = tables.read(ACCOUNTS).filter(pl.col("leased_kw") > 0)["arrangement"].to_list()
    paid = pl.when((pl.col("tariff") != "rent") | pl.col("arrangement").is_in(leasing_under)).then("value")
    wide = tariffs.select(
        pl.col("arrangement").replace(ARRANGEMENTS), paid, Tariff=label, Lowest="min", Highest="max"
    ).pivot("arrangement", values="value")
    page.table("tariffs", "Every tariff", wide)
    page.chart(
        "rent",
        "The operator's profit against the rent",
        rent_chart(tables.read(RENT_SCAN), tables.read(ACCOUNTS), currency),
        "Other tariffs are held. Each jump is a user switching to a lease; between jumps a higher rent only costs "
        "more. Dots mark the best rent under each rule, and crosses any that break the capacity cap. The dashed line "
        "is the best profit with no lease on offer.",
    )


def _add_bounds(page: Chapter, tables: Tables, currency: str) -> None:
    bounds = tables.read(BOUNDS)
    page.heading("Bounds")
    page.text(
        f"Each bound is eased by {EASED_BY:.0%} and the game is solved again, so users may switch. A cap on capacity "
        "is lifted altogether. Two bounds that hold the same tariff are worth nothing apart, so those that bind are "
        "also eased together. The gain is the operator's, and may be the users' loss."
    )
    headings = {"bound": "Bound", "value": "Value", "binds": "Binds", "eased_to": "Eased to"}
    headings |= {"gain": f"Gain ({currency} a year)", "proven": "Proven"}
    shown = bounds.sort("binds", descending=True, maintain_order=True).rename(headings)
    page.table("bounds", "What easing each bound is worth", shown)


def _add_users(page: Chapter, tables: Tables, currency: str) -> None:
    page.heading("The users")
    choices, options = tables.read(CHOICES), tables.read(OPTIONS).filter(arrangement="game")
    game = choices.filter(arrangement="game")
    share = pl.format("Build {}%", (100 * pl.col("share")).round(4).cast(pl.String).str.strip_suffix(".0"))
    named = pl.when((pl.col("option") == "build") & (pl.col("share") < 1)).then(share)
    options = options.with_columns(label=named.otherwise(pl.col("option").str.to_titlecase()))
    outcomes = options.pivot("label", index="user", values="outcome")
    page.table(
        "choices",
        f"Each user's choice, and the outcome of every option ({currency} a year)",
        game.join(options.filter("chosen").select("user", "label"), on="user", maintain_order="left")
        .join(outcomes, on="user", maintain_order="left")
        .select(
            pl.col("user").alias("User"),
            pl.when("eligible").then("label").otherwise(pl.lit("Not eligible")).alias("Choice"),
            pl.col("capacity_kw").alias("PV (kW)"),
            *outcomes.columns[1:],
            pl.col("switching_rent").alias(f"Leases above ({currency}/m²)"),
        ),
    )
    some = f" These are the {USERS_DRAWN} whose outcomes change most." if game.height > USERS_DRAWN else ""
    page.chart(
        "users",
        "What each user gains in the game",
        users_chart(game, currency),
        f"Against no PV at the starting tariffs, so the change in its bill counts too.{some}",
    )
    gains = choices.filter(pl.col("arrangement") != "no_pv").select("user", "arrangement", "gain")
    wide = gains.pivot("arrangement", values="gain").join(game.select("user", "gain_over_tariffs_only"), on="user")
    page.table(
        "gains",
        f"Each user's gain over no PV at the starting tariffs, the worst off first ({currency} a year)",
        wide.sort("game", "user").rename(
            ARRANGEMENTS | {"user": "User", "gain_over_tariffs_only": "The game less tariffs only"}, strict=False
        ),
    )
    factors = tables.read(FACTORS)
    page.table(
        "factors",
        "The behavioural rule's working",
        factors.select(
            pl.col("user").alias("User"),
            pl.col("mode").alias("Mode"),
            pl.col("npv").round().alias(f"Net present value ({currency})"),
            pl.col("max_npv").round().alias(f"At most ({currency})"),
            pl.col("expectation").alias(f"Expectation ({currency})"),
            pl.col("factor").round(4).alias("Factor"),
            pl.col("weight").alias("Trait weight"),
        ).sort(pl.col("User").cast(pl.Enum(game["user"])), maintain_order=True),
    )


def _add_accounts(page: Chapter, tables: Tables, currency: str) -> None:
    page.heading("The operator's accounts")
    accounts = tables.read(ACCOUNTS)
    page.chart(
        "gains",
        "What the operator and the users gain",
        gains_chart(accounts, currency),
        "Against no PV at the starting tariffs. All-lease pays the lowest rent that wins every site. All-build is "
        "imposed at the starting tariffs. What leasing adds is the difference between the game and tariffs only.",
        opens=True,
    )
    columns: dict[str, list[str] | list[int]] = {"Line": [*_LINES.values(), "Leased PV (kW)", "Self-built PV (kW)"]}
    for row in accounts.iter_rows(named=True):
        figures = (-row[key] if key.endswith("cost") else row[key] for key in (*_LINES, "leased_kw", "built_kw"))
        columns[ARRANGEMENTS[row["arrangement"]]] = list(map(round, figures))
    page.table("accounts", f"The operator's accounts ({currency} a year)", pl.DataFrame(columns))
    flags = accounts.select(pl.col("arrangement").replace(ARRANGEMENTS).alias("Arrangement"), *_FLAGS)
    page.table("feasible", "Whether the operator could bring each about", flags.rename(_FLAGS))


def _add_method(page: Chapter, tables: Tables, leasing: Leasing) -> None:
    hours, solution = tables.read(HOURS), tables.read(SOLUTION).row(0, named=True)
    played = f"all {hours.height:,} hours from {hours['clock'][0]:%Y-%m-%d}"
    if leasing.days == "typical":
        errors = listing(f"{name} by {error:+.1%}" for name, error in sampling_errors(hours).items())
        played = f"{SAMPLED_DAYS} sampled and {EXTREME_DAYS} extreme days, which misstate the year's {errors}"
    page.heading("Method")
    page.text(
        "The operator sets a retail tariff for each time block and a tariff for surplus, and offers one rent to all "
        "or no lease at all. Each user then does "
        "nothing, leases its site or builds, whichever pays most; ties go the operator's way. The operator balances "
        f"every hour on the wholesale market. The game is played on {played}, and solved as one mixed-integer "
        f"programme. Its bound on profit is {amount(solution['bound'], leasing.currency)}, a gap of "
        f"{100 * solution['gap']:.4f}%. The model is that of Zhang, Cao, Sun, Wang and Chai, with a wholesale cost, "
        "an energy balance and a state of charge added."
    )
