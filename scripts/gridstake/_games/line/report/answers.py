"""What the line game found. Every figure is for the headline case, in the whole years of the record."""

import math
from collections.abc import Iterator

from gridstake._core.errors import listing
from gridstake._core.sections import values
from gridstake._core.store.tables import Tables
from gridstake._finance.accounts import Investment
from gridstake._finance.terms import Project
from gridstake._games.line.report.fee_choice import FeeChoice, Run, spans
from gridstake._games.line.report.premise import left_out, premise
from gridstake._games.line.report.swings import swings
from gridstake._games.line.report.view import LineView, Row, curtailed_share
from gridstake._games.line.study import Line
from gridstake._report.answers import FRACTION, Answers
from gridstake._report.words import chance, figure, megawatts, percent
from gridstake._sampling.pair import ROLES
from gridstake._study.basis import Basis


def answers(tables: Tables, line: Line, basis: Basis) -> Answers:
    view = LineView(tables, line, basis)
    fees, investments = FeeChoice(view), list(_investments(view))
    found = Answers("The line game", _decision(view, fees), premise(view), list(left_out(view)))
    returns = {each.player: each.returns() for each in investments}
    _add_figures(found, view, fees, returns)
    found.finding("What gets built", _capacities(view))
    found.finding("NPV", " ".join(_npv(view, role, returns.get(role)) for role in ROLES))
    if view.built:
        found.finding("Curtailment", _curtailment(view))
    found.finding("Which fees work", _fees(view, fees))
    if view.built:
        found.finding("If the follower is cheaper", _rival(view))
    found.finding("What moves the answer", _widest_swings(view))
    found.investments = investments
    return found


def _investments(view: LineView) -> Iterator[Investment]:
    """Where the line does not pay, the leader's best plan still shows by how much, and at what price it would."""

    def project(role: str, share: float = 1, *, plant: bool = False) -> Project:
        energies = {name: each[0] * (share if name.endswith("_mwh") else 1) for name, each in view.energies.items()}
        valuation = view.valuation.at(0)
        return valuation.plant(energies, role) if plant else valuation.project(energies, role)

    for role, terms in view.valuation.terms.items():
        if role == "leader" or (view.built and view.plan[role]["follower_mw"]):
            share = view.plan[role]["poor_year_share"]
            poor_year = None if share is None else project(role, share)
            plant = project(role, plant=True)
            yield Investment(role, terms, project(role), view.line.currency, poor_year, plant, built=view.built)


def _decision(view: LineView, fees: FeeChoice) -> str:
    stated, best, alone = view.plan["leader"], fees.best, fees.alone
    shared, private = (row["mean"] if row else -math.inf for row in (best, alone))
    if max(stated["mean"], shared, private) < 0:
        advice = "Do not build the line"
    elif best is None or private > shared:
        advice = "Build the line, and keep it private" if view.built else "Build the line only if it is kept private"
    elif stated["mean"] < max(private, 0) or not stated["follower_mw"]:
        other = "higher" if best["fee"] > stated["fee"] else "lower"
        advice = (
            f"Build the line, but share it at a {other} fee" if view.built else f"Build the line only at a {other} fee"
        )
    else:
        advice = "Build the line and share it"
    is_best = best is not None and best["fee"] == stated["fee"]
    npvs = [
        f"{view.money(stated['mean'])} at the stated {'and best ' if is_best else ''}fee of {percent(stated['fee'])}"
    ]
    if view.built and stated["p10"] is not None and 1 - stated["chance_of_loss"] < view.line.confidence:
        npvs[0] += f" (chance of a loss: {chance(stated['chance_of_loss'])})"
    if best and not is_best:
        npvs.append(f"{view.money(shared)} at its best fee of {percent(best['fee'])}")
    if alone:
        npvs.append(f"{view.money(private)} alone")
    return f"{advice}: the leader's NPV is {listing(npvs)}."


def _add_figures(found: Answers, view: LineView, fees: FeeChoice, returns: dict[str, Row]) -> None:
    currency = view.line.currency

    def npv(quantity: str, label: str, row: Row | None, *, headline: bool = False) -> None:
        mean, band = (row["mean"], (row["p10"], row["p90"])) if row else (None, (None, None))
        found.figure(quantity, label, mean, "", band, currency=currency, headline=headline)

    for role in ROLES:
        built_mw = view.plan[role][f"{role}_mw"] if view.built else 0
        found.figure(f"{role}_mw", f"{role.capitalize()} builds", built_mw, "MW", headline=True)
    npv("leader_npv", "Leader's NPV" if view.built else "Leader's NPV if it built", view.plan["leader"], headline=True)
    nothing = {"mean": 0, "p10": None, "p90": None}
    npv("follower_npv", "Follower's NPV", view.plan["follower"] if view.built else nothing, headline=True)
    best_fee = fees.best["fee"] if fees.best else None
    found.figure("best_fee", "Leader's best fee", best_fee, FRACTION, headline=best_fee is not None)
    curtailed = view.arranged("leader_first").select(curtailed_share(*ROLES)).item(0, 0) if view.built else None
    found.figure("curtailed_share", "Output curtailed", curtailed, FRACTION, headline=curtailed is not None)
    npv("leader_npv_at_best_fee", "Leader's NPV at its best fee", fees.best)
    npv("leader_npv_alone", "Leader's NPV alone", fees.alone)
    lowest, highest = (fees.viable[0][0], fees.viable[-1][1]) if fees.viable else (None, None)
    found.figure("lowest_viable_fee", "Lowest viable fee", lowest, FRACTION)
    found.figure("highest_viable_fee", "Highest viable fee", highest, FRACTION)
    found.figure("leader_chance_of_loss", "Leader's chance of a loss", view.plan["leader"]["chance_of_loss"], FRACTION)
    for role in ROLES if view.line.costs else ():
        its, whose = returns.get(role, {}), f"{role.capitalize()}'s"
        found.figure(f"{role}_irr", f"{whose} IRR", its.get("irr"), FRACTION)
        for key, label in (("lcoe", "LCOE"), ("break_even_price", "break-even price")):
            found.figure(f"{role}_{key}", f"{whose} {label}", its.get(key), "per MWh", currency=currency)


