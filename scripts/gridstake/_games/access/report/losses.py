"""In words: what the candidate loses, how sure that is, and what another design would change."""

import polars as pl

from gridstake._core.errors import counted, listing
from gridstake._games.access.decision.choice import described, on_these_flows
from gridstake._games.access.report.view import AccessView
from gridstake._report.answers import FRACTION, Answers
from gridstake._report.words import amount, figure
from gridstake._sampling.study import Risk


def answer_losses(found: Answers, view: AccessView) -> None:
    access, rule, offer = view.access, view.rules[0], view.access.offer()
    expected, name = view.expected(rule), access.own.name
    found.premise = f"{_premise(view)} {found.premise}".strip()
    found.left_out += _left_out(view)
    net = ", net of its battery" if offer.battery_mwh else ""
    for quantity, label, unit, currency in (
        ("curtailed_share", "Output cut in your design", FRACTION, None),
        ("lost_revenue", f"Revenue lost{net}", "a year", access.currency),
        ("curtailed_mwh", "Energy cut", "MWh a year", None),
        ("delivered_mwh", "Energy delivered", "MWh a year", None),
    ):
        years, low, high = (_bands(view, quantity) or [(0, None, None)])[-1]
        headline = not access.costs or quantity == "curtailed_share"
        label += f", {_over(years)}" if years else ""
        found.figure(quantity, label, expected[quantity], unit, (low, high), currency=currency, headline=headline)

    share, revenue = f"{expected['curtailed_share']:.1%}", expected["lost_revenue"]
    if not access.costs:
        told = f"Under {rule}, '{name}' can expect {share} of its output to be cut"
        if revenue < 0:
            told += ", but its battery earns more than that loses"
        else:
            told += f", and to lose {amount(revenue, access.currency)} a year{net}"
        found.decision = on_these_flows(told, access)
    before = ", before its battery recovers any" if offer.battery_mwh else ""
    found.finding(
        "Curtailment",
        f"Under {rule}, your design can expect {share} of its output to be cut, or {figure(expected['curtailed_mwh'])} "
        f"MWh a year{before}. {_ranges(view, 'curtailed_share')}{_otherwise(view, 'curtailed_share')}",
    )
    prices = "hourly prices" if view.basis.price and view.lead.correlation is None else "one price for all hours"
    told = f"At {prices} it can expect to lose {amount(revenue, access.currency)} a year{net}."
    if offer.battery_mwh and access.on_record:
        cut, earns = (view.terms.level * expected[each] for each in ("curtailed_earning_mwh", "battery_earning_mwh"))
        told = (
            f"At {prices} the cuts cost {amount(cut, access.currency)} a year, and the battery earns "
            f"{amount(earns, access.currency)} in {figure(expected['battery_cycles'])} cycles. The loss net of that is "
            f"{amount(revenue, access.currency)}."
        )
    found.finding("Lost revenue", f"{told} {_ranges(view, 'lost_revenue')}{_otherwise(view, 'lost_revenue')}")


def _premise(view: AccessView) -> str:
    access, offer = view.access, view.access.offer()
    export = f", behind an export limit of {access.own.export_mw:g} MW" if access.own.export_mw else ""
    told = [
        f"Your design for '{access.own.name}' is {described(offer, access)}{export}, at place {offer.place} of "
        f"{len(access.generators)} under {view.rules[0]}."
    ]
    if firm := [f"'{generator.name}'" for generator in access.generators if generator.firm]:
        told.append(f"Firm plant is never cut: {listing(firm, 4)}.")
    chances = zip(access.names, access.chances(), strict=True)
    if doubtful := [f"{odds:.0%} for '{name}'" for name, odds in chances if odds < 1]:
        told.append(f"The chance of being built is {listing(doubtful, 4)}.")
    return " ".join(told)


def _left_out(view: AccessView) -> list[str]:
    access, risk = view.access, view.basis.risk or Risk()
    told = ["Changes to the limits, growth in the flows, time lost to outages, and projects that are not listed."]
    if not access.costs and access.on_record:
        told.append("Building costs: add `candidate.costs` for the NPV and the best design.")
    if view.risk is not None:
        varied = {"the weather": True, "which projects are built": view.queue_in_doubt}
        keys = {"`risk.energy`": risk.energy, "`risk.price`": risk.price}
        keys |= {"`risk.capex`": risk.capex} if access.costs else {}
        fixed = listing(key for key, share in keys.items() if not share)
        told.append(
            f"Ranges rest on {counted(view.risk['record_years'][0], 'whole year')} of record, and allow for "
            f"{listing(what for what, counts in (varied | keys).items() if counts)}"
            + (f"; not for {fixed}." if fixed else ".")
        )
    if any(access.sweeps()["battery_mwh"]):
        trades = access.own.battery.trades if access.own.battery else None
        foresight = {
            None: "It only stores what is cut; trading on hourly prices, with `trades: daily`, would earn more.",
            "daily": "It knows the next 48 hours exactly.",
            "perfect": "It knows every hour to come, so its earnings are an upper bound.",
        }
        told.append(f"The battery's wear, replacement and income from balancing services. {foresight[trades]}")
    if access.short_flows == "repeat" and access.flows:
        told.append("Flows are repeated in years that they lack, where they do not follow the weather.")
    return told


