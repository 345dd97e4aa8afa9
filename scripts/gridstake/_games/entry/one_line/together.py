"""The sizes that investors choose at once, found from the few hours that are near the limit.

The interior-point method needs some twenty steps, so it is shown only the hours within a band around the limit. The
rest enter through their slopes. The answer stands once none of those has crossed the limit and the sizes have stopped
moving. Where several equilibria lie side by side, this is the one in which all see each hour as equally curtailed.
"""

from typing import NamedTuple

import numpy as np

from gridstake._core.arrays import Floats
from gridstake._games.entry.one_line.interior import Kinds, interior_point, smooth_margins

_FEW_HOURS = 400
_THINNING = 7
_FEWEST_NEAR = 8
_MOST_PASSES = 12
_STILL = 3e-5
"""Slopes taken this near the answer, as a share of an hour's generation, are wrong by about its square."""
_AT_LIMIT = 1e-7


class Together(NamedTuple):
    mw: Floats
    """The size of one firm of each kind."""
    curtailed: Floats
    """The degree to which each hour is curtailed: 0 or 1, unless it is exactly at the limit."""
    converged: bool


def together(
    output: Floats, room: Floats, weight: Floats, kinds: Kinds, guess: Floats | None = None, band: float = 0.01
) -> Together:
    """Every hour must have some room and weight. `band` is how wrong the generation of `guess` may be, as a share."""
    if len(room) > _FEW_HOURS and guess is None:
        few = [np.ascontiguousarray(hourly[..., ::_THINNING]) for hourly in (output, room, weight)]
        guess = together(few[0], few[1], few[2] * (weight.sum() / few[2].sum()), kinds).mw
        band = 2.5 / np.sqrt(len(few[1]))
    found = _screened(output, room, weight, kinds, guess, band) if guess is not None else None
    if found is None:
        size = len(kinds.site)
        start = np.minimum(kinds.max_mw / 2, room.mean() / kinds.firms.sum()) if guess is None else guess
        found = Together(*interior_point(output, room, weight, kinds, start, np.zeros(size), np.zeros((size, size))))
    hair = _AT_LIMIT * np.minimum(room.mean(), kinds.max_mw)
    mw = np.where(found.mw < hair, 0, np.where(found.mw > kinds.max_mw - hair, kinds.max_mw, found.mw))
    return found._replace(mw=mw)


def _screened(output: Floats, room: Floats, weight: Floats, kinds: Kinds, mw: Floats, band: float) -> Together | None:
    generated = kinds.generation(output, mw)
    for _ in range(_MOST_PASSES):
        over, distance = generated > room, np.abs(generated / room - 1)
        while len(near := np.flatnonzero(distance < band)) < _FEWEST_NEAR and band < 1:
            band *= 3
        if band >= 1:
            break
        far_weight = weight.copy()
        far_weight[near] = 0
        far = smooth_margins(output, room, far_weight, generated, kinds, mw)
        sizes, degree, converged = interior_point(output.take(near, axis=1), room[near], weight[near], kinds, mw, *far)

        now = kinds.generation(output, sizes)
        crossed = (now > room) != over
        crossed[near] = False
        if crossed.any() or not converged:
            band *= 3
            continue
        shift = float((np.abs(now - generated) / np.maximum(generated, room)).max())
        if shift < _STILL or not kinds.rivals:
            curtailed = over.astype(float)
            curtailed[near] = degree
            return Together(sizes, curtailed, True)
        mw, generated, band = sizes, now, max(min(band, shift) / 8, _STILL)
    return None
