"""The comparison as its definition reads, for one realisation."""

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
