"""The report's chapter on the self-build-or-lease game."""

import polars as pl

from gridstake._core.errors import listing
from gridstake._games.leasing.days import EXTREME_DAYS, SAMPLED_DAYS, sampling_errors
from gridstake._games.leasing.report.charts import (
    ARRANGEMENTS,
    USERS_DRAWN,
    gains_chart,
    rent_chart,
    tariff_chart,
    users_chart,
)
from gridstake._games.leasing.study import Leasing
from gridstake._games.leasing.tables import ACCOUNTS, CHOICES, FACTORS, HOURS, OPTIONS, RENT_SCAN, SOLUTION, TARIFFS
from gridstake._report.chapter import Chapter, Tables
from gridstake._report.style import amount
from gridstake._sampling.basis import Basis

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
_FLAWS = {
    "willing": "some users would rather not",
    "within_bounds": "the tariffs break their bounds",
    "within_cap": "the capacity cap is broken",
}


def chapter(tables: Tables, leasing: Leasing, study: Basis) -> Chapter:
    page = Chapter("Self-build or lease")
    _answer(page, tables, leasing.currency)
    _add_tariffs(page, tables, leasing)
    _add_users(page, tables, leasing.currency)
    _add_accounts(page, tables, leasing.currency)
    _add_method(page, tables, leasing)
    return page


def _who(choices: pl.DataFrame) -> str:
    """`Leasing: users 1 and 3 (682 kW). Building: user 2 (526 kW).`"""
    told = []
    for choice, verb in (("lease", "Leasing"), ("build", "Building"), ("nothing", "Doing nothing")):
        if (group := choices.filter(choice=choice)).height:
            users = listing(group["user"]) if group.height <= 8 else f"{group.height:,} users"
            if group.height <= 8 and group["user"].str.contains(r"^\d+$").all():
                users = f"user{'s' * (group.height > 1)} {users}"
            told.append(
                f"{verb}: {users}" + ("." if choice == "nothing" else f" ({group['capacity_kw'].sum():,.0f} kW).")
            )
    return " ".join(told)


def _answer(page: Chapter, tables: Tables, currency: str) -> None:
    accounts = {row["arrangement"]: row for row in tables.read(ACCOUNTS).iter_rows(named=True)}
    choices, solution, game = tables.read(CHOICES), tables.read(SOLUTION).row(0, named=True), accounts["game"]
    *retail, rent, surplus = tables.read(TARIFFS).filter(arrangement="game").iter_rows(named=True)
    edge = {rent["min"]: " (the lowest allowed)", rent["max"]: " (the highest allowed)"}.get(rent["value"], "")
    if rent["min"] == rent["max"]:
        edge = " (the only one allowed)"
    blocks = listing(f"{currency}{block['value']:.3f} ({block['block']})" for block in retail)
    proof = (
        "No other plan earns more."
        if solution["proven"] and solution["gap"] <= 1e-6
        else f"No other plan earns over {100 * solution['gap']:.3g}% more."
        if solution["proven"]
        else f"This plan is UNPROVEN: time ran out, and another might earn {100 * solution['gap']:.3g}% more."
    )
    page.answer(
        "What to offer",
        f"A rent of {amount(rent['value'], currency)} per m² a year{edge}, {currency}{surplus['value']:.3f} a kWh for "
        f"surplus, and retail tariffs of {blocks} a kWh. The operator then makes "
        f"{amount(game['profit'], currency)} a year. {proof}",
    )
    page.answer("Who does what", _who(choices.filter(arrangement="game")))

    told = []
    for name, doing in (("all_lease", "leasing every site"), ("all_build", "every user building")):
        lead = round(game["profit"] - accounts[name]["profit"], 2)
        flaws = listing(flaw for key, flaw in _FLAWS.items() if not accounts[name][key])
        size = f"{amount(abs(lead), currency)} a year {'more' if lead > 0 else 'less'} than" if lead else "the same as"
        told.append(f"{size} with {doing}" + (f" (where {flaws})" if flaws else ""))
    gain, change = game["users_gain"], game["profit"] - accounts["no_pv"]["profit"]
    page.answer(
        "What it earns",
        f"The operator makes {told[0]}, and {told[1]}. Together, users are {amount(abs(gain), currency)} a year "
        f"{'better' if gain >= 0 else 'worse'} off than with no PV at the starting tariffs, and the operator "
        f"{amount(abs(change), currency)} {'better' if change >= 0 else 'worse'} off.",
    )
    text = "Under the behavioural rule no rent keeps PV within the capacity cap."
    if other := accounts.get("behavioural"):
        text = (
            f"Under the behavioural rule the best rent is {amount(other['rent'], currency)}, and the operator makes "
            f"{amount(other['profit'], currency)} a year. {_who(choices.filter(arrangement='behavioural'))}"
        )
    page.answer("By hopes and traits", text)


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
    wide = tariffs.select(
        pl.col("arrangement").replace(ARRANGEMENTS), "value", Tariff=label, Lowest="min", Highest="max"
    ).pivot("arrangement", values="value")
    page.table("tariffs", "Every tariff", wide, tariffs)
    page.chart(
        "rent",
        "The operator's profit against the rent",
        rent_chart(tables.read(RENT_SCAN), tables.read(ACCOUNTS), currency),
        "Other tariffs are held. Each jump is a user switching to a lease; between jumps a higher rent only costs "
        "more. Dots mark the best rent under each rule, and crosses any that break the capacity cap.",
    )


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
            pl.col("switching_rent").round(2).alias(f"Leases above ({currency}/m²)"),
        ),
        choices,
    )
    some = f" These are the {USERS_DRAWN} whose outcomes change most." if game.height > USERS_DRAWN else ""
    page.chart(
        "users",
        "What each user gains in the game",
        users_chart(game, currency),
        f"Against no PV at the starting tariffs, so the change in its bill counts too.{some}",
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
            pl.col("expectation").alias(f"Hoped for ({currency})"),
            pl.col("factor").round(4).alias("Factor"),
            pl.col("weight").alias("Trait weight"),
        ).sort(pl.col("User").cast(pl.Enum(game["user"])), maintain_order=True),
        factors,
    )


