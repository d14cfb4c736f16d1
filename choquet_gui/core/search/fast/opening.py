"""The probabilities of the fast search's first round.

Proposition 1 holds for every vector in the core. Where all roads have the same dear scenarios, as at rush hour, the
weights that v gives to a typical path bound ψ far more closely than even ones.
"""

import weakref

import numpy as np

from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats
from choquet_gui.core.search.scoring import open_costs

_SAMPLES, _ARCS_EACH = 4, 64
_FEWEST_ARCS = 1000
_latest = weakref.WeakKeyDictionary[Network, tuple[Capacity, object, Floats]]()


def opening(instance: Instance, p: Floats) -> Floats:
    """A vector of the core, as ``p`` is. It does not depend on the start or the goals."""
    network, measure = instance.network, instance.measure
    if network.arc_count < _FEWEST_ARCS or measure.kind != "cost":
        return p
    basis, known = (measure, p.tobytes()), _latest.get(network)
    if known is None or known[0] is not instance.capacity or known[1] != basis:
        known = _latest[network] = instance.capacity, basis, _fitted(instance, p)
    return known[2]


def _fitted(instance: Instance, p: Floats) -> Floats:
    arcs = np.linspace(0, instance.network.arc_count - 1, _SAMPLES * _ARCS_EACH).astype(np.int64)
    sums = open_costs(instance.network.costs[arcs]).reshape(_ARCS_EACH, _SAMPLES, -1).sum(axis=0)
    samples = sums / instance.measure.divisors(len(p))
    weights = np.array([instance.capacity.weights_at(sample) for sample in samples])
    gains = (weights - p) @ samples.T
    # Each sample's weights must serve the others nearly as well as their own do.
    if not (gains > gains.diagonal() / 2).all():
        return p
    # Rounding must give no weight to a scenario that v rules out, since its costs may be vast.
    return np.minimum(0.9 * weights.mean(axis=0) + 0.1 * p, instance.capacity.singles())
