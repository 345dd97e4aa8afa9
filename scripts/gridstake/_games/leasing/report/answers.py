"""The findings of the self-build-or-lease game, in sentences."""

from typing import Any

import polars as pl

from gridstake._core.errors import listing
from gridstake._core.store.tables import Tables
from gridstake._games.leasing.easing import CAP, EASED_BY, TOGETHER
from gridstake._games.leasing.study import RESIDENTS, Leasing
from gridstake._games.leasing.tables import ACCOUNTS, BOUNDS, CHOICES, SOLUTION, TARIFFS
from gridstake._report.chapter import Chapter
from gridstake._report.words import amount

_FLAWS = {
    "willing": "some users would rather not",
    "within_bounds": "the tariffs break their bounds",
    "within_cap": "the capacity cap is broken",
}
_USERS_NAMED, _BOUNDS_NAMED = 8, 3
Row = dict[str, Any]


def add_answers(page: Chapter, tables: Tables, leasing: Leasing) -> None:
    accounts = {row["arrangement"]: row for row in tables.read(ACCOUNTS).iter_rows(named=True)}
    choices, currency = tables.read(CHOICES), leasing.currency
    game = choices.filter(arrangement="game")
    page.answer("What to offer", _offer(tables, accounts["game"], currency))
    page.answer("Who does what", _who(game))
    page.answer("What it earns", _earnings(accounts, currency))
    page.answer("Who gains and who loses", _gains(game, leasing))
    page.answer("Which bounds bind", _bounds(tables.read(BOUNDS), currency))
    text = "No rent keeps PV within the capacity cap."
    if other := accounts.get("behavioural"):
        best = f"The best rent is {_rent(other['rent'], currency)}" if other["leased_kw"] else "No lease pays"
        text = f"{best}, and the operator makes {amount(other['profit'], currency)} a year. "
        text += _who(choices.filter(arrangement="behavioural"))
    page.answer("If users follow the behavioural rule", text)


def _price(value: float) -> str:
    """A tariff keeps four figures in any currency."""
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def _rent(value: float, currency: str) -> str:
    return f"{currency}{_price(value)} per m² a year"


def _offer(tables: Tables, game: Row, currency: str) -> str:
    solution = tables.read(SOLUTION).row(0, named=True)
    *retail, rent, surplus = tables.read(TARIFFS).filter(arrangement="game").iter_rows(named=True)
    if not game["leased_kw"]:
        lease = "Offer no lease: no rent within the bounds would add to the profit."
    elif not rent["value"]:
        lease = (
            "Users lease at a rent of 0, because they have no reservation rent. Few would in practice: set "
            "`sites.reservation_rent` before acting on this."
        )
    else:
        edge = {rent["min"]: ", the lowest allowed", rent["max"]: ", the highest allowed"}.get(rent["value"], "")
        edge = ", the only one allowed" if rent["min"] == rent["max"] else edge
        lease = f"A rent of {_rent(rent['value'], currency)}{edge}."
    blocks = listing((f"{currency}{_price(block['value'])} ({block['block']})" for block in retail), most=24)
    if not solution["proven"]:
        proof = f"This plan is UNPROVEN: time ran out, and another might earn {100 * solution['gap']:.3g}% more."
    else:
        margin = f"over {100 * solution['gap']:.3g}% " if solution["gap"] > 1e-6 else ""
        proof = f"No other plan within the bounds earns {margin}more."
    return (
        f"{lease} Charge {blocks} a kWh, and pay {currency}{_price(surplus['value'])} a kWh for surplus. "
        f"The operator then makes {amount(game['profit'], currency)} a year. {proof}"
    )


def _named(user: str) -> str:
    return f"user {user}" if user.isdigit() else user


def _who(choices: pl.DataFrame) -> str:
    """`Leasing: users 1 and 3 (682 kW). Building: user 2 (526 kW).`"""
    told = []
    for verb, group in (
        ("Leasing", choices.filter(choice="lease")),
        ("Building", choices.filter(choice="build")),
        ("Doing nothing", choices.filter("eligible", choice="nothing")),
        ("No eligible site", choices.filter(eligible=False)),
    ):
        if group.height:
            users = listing(group["user"]) if group.height <= _USERS_NAMED else f"{group.height:,} users"
            if group.height <= _USERS_NAMED and group["user"].str.contains(r"^\d+$").all():
                users = f"user{'s' * (group.height > 1)} {users}"
            kw = group["capacity_kw"].sum()
            told.append(f"{verb}: {users}" + (f" ({kw:,.0f} kW)." if kw else "."))
    return " ".join(told)


