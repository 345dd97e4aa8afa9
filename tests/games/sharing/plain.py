"""The sharing game written the slow and obvious way."""

import itertools
import math

import numpy as np


def trade(game, hour, panels, sharing=True):
    """An hour's revenue, price and each consumer's purchase: try every price, and serve the keenest first."""
    market, buses = game.market, game.feeder.to_dicts()
    wholesale = hour["wholesale_per_kwh"]
    retail, export = wholesale + market.markup_per_kwh, max(wholesale, 0)
    own = hour["load_factor"] * sum(bus["p_kw"] for bus in buses if bus["role"] == "prosumer")
    output = panels * game.panels.watts / 1000 * game.panels.efficiency * hour["pv_factor"]
    if output <= own:
        return -retail * (own - output), None, {}
    consumers = sorted((bus for bus in buses if bus["role"] == "consumer"), key=lambda bus: -bus["weight"])
    best = export * (output - own), None, {}
    for last in consumers if sharing else ():
        price, left, bought = retail + market.emissions_per_kwh * last["weight"], output - own, {}
        for weight, alike in itertools.groupby(consumers, key=lambda bus: bus["weight"]):
            demands = {bus["bus"]: hour["load_factor"] * bus["p_kw"] for bus in alike}
            if weight >= last["weight"] and (taken := min(left, sum(demands.values()))):
                bought |= {bus: taken * demand / sum(demands.values()) for bus, demand in demands.items()}
                left -= taken
        revenue = (1 - market.fee) * price * sum(bought.values()) + export * left
        if revenue > best[0] + 1e-12:
            best = revenue, price, bought
    return best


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


def power_flow(feeder, load_factor, pv_kw):
    """Voltages in per unit, currents in A and the loss in kW, from phasors of one phase in volts and ohms."""
    buses = feeder.to_dicts()
    nominal = 1000 * buses[0]["base_kv"] / math.sqrt(3)
    volts = {bus["bus"]: complex(nominal * buses[0]["set_pu"]) for bus in buses}
    for _ in range(25):
        amperes = {}
        for bus in buses:
            kw, kvar = (
                load_factor * bus["p_kw"] - pv_kw.get(bus["bus"], 0),
                load_factor * bus["q_kvar"] - bus["cap_kvar"],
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
    prosumers, panel_kw = game.feeder.filter(role="prosumer"), game.panels.watts / 1000
    ratings = [rating or limits.max_a or math.inf for rating in game.feeder["max_a"][1:]]
    hours = []
    for hour in game.hours.to_dicts():
        each = panel_kw * game.panels.efficiency * hour["pv_factor"]
        if hour["wholesale_per_kwh"] < 0 and total:
            used = hour["load_factor"] * prosumers["p_kw"].sum() + sum(trade(game, hour, total)[2].values())
            each = min(each, used / total)
        hours.append((hour["probability"], hour["load_factor"], each))
    found = {}
    roofs = [total if kw is None else min(total, int(kw / panel_kw)) for kw in prosumers["max_kw"]]
    for counts in itertools.product(*(range(roof + 1) for roof in roofs)):
        if sum(counts) != total:
            continue
        loss = 0
        for probability, load_factor, each in hours:
            pv_kw = {bus: count * each for bus, count in zip(prosumers["bus"], counts, strict=True)}
            voltages, currents, lost = power_flow(game.feeder, load_factor, pv_kw)
            if min(voltages) < limits.min_pu or max(voltages) > limits.max_pu or np.greater(currents, ratings).any():
                break
            loss += probability * lost
        else:
            found[counts] = loss
    return found
