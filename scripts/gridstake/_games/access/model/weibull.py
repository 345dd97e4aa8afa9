"""Synthetic wind: Weibull speeds in m/s, by generator and hour, correlated between generators but not hours.

Each generator's draws follow those of the one before, so a new generator changes no one else's wind. Every
correlation starts from the same draws, so a curve along it is smooth.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from scipy import special

from gridstake._core.arrays import Floats
from gridstake._games.access.parts import Weibull


def mixture(
    rng: np.random.Generator, weibull: Weibull, generators: int, hours: int, correlations: Iterable[float]
) -> Iterator[Floats]:
    """The paper's: each speed is a weighted mean of its own and the first generator's, so it varies less."""
    own = weibull.scale_ms * rng.weibull(weibull.shape, (generators, hours))
    for correlation in correlations:
        weight = math.acos(1 - 2 * correlation) / math.pi
        speeds = (1 - weight) * own
        speeds += weight * own[0]
        speeds[0] = own[0]
        yield speeds


def copula(
    rng: np.random.Generator, weibull: Weibull, generators: int, hours: int, correlations: Iterable[float]
) -> Iterator[Floats]:
    """Normal draws with the given correlation between every pair, each turned into a Weibull speed of its rank."""
    regional, own = rng.normal(size=hours), rng.normal(size=(generators, hours))
    for correlation in correlations:
        speeds = np.empty_like(own)
        for speed, local in zip(speeds, own, strict=True):
            normal = math.sqrt(correlation) * regional + math.sqrt(1 - correlation) * local
            speed[:] = weibull.scale_ms * (-special.log_ndtr(-normal)) ** (1 / weibull.shape)
        yield speeds


METHODS = {"mixture": mixture, "copula": copula}
