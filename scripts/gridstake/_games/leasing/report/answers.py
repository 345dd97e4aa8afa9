"""The findings of the self-build-or-lease game, in sentences."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import polars as pl

from gridstake._core.errors import counted, listing
from gridstake._core.store.tables import Tables
from gridstake._games.leasing.easing import CAP, EASED_BY, TOGETHER
from gridstake._games.leasing.study import RESIDENTS, Leasing
from gridstake._games.leasing.tables import ACCOUNTS, BOUNDS, CHOICES, HOURS, OPTIONS, SOLUTION, TARIFFS
from gridstake._report.answers import Answers
from gridstake._report.words import amount
from gridstake._study.basis import Basis

TITLE = "Self-build or lease"
_FLAWS = {
    "willing": "some users would rather not",
    "within_bounds": "the tariffs break their bounds",
    "within_cap": "the capacity cap is broken",
}
_USERS_NAMED, _BOUNDS_NAMED = 8, 3
_SAME = 1e-7
"""Profits that differ by less than this share differ only by the solver's rounding."""
Row = dict[str, Any]


def answers(tables: Tables, leasing: Leasing, _: Basis) -> Answers:
    accounts = {row["arrangement"]: row for row in tables.read(ACCOUNTS).iter_rows(named=True)}
    choices, currency, clock = tables.read(CHOICES), leasing.currency, tables.read(HOURS)["clock"]
    game, proven = choices.filter(arrangement="game"), tables.read(SOLUTION)["proven"].item()
    operators_gain = accounts["game"]["profit"] - accounts["no_pv"]["profit"]
    if abs(operators_gain) <= _SAME * abs(accounts["game"]["profit"]):
        operators_gain = 0
    premise = (
        f"The operator sets every tariff for its own profit, within your bounds. Loads, sun and prices are those of "
        f"{clock[0]:%Y-%m-%d} to {clock[-1]:%Y-%m-%d}{', on typical days' if leasing.days == 'typical' else ''}."
    )
    decision = _decision(accounts["game"], game, operators_gain, currency, proven=proven)
    found = Answers(TITLE, decision, premise, list(_left_out(tables, leasing, accounts["game"])))
    _add_figures(found, accounts["game"], operators_gain, currency)
    found.finding("What to offer", _offer(tables, accounts["game"], currency))
    found.finding("Who does what", _who(game))
    found.finding("What it earns", _earnings(accounts, currency))
    found.finding("Who gains and who loses", _gains(game, operators_gain, leasing))
    found.finding("Which bounds bind", _bounds(tables.read(BOUNDS), currency))
    text = "No rent keeps PV within the capacity cap."
    if other := accounts.get("behavioural"):
        best = f"The best rent is {_rent(other['rent'], currency)}" if other["leased_kw"] else "No lease pays"
        text = f"{best}, and the operator makes {amount(other['profit'], currency)} a year. "
        text += _who(choices.filter(arrangement="behavioural"))
    found.finding("If users follow the behavioural rule", text)
    return found


def _decision(game: Row, choices: pl.DataFrame, operators_gain: float, currency: str, *, proven: bool) -> str:
    if game["leased_kw"]:
        sites = f"{choices.filter(choice='lease').height:,} of {counted(int(choices['eligible'].sum()), 'site')}"
        told = (
            f"Offer a rent of {_rent(game['rent'], currency)}: it wins {sites} and adds "
            f"{amount(game['gain_over_tariffs_only'], currency)} a year to the operator's profit"
        )
    else:
        told = "Offer no lease: no rent within the bounds adds to the operator's profit"
    if operators_gain < 0:
        told += (
            f", which is still {amount(-operators_gain, currency)} a year below that with no PV at the starting tariffs"
        )
    return f"{told}." if proven else f"{told}; but time ran out, so a better plan may exist."


def _add_figures(found: Answers, game: Row, operators_gain: float, currency: str) -> None:
    money, leases = partial(found.figure, currency=currency), bool(game["leased_kw"])
    money("rent", "Rent to offer", game["rent"] if leases else None, "per m² a year", headline=leases)
    found.figure("leased_kw", "PV on leased sites", game["leased_kw"], "kW", headline=True)
    found.figure("built_kw", "PV that users build", game["built_kw"], "kW", headline=True)
    money("leasing_gain", "What leasing adds", game["gain_over_tariffs_only"], "a year", headline=True)
    money("operator_gain", "Operator, against no PV", operators_gain, "a year", headline=True)
    money("users_gain", "Users, against no PV", game["users_gain"], "a year", headline=True)
    money("profit", "Operator's profit", game["profit"], "a year")


def _left_out(tables: Tables, leasing: Leasing, game: Row) -> Iterator[str]:
    yield "The figures have no range: loads, sun, prices and costs are the same every year, with no ageing and no tax."
    yield "Demand does not respond to the tariff, and the network sets no limit on where PV goes."
    if game["leased_kw"] and not tables.read(OPTIONS)["reservation_cost"].sum():
        yield "Users are taken to lease for any gain, however small: set `sites.reservation_rent`."
    if game["ancillary_income"] > 0 and game["leased_kw"] and leasing.ancillary.leased_share:
        yield (
            f"{amount(game['ancillary_income'], leasing.currency)} a year is ancillary income, for which leased PV "
            "counts even at night. Lower `ancillary.leased_share` if it would not."
        )


def _price(value: float) -> str:
    """A tariff keeps four figures in any currency, and 1.5 is written as 1.50."""
    return f"{value:,.0f}" if value >= 1000 else re.sub(r"(\.\d)$", r"\g<1>0", f"{value:.4g}")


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
                users = f"{'users' if group.height > 1 else 'user'} {users}"
            kw = group["capacity_kw"].sum()
            told.append(f"{verb}: {users}" + (f" ({kw:,.0f} kW)." if kw else "."))
    return " ".join(told)


def _than(profit: float, other: float, currency: str) -> str:
    if abs(profit - other) <= _SAME * abs(profit):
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


def _gains(game: pl.DataFrame, operators_gain: float, leasing: Leasing) -> str:
    """The operator; and every user where they are few, and otherwise each side's total and its extreme."""
    currency, told = leasing.currency, []

    def each(user: str, gain: float) -> str:
        count = leasing.residents.count if leasing.residents and user == RESIDENTS else None
        return f"{_named(user)} {amount(gain, currency)}" + (
            f" ({amount(gain / count, currency)} each)" if count else ""
        )

    for side, sign in (("Worse off", -1), ("Better off", 1)):
        group = game.select("user", size=sign * pl.col("gain")).filter(pl.col("size") > 0)
        rows = group.sort("size", descending=True, maintain_order=True).rows()
        named = [f"the operator {amount(abs(operators_gain), currency)}"] if sign * operators_gain > 0 else []
        if len(rows) > _USERS_NAMED:
            total = amount(float(group["size"].sum()), currency)
            named.append(f"{len(rows):,} users, by {total} in all; most of all, {each(*rows[0])}")
        else:
            named += (each(*row) for row in rows)
        told.append(f"{side}: {listing(named, most=_USERS_NAMED + 1) or 'nobody'}.")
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