def _than(profit: float, other: float, currency: str) -> str:
    if abs(profit - other) <= 1e-7 * abs(profit):
        return "the same as"
    return f"{amount(abs(profit - other), currency)} a year {'more' if profit > other else 'less'} than"


def _earnings(accounts: dict[str, Row], currency: str) -> str:
    game, alone = accounts["game"], accounts["tariffs_only"]
    added = (
        f"{amount(game['gain_over_tariffs_only'], currency)} a year" if game["gain_over_tariffs_only"] else "nothing"
    )
    cause = f"as users build {alone['built_kw']:,.0f} kW of their own" if alone["built_kw"] else "all from the tariffs"
    change = _than(alone["profit"], accounts["no_pv"]["profit"], currency)
    rivals = []
    for name, doing in (("all_lease", "leasing every site"), ("all_build", "every user building")):
        flaws = listing(flaw for key, flaw in _FLAWS.items() if not accounts[name][key])
        lead = _than(game["profit"], accounts[name]["profit"], currency)
        rivals.append(f"{lead} {doing}" + (f" (where {flaws})" if flaws else ""))
    return (
        f"Leasing adds {added} to the operator's profit. Its best tariffs with no lease earn "
        f"{amount(alone['profit'], currency)} a year. That is {change} with no PV at the starting tariffs"
        f"{'' if change == 'the same as' else f', {cause}'}. The plan earns {rivals[0]}, and {rivals[1]}."
    )


def _gains(game: pl.DataFrame, leasing: Leasing) -> str:
    """Every user where they are few, and otherwise each side's total and its extreme."""
    currency, told = leasing.currency, []

    def each(user: str, gain: float) -> str:
        count = leasing.residents.count if leasing.residents and user == RESIDENTS else None
        return f"{_named(user)} {amount(gain, currency)}" + (
            f" ({amount(gain / count, currency)} each)" if count else ""
        )

    for side, sign in (("Worse off", -1), ("Better off", 1)):
        group = game.select("user", size=sign * pl.col("gain")).filter(pl.col("size") > 0)
        rows = group.sort("size", descending=True, maintain_order=True).rows()
        if len(rows) > _USERS_NAMED:
            total = amount(float(group["size"].sum()), currency)
            told.append(f"{side}: {len(rows):,} users, by {total} in all; most of all, {each(*rows[0])}.")
        else:
            told.append(f"{side}: {listing(each(*row) for row in rows) or 'nobody'}.")
    text = f"These are yearly sums, against no PV at the starting tariffs. {' '.join(told)}"
    user, change = game.sort("gain_over_tariffs_only", maintain_order=True)["user", "gain_over_tariffs_only"].row(0)
    if change < 0:
        text += (
            f" Against the best tariffs with no lease, the largest loss is {amount(-change, currency)}, "
            f"for {_named(user)}."
        )
    return text


def _bounds(bounds: pl.DataFrame, currency: str) -> str:
    binding = bounds.filter("binds", pl.col("bound") != TOGETHER).sort("gain", descending=True, maintain_order=True)
    if binding.is_empty():
        return "None does."
    least = "" if bounds["proven"].all() else "at least "
    told = [f"The plan is held by {listing(f'`{name}`' for name in binding['bound'])}."]
    worth = [
        f"{least}{amount(gain, currency)} a year with `{name}` " + ("lifted" if name == CAP else f"at {_price(to)}")
        for name, to, gain in binding.filter(pl.col("gain") > 0)["bound", "eased_to", "gain"].head(_BOUNDS_NAMED).rows()
    ]
    if worth:
        told.append(f"Easing one at a time, the operator would gain {listing(worth)}.")
    elif not least:
        told.append(f"Easing any one by {EASED_BY:.0%}, though not below 0, would gain the operator nothing.")
    for gain in bounds.filter(bound=TOGETHER)["gain"]:
        told.append(f"Easing all that bind by {EASED_BY:.0%} would gain it {least}{amount(gain, currency)} a year.")
    return " ".join(told)
