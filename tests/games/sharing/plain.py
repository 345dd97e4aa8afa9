"""The sharing game written the slow and obvious way."""

import itertools
import math

import numpy as np


def load_factors(game, hour):
    """By bus."""
    return dict(zip(game.feeder["bus"], hour.get("bus_factors") or itertools.repeat(hour["load_factor"]), strict=False))


def loads(game, hour, role):
    factors = load_factors(game, hour)
    return {bus: factors[bus] * kw for bus, kind, kw in game.feeder["bus", "role", "p_kw"].rows() if kind == role}


def tariffs(game, hour):
    """The retail price and the export rate."""
    retail, export = hour["retail_per_kwh"], hour["export_per_kwh"]
    return (
        hour["wholesale_per_kwh"] + game.market.markup_per_kwh if retail is None else retail,
        hour["wholesale_per_kwh"] if export is None else export,
    )


def panel_kw(game, hour):
    return game.panels.watts / 1000 * game.panels.efficiency * hour["pv_factor"]


def trade(game, hour, panels, sharing=True):
    """An hour's revenue, price and each consumer's purchase: try every price, and serve the keenest first."""
    market, (retail, export) = game.market, tariffs(game, hour)
    own, output, export = sum(loads(game, hour, "prosumer").values()), panels * panel_kw(game, hour), max(export, 0)
    if output <= own:
        return -retail * (own - output), None, {}
    weights, wanted = dict(game.feeder["bus", "weight"].rows()), loads(game, hour, "consumer")
    keenest_first = sorted(wanted, key=lambda bus: -weights[bus])
    willing = {bus: retail + market.emissions_per_kwh * weights[bus] for bus in keenest_first}
    cap = math.inf if market.max_premium_per_kwh is None else retail + market.max_premium_per_kwh
    best = export * (output - own), None, {}
    for price in [min(most, cap) for most in willing.values()] if sharing else ():
        left, bought = output - own, {}
        for most, alike in itertools.groupby(willing, key=willing.get):
            demands = {bus: wanted[bus] for bus in alike}
            if most >= price and (taken := min(left, sum(demands.values()))):
                bought |= {bus: taken * demand / sum(demands.values()) for bus, demand in demands.items() if demand}
                left -= taken
        revenue = ((1 - market.fee) * price - market.network_charge_per_kwh) * sum(bought.values()) + export * left
        if revenue > best[0] + 1e-12:
            best = revenue, price, bought
    return best


def savings(game, panels):
    """What each prosumer saves in a year before O&M, from the cash that changes hands in each hour."""
    saved = dict.fromkeys(panels, 0)
    for hour in game.hours.to_dicts():
        retail, load = tariffs(game, hour)[0], loads(game, hour, "prosumer")
        net = {bus: count * panel_kw(game, hour) - load[bus] for bus, count in panels.items()}
        spare, short = sum(max(kw, 0) for kw in net.values()), sum(max(-kw, 0) for kw in net.values())
        sold_outside = trade(game, hour, sum(panels.values()))[0] if spare > short else 0
        for bus, kw in net.items():
            cash = kw / spare * (retail * min(spare, short) + sold_outside) if kw > 0 else retail * kw
            saved[bus] += 365 * hour["probability"] * (cash + retail * load[bus])
    return saved


def revenue(game, panels, sharing=True):
    return sum(hour["probability"] * trade(game, hour, panels, sharing)[0] for hour in game.hours.to_dicts())


def backward(profiles, keep):
    """Delete whichever day leaves the least total distance, worked out afresh each time."""

    def distances(kept):
        return np.array([[math.dist(day, profiles[other]) for other in kept] for day in profiles])

    kept = list(range(len(profiles)))
    while len(kept) > keep:
        kept.remove(min(kept, key=lambda gone: round(distances([k for k in kept if k != gone]).min(axis=1).sum(), 9)))
    return kept, np.bincount(distances(kept).argmin(axis=1)).tolist()


def power_flow(feeder, factors, pv_kw):
    """Voltages in per unit, currents in A and the loss in kW, from phasors of one phase in volts and ohms."""
    buses = feeder.to_dicts()
    nominal = 1000 * buses[0]["base_kv"] / math.sqrt(3)
    volts = {bus["bus"]: complex(nominal * buses[0]["set_pu"]) for bus in buses}
    for _ in range(25):
        amperes = {}
        for bus in buses:
            kw, kvar = (
                factors[bus["bus"]] * bus["p_kw"] - pv_kw.get(bus["bus"], 0),
                factors[bus["bus"]] * bus["q_kvar"] - bus["cap_kvar"],
            )
            amperes[bus["bus"]] = (1000 / 3 * complex(kw, kvar) / volts[bus["bus"]]).conjugate()
        for bus in buses[:0:-1]:
            amperes[bus["parent"]] += amperes[bus["bus"]]
        for bus in buses[1:]:
            volts[bus["bus"]] = volts[bus["parent"]] - complex(bus["r_ohm"], bus["x_ohm"]) * amperes[bus["bus"]]
    lines = buses[1:]
    return (
        [abs(volts[bus["bus"]]) / nominal for bus in lines],
        [abs(amperes[bus["bus"]]) for bus in lines],
        sum(3 * bus["r_ohm"] * abs(amperes[bus["bus"]]) ** 2 for bus in lines) / 1000,
    )


def placements(game, limits, total):
    """The expected loss of every placement of `total` panels that keeps every limit in every hour."""
    prosumers, rating_kw = game.feeder.filter(role="prosumer"), game.panels.watts / 1000
    ratings = [rating or limits.max_a or math.inf for rating in game.feeder["max_a"][1:]]
    hours = []
    for hour in game.hours.to_dicts():
        each = panel_kw(game, hour)
        if tariffs(game, hour)[1] < 0 and total:
            used = sum(loads(game, hour, "prosumer").values()) + sum(trade(game, hour, total)[2].values())
            each = min(each, used / total)
        hours.append((hour["probability"], load_factors(game, hour), each))
    found = {}
    roofs = [total if kw is None else min(total, int(kw / rating_kw)) for kw in prosumers["max_kw"]]
    for counts in itertools.product(*(range(roof + 1) for roof in roofs)):
        if sum(counts) != total:
            continue
        loss = 0
        for probability, factors, each in hours:
            pv_kw = {bus: count * each for bus, count in zip(prosumers["bus"], counts, strict=True)}
            voltages, currents, lost = power_flow(game.feeder, factors, pv_kw)
            if min(voltages) < limits.min_pu or max(voltages) > limits.max_pu or np.greater(currents, ratings).any():
                break
            loss += probability * lost
        else:
            found[counts] = loss
    return found
