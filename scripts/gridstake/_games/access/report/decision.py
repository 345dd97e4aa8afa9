"""In words: whether to accept the connection, what to build, and what pays."""

from collections.abc import Iterator

import polars as pl

from gridstake._core.errors import listing
from gridstake._games.access.decision.choice import Choice, Row, best_of, chance_of_loss, described, design_of
from gridstake._games.access.decision.value import FIRM, OFFERED, Appraisal
from gridstake._games.access.report.view import AccessView
from gridstake._games.access.tables import VALUE, YEARS
from gridstake._report.answers import Answers
from gridstake._report.words import RULE_NAMES, amount, percent
from gridstake._sampling.study import Risk


def answer_decision(found: Answers, view: AccessView) -> None:
    access, choice, terms = view.access, view.choice(), view.terms
    appraisal = Appraisal.of(view.tables.read(YEARS), access.rules[0], access, terms, view.basis.risk or Risk())
    found.decision, found.premise = choice.sentence(), _terms(view)
    choice.add_figures(found)
    found.investments.append(appraisal.investment(design_of(choice.best)))
    found.left_out += _left_out(view, choice)

    found.finding("The best design", _worth(view, choice.best))
    if choice.asked != choice.best:
        less = amount(choice.best["npv"] - choice.asked["npv"], access.currency)
        found.finding("Your design", f"{_worth(view, choice.asked)} Its NPV is {less} below the best.")
    found.finding("A firm connection", _firm(choice))
    for key, question, part in (("battery_mwh", "The battery", "battery"), ("beside_mw", "The second plant", "plant")):
        if any(access.sweeps()[key]):
            found.finding(question, _whether_it_pays(choice, key, part))
    if others := list(_otherwise(view, appraisal, choice)):
        found.finding("If things were otherwise", " ".join(others))


def _terms(view: AccessView) -> str:
    terms, currency = view.terms, view.access.currency
    first, last = (amount(level, currency) for level in (terms.levels[0], terms.levels[-1]))
    price = f"{first} per MWh" if len(set(terms.levels)) == 1 else f"a price curve from {first} to {last} per MWh"
    if terms.contract_years:
        price = f"{amount(terms.strike, currency)} per MWh under contract for {terms.contract_years} years, or {price}"
    tax = f"after {percent(terms.tax_rate)} tax" if terms.tax_rate else "before tax"
    return (
        f"NPVs are {tax}, over {terms.life_years:.4g} years at {percent(terms.discount_rate)} real, selling at {price}."
    )


def _left_out(view: AccessView, choice: Choice) -> Iterator[str]:
    terms, best, asked = view.terms, design_of(choice.best), view.access.offer()
    if not view.access.own.export_mw and best.capacity_mw + best.beside_mw > asked.capacity_mw + asked.beside_mw:
        yield "The best design needs a larger connection than yours, which may cost more or lose its place."
    if terms.ageing:
        yield "Ageing scales what is delivered, and so does not ease curtailment."
    expected = view.expected(view.rules[0], best)
    if terms.contract_years and view.basis.price and expected["unpaid_mwh"] > 0:
        share = expected["unpaid_mwh"] / expected["delivered_mwh"]
        yield f"The contract is taken to pay in hours of zero or negative price, which have {share:.1%} of the energy."
    battery = view.access.own.battery
    if terms.contract_years and battery and battery.trades and any(view.access.sweeps()["battery_mwh"]):
        yield "The battery trades on market prices even under the contract, where that only loses energy."


def _worth(view: AccessView, row: Row) -> str:
    currency, design = view.access.currency, design_of(row)
    told = f"{described(design, view.access)} costs {amount(row['outlay'], currency)}, and has an NPV of "
    told += amount(row["npv"], currency)
    if row["npv_p10"] is not None:
        low, high = (amount(row[end], currency) for end in ("npv_p10", "npv_p90"))
        told += f" ({low} to {high}; chance of loss {chance_of_loss(row)})"
    why = "nothing is paid at the start" if row["outlay"] <= 0 else "no rate makes its cash repay the outlay"
    told += f" and no IRR, as {why}." if row["irr"] is None else f" and an IRR of {row['irr']:.1%}."
    told += f" {view.expected(view.rules[0], design)['curtailed_share']:.1%} of its output is cut"
    if row["break_even_price"] is not None:
        told += f", and it breaks even at a level price of {amount(row['break_even_price'], currency)} per MWh"
    return f"{told}."


def _firm(choice: Choice) -> str:
    best, access = choice.best_firm, choice.access
    design, npv = described(design_of(best), access), amount(best["npv"], access.currency)
    if best["npv"] <= 0:
        return f"Even with nothing cut for the network no design pays: {design} has an NPV of {npv}."
    told = (
        f"With nothing cut for the network, the best design is {design}, with an NPV of {npv}. So a firm connection is "
        f"worth paying {amount(choice.firm_worth, access.currency)} more for, after any tax."
    )
    if "largest" in choice.edges(best).values():
        told += " That design is the largest tried, so the figure grows with the range."
    if design_of(best) != design_of(choice.asked):
        adds = choice.value_of(access.offer(), FIRM)["npv"] - choice.asked["npv"]
        told += f" To your design as it stands, it would add {amount(adds, access.currency)}."
    return told


def _whether_it_pays(choice: Choice, key: str, part: str) -> str:
    access, unit = choice.access, "MWh" if key == "battery_mwh" else "MW"
    if 0 not in access.sweeps()[key]:
        return f"Every design has one. To see whether it pays, add 0 to `candidate.{key}`."
    with_one, without = (best_of(choice.offered.filter(has)) for has in (pl.col(key) > 0, pl.col(key) == 0))
    gain = with_one["npv"] - without["npv"]
    wear = ", before any wear or replacement" if gain > 0 and key == "battery_mwh" else ""
    return (
        f"It {'pays' if gain > 0 else 'does not pay'}{wear}: the best design with one, which has a {part} of "
        f"{with_one[key]:g} {unit}, is worth {amount(abs(gain), access.currency)} {'more' if gain > 0 else 'less'} "
        "than the best without."
    )


def _otherwise(view: AccessView, appraisal: Appraisal, choice: Choice) -> Iterator[str]:
    """What the best design would be worth, held as it is."""
    access, design, npv = view.access, design_of(choice.best), choice.best["npv"]
    cases = {f"under {RULE_NAMES[rule]}": view.choice(rule).value_of(design)["npv"] for rule in access.rules[1:]}
    if view.queue_in_doubt:
        cases["if the whole queue is built"] = appraisal.only(design).all_built().values()["npv"].item()
    sizes = {key: size for key, size in design._asdict().items() if key != "place"}
    places = view.tables.read(VALUE).filter(access_rule=access.rules[0], connection=OFFERED, **sizes)
    ends = places.sort("place")[[0, -1]].remove(place=design.place)
    cases |= {f"at place {place}": value for place, value in ends["place", "npv"].rows()}
    if cases:
        worded = (f"{amount(value, access.currency)} {case}" for case, value in cases.items())
        yield f"The NPV of the best design would be {listing(worded)}."
    if error := access.flow_error:
        firm = choice.value_of(design, FIRM)["npv"]
        nothing = view.terms.npv(appraisal.investment(design).project._replace(delivered_mwh=0, earning_mwh=0))
        less, more = firm - (firm - npv) / error, max(firm - (firm - npv) * error, nothing)
        yield (
            f"If the approximate flows overstate the loss {error:g} times, it would be "
            f"{amount(less, access.currency)}; if they understate it as much, {amount(more, access.currency)}. No "
            "range here allows for that."
        )
