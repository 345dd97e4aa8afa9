"""The first screen: the decision, its figures, and what they leave out."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from gridstake._core.errors import counted, listing
from gridstake._core.store.tables import Tables
from gridstake._finance.accounts import Investment
from gridstake._finance.terms import Project
from gridstake._games.entry.money import Money, plant
from gridstake._games.entry.plan.stored import only
from gridstake._games.entry.report.findings import findings
from gridstake._games.entry.report.view import Range, View
from gridstake._games.entry.study import NO_UPGRADE, ONE_OWNER, Case, Entry
from gridstake._report.answers import Answers
from gridstake._report.words import figure
from gridstake._sampling.study import Risk
from gridstake._series.record import Record
from gridstake._series.study.sections import PRICE
from gridstake._study.basis import Basis


def title(entry: Entry) -> str:
    return "Rivals on a network" if entry.meshed else "Many investors behind one line"


def answers(tables: Tables, entry: Entry, basis: Basis) -> Answers:
    view, money = View(tables, entry, basis.sampling), Money.of(tables, entry, basis.finance)
    decision = _upgrades_decision(view) if entry.upgrades else _building_decision(view)
    found = Answers(title(entry), _flagged(view, decision), _premise(view, basis), list(_left_out(view, basis)))
    for rule in entry.all_rules:
        _add_figures(found, view, rule)
    found.left_out += _left_out_of_terms(tables, view, money, basis)
    found.findings += findings(view)
    found.investments += _investments(view, money)
    return found


def _building_decision(view: View) -> str:
    if not view.lines["built_mw"].max():
        level = f"{view.entry.currency}{view.picks[ONE_OWNER]['price_per_mwh']:,.2f}"
        return f"Nothing is built in any case: at a price level of {level} per MWh no investor covers its cost."
    rule, *others = view.entry.all_rules
    case = view.headline(rule)
    totals, takings = view.totals(rule, case), view.picks[rule]["owner_profit"]
    built = f"{figure(totals['built_mw'])} MW" if totals["built_mw"] else "nothing"
    surplus = f"a surplus of {view.money(totals['surplus'])} a year"
    if rule == ONE_OWNER:
        return f"One owner would build {built} with {view.terms(case, fee=False)}, for {surplus}."
    surpluses = {each: view.money(view.totals(each, view.headline(each))["surplus"]) for each in view.names}
    stories = {(view.headline(each), surpluses[each], figure(_built_mw(view, each))) for each in view.rules}
    under = f"Under {view.names[rule]}"
    if view.rules[1:] and len(stories) == 1:
        under, others = "Under either rule", [ONE_OWNER]
    against = listing(f"{surpluses[each]} {view.under(each)}" for each in others)
    outcome = f"the investors would build {built}, for {surplus} against {against}"
    if takings < 0:
        return (
            f"{under} {view.owner} would lose at least {view.money(-takings)} a year on the line, so would not build "
            f"it; given {view.terms(case)}, {outcome}."
        )
    if len(view.entry.cases()) == 1:
        return f"{under}, with {view.terms(case)}, {outcome}."
    return f"{under} {view.owner} would pick {view.terms(case)}, and {outcome}."


def _built_mw(view: View, rule: str) -> float:
    return float(view.totals(rule, view.headline(rule))["built_mw"])


def _upgrades_decision(view: View) -> str:
    picked: dict[str, list[str]] = {}
    for rule in view.names:
        picked.setdefault(view.headline(rule).upgrade, []).append(rule)
    unpaid, several = picked.pop(NO_UPGRADE, []), len(view.entry.upgrades) > 1
    clauses = [
        f"'{name}' pays{' best' if several else ''} "
        + listing(f"{view.under(rule)} ({view.money(view.gains(rule)['gain'][0])} a year)" for rule in rules)
        for name, rules in picked.items()
    ]
    nowhere = " or ".join(map(view.under, unpaid))
    if not clauses:
        return f"No upgrade is worth its cost {nowhere}."
    but = f", but {'none pays' if several else 'not'} {nowhere}" if unpaid else ""
    return f"After its cost, {'; '.join(clauses)}{but}."


def _flagged(view: View, decision: str) -> str:
    quoted = [view.totals(rule, case) for rule in view.names for case in view.compared(rule)]
    if not all(each["settled"] for each in quoted):
        return f"{decision[:-1]}; but this rests on a case that did not settle."
    if any(each["several_equilibria"] for each in quoted):
        return f"{decision[:-1]}; but this rests on a case that can settle in several places."
    return decision


def _premise(view: View, basis: Basis) -> str:
    entry, solved = view.entry, view.solved
    owned = "the line" if entry.only_a_line else "the network"
    said = [f"The leader, {entry.leader}, owns {owned} and takes any fee."] if entry.leader else []
    said.append(f"The surplus is the profit of all the plant and of {owned} together.")
    said.append("The yardstick is one owner of everything.")
    if entry.upgrades:
        said.append(f"Upgrades are compared with {view.terms(view.reference, upgrade=False)}.")
    if basis.finance is not None:
        taxed = ", and after tax" if basis.finance.tax else ""
        said.append(f"Each yearly sum or cost is its NPV spread evenly over the life, in today's money{taxed}.")
        said.append(f"The accounts are those {view.under(entry.all_rules[0])}.")
    if unsettled := solved.filter(~pl.col("settled")).height:
        said.append(f"{unsettled:,} of {counted(solved.height, 'case')} did not settle.")
    if several := solved.filter("several_equilibria").height:
        said.append(f"{several:,} of {counted(solved.height, 'case')} had several equilibria.")
    return " ".join(said)


def _left_out(view: View, basis: Basis) -> Iterator[str]:
    risk = basis.risk or Risk()
    names = {"energy": "a lasting bias in yield", "price": "the price level", "capex": "capex"}
    if view.risk["p10"].is_null().all():
        yield "Money has no range, as the record has no whole year."
    elif held := [key for key in names if getattr(risk, key) is None]:
        keys = listing(f"`risk.{key}`" for key in held)
        yield f"Ranges on money allow for the weather, but not for {listing(map(names.get, held))}: set {keys}."
    yield "The surplus counts no benefit to consumers and no carbon, and building does not move the price."
    if basis.network and view.entry.upgrades:
        yield "An upgrade raises ratings. It adds no circuit, so flows divide as before."


def _left_out_of_terms(tables: Tables, view: View, money: Money, basis: Basis) -> Iterator[str]:
    if any(terms.ageing for terms in money.terms):
        yield "Ageing scales what is delivered, and so does not ease curtailment."
    entry, rule = view.entry, view.entry.all_rules[0]
    plants = zip(
        entry.generators.values(), view.each(rule, view.headline(rule))["capacity_mw"], money.terms, strict=True
    )
    contracted = [(each.site, mw) for each, mw, terms in plants if mw and terms.contract_years]
    if contracted and basis.price:
        record = Record.of(tables)
        time = record.common_hours(entry.uses(basis))
        output = {site: record.values(time, site) for site in dict(contracted)}
        output_mw = np.sum([mw * output[site] for site, mw in contracted], axis=0)
        if negative_mwh := output_mw[record.values(time, PRICE) < 0].sum():
            share = negative_mwh / output_mw.sum()
            yield f"The contract also pays in hours of negative price, which hold {share:.1%} of output before any cut."


def _add_figures(found: Answers, view: View, rule: str) -> None:
    entry, case, under = view.entry, view.headline(rule), view.under(rule)
    totals, upgraded = view.totals(rule, case), bool(entry.upgrades)

    def money(quantity: str, label: str, value: float, band: Range, *, large: bool) -> None:
        found.figure(f"{rule}_{quantity}", label, value, "a year", band, currency=entry.currency, headline=large)

    for place, row in enumerate(view.gains(rule).iter_rows(named=True) if upgraded else ()):
        spread = view.spread(rule, case._replace(upgrade=row["upgrade"]), "gain")
        money(f"gain_{row['upgrade']}", f"Gain from '{row['upgrade']}' {under}", row["gain"], spread, large=place == 0)
    money("surplus", f"Surplus {under}", totals["surplus"], view.spread(rule, case, "surplus"), large=not upgraded)
    label = f"Built {under}" + (f", with {view.terms(case._replace(line_mw=None), fee=False)}" if upgraded else "")
    low, high = band = view.band(rule, case, "built_mw")
    if low is not None and high is not None and not low <= totals["built_mw"] <= high:
        band = None, None  # Investors who foresaw the weather can all build more than those who do not, or all less.
    found.figure(f"{rule}_built_mw", label, totals["built_mw"], "MW", band, headline=True)
    found.figure(
        f"{rule}_delivered_mwh", f"Delivered {under}", totals["delivered_mwh"], "MWh a year", headline=not view.rules
    )
    if rule != ONE_OWNER:
        spread = view.spread(rule, case, "owner_profit")
        money("owner_profit", f"Fees less the network's cost {under}", totals["owner_profit"], spread, large=False)
        found.figure(f"{rule}_fee", f"Fee {under}", case.fee, "fraction")
    if case.line_mw is not None:
        found.figure(f"{rule}_line_mw", f"Line {under}", case.line_mw, "MW")


def _investments(view: View, money: Money) -> Iterator[Investment]:
    """Those of the first rule's headline case. A leader's include its line."""
    entry, rule = view.entry, view.entry.all_rules[0]
    case = view.headline(rule)
    rows = view.each(rule, case)
    if not rows["capacity_mw"].sum():
        return
    usual = _projects(money, case, rows, rows["generated_mwh"] - rows["curtailed_mwh"], rows["earning_mwh"])
    ranges = only(view.risk, case).filter(rule=rule)
    low = (ranges.filter(quantity=quantity)["p10"].clip(0) for quantity in ("delivered_mwh", "earning_mwh"))
    poor = None if ranges["p10"].has_nulls() else _projects(money, case, rows, *low)
    built = bool(entry.upgrades or rule == ONE_OWNER or view.picks[rule]["owner_profit"] >= 0)
    for index, (name, keys) in enumerate(entry.generators.items()):
        if index == money.leader or (keys.chooses and rows["capacity_mw"][index]):
            its_plant = usual[index]._replace(opex=plant(keys, rows["capacity_mw"][index]).opex, received=())
            poor_year = poor[index] if poor else None
            yield Investment(name, money.terms[index], usual[index], entry.currency, poor_year, its_plant, built)
    if money.leader is None and (case.fee or entry.network_cost(case)):
        yield Investment(view.owner.removeprefix("the "), money.owner, usual[-1], entry.currency, built=built)


def _projects(money: Money, case: Case, rows: pl.DataFrame, delivered: pl.Series, earning: pl.Series) -> list[Project]:
    """Each generator's, and last the owner's. A leader's is both."""
    found = [
        plant(keys, rows["capacity_mw"][index])._replace(
            delivered_mwh=delivered[index],
            earning_mwh=earning[index],
            paid_mwh=0 if index == money.leader else case.fee * earning[index],
        )
        for index, keys in enumerate(money.entry.generators.values())
    ]
    received = tuple((terms, each.paid_mwh) for terms, each in zip(money.terms, found, strict=True) if each.paid_mwh)
    owner = Project(opex=money.entry.network_cost(case), received=received)
    if money.leader is not None:
        found[money.leader] = found[money.leader]._replace(
            opex=found[money.leader].opex + owner.opex, received=received
        )
    return [*found, owner]
