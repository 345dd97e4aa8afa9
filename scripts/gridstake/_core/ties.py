"""The tie rule of every game: of choices that pay the same, a player takes the first, which is the smallest.

Rounding must not decide between them. So a payoff ties with the best if it falls short by no more than a tolerance,
which is TIE of the most that the player could sell. That scale is the same however the work is cut into chunks.
"""

import numpy as np

from gridstake._core.arrays import Floats, Integers

TIE = 1e-9


def first_best(payoffs: Floats, tolerance: Floats | float) -> Integers:
    """The place of the choice taken, along the last axis."""
    return np.argmax(payoffs >= payoffs.max(axis=-1, keepdims=True) - tolerance, axis=-1)
