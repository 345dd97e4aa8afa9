"""An interior-point method for investors who choose their sizes at once, as Pro Rata rivals or for one owner.

Each investor builds until one more MW earns just what it costs. That marginal earning jumps whenever an hour begins
to be curtailed, so Newton's method cannot be used on it directly. Here each hour has an `excess` and a `spare`, which
differ by generation less room, and is `curtailed` to a degree between 0 and 1. In a solution

    excess * (1 - curtailed) = 0    and    spare * curtailed = 0.

Newton's method solves these with a small `target` in place of 0, and the target shrinks at each step. The limits on
the sizes are treated alike. An hour's unknowns are eliminated, so a step solves one equation for each kind of investor.
"""

from typing import NamedTuple

import numpy as np

from gridstake._core.arrays import Floats, Integers
from gridstake._core.compute.kernel import kernel

BLOCK = 1024
"""Hours are summed so many at a time, which stay in the processor's cache and are too few for BLAS to start threads."""
_MOST_STEPS = 100
_FINAL_TARGET = 1e-11
"""As a share of the mean room."""
_FINAL_MOVE = 1e-7


class Kinds(NamedTuple):
    """The investors to be sized. Those that are alike are one kind, and build alike."""

    site: Integers
    firms: Floats
    needed_mwh: Floats
    """What a MW must earn in a year to pay for itself."""
    max_mw: Floats
    fixed_mw: Floats
    """What stands at each site already."""
    rivals: bool
    """Each seeks its own profit under Pro Rata. Otherwise one owner has them all."""

    def generation(self, output: Floats, mw: Floats) -> Floats:
        """Each hour's, when every firm of a kind has `mw`."""
        return (self.fixed_mw + np.bincount(self.site, self.firms * mw, len(output))) @ output


@kernel
def _margins(output: Floats, terms: Floats, kinds: Kinds, mw: Floats) -> tuple[Floats, Floats]:
    """What one more MW earns each kind, and how that changes with each kind's size.

    In an hour it earns `output * kept - mw * output**2 * crowding`: its share, less what it takes from its owner's
    other MW. The rows of `terms` are `kept` and `crowding`, and then how each changes with the hour's generation.
    """
    sites, hours = output.shape
    kept, crowding, changes = np.zeros(sites), np.zeros(sites), np.zeros((2 * sites, sites))
    for start in range(0, hours, BLOCK):
        end = min(start + BLOCK, hours)
        block, weighted = np.empty((sites, end - start)), np.empty((2 * sites, end - start))
        squares, keeping, crowded = np.empty(end - start), terms[2, start:end], terms[3, start:end]
        for site in range(sites):
            its = output[site, start:end]
            for hour in range(len(its)):
                block[site, hour], squares[hour] = its[hour], its[hour] ** 2
            for hour in range(len(its)):
                weighted[site, hour] = its[hour] * keeping[hour]
            for hour in range(len(its)):
                weighted[sites + site, hour] = squares[hour] * crowded[hour]
            kept[site] += np.dot(its, terms[0, start:end])
            crowding[site] += np.dot(squares, terms[1, start:end])
        its_changes = np.dot(weighted, block.T)
        for row in range(2 * sites):
            for site in range(sites):
                changes[row, site] += its_changes[row, site]

    margins, jacobian = np.empty(len(mw)), np.empty((len(mw), len(mw)))
    for kind, site in enumerate(kinds.site):
        margins[kind] = kept[site] - mw[kind] * crowding[site]
        for other, there in enumerate(kinds.site):
            jacobian[kind, other] = kinds.firms[other] * (
                changes[site, there] - mw[kind] * changes[sites + site, there]
            )
        jacobian[kind, kind] -= crowding[site]
    return margins, jacobian


def smooth_margins(
    output: Floats, room: Floats, weight: Floats, generated: Floats, kinds: Kinds, mw: Floats
) -> tuple[Floats, Floats]:
    """`_margins` for hours that stay on their own side of the limit."""
    terms, over = np.zeros((4, len(room))), generated > room
    if kinds.rivals:
        inverse = 1 / np.maximum(generated, room)
        terms[0] = weight * room * inverse
        terms[1] = terms[0] * inverse * over
        terms[2] = -terms[1]
        terms[3] = 2 * terms[2] * inverse
    else:
        terms[0] = weight * ~over
    return _margins(output, terms, kinds, mw)


