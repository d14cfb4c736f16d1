"""Seeded random scenarios for a network that came with a single cost."""

import numpy as np

from choquet_gui.core.model import geometry
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats


def disruptions(instance: Instance, base: int, count: int, factor: float, share: float, seed: int) -> Floats:
    """A column of costs for each disruption. Each slows the given share of the arcs, those nearest to a random one.

    The slowdown is ``factor`` at the centre and fades to none at the rim. The nodes must have places.
    """
    network, random = instance.network, np.random.default_rng(seed)
    middles = (network.xy[network.tails] + network.xy[network.heads]) / 2 * geometry.stretch(network)
    costs = np.tile(network.costs[:, [base]], count)
    for column in range(count if network.arc_count else 0):
        distances = np.linalg.norm(middles - middles[random.integers(len(middles))], axis=1)
        rim = max(float(np.quantile(distances, share)), 1e-300)
        costs[:, column] *= 1 + ((factor - 1) * (1 - (distances / rim).clip(0, 1) ** 2)).round(2)
    return costs