def _add_accounts(page: Chapter, tables: Tables, currency: str) -> None:
    page.heading("Who gains")
    accounts = tables.read(ACCOUNTS)
    page.chart(
        "gains",
        "What the operator and the users gain",
        gains_chart(accounts, currency),
        "Against no PV at the starting tariffs. All-lease pays the lowest rent that wins every site. All-build is "
        "imposed at the starting tariffs.",
    )
    columns: dict[str, list[str]] = {
        "": [
            *_LINES.values(),
            "Leased PV (kW)",
            "Self-built PV (kW)",
            "Users' best choice",
            "Within bounds",
            "Within cap",
        ]
    }
    for row in accounts.iter_rows(named=True):
        figures = [-row[key] if key.endswith("cost") else row[key] for key in (*_LINES, "leased_kw", "built_kw")]
        columns[ARRANGEMENTS[row["arrangement"]]] = [
            *(f"{round(figure):,}" for figure in figures),
            *("yes" if row[key] else "no" for key in _FLAWS),
        ]
    page.table("accounts", f"The operator's accounts ({currency} a year)", pl.DataFrame(columns), accounts)


def _add_method(page: Chapter, tables: Tables, leasing: Leasing) -> None:
    hours, solution = tables.read(HOURS), tables.read(SOLUTION).row(0, named=True)
    played = f"all {hours.height:,} hours from {hours['clock'][0]:%Y-%m-%d}"
    if leasing.days == "typical":
        errors = listing(f"{name} by {error:+.1%}" for name, error in sampling_errors(hours).items())
        played = f"{SAMPLED_DAYS} sampled and {EXTREME_DAYS} extreme days, which misstate the year's {errors}"
    page.heading("Method")
    page.text(
        "The operator sets a retail tariff for each time block, a rent and a tariff for surplus. Each user then does "
        "nothing, leases its site or builds, whichever pays most; ties go the operator's way. The operator balances "
        f"every hour on the wholesale market. The game is played on {played}, and solved as one mixed-integer "
        f"programme. Its bound on profit is {amount(solution['bound'], leasing.currency)}, a gap of "
        f"{100 * solution['gap']:.4f}%. The model is that of Zhang, Cao, Sun, Wang and Chai, with a wholesale cost, "
        "an energy balance and a state of charge added."
    )
