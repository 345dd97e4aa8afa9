"""The case that the answers are for, and what they leave out."""

from collections.abc import Iterator

from gridstake._core.errors import listing
from gridstake._finance.terms import Terms
from gridstake._games.line.hours import Year, delivered, earning, hours_of
from gridstake._games.line.report.view import LineView
from gridstake._report.words import RULE_NAMES, megawatts, percent
from gridstake._sampling.pair import ROLES, pair_hours
from gridstake._series.record import Record
from gridstake._series.study.sections import PRICE


def premise(view: LineView) -> str:
    costs = [_plant_cost(view, role) for role in ROLES]
    plants = "Each plant costs {}." if costs[0] == costs[1] else "The leader's plant costs {}, and the follower's {}."
    leader, follower = (_terms(view, terms) for terms in view.valuation.terms.values())
    terms = f"{'Both have' if leader == follower else 'The leader has'} {listing(filter(None, leader.values()))}."
    if own := [text or f"no {name}" for name, text in follower.items() if text != leader[name]]:
        terms += f" The follower instead has {listing(own)}."
    return (
        f"Scenario '{view.case['scenario']}', in today's money. A leader pays {view.money(view.line.line_cost)} for a "
        f"line, and a follower pays it {percent(view.case['fee'])} of the price to use it. {plants.format(*costs)} "
        f"{terms} {_market(view)}, and {RULE_NAMES[view.lead['access_rule']]} shares the curtailment."
    )


def _terms(view: LineView, terms: Terms) -> dict[str, str]:
    """Each in words, or blank."""
    first, last = (view.money(terms.levels[year]) for year in (0, min(len(terms.levels), len(terms.years)) - 1))
    price = f"{first} per MWh" if len(set(terms.levels)) == 1 else f"{first} per MWh at first and {last} at last"
    contract = f"a {terms.contract_years}-year contract at {view.money(terms.strike)}" if terms.contract_years else ""
    rates = {"inflation": terms.inflation, "ageing": terms.ageing, "tax": terms.tax_rate}
    return {
        "price": f"hourly prices that average {price}" if view.study.price else f"a price of {price}",
        "contract": contract,
        "life": f"a life of {terms.life_years:.3g} years",
        "discounting": f"a discount rate of {percent(terms.discount_rate)}"
        if terms.discount_rate
        else "no discounting",
        **{name: f"{percent(rate)} {name}" if rate else "" for name, rate in rates.items()},
    }


def _market(view: LineView) -> str:
    demand = view.study.demand
    assert demand
    if demand.flat_mw is not None:
        return f"Together the plants can sell at most {megawatts(demand.flat_mw)}"
    scaled = "" if demand.peak_mw is None else f", which peaks at {megawatts(demand.peak_mw)}"
    return f"The plants can sell no more than each hour's demand{scaled}"


def _plant_cost(view: LineView, role: str) -> str:
    parts, share = [], view.case[f"{role}_cost"]
    if plant := getattr(view.line.costs, role, None):
        parts += [f"{view.money(plant.capex_per_kw)} per kW", f"{view.money(plant.opex_per_kw_year)} per kW a year"]
    if share or not plant:
        parts.append(f"{view.money(share * view.valuation.terms[role].level)} per MWh generated")
    return " plus ".join(parts)


def left_out(view: LineView) -> Iterator[str]:
    risks = {"energy": "the energy yield", "price": "the price level", "capex": "capex"}
    stated = [name for key, name in risks.items() if getattr(view.risk, key)]
    if view.plan["leader"]["p10"] is None:
        yield "The record has no whole year, so the NPVs have no range."
    else:
        fixed = [name for name in risks.values() if name not in stated]
        yield (
            f"Ranges cover {listing(['the weather', *stated]) if stated else 'only the weather'}. They take "
            f"{listing([*fixed, 'running costs', 'demand', 'the access rule'])} as certain"
            f"{': see `risk`' if fixed else ''}."
        )
    yield "Outages of the line, and any other generator."
    if view.line.price_per_mwh is None and view.valuation.money.price_per_mwh is not None:
        yield "The price is the series' past mean, not a forecast: set `price_per_mwh` to your own."
    terms = view.valuation.terms
    if any(its.ageing for its in terms.values()):
        yield "Ageing scales what is delivered, so it does not ease curtailment."
    contracted = [role for role in ROLES if terms[role].contract_years and view.plan[role][f"{role}_mw"]]
    if contracted and view.study.price and (shares := _negative_shares(view, contracted)):
        yield f"The contract also pays in hours of negative price, which hold {listing(shares)}."


def _negative_shares(view: LineView, roles: list[str]) -> list[str]:
    from gridstake._games.line.payoffs import energies_at  # Only this needs numba.

    record = Record.of(view.tables)
    hours = pair_hours(record, view.line.pair(view.study))
    marked = Year.of(hours_of(hours.with_columns(weight=1.0 * (record.values(hours["time"], PRICE) < 0))))
    plan = view.arranged("leader_first").head(1)["leader_mw", "follower_mw"].to_numpy().T
    (its,) = energies_at(view.lead["access_rule"], [marked], plan)
    negative = {role: earning(its, role).item() for role in roles}
    return [f"{mwh / delivered(its, role).item():.1%} of the {role}'s energy" for role, mwh in negative.items() if mwh]
