"""The game as its definition reads: loops over users and hours, and every combination of choices in turn.

A choice is "nothing", "lease" or the share built. Tariffs are the retail blocks, the rent and the surplus tariff.
"""

import itertools
import math

import numpy as np
from scipy import optimize, sparse


def annuity(rate, years):
    return rate * (1 + rate) ** years / ((1 + rate) ** years - 1) if rate else 1 / years


def maximise(objective, bounds, at_most=(), equal=()):
    """A linear programme over named variables, whose constraints are ({name: factor}, limit). None if infeasible."""
    column = {name: index for index, name in enumerate(bounds)}

    def matrix(rows):
        if not rows:
            return None, None
        cells = [(factor, at, column[name]) for at, (row, _) in enumerate(rows) for name, factor in row.items()]
        factors, *where = zip(*cells, strict=True)
        return sparse.coo_array((factors, where), (len(rows), len(column))), [limit for _, limit in rows]

    costs = [-objective.get(name, 0) for name in bounds]
    found = optimize.linprog(costs, *matrix(at_most), *matrix(equal), bounds=list(bounds.values()))
    assert found.status in (0, 2), found.message
    return -found.fun if found.status == 0 else None


class Game:
    def __init__(self, users, hours, loads, terms):
        self.users, self.terms = users.to_dicts(), terms
        self.hours = [hour | {"loads": loads[:, at]} for at, hour in enumerate(hours.to_dicts()) if hour["weight"]]
        self.everyone = range(len(self.users))
        self.tariffs = [*terms.tariffs.retail, terms.tariffs.rent, terms.tariffs.surplus]
        self.lines = {(user, choice): self.line(user, choice) for user in self.everyone for choice in self.menu(user)}
        kwh = -sum(self.lines[user, "nothing"][0][:-2] for user in self.everyone)
        self.load_shares = kwh / kwh.sum()
        starts = [block.start for block in terms.tariffs.retail]
        self.max_mean = terms.tariffs.max_mean_retail or self.load_shares @ starts

    def menu(self, user, offered=True):
        site, sites = self.users[user], self.terms.sites
        eligible = site["area_m2"] >= sites.min_area_m2 and site["utilisation"] >= sites.min_utilisation
        return ["nothing", *["lease"] * offered, *sorted(sites.build_shares)] if eligible else ["nothing"]

    def kw(self, user, choice):
        return (
            self.users[user]["area_m2"]
            * self.users[user]["utilisation"]
            * {"nothing": 0, "lease": 1}.get(choice, choice)
        )

    def own_kw(self, user, choice):
        return 0 if choice == "lease" else self.kw(user, choice)

    def rate(self, user):
        rate = self.users[user]["discount_rate"]
        return self.terms.costs.user_discount_rate if rate is None else rate

    def om(self, kw):
        costs = self.terms.costs
        return kw * costs.om_per_kw_year + sum(
            hour["weight"] * kw * hour["pv"] * costs.om_per_kwh for hour in self.hours
        )

    def reservation(self, user, choice):
        site = self.users[user]
        rent = self.terms.sites.reservation_rent if site["reservation_rent"] is None else site["reservation_rent"]
        return rent * site["site_factor"] * site["area_m2"] if choice == "lease" else 0

    def line(self, user, choice):
        """What the user receives per unit of each tariff, and its own yearly cost."""
        site, costs, kw = self.users[user], self.terms.costs, self.own_kw(user, choice)
        receipts = np.zeros(len(self.tariffs))
        for hour in self.hours:
            block = next(at for at, b in enumerate(self.terms.tariffs.retail) if hour["clock"].hour in b.hours)
            short = hour["loads"][user] - kw * hour["pv"]
            receipts[block if short > 0 else -1] -= hour["weight"] * short
        if choice == "lease":
            receipts[-2] = site["site_factor"] * site["area_m2"]
        plant = kw * costs.install_per_kw * annuity(self.rate(user), costs.life_years)
        return receipts, plant + self.om(kw) + self.reservation(user, choice)

    def outcome(self, user, choice, tariffs):
        receipts, cost = self.lines[user, choice]
        return receipts @ tariffs - cost

    def limits(self):
        bounds = {at: (tariff.min, tariff.max) for at, tariff in enumerate(self.tariffs)}
        return bounds, [(dict(enumerate(self.load_shares)), self.max_mean)]

    def best_takings(self, choices, offered):
        """The most that users pay, net, at allowed tariffs at which none would rather choose otherwise."""
        bounds, at_most = self.limits()
        for user, choice in enumerate(choices):
            receipts, cost = self.lines[user, choice]
            for other in self.menu(user, offered):
                other_receipts, other_cost = self.lines[user, other]
                at_most.append((dict(enumerate(other_receipts - receipts)), other_cost - cost))
        paid = -sum(self.lines[user, choice][0] for user, choice in enumerate(choices))
        return maximise(dict(enumerate(paid)), bounds, at_most)

    def running(self, choices):
        """The operator's result apart from what passes between it and the users."""
        terms, costs, storage = self.terms, self.terms.costs, self.terms.storage
        leased = sum(self.kw(user, choice) for user, choice in enumerate(choices) if choice == "lease")
        power, energy, fee = (storage.power_kw, storage.energy_kwh, storage.fee_per_kwh) if storage else (0, 0, 0)
        kept = math.sqrt(storage.round_trip_efficiency) if storage else 1
        cycles = {}
        for at, hour in enumerate(self.hours):
            cycles.setdefault(hour["cycle"], []).append(at)
        before = {at: cycle[place - 1] for cycle in cycles.values() for place, at in enumerate(cycle)}

        objective, bounds, at_most, equal = {}, {}, [], []
        for at, hour in enumerate(self.hours):
            short = [hour["loads"][u] - self.own_kw(u, choice) * hour["pv"] for u, choice in enumerate(choices)]
            supply = leased * hour["pv"] + sum(max(-kw, 0) for kw in short)
            load_share = terms.ancillary.max_load_share
            ancillary = terms.ancillary.price_per_kw_year / 8760 + hour["ancillary_price"]
            flows = {
                "buy": (None, -hour["wholesale"] - terms.connection.import_charge_per_kwh),
                "sell": (terms.connection.export_limit_kw, hour["wholesale"]),
                "use": (supply, 0),
                "offer": (load_share and load_share * sum(hour["loads"]), ancillary),
                "charge": (None, -fee - hour["storage_fee"]),
                "discharge": (None, -fee - hour["storage_fee"]),
                "reserve": (None, 0),
                "level": (energy, 0),
            }
            for name, (most, income) in flows.items():
                bounds[name, at], objective[name, at] = (0, most), hour["weight"] * income
            buy, sell, use, offer, charge, discharge, reserve, level = ((name, at) for name in flows)
            equal.append(({buy: 1, use: 1, discharge: 1, sell: -1, charge: -1}, sum(max(kw, 0) for kw in short)))
            equal.append(({level: 1, ("level", before[at]): -1, charge: -kept, discharge: 1 / kept}, 0))
            at_most.append(({offer: 1, reserve: -1}, terms.ancillary.leased_share * leased))
            at_most.append(({charge: 1, discharge: 1, reserve: 1}, power))
            at_most.append(({reserve: 1 / kept, level: -1}, 0))
        per_kw = (costs.install_per_kw + costs.regulation_per_kw) * annuity(
            costs.operator_discount_rate, costs.life_years
        )
        fixed = leased * per_kw + self.om(leased) + (power * storage.fee_per_kw_year if storage else 0)
        return maximise(objective, bounds, at_most, equal) - fixed

    def profit(self, choices, tariffs):
        return self.running(choices) - sum(self.lines[u, choice][0] @ tariffs for u, choice in enumerate(choices))

    def profits(self):
        """The best profit from each combination of choices that some allowed tariffs bring about, by offer or none."""
        cap, found = self.terms.sites.max_total_kw, {}
        for offered in (True, False):
            for choices in itertools.product(*(self.menu(user, offered) for user in self.everyone)):
                if cap is not None and sum(self.kw(user, choice) for user, choice in enumerate(choices)) > cap:
                    continue
                if (takings := self.best_takings(choices, offered)) is not None:
                    found[offered, choices] = takings + self.running(choices)
        return found

    def regret(self, choices, tariffs, offered):
        return max(
            self.outcome(user, other, tariffs) - self.outcome(user, choice, tariffs)
            for user, choice in enumerate(choices)
            for other in self.menu(user, offered)
        )

    def behavioural_choice(self, user, tariffs, behaviour):
        """The paper's equations 1 to 6, with values relative to doing nothing."""
        site, costs = self.users[user], self.terms.costs
        hope = behaviour.expectation if site["expectation"] is None else site["expectation"]
        life = sum(((1 + behaviour.inflation) / (1 + self.rate(user))) ** (y + 1) for y in range(costs.life_years))
        best = (0, "nothing")
        for mode, choices in (("lease", self.menu(user)[1:2]), ("build", self.menu(user)[2:])):
            values, most = {}, -math.inf
            for choice in choices:
                worth = life * (self.lines[user, choice][0] - self.lines[user, "nothing"][0])
                kw = self.own_kw(user, choice)
                cost = kw * costs.install_per_kw + life * (self.om(kw) + self.reservation(user, choice))
                values[choice] = worth @ tariffs - cost
                most = max(most, maximise(dict(enumerate(worth)), *self.limits()) - cost)
            if most > hope:
                choice = max(values, key=values.get)
                factor = math.exp(values[choice] / most - 1) - math.exp(hope / most - 1)
                best = max(best, (site[f"{mode}_weight"] * factor, choice), key=lambda scored: scored[0])
        return best[1]
