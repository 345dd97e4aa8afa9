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
    return market.level * earnings(market, "pro_rata", mw).sum() - market.investors.cost @ mw


def profit(market, rule, mw, who):
    """What an investor seeks. A leader has the others' fees too."""
    if rule == "one_owner":
        return surplus(market, mw)
    earned = earnings(market, rule, mw)
    kept = (1 - market.fee) * earned[who] + (market.fee * earned.sum() if who == market.investors.leader else 0)
    return market.level * kept - market.investors.cost[who] * mw[who]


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
        np.r_[investors.cost, -market.level * hours.weight],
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
    price = market.level * hours.weight / hours.duration
    network.add("Generator", "sales", bus="behind", p_nom=1, p_min_pu=-room, p_max_pu=0, marginal_cost=price)
    return network


def pypsa_optimum(network):
    """The sizes and the surplus."""
    network.optimize(solver_name="highs", log_to_console=False, include_objective_constant=False, progress=False)
    return network.generators["p_nom_opt"].to_numpy()[:-1], -network.objective