def _worded(view: AccessView, quantity: str, value: float) -> str:
    return amount(value, view.access.currency) if quantity == "lost_revenue" else f"{value:.1%}"


def _over(years: int) -> str:
    return "in any one year" if years == 1 else f"over {years} years"


def _bands(view: AccessView, quantity: str) -> list[tuple[int, float | None, float | None]]:
    """The years, P10 and P90 of each horizon, shortest first."""
    if view.risk is None:
        return []
    return view.risk.filter(queue="as_likely", quantity=quantity, rule=view.rules[0])["years", "p10", "p90"].rows()


def _ranges(view: AccessView, quantity: str) -> str:
    spans = [
        f"{_worded(view, quantity, low or 0)} to {_worded(view, quantity, high or 0)} {_over(years)}"
        for years, low, high in _bands(view, quantity)
    ]
    if not spans:
        return "There is no risk band, as that needs a whole year of record."
    return f"From P10 to P90, the loss is {listing(spans)}."


def _otherwise(view: AccessView, quantity: str) -> str:
    """The mean with the whole queue built, and under the other rules."""
    first, *others = view.rules
    found = [f"{_worded(view, quantity, view.expected(rule)[quantity])} under {rule}" for rule in others]
    if view.queue_in_doubt and view.risk is not None:
        mean = view.risk.filter(queue="all_built", quantity=quantity, rule=first)["mean"][0]
        found.insert(0, f"{_worded(view, quantity, mean)} if the whole queue is built")
    return f" Its mean would be {', or '.join(found)}." if found else ""


def answer_designs(found: Answers, view: AccessView) -> None:
    """Every share here is of output cut, before any battery, as in the headline."""
    told = []
    for key, describe in (
        ("capacity_mw", _sizes),
        ("beside_mw", _besides),
        ("battery_mwh", _batteries),
        ("place", _places),
    ):
        rows = view.sweep(key).filter(rule=view.rules[0]).sort(key)
        if rows.height > 1:
            told.append(describe(rows, view))
    if told:
        found.finding("What would change it", " ".join([*told, "Each changes one thing in your design."]))


def _ends_and_own(rows: pl.DataFrame, key: str, own: float) -> str:
    ends = rows.filter(pl.col(key).is_in([rows[key][0], own, rows[key][-1]]))
    return listing(f"{share:.1%} at {mw:g} MW" for mw, share in ends[key, "curtailed_share"].rows())


def _sizes(rows: pl.DataFrame, view: AccessView) -> str:
    own = view.access.offer().capacity_mw
    told, index = f"The cut is {_ends_and_own(rows, 'capacity_mw', own)}", rows["capacity_mw"].to_list().index(own)
    pair = rows.slice(max(index - 1, 0), 2)
    cut, delivered, recovered = (pair[each].diff()[1] for each in ("curtailed_mwh", "delivered_mwh", "recovered_mwh"))
    if (added := delivered - recovered + cut) <= 0:
        return f"{told}."
    smaller, larger = pair["capacity_mw"]
    return f"{told}; of the output added by going from {smaller:g} to {larger:g} MW, {max(cut / added, 0):.0%} is cut."


def _besides(rows: pl.DataFrame, view: AccessView) -> str:
    return f"By the size of the second plant, it is {_ends_and_own(rows, 'beside_mw', view.access.offer().beside_mw)}."


def _batteries(rows: pl.DataFrame, view: AccessView) -> str:
    smallest, *others = rows.iter_rows(named=True)
    battery, own = view.access.own.battery, view.access.offer().battery_mwh
    gains = []
    for row in (row for row in others if row is others[-1] or row["battery_mwh"] == (own or others[0]["battery_mwh"])):
        earns = amount(smallest["lost_revenue"] - row["lost_revenue"], view.access.currency)
        if battery and battery.trades:
            gain = f"earns {earns} more a year, in {figure(row['battery_cycles'])} cycles"
        else:
            gain = f"recovers {figure(row['recovered_mwh'] - smallest['recovered_mwh'])} MWh more a year, worth {earns}"
        gains.append(f"one of {row['battery_mwh']:g} MWh {gain}")
    against = f"a battery of {smallest['battery_mwh']:g} MWh" if smallest["battery_mwh"] else "no battery"
    return f"Against {against}, {'; '.join(gains)}."


def _places(rows: pl.DataFrame, view: AccessView) -> str:
    own = view.access.offer().place
    others = [
        f"{share:.1%} at place {place}" for place, share in rows["place", "curtailed_share"].rows() if place != own
    ]
    return f"Elsewhere in the queue the cut would be {listing(others[:: 1 + (len(others) - 1) // 4])}."