_EXCESS, _SPARE, _CURTAILED, _CLEAR = range(4)
"""The rows of the hours' state. `clear` is 1 - `curtailed`, kept apart so that it stays exact near 0."""


@kernel
def _hourly_terms(state: Floats, room: Floats, weight: Floats, target: float, rivals: bool) -> tuple[Floats, Floats]:
    """The `terms` of `_margins` after a Newton step, and the step itself.

    The rows of the step are the change in `excess` and in `curtailed` if generation stays as it is, and then what each
    MW more of generation adds to them.
    """
    terms, step = np.empty((4, len(room))), np.empty((4, len(room)))
    for hour in range(len(room)):
        excess, spare = state[_EXCESS, hour], state[_SPARE, hour]
        curtailed, clear = state[_CURTAILED, hour], state[_CLEAR, hour]
        scale = 1 / (curtailed * excess + clear * spare)
        step[0, hour] = scale * (target * (excess + spare) - excess * spare)
        step[1, hour] = scale * (curtailed * clear * (excess - spare) + target * (clear - curtailed))
        step[2, hour] = scale * curtailed * excess
        step[3, hour] = scale * curtailed * clear
        if rivals:
            inverse = 1 / (room[hour] + excess)
            kept = weight[hour] * room[hour] * inverse
            thinning = kept * inverse
            terms[0, hour] = kept - thinning * step[0, hour]
            terms[1, hour] = thinning * (curtailed + step[1, hour] - 2 * curtailed * inverse * step[0, hour])
            terms[2, hour] = -thinning * step[2, hour]
            terms[3, hour] = thinning * (step[3, hour] - 2 * curtailed * inverse * step[2, hour])
        else:
            terms[0, hour] = weight[hour] * (clear - step[1, hour])
            terms[2, hour] = -weight[hour] * step[3, hour]
            terms[1, hour] = terms[3, hour] = 0
    return terms, step


@kernel
def _advance(state: Floats, change: Floats, length: float) -> float:
    """Move `state` in place, and return the sum of the products that must reach 0."""
    total = 0.0
    for column in range(state.shape[1]):
        for row in range(4):
            state[row, column] += length * change[row, column]
        total += state[0, column] * state[3, column] + state[1, column] * state[2, column]
    return total


@kernel
def _steepest(state: Floats, change: Floats) -> float:
    """The largest share of any value that the whole of `change` would take away."""
    steepest = 0.0
    for row in range(4):
        for column in range(state.shape[1]):
            if -change[row, column] > steepest * state[row, column]:
                steepest = -change[row, column] / state[row, column]
    return steepest


@kernel
def _solve(matrix: Floats, values: Floats) -> Floats:
    """Gaussian elimination, in place. `np.linalg.solve` would double the time that this module takes to compile."""
    size = len(values)
    for top in range(size):
        pivot = top
        for row in range(top, size):
            if abs(matrix[row, top]) > abs(matrix[pivot, top]):
                pivot = row
        values[top], values[pivot] = values[pivot], values[top]
        for column in range(top, size):
            matrix[top, column], matrix[pivot, column] = matrix[pivot, column], matrix[top, column]
        for row in range(top + 1, size):
            factor = matrix[row, top] / matrix[top, top]
            values[row] -= factor * values[top]
            for column in range(top, size):
                matrix[row, column] -= factor * matrix[top, column]
    for row in range(size - 1, -1, -1):
        for column in range(row + 1, size):
            values[row] -= matrix[row, column] * values[column]
        values[row] /= matrix[row, row]
    return values


@kernel
def _changes(
    output: Floats, kinds: Kinds, limits: Floats, step: Floats, move: Floats, limit_target: float
) -> tuple[Floats, Floats]:
    """What a `move` of the sizes does to the state of the hours, and to that of the limits."""
    hourly, limited = np.empty(step.shape), np.empty(limits.shape)
    more = hourly[_SPARE]
    more[:] = 0
    for kind, site in enumerate(kinds.site):
        for hour in range(len(more)):
            more[hour] += kinds.firms[kind] * move[kind] * output[site, hour]
        limited[0, kind], limited[1, kind] = move[kind], -move[kind]
        limited[2, kind] = (limit_target + limits[2, kind] * move[kind]) / limits[1, kind] - limits[2, kind]
        limited[3, kind] = (limit_target - limits[3, kind] * move[kind]) / limits[0, kind] - limits[3, kind]
    for hour in range(len(more)):
        hourly[_EXCESS, hour] = step[0, hour] + step[2, hour] * more[hour]
        hourly[_CURTAILED, hour] = step[1, hour] + step[3, hour] * more[hour]
        hourly[_CLEAR, hour] = -hourly[_CURTAILED, hour]
        hourly[_SPARE, hour] = hourly[_EXCESS, hour] - more[hour]
    return hourly, limited


