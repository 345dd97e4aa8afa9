"""The findings that open the chapter, each in a few sentences."""

from collections.abc import Iterator

import polars as pl

from gridstake._core.errors import counted, listing
from gridstake._games.entry.plan.stored import only
from gridstake._games.entry.report.view import View, capitalised
from gridstake._games.entry.study import NO_UPGRADE, ONE_OWNER, Case
from gridstake._report.words import figure

_MOST_NAMED = 6
_NOTABLE = 0.01
"""A change in someone's profit is named if it is this share of all the changes."""


def findings(view: View) -> Iterator[tuple[str, str]]:
    asked = {
        "What is built where" if view.entry.meshed else "What gets built": _built,
        "Which upgrade pays, and for whom": _upgrades,
        "What holds them back": _limits,
        "What the owner would choose": _picks,
        "What is lost against one owner": _waste,
        "How sure this is": _doubts,
    }
    return ((question, text) for question, answer in asked.items() if (text := " ".join(answer(view))))


def _built(view: View) -> Iterator[str]:
    if not view.lines["built_mw"].max():
        yield "Nothing, in any case."
        return
    places = {each.name: f"{each.name} at {each.bus}" if each.bus else each.name for each in view.entry.investors}
    for rule in view.names:
        case = view.headline(rule)
        totals, terms = view.totals(rule, case), view.terms(case, fee=rule != ONE_OWNER)
        who = f"One owner, with {terms}, builds" if rule == ONE_OWNER else f"{view.title(rule)}, with {terms}, brings"
        if not totals["built_mw"]:
            yield f"{who} nothing."
            continue
        builders = view.projects(view.each(rule, case)).filter(pl.col("capacity_mw") > 0)
        largest = builders.sort("capacity_mw", descending=True, maintain_order=True)["project", "capacity_mw"].rows()
        each = listing((f"{places[name]}: {figure(mw)}" for name, mw in largest), _MOST_NAMED)
        lost = totals["curtailed_mwh"] / (totals["curtailed_mwh"] + totals["delivered_mwh"] or 1)
        yield f"{who} {figure(totals['built_mw'])} MW ({each})."
        plant = "With the standing plant that" if view.entry.standing else "That"
        yield f"{plant} delivers {figure(totals['delivered_mwh'] / 1000)} GWh a year, and {lost:.1%} is curtailed."


def _upgrades(view: View) -> Iterator[str]:
    if not view.entry.upgrades:
        return
    if only(view.upgrades, view.reference, "upgrade")["worth"].abs().to_numpy().max() <= view.entry.max_regret:
        yield "None is worth anything, under any rule: they raise no limit that holds the investors back."
        return
    planner = {row["upgrade"]: row for row in view.gains(ONE_OWNER).iter_rows(named=True)}
    for rule in view.names:
        best = view.gains(rule).row(0, named=True)
        name, pays = best["upgrade"], view.headline(rule).upgrade != NO_UPGRADE
        verdict = f"'{name}' pays" if pays else f"'{name}' does not pay"
        if planner.keys() - {name}:
            verdict = f"{verdict} best" if pays else f"no upgrade pays, and '{name}' comes nearest"
        owned = "" if rule == ONE_OWNER else f", where one owner would value it at {view.money(planner[name]['worth'])}"
        yield (
            f"{capitalised(view.under(rule))} {verdict}: it costs {view.money(best['cost'])} a year and is worth "
            f"{view.money(best['worth'])}{owned}."
        )
        if rule != ONE_OWNER and abs(best["worth"]) > view.entry.max_regret:
            more = f"{figure(abs(best['added_mwh']) / 1000)} GWh a year {'more' if best['added_mwh'] >= 0 else 'less'}"
            yield f"With it, {more} is delivered; {_shares(view, rule, name, best['owner_gain'])}."


def _shares(view: View, rule: str, upgrade: str, owner_gain: float) -> str:
    """Who gains by an upgrade, and who loses."""
    before, after = (view.each(rule, view.reference._replace(upgrade=name)) for name in (NO_UPGRADE, upgrade))
    leader = view.entry.leader
    names = (f"{name}'s plant" if name == leader else name for name in after["investor"])
    changes = [*zip(names, after["profit"] - before["profit"], strict=True)]
    changes.append((f"{leader}'s network" if leader else view.owner, owner_gain))
    least = max(_NOTABLE * sum(abs(change) for _, change in changes), 1)
    changes.sort(key=lambda each: -abs(each[1]))
    sides = {
        words: [f"{name} ({view.money(abs(change))})" for name, change in changes if sign * change >= least]
        for words, sign in (("the gain goes to", 1), ("the loss falls on", -1))
    }
    said = (f"{words} {listing(who, _MOST_NAMED)}" for words, who in sides.items() if who)
    return ", and ".join(said) or "nobody's profit changes"


