"""Cash flows as docs/finance.md states them, a year at a time."""


def year_by_year(keys, price, project, payer=None):
    """The project's cash in each year from 0. `payer` is the keys of who pays it."""

    def market(its, year):
        curve = its.get("price_curve") or [price]
        grown = ((1 + its.get("inflation", 0)) * (1 - its.get("ageing", 0))) ** (year - 1)
        return grown, grown * curve[min(year, len(curve)) - 1]

    contract, tax, cash = keys.get("contract"), keys.get("tax"), [-project.outlay]
    for year in range(1, int(keys["life_years"]) + 1):
        grown, level = market(keys, year)
        fixed = contract and year <= contract["years"]
        sales = grown * contract["strike_per_mwh"] * project.delivered_mwh if fixed else level * project.earning_mwh
        fees = market(payer, year)[1] * project.received[0][1] if payer and year <= payer["life_years"] else 0
        opex = (1 + keys.get("inflation", 0)) ** (year - 1) * project.opex
        ebitda = sales + fees - level * (project.paid_mwh + project.running_mwh) - opex
        allowance = project.outlay / tax["write_off_years"] if tax and year <= tax["write_off_years"] else 0
        cash.append(ebitda - (tax["rate"] if tax else 0) * (ebitda - allowance))
    return cash
