"""Seeded random scenarios for a network that came with a single cost."""

import numpy as np

from choquet_gui.core.model import geometry
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats


def disruptions(instance: Instance, base: int, count: int, factor: float, share: float, seed: int) -> Floats:
    """``count`` columns of costs, each made from those of the scenario ``base`` by slowing the arcs around a centre.

    The centre is a random arc, and the ``share`` of the arcs that lie nearest to it are slowed. The slowdown is
    ``factor`` at the centre and fades to none at the rim. The nodes must have places.
    """
    network = instance.network
    costs = np.tile(network.costs[:, [base]], count)
    if not network.arc_count:
        return costs
    random = np.random.default_rng(seed)
    middles = (network.xy[network.tails] + network.xy[network.heads]) / 2 * geometry.axis_scales(network)
    for column in range(count):
        centre = middles[random.integers(len(middles))]
        distances = np.linalg.norm(middles - centre, axis=1)
        rim = max(float(np.quantile(distances, share)), 1e-300)
        strength = 1 - (distances / rim).clip(0, 1) ** 2
        costs[:, column] *= 1 + ((factor - 1) * strength).round(2)
    return costs
