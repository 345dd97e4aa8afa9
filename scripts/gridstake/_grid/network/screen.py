"""Kernels that find the few of a network's constraints that can bind.

A flow is a fixed part plus some *swings*: one for the load, for each site that the file's plant follows, and for each
new plant. Any share of a swing, from none to all, may be present in an hour, whatever the others do. So what is ruled
out here is ruled out in any weather, and for any plant up to the size given.
"""

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.kernel import inner, kernel

_HALVINGS = 16


@kernel
def can_overload(
    terms: Floats, effects: Floats, least_effect: Floats, diverted: Floats, lost: Integers, limit_mw: Floats
) -> Integers:
    """Each branch, case and sign whose flow can pass its limit while some new plant has its `least_effect` on it.

    `terms` is by branch: its fixed flow and then its swings. `effects` is by branch and plant, and `diverted` by branch
    and case. `lost` is the branch that each case loses. Case 0 is the intact network, and has the first of a branch's
    two limits.
    """
    branches, width = terms.shape
    highest, lowest = terms[:, 0].copy(), terms[:, 0].copy()
    for branch in range(branches):
        for swing in range(1, width):
            highest[branch] += max(terms[branch, swing], 0.0)
            lowest[branch] += min(terms[branch, swing], 0.0)
    found = []
    for branch in range(branches):
        own = max(highest[branch], -lowest[branch])
        for case in range(len(lost)):
            share, other, limit = diverted[branch, case], lost[case], limit_mw[branch, min(case, 1)]
            if own + abs(share) * max(highest[other], -lowest[other]) <= limit:
                continue
            for sign in (1, -1):
                matters = False
                for plant in range(len(least_effect)):
                    matters |= sign * (effects[branch, plant] + share * effects[other, plant]) >= least_effect[plant]
                if not matters:
                    continue
                most = sign * (terms[branch, 0] + share * terms[other, 0])
                for swing in range(1, width):
                    most += max(sign * (terms[branch, swing] + share * terms[other, swing]), 0.0)
                if most > limit:
                    found.append((branch, case, sign))
    rows = np.empty((len(found), 3), np.int64)
    for row in range(len(found)):
        rows[row, 0], rows[row, 1], rows[row, 2] = found[row]
    return rows


@kernel
def needed(overloads: Floats, affects: np.ndarray, side: Integers) -> np.ndarray:
    """Which constraints are not implied by an earlier one on the same `side`: one direction of one branch.

    `overloads` has the terms of each one's flow less its limit, and `affects` says which plants it can hold back. A
    constraint is implied if it affects no one else, and is met whenever the earlier one is.
    """
    keep, kept, count = np.ones(len(side), np.bool_), np.empty(len(side), np.int64), 0
    for later in range(len(side)):
        if later and side[later] != side[later - 1]:
            count = 0
        for earlier in kept[:count]:
            covered = True
            for plant in range(affects.shape[1]):
                covered &= affects[earlier, plant] >= affects[later, plant]
            if covered and _implies(overloads, earlier, later):
                keep[later] = False
                break
        if keep[later]:
            kept[count] = later
            count += 1
    return keep


@inner
def _implies(overloads: Floats, earlier: int, later: int) -> bool:
    """Whether, for some weight up to 1, the later overload never exceeds that weight times the earlier.

    The most by which it can is convex in the weight, so its slope shows which half to search. As the weight is at most
    1, the answer also holds if both limits are raised alike.
    """
    low, high, weight = 0.0, 1.0, 1.0
    for _ in range(_HALVINGS):
        excess, slope = overloads[later, 0] - weight * overloads[earlier, 0], -overloads[earlier, 0]
        for swing in range(1, overloads.shape[1]):
            more = overloads[later, swing] - weight * overloads[earlier, swing]
            if more > 0:
                excess += more
                slope -= overloads[earlier, swing]
        if excess <= 0:
            return True
        low, high = (low, weight) if slope > 0 else (weight, high)
        if low == high:
            break
        weight = (low + high) / 2
    return False