@kernel
def _follow(
    hours: tuple[Floats, Floats, Floats],
    kinds: Kinds,
    rest: tuple[Floats, Floats],
    state: Floats,
    limits: Floats,
    scales: tuple[float, float, float],
) -> bool:
    """Take Newton steps, changing `state` and `limits` in place. Returns whether they reached a solution."""
    (output, room, weight), (constant, jacobian), (target, limit_weight, mean_room) = hours, rest, scales
    mw = limits[0]
    for _ in range(_MOST_STEPS):
        terms, step = _hourly_terms(state, room, weight, target, kinds.rivals)
        residual, matrix = _margins(output, terms, kinds, mw)
        for kind in range(len(mw)):
            residual[kind] += constant[kind] + limit_weight * target * (1 / limits[0, kind] - 1 / limits[1, kind])
            for other in range(len(mw)):
                residual[kind] += jacobian[kind, other] * mw[other]
                matrix[kind, other] = -matrix[kind, other] - jacobian[kind, other]
            matrix[kind, kind] += limits[3, kind] / limits[0, kind] + limits[2, kind] / limits[1, kind]
            matrix[kind, kind] *= 1 + 1e-14  # Kinds that one owner cannot tell apart would make it singular.
        move = _solve(matrix, residual)
        distance = np.dot(move, move) ** 0.5
        if not distance < np.inf:
            break
        hourly, limited = _changes(output, kinds, limits, step, move, limit_weight * target)
        length = 0.99 / max(0.99, _steepest(state, hourly), _steepest(limits, limited))
        gap = (_advance(state, hourly, length) + _advance(limits, limited, length) / limit_weight) / (
            2 * (len(room) + len(mw))
        )
        if length == 1 and gap < 2 * _FINAL_TARGET * mean_room and distance < _FINAL_MOVE * mean_room:
            return True
        target = max(gap * max(0.03, 0.5 * (1 - length)), _FINAL_TARGET * mean_room)
    return False


def interior_point(
    output: Floats, room: Floats, weight: Floats, kinds: Kinds, start: Floats, margins: Floats, jacobian: Floats
) -> tuple[Floats, Floats, bool]:
    """Each kind's size, the degree to which each hour is curtailed, and whether the method converged.

    Hours that are not given add `margins` to the marginal earnings at `start`, and change them by `jacobian`.
    """
    hours, mean_room = len(room), room.sum() / len(room)
    gap = 0.5 * np.abs(kinds.generation(output, start) - room).sum() / hours + 5e-5 * mean_room
    inset = np.minimum(0.02 * gap / kinds.firms, 0.1 * kinds.max_mw)
    mw = np.minimum(np.maximum(start, inset), kinds.max_mw - inset)
    generated = kinds.generation(output, mw)
    state = np.full((4, hours), 0.5)
    state[_EXCESS], state[_SPARE] = np.maximum(generated - room, 0) + gap, np.maximum(room - generated, 0) + gap

    # The rows of `limits` are the size, its distance from max_mw, and the shadow prices of max_mw and of 0. A limit
    # has the weight of several hours, as all the hours push against it.
    limit_weight, left = weight.sum() / hours**0.5, kinds.max_mw - mw
    push = smooth_margins(output, room, weight, generated, kinds, mw)[0] + margins - kinds.needed_mwh
    limits = np.array(
        [mw, left, np.maximum(push, 0) + limit_weight * gap / left, np.maximum(-push, 0) + limit_weight * gap / mw]
    )
    rest = (margins - kinds.needed_mwh - jacobian @ start, jacobian)
    converged = _follow((output, room, weight), kinds, rest, state, limits, (0.3 * gap, limit_weight, mean_room))
    return limits[0], state[_CURTAILED], converged
