"""The comparison and the network as their definitions read, for one realisation."""

from collections import defaultdict

import numpy as np

from tests.grid.plain import RULES

DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def outcomes(rule, rated, prices, per_mw, limits, times):
    """Each generator's figures for a year, by name. `per_mw` is by generator and hour."""
    rated, outputs, years = np.array(rated), np.array(per_mw).T * rated, len(limits) / 8760
    cuts = np.array(list(RULES[rule](rated.tolist(), outputs.tolist(), list(limits))), float)
    months, hours = np.array([(time.month, time.hour) for time in times]).T
    return {
        "generated_mwh": outputs.sum(axis=0) / years,
        "curtailed_mwh": cuts.sum(axis=0) / years,
        "curtailed_share": cuts.sum(axis=0) / outputs.sum(axis=0),
        "lost_revenue": cuts.sum(axis=0) / years * prices,
        "uncurtailed_capacity_factor": outputs.mean(axis=0) / rated,
        "capacity_factor": (outputs - cuts).mean(axis=0) / rated,
        "events": (cuts > 1e-9).sum(axis=0) / years,
        "month": np.array([cuts[months == month].mean(axis=0) * 24 * DAYS[month - 1] for month in np.unique(months)]).T,
        "hour": np.array([cuts[hours == hour].mean(axis=0) * 365 for hour in range(24)]).T,
    }


def relieve(rule, access, offered, own_flows, month):
    """One hour of a network. Returns what each generator then gives, and the cuts by constraint and generator."""
    giving, cuts, bound = dict(offered), {}, set()
    while True:
        before = dict(giving)
        for constraint, effects, room in directions(access, giving, own_flows, month):
            if (overload := -room()) <= 1e-10:
                continue
            bound.add(constraint.name)
            spared = {*constraint.exempt, *(each.name for each in access.generators if each.firm)}
            able = [n for n in giving if n not in spared and effects[n] >= access.threshold and effects[n] > 0]
            theirs = sum(effects[name] * giving[name] for name in able)
            for name in reversed(able):
                if rule == "lifo":
                    cut = min(giving[name], max(-room(), 0) / effects[name])
                else:
                    cut = giving[name] * min(overload / theirs, 1) if theirs else 0
                giving[name] -= cut
                cuts[constraint.name, name] = cuts.get((constraint.name, name), 0) + cut
        if giving == before:
            return giving, cuts, bound


def directions(access, giving, own_flows, month):
    """Each limit in turn: its constraint, its effects, and a function for the room that is left under it."""
    for constraint in access.constraints:
        for sign, limit in ((1, constraint.limit_mw), (-1, constraint.reverse_limit_mw)):
            if isinstance(limit, dict):
                (limit,) = (limit[season] for season, months in access.seasons.items() if month in months)
            if limit is not None:
                given = dict.fromkeys(giving, 1) if constraint.effects is None else constraint.effects
                effects = {name: sign * given.get(name, 0) for name in giving}
                free = limit - sign * own_flows.get(constraint.name, 0)
                yield constraint, effects, lambda e=effects, free=free: free - sum(e[n] * giving[n] for n in giving)


def output(plant, per_mw, hour):
    beside = plant.beside.capacity_mw * per_mw[plant.beside.site][hour] if plant.beside else 0
    return plant.capacity_mw * per_mw[plant.site][hour] + beside


def network(rule, access, per_mw, own_flows, months, weights=None):
    """Totals over the hours, by quantity and name. `per_mw` and `own_flows` have a series for each name."""
    totals = defaultdict(lambda: defaultdict(float))
    stored = {
        each.name: each.battery.mwh * (each.battery.floor if each.battery.initial is None else each.battery.initial)
        for each in access.generators
        if each.battery
    }
    for hour, month in enumerate(months):
        offered = {each.name: output(each, per_mw, hour) for each in access.generators}
        exported = {each.name: min(offered[each.name], each.export_mw or np.inf) for each in access.generators}
        flows = {name: series[hour] for name, series in own_flows.items()}
        weight = 1 if weights is None else weights[hour]
        giving, cuts, bound = relieve(rule, access, exported, flows, month)
        for cause, cut in cuts.items():
            totals["causes"][cause] += cut
        for name in bound:
            totals["binding_hours"][name] += 1
        over = {c.name: -room() for c, _, room in directions(access, giving, flows, month) if room() < -1e-7}
        for name, overload in over.items():
            totals["unrelieved_hours"][name] += 1
            totals["worst_overload_mw"][name] = max(totals["worst_overload_mw"][name], overload)

        for each in access.generators:
            name, battery, cut = each.name, each.battery, offered[each.name] - giving[each.name]
            size = each.export_mw or each.capacity_mw + each.beside_mw
            totals["curtailed_mwh"][name] += cut
            totals["over_export_mwh"][name] += offered[name] - exported[name]
            totals["lost_earning"][name] += cut * weight
            if cut > 1e-10:
                totals["events"][name] += 1
                totals["lost_access_hours"][name] += (size - giving[name]) / size
                if battery:
                    stored[name] = min(stored[name] + min(cut, battery.mw) * battery.charge_efficiency, battery.mwh)
            elif battery:
                rooms = [room() / e[name] for _, e, room in directions(access, giving, flows, month) if e[name] > 0]
                held = (stored[name] - battery.floor * battery.mwh) * battery.discharge_efficiency
                given = max(0, min(battery.mw, held, size - giving[name], *rooms))
                stored[name] -= given / battery.discharge_efficiency
                giving[name] += given
                totals["recovered_mwh"][name] += given
                totals["lost_earning"][name] -= given * weight
        assert all(room() > -1e-7 or c.name in over for c, _, room in directions(access, giving, flows, month))
    return totals