def _plant(view: LineView, role: str) -> str:
    site, capacity_mw = getattr(view.line, f"{role}_site"), view.plan[role][f"{role}_mw"]
    kind, where = view.study.all_sites[site].kind, "" if site == role else f" at '{site}'"
    return f"{megawatts(capacity_mw)} of {'plant' if kind == 'output' else kind}{where}" if capacity_mw else "no plant"


def _capacities(view: LineView) -> str:
    leader, follower = (_plant(view, role) for role in ROLES)
    if not view.built:
        return (
            "Nothing at the stated fee. The leader loses money even on its best plan, which has "
            f"{leader} for itself and {follower} for the follower."
        )
    told = f"The leader builds the line and {leader}. The follower builds {follower}."
    top_mw = values(view.line.capacity_mw)[-1]
    if capped := [f"the {role}" for role in ROLES if view.plan[role][f"{role}_mw"] >= top_mw]:
        told += f" That is the most that `line.capacity_mw` allows {listing(capped)}, who might otherwise build more."
    return told


def _npv(view: LineView, role: str, returns: Row | None) -> str:
    row, facts = view.plan[role], []
    if returns is None:
        return "The follower has no plant, so its NPV is 0."
    told = f"The {role}'s NPV {'is' if view.built else 'would be'} {view.money(row['mean'])}"
    if role == "leader":
        told += " after paying for the line"
    if row["p10"] is not None:
        told += f" (P10 to P90: {view.money(row['p10'])} to {view.money(row['p90'])})"
        cause = "" if view.risk.energy or view.risk.price or view.risk.capex else " from the weather alone"
        facts.append(f"its chance of a loss{cause} is {chance(row['chance_of_loss'])}")
    if view.line.costs:
        rate = returns["irr"]
        facts.append(f"it has no IRR, as {returns['no_irr']}" if rate is None else f"its IRR is {rate:.1%}")
        for key, name in (("lcoe", "LCOE"), ("break_even_price", "break-even price")):
            if returns[key] is not None:
                facts.append(f"its {name} is {view.money(returns[key])} per MWh")
    return f"{told}; {listing(facts)}." if facts else f"{told}."


def _curtailment(view: LineView) -> str:
    shares = {"both": curtailed_share(*ROLES), **{role: curtailed_share(role) for role in ROLES}}
    both, leader, follower = view.arranged("leader_first").select(**shares).row(0)
    if both is None:
        return "None, as no plant is built."
    lost = sum(view.plan[role][f"{role}_curtailed_mwh"] for role in ROLES)
    told = f"{both:.1%} of output is curtailed because it exceeds demand, or {figure(lost / 1e3)} GWh a year."
    if leader is not None and follower is not None:
        told += f" The leader loses {leader:.1%} of its output and the follower {follower:.1%}."
    return f"{told} The NPVs allow for this."


def _fees(view: LineView, fees: FeeChoice) -> str:
    def worded(runs: list[Run]) -> str:
        ends = dict.fromkeys((runs[0][0], runs[-1][1]))
        return f"{spans(runs)} of the price ({' to '.join(view.money(fee * view.price) for fee in ends)} per MWh)"

    fee, test = view.case["fee"], "the follower builds and the leader's NPV is positive"
    if view.plan["leader"]["p10"] is not None:
        test += f" with a chance of at least {percent(view.line.confidence)}"
    if fees.viable:
        verdict = "is" if any(low <= fee <= high for low, high in fees.viable) else "is not"
        return f"{worded(fees.viable)}. At those fees {test}. The stated {percent(fee)} {verdict} one of them."
    if fees.paying:
        return (
            f"None is safe: there is no fee at which {test}. At {worded(fees.paying)} the follower builds and the "
            "leader's expected NPV is positive, but less surely."
        )
    return "None. At every fee from 0 to 99% of the price, either the leader loses money or the follower stays out."


def _rival(view: LineView) -> str:
    cheaper, known = (view.arranged(name, 0.8).row(0, named=True) for name in ("leader_committed", "leader_first"))
    if not cheaper["follower_mw"] and not known["follower_mw"]:
        return "It stays out even if its costs are 20% lower."
    return (
        f"If its costs prove 20% lower once the leader has built, it builds {megawatts(cheaper['follower_mw'])}, and "
        f"the leader's NPV is {view.money(cheaper['mean'])}. Had the leader known, its best plan would be "
        f"{megawatts(known['leader_mw'])}, for {view.money(known['mean'])}."
    )


def _widest_swings(view: LineView) -> str:
    told = [
        f"For the {role} it is the {top['input'].lower()} ({top['change']}): its NPV runs from "
        f"{view.money(min(top['low'], top['high']))} to {view.money(max(top['low'], top['high']))}."
        for role in (ROLES if view.built else ROLES[:1])
        for top in swings(view, role).head(1).iter_rows(named=True)
    ]
    return " ".join(told) or "Nothing, as nothing is built or spent."