def _limits(view: View) -> Iterator[str]:
    most = {name: each.max_mw for name, each in view.entry.generators.items() if each.chooses and each.max_mw}
    capped = False
    for rule in view.names:
        case = view.headline(rule)
        rows = view.each(rule, case)["investor", "capacity_mw"].rows()
        said = []
        if (binding := only(view.constraints, case).filter(rule=rule)).height and binding["curtailed_mwh"][0]:
            share = binding["curtailed_mwh"][0] / binding["curtailed_mwh"].sum()
            said.append(f"{share:.0%} of the curtailment is for '{binding['constraint'][0]}'")
        if full := [name for name, mw in rows if mw == most.get(name)]:
            capped = True
            said.append(f"{listing(full, _MOST_NAMED)} {'sit at their' if full[1:] else 'sits at its'} `max_mw`")
        if said:
            yield f"{capitalised(view.under(rule))}, {', and '.join(said)}."
    if capped:
        yield "Those sizes are the study's assumption, not the game's answer."
    if view.constraints.height and (hours := view.constraints["unrelieved_hours"].to_numpy().max()) >= 0.5:
        yield (
            f"A constraint stays overloaded for up to {figure(hours)} hours a year, by flow that nobody can be cut "
            "for. One owner adds nothing to such an overload."
        )


def _picks(view: View) -> Iterator[str]:
    entry, chooses = view.entry, len(view.entry.cases()) > 1
    if not (chooses or entry.leader or view.fees[-1] or entry.line_cost_per_mw_year):
        return
    if not (view.line_sizes[1:] or entry.leader or view.fees[-1]) and entry.upgrades and view.rules:
        yield f"With no fee {view.owner} gains nothing by an upgrade, so it would have to be paid for in another way."
        return
    for rule in view.rules:
        pick, owners, best = view.picks[rule], view.pick(rule, "owner"), view.pick(rule, "best")
        choice = f"would pick {view.terms(owners)}, and" if chooses else "would"
        yield f"Under {view.names[rule]} {view.owner} {choice} {_makes(view, pick['owner_profit'])} a year."
        if entry.leader:
            yield from _leader(view, rule, owners)
        if owners != best:
            makes = _makes(view, pick["best_owner_profit"])
            yield f"The surplus is largest with {view.terms(best)}, where it would {makes}."
        elif chooses:
            yield "That also gives the largest surplus."
    if view.fees[1:] and any(view.picks[rule]["owner_fee"] == view.fees[-1] for rule in view.rules):
        yield f"No fee above {100 * view.fees[-1]:g}% was tried, so that acts as a cap."


def _leader(view: View, rule: str, case: Case) -> Iterator[str]:
    totals = view.totals(rule, case)
    yield (
        f"That is {view.money(totals['leader_profit'])} from its plant, and {view.money(totals['owner_profit'])} from "
        "fees less the network's cost."
    )
    alone = view.alone.filter(rule=rule)["profit"].to_numpy().max()
    more = view.picks[rule]["owner_profit"] - alone
    if round(more):
        verdict = "so admitting them pays" if more > 0 else "so it would rather keep them out"
        yield f"With no rivals it would {_makes(view, alone)}, {verdict}."


def _makes(view: View, profit: float) -> str:
    return f"{'lose' if profit < 0 else 'make'} {view.money(abs(profit))}"


def _waste(view: View) -> Iterator[str]:
    def lost(rule: str, case: Case) -> str:
        value = view.yardstick - view.totals(rule, case)["surplus"]
        if round(value) <= 0:
            return "nothing"
        if view.yardstick <= 0:
            return view.money(value)
        return (
            f"{view.money(value)} ({value / view.yardstick:.1%})" if 2000 * value > view.yardstick else "almost nothing"
        )

    if view.rules:
        yield f"At best, one owner makes a surplus of {view.money(view.yardstick)} a year."
    for rule in view.rules:
        cases = dict.fromkeys([view.headline(rule), view.pick(rule, "best")])
        yield f"{view.title(rule)} loses {'; '.join(f'{lost(rule, case)} with {view.terms(case)}' for case in cases)}."
    if (view.lines["surplus_lost"] < -2 * view.entry.max_regret).any():
        yield (
            "In some cases the rivals make more than one owner. They can, as they are not cut where they are exempt or "
            "their effect is below `threshold`, while one owner keeps within every limit."
        )


def _doubts(view: View) -> Iterator[str]:
    solved, currency = view.solved, view.entry.currency
    if unsettled := solved.filter(~pl.col("settled")).height:
        yield f"{unsettled:,} of {counted(solved.height, 'case')} did not settle; do not rely on their sizes."
    else:
        largest = max(solved["largest_regret"].to_numpy().max(), 0.01)
        yield f"All {solved.height:,} cases settled:" if solved.height > 1 else "The case settled:"
        yield f"no investor could gain more than {currency}{largest:,.2f} a year by changing its size."
    if (several := solved.filter("several_equilibria")).height:
        furthest = (several["other_surplus"] - several["surplus"]).abs().to_numpy().max()
        yield (
            f"{counted(several.height, 'case')} had several equilibria. They differ in who builds, and by at most "
            f"{view.money(furthest)} a year in surplus."
        )
    yield "A range on money is for the mean year of the project's life, with the sizes held."
    if view.realisations == 1:
        yield "There is one realisation, so the sizes have no range."
        return
    yield (
        f"The figures are for {view.realisations:,} realisations of the weather together. A range on MW is over those "
        "realisations solved one by one."
    )
    for rule in view.rules:
        case = view.headline(rule)
        empty = only(solved, case).filter(sampler=view.sampler, rule=rule, built_mw=0).height
        if empty and view.totals(rule, case)["built_mw"]:
            yield f"Under {view.names[rule]} the case is risky: nobody builds in {empty:,} of them."
