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
    asked = {capitalised(view.under(rule)): _of_rule(view, rule) for rule in view.names} | {
        "What the owner would choose": _picks(view),
        "What is lost against one owner": _waste(view),
        "How sure this is": _doubts(view),
    }
    return ((question, text) for question, answer in asked.items() if (text := " ".join(answer)))


def _of_rule(view: View, rule: str) -> Iterator[str]:
    if view.entry.upgrades:
        yield from _upgrade(view, rule)
    yield from _built(view, rule)
    yield from _limits(view, rule)


def _built(view: View, rule: str) -> Iterator[str]:
    case = view.headline(rule)
    totals, terms = view.totals(rule, case), view.terms(case, fee=rule != ONE_OWNER)
    if not totals["built_mw"]:
        yield f"With {terms}, nothing is built."
        return
    places = {each.name: f" at {each.bus}" if each.bus else "" for each in view.entry.investors}
    builders = view.projects(view.each(rule, case)).filter(pl.col("capacity_mw") > 0)
    largest = builders.sort("capacity_mw", descending=True, maintain_order=True)["project", "capacity_mw"].rows()
    each = listing((f"{name}{places[name]} ({figure(mw)})" for name, mw in largest), _MOST_NAMED)
    lost = totals["curtailed_mwh"] / (totals["curtailed_mwh"] + totals["delivered_mwh"] or 1)
    plant = "With the standing plant that" if view.entry.standing else "That"
    yield f"With {terms}, {figure(totals['built_mw'])} MW is built: {each}."
    yield f"{plant} delivers {figure(totals['delivered_mwh'] / 1000)} GWh a year, and {lost:.1%} is curtailed."


def _upgrade(view: View, rule: str) -> Iterator[str]:
    gains = view.gains(rule)
    if gains["worth"].abs().to_numpy().max() <= view.entry.max_regret:
        yield "No upgrade is worth anything, as none raises a limit that holds the plant back."
        return
    best, pays = gains.row(0, named=True), view.headline(rule).upgrade != NO_UPGRADE
    name, worth = best["upgrade"], best["worth"]
    verdict = f"'{name}' pays" if pays else f"'{name}' does not pay"
    if gains.height > 1:
        verdict = f"{verdict} best" if pays else f"No upgrade pays, and '{name}' comes nearest"
    planned = view.money(view.gains(ONE_OWNER).filter(upgrade=name)["worth"].item())
    owned = "" if rule == ONE_OWNER else f", where one owner would value it at {planned}"
    yield f"{verdict}: it costs {view.money(best['cost'])} a year and is worth {view.money(worth)}{owned}."
    if rule != ONE_OWNER and abs(worth) > view.entry.max_regret:
        more = f"{figure(abs(best['added_mwh']) / 1000)} GWh a year {'more' if best['added_mwh'] >= 0 else 'less'}"
        yield f"It brings {more}; {_shares(view, rule, name, best['owner_gain'])}."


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


def _limits(view: View, rule: str) -> Iterator[str]:
    case = view.headline(rule)
    if (binding := only(view.constraints, case).filter(rule=rule)).height:
        if cut_mwh := binding["curtailed_mwh"].sum():
            yield f"{binding['curtailed_mwh'][0] / cut_mwh:.0%} of the curtailment is for '{binding['constraint'][0]}'."
        if hours := round(binding["unrelieved_hours"].to_numpy().max()):
            yield f"A limit stays overloaded for {counted(hours, 'hour')} a year, by flow that nobody can be cut for."
    most = {name: each.max_mw for name, each in view.entry.generators.items() if each.chooses and each.max_mw}
    if full := [name for name, mw in view.each(rule, case)["investor", "capacity_mw"].rows() if mw == most.get(name)]:
        sit = "sit at their `max_mw`, so those sizes are" if full[1:] else "sits at its `max_mw`, so that size is"
        yield f"{listing(full, _MOST_NAMED)} {sit} the study's assumption."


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
            yield "Its choice also gives the largest surplus."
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
        "realisations solved one by one, and is left off a figure that lies outside it."
    )
    for rule in view.rules:
        case = view.headline(rule)
        empty = only(solved, case).filter(sampler=view.sampler, rule=rule, built_mw=0).height
        if empty and view.totals(rule, case)["built_mw"]:
            yield f"Under {view.names[rule]} the case is risky: nobody builds in {empty:,} of them."
