"""A trading battery as the linear programme that defines it, in the battery's own units."""

import numpy as np
from scipy import optimize, sparse


def programme(keys, openings):
    """For `linprog`. The variables are each hour's cut taken in, delivery held back, discharge and charge."""
    hours = len(openings.weight)
    one, none = sparse.eye(hours), sparse.csr_array((hours, hours))
    inflow, outflow = keys.charge_efficiency * one, one / keys.discharge_efficiency
    start = np.zeros(hours)
    start[0] = keys.mwh * (keys.floor if keys.initial is None else keys.initial)
    most = (
        openings.cut_mw,
        openings.spare_mw,
        np.minimum(openings.room_mw, keys.mw),
        np.full(hours, keys.ceiling * keys.mwh),
    )
    least = np.r_[np.zeros(3 * hours), np.full(hours, keys.floor * keys.mwh)]
    return {
        "c": np.r_[np.zeros(hours), openings.weight, -openings.weight, np.zeros(hours)],
        "A_eq": sparse.hstack([-inflow, -inflow, outflow, one - sparse.eye(hours, k=-1)]),
        "b_eq": start,
        "A_ub": sparse.hstack([one, one, none, none]),
        "b_ub": np.full(hours, keys.mw),
        "bounds": np.c_[least, np.concatenate(most)],
    }


def most_earned(keys, openings):
    """The price-weighted MWh that the battery adds, by HiGHS."""
    solved = optimize.linprog(**programme(keys, openings), method="highs")
    assert solved.success
    return -solved.fun
