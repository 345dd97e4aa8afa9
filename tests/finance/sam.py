"""NREL's System Advisor Model, with everything that gridstake does not model turned off."""

import numpy as np
from PySAM import Singleowner

_UNUSED = (
    "construction_financing_cost",
    "cost_debt_closing",
    "cost_debt_fee",
    "dscr_reserve_months",
    "months_working_reserve",
    "reserves_interest",
    "debt_percent",
    "depr_alloc_macrs_5_percent",
    "depr_alloc_macrs_15_percent",
    "depr_alloc_sl_15_percent",
    "depr_alloc_sl_20_percent",
)


def single_owner(finance, price, mwh, outlay, opex):
    """The outputs of the Single Owner model. `finance` is that section of a study, as plain data."""
    life, inflation = finance["life_years"], finance.get("inflation", 0)
    curve, contract, tax, debt = (finance.get(key) for key in ("price_curve", "contract", "tax", "debt"))
    real = [curve[min(year, len(curve) - 1)] if curve else price for year in range(life)]
    if contract:
        real[: contract["years"]] = [contract["strike_per_mwh"]] * contract["years"]
    written_off = tax["write_off_years"] if tax else life
    inputs = dict.fromkeys(_UNUSED, 0) | {
        "analysis_period": life,
        "real_discount_rate": 100 * finance["discount_rate"],
        "gen": np.full(8760, 1000 * mwh / 8760),
        "degradation": [100 * finance.get("ageing", 0)],
        "total_installed_cost": outlay,
        "om_fixed": [opex],
        "om_capacity": [0],
        "ptc_fed_amount": [0],
        # SAM takes a list of prices as nominal, and per kWh.
        "ppa_price_input": [level / 1000 * (1 + inflation) ** year for year, level in enumerate(real)],
        "ppa_escalation": 0,
        "dispatch_tod_factors": [1] * 9,
        "federal_tax_rate": [100 * tax["rate"] if tax else 0],
        "state_tax_rate": [0],
        "depr_alloc_custom_percent": 100,
        "depr_custom_schedule": [100 / written_off] * written_off,
        "debt_option": 0,
        "term_tenor": 1,
    }
    if debt:
        inputs |= {
            "debt_option": 1,
            "dscr": debt["dscr"],
            "term_int_rate": 100 * debt["rate"],
            "term_tenor": debt["years"],
            "dscr_limit_debt_fraction": 1,
            "dscr_maximum_debt_fraction": 100 * debt.get("max_share", 1),
        }
    model = Singleowner.default("WindPowerSingleOwner")
    model.FinancialParameters.inflation_rate = 100 * inflation
    for name, value in inputs.items():
        model.value(name, value)
    model.execute()
    return model.Outputs.export()
