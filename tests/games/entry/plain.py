"""The entry game written plainly, hour by hour, and one owner's sizes from other tools."""

import logging

import numpy as np
from scipy import optimize, sparse


def earnings(market, rule, mw):
    """Each investor's delivered energy, weighted by price."""
    generated = mw[:, None] * market.hours.output[market.investors.site]
    room = market.line_mw + market.hours.demand_mw
    if rule == "lifo":
        queue = sorted(range(len(mw)), key=lambda each: each != market.investors.leader)
        delivered = np.empty_like(generated)
        delivered[queue] = np.diff(np.minimum(generated[queue].cumsum(axis=0), room), axis=0, prepend=0)
    else:
        total = generated.sum(axis=0)
        delivered = generated * np.minimum(total, room) / np.where(total > 0, total, 1)
    return delivered @ market.hours.weight


def surplus(market, mw):
    return market.rates.earning * earnings(market, "pro_rata", mw).sum() - market.investors.cost @ mw


def profit(market, rule, mw, who):
    """What an investor seeks. A leader has the others' fees too."""
    if rule == "one_owner":
        return surplus(market, mw)
    earned = earnings(market, rule, mw)
    kept = (1 - market.fee) * earned[who] + (market.fee * earned.sum() if who == market.investors.leader else 0)
    return market.rates.earning * kept - market.investors.cost[who] * mw[who]


def best_answer(market, rule, mw, who):
    """The sizes after one investor takes its best, by ternary search on its concave profit."""

    def moved(size):
        return np.where(np.arange(len(mw)) == who, size, mw)

    low, high = 0, market.investors.max_mw[who]
    for _ in range(65):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        if profit(market, rule, moved(left), who) >= profit(market, rule, moved(right), who):
            high = right
        else:
            low = left
    return moved(low)


def regret(market, rule, mw, who):
    return profit(market, rule, best_answer(market, rule, mw, who), who) - profit(market, rule, mw, who)


def linear_programme(market):
    """One owner's largest surplus. The unknowns are the sizes, and then each hour's delivery."""
    hours, investors = market.hours, market.investors
    found = optimize.linprog(
        np.r_[investors.cost, -market.rates.earning * hours.weight],
        A_ub=sparse.hstack([-hours.output[investors.site].T, sparse.eye(len(hours.weight))]),
        b_ub=np.zeros(len(hours.weight)),
        bounds=[(0, most) for most in (*investors.max_mw, *(market.line_mw + hours.demand_mw))],
    )
    return -found.fun


def pypsa_network(market):
    """Plant behind a limit, selling at the hourly price. Its objective is the surplus, negated."""
    import pypsa

    logging.getLogger("pypsa").setLevel(logging.ERROR)
    logging.getLogger("linopy").setLevel(logging.ERROR)
    hours, investors = market.hours, market.investors
    network, room = pypsa.Network(), market.line_mw + hours.demand_mw
    network.set_snapshots(range(len(room)))
    network.snapshot_weightings.loc[:, "objective"] = hours.duration
    network.add("Bus", "behind")
    for number, (site, cost, most) in enumerate(zip(investors.site, investors.cost, investors.max_mw, strict=True)):
        plant = {"p_nom_extendable": True, "p_nom_max": most, "capital_cost": cost, "p_max_pu": hours.output[site]}
        network.add("Generator", f"plant {number}", bus="behind", **plant)
    price = market.rates.earning * hours.weight / hours.duration
    network.add("Generator", "sales", bus="behind", p_nom=1, p_min_pu=-room, p_max_pu=0, marginal_cost=price)
    return network


def pypsa_optimum(network):
    """The sizes and the surplus."""
    network.optimize(solver_name="highs", log_to_console=False, include_objective_constant=False, progress=False)
    return network.generators["p_nom_opt"].to_numpy()[:-1], -network.objective


def rooms(market):
    """By direction and hour."""
    limits, hours = market.limits, market.hours
    own = limits.own_flows(hours.output, hours.flow_mw)[limits.constraint]
    return limits.limit_mw[:, hours.month] - limits.sign[:, None] * own


def delivered_on_network(market, rule, mw):
    """MW by investor and hour: the constraints in order, round and round until nothing changes."""
    limits, room = market.limits, rooms(market)
    sent = mw[:, None] * market.hours.output[market.investors.site]
    adds, was = (limits.sign * limits.effect[:, limits.constraint]).T, np.inf
    while np.abs(sent - was).max() > 1e-11:
        was = sent.copy()
        for its_adds, relief, its_room in zip(adds, limits.relief, room, strict=True):
            over = np.maximum(its_adds @ sent - its_room, 0)
            if rule == "pro_rata":
                sent[relief > 0] *= 1 - np.minimum(over / np.maximum(relief @ sent, 1e-300), 1)
            for each in reversed(market.investors.queue) if rule == "lifo" else ():
                if relief[each]:
                    cut = np.minimum(sent[each], over / relief[each])
                    sent[each] -= cut
                    over = np.maximum(over - cut * relief[each], 0)
    return sent


def profit_on_network(market, rule, mw, who, size=None):
    mw = mw if size is None else np.where(np.arange(len(mw)) == who, size, mw)
    sent, rates = delivered_on_network(market, rule, mw), market.rates
    earning, delivered = sent @ market.hours.weight, sent @ market.hours.duration
    kept = (rates.earning - market.fee * rates.paid) * earning + rates.delivered * delivered
    return kept[who] - market.investors.cost[who] * mw[who]


def network_programme(market):
    """One owner's largest surplus. The unknowns are the sizes, and then each plant's delivery in each hour."""
    hours, investors, limits, rates = market.hours, market.investors, market.limits, market.rates
    count, steps, output = len(investors.site), len(hours.weight), hours.output[investors.site]
    adds, firm = (limits.sign * limits.effect[:, limits.constraint]).T, market.firm
    firm_mw = (firm * investors.max_mw)[:, None] * output
    worth = np.outer(rates.earning + np.zeros(count), hours.weight) + np.outer(
        rates.delivered + np.zeros(count), hours.duration
    )
    offered = sparse.block_diag([-row[:, None] for row in output * ~firm[:, None]])
    found = optimize.linprog(
        np.r_[investors.cost, -worth.ravel()],
        A_ub=sparse.bmat([[offered, sparse.eye(count * steps)], [None, sparse.kron(adds, sparse.eye(steps))]]),
        b_ub=np.r_[np.zeros(count * steps), np.maximum(rooms(market) - adds @ firm_mw, 0).ravel()],
        bounds=[*zip(investors.standing_mw, investors.max_mw, strict=True), *[(0, None)] * (count * steps)],
    )
    return (worth * firm_mw).sum() - found.fun
