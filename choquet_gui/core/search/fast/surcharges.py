"""A bound above the ideal point, which lets each scenario take its own way on, where a path must take one.

Split v into a concave part and a monotone rest. The rest is bounded at the ideal point f. The concave part is at
least q·w(x) for any q in its core, and w(xᵢ) ≥ w(fᵢ) + σᵢ (xᵢ − fᵢ), where σᵢ is the least slope that w has on the
costs of a better path. The least that Σ qᵢ σᵢ (xᵢ − fᵢ) can be depends on the node alone: it is one Dijkstra.
"""

import math
from dataclasses import replace

import numpy as np

from choquet_gui.core.model import probabilities
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import Owa
from choquet_gui.core.model.capacity_odds import Probabilistic
from choquet_gui.core.model.disutility import Power
from choquet_gui.core.model.values import Floats
from choquet_gui.core.search.fast.known import Known
from choquet_gui.core.search.fast.relaxation import Relaxation
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.labels import NO_SURCHARGE, Surcharge
from choquet_gui.core.search.options import Options
from choquet_gui.core.search.scoring import open_costs

_MARGIN = 1e-9


def _split(capacity: Capacity) -> tuple[Capacity, float, Floats] | None:
    """The concave part as a capacity and its mass, and the rest as weights by rank."""
    if capacity.concave:
        return capacity, 1.0, np.zeros(capacity.size)
    if not (isinstance(capacity, Owa) or (isinstance(capacity, Probabilistic) and not np.ptp(capacity.p))):
        return None
    by_rank = capacity.marginals(np.arange(capacity.size))
    falling = np.minimum.accumulate(by_rank)
    mass = float(falling.sum())
    return (Owa(tuple((falling / mass).tolist())), mass, by_rank - falling) if mass > 0.01 else None


def prepare(known: Known) -> Surcharge:
    """Without its amounts. The shares are those that bound the concave part best, as the relaxation finds them."""
    split = None if known.criterion.rounding.sharp else _split(known.instance.capacity)
    if split is None:
        return NO_SURCHARGE
    part, mass, by_rank = split
    linear = replace(known.instance, capacity=part, disutility=Power(1))
    relaxation = Relaxation(linear, Options(step_limit=12), known.watch.silent())
    relaxation.graph = known.graph
    relaxation.run(probabilities.max_entropy(part).clip(0))
    if relaxation.best_arcs is None:
        return NO_SURCHARGE
    if known.instance.value(relaxation.best_costs) < known.incumbent:
        known.take_path(relaxation.best_arcs)
    fitted = np.array([relaxation.best_plane, *relaxation.planes[-1:]])[:, :-1] * known.criterion.scales
    shares = np.vstack([fitted, part.weights_at(known.instance.outcomes(known.best_costs))])
    return NO_SURCHARGE._replace(by_rank=by_rank * (1 - _MARGIN), shares=shares * mass * (1 - _MARGIN))


def on(graph: Graph, known: Known, surcharge: Surcharge, to_come: Floats) -> Surcharge:
    """With the amounts for a graph and its distances in each scenario."""
    if not len(surcharge.shares):
        return surcharge
    instance, w = known.instance, known.instance.disutility
    least = to_come[graph.start] * (1 - _MARGIN)
    low, used = instance.outcomes(least), surcharge.shares.any(axis=0)
    with np.errstate(all="ignore"):
        # Any higher, and one scenario alone would use up the incumbent's lead.
        lead = (known.incumbent * (1 + _MARGIN) - instance.value(least)) / instance.capacity.singles()[used].min(
            initial=1
        )
        top = float(w(low.max()) + lead)
        high = np.nan_to_num(w.inverse(np.float64(top)), nan=math.inf, posinf=math.inf)
        slopes = w.least_slope(open_costs(low), float(high))
    slopes = np.where(used & (slopes < 1e150), slopes, 0) / known.criterion.scales
    amounts = []
    for direction in surcharge.shares * slopes:
        apart = open_costs(to_come) @ direction * (1 + _MARGIN) + _MARGIN * (open_costs(least) @ direction)
        amounts.append(open_costs(graph.tree(graph.weigh(direction)).distance) * (1 - _MARGIN) - apart)
    return surcharge._replace(amounts=np.column_stack(amounts).clip(0))
