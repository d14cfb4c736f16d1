"""Planes: the probabilities of the fast search's first round.

Proposition 1 holds for every vector in the core. Where all roads have the same dear scenarios, as at rush hour, the
weights that v gives to a typical path bound ψ far more closely than even ones.
"""

import weakref
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.measures import Measure
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats
from choquet_gui.core.search.scoring import open_costs

_SAMPLES = 4
_ARCS_EACH = 64
"""A sample is the sum of this many arcs from all over the network, and stands for a typical path."""
_FEWEST_ARCS = 1000
"""A smaller network begins from p itself."""


class _Fit(NamedTuple):
    """Fitted probabilities, and all that they depend on but the network."""

    capacity: Capacity
    measure: Measure
    p_bytes: bytes
    probabilities: Floats

    def serves(self, instance: Instance, p: Floats) -> bool:
        return self.capacity is instance.capacity and self.measure == instance.measure and self.p_bytes == p.tobytes()


_latest_fits = weakref.WeakKeyDictionary[Network, _Fit]()


def opening(instance: Instance, p: Floats) -> Floats:
    """The probabilities to begin from. Like ``p``, they lie in the core, and depend on neither start nor goals."""
    network = instance.network
    if network.arc_count < _FEWEST_ARCS or instance.measure.kind != "cost":
        return p
    fit = _latest_fits.get(network)
    if fit is None or not fit.serves(instance, p):
        fit = _Fit(instance.capacity, instance.measure, p.tobytes(), _fitted(instance, p))
        _latest_fits[network] = fit
    return fit.probabilities


def _fitted(instance: Instance, p: Floats) -> Floats:
    """``p`` moved most of the way to the weights of the samples, or ``p`` itself if the samples disagree."""
    arcs = np.linspace(0, instance.network.arc_count - 1, _SAMPLES * _ARCS_EACH).astype(np.int64)
    sums = open_costs(instance.network.costs[arcs]).reshape(_ARCS_EACH, _SAMPLES, -1).sum(axis=0)
    samples = sums / instance.measure.divisors(len(p))
    weights = np.array([instance.capacity.weights_at(sample) for sample in samples])
    gains = (weights - p) @ samples.T
    # Each sample's weights must gain on the other samples over half of what their own weights gain.
    if not (gains > gains.diagonal() / 2).all():
        return p
    # Rounding must give no weight to a scenario that v rules out, since its costs may be vast.
    return np.minimum(0.9 * weights.mean(axis=0) + 0.1 * p, instance.capacity.singles())
