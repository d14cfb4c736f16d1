"""What a hazard does to the roads that it covers, and its picture."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import chances, delays, depths, geometry, scenarios, units, values
from choquet_gui.core.model.background import Underlay
from choquet_gui.core.model.chances import Chance
from choquet_gui.core.model.depths import Gauge
from choquet_gui.core.model.edits import Batch, Edit, SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats

EFFECTS = {
    "flood": "Flood: slower with depth, closed from 0.3 m",
    "close": "Close the roads",
    "factor": "Multiply their costs",
}
CLOSING_DEPTH = 0.3
"""Water this many metres deep closes a road."""
_SINGLE_PRECISION = 1e-7
"""The relative error of a level that was stored in single precision, which must not carry it over a threshold."""


class Exposure(NamedTuple):
    """A layer over a network. ``levels`` is the highest value that each arc meets, or NaN where it meets none.

    Without ``graded``, a level only says that an arc is covered. A table of ways brings its own ``factors`` on the
    cost, or ``speeds`` in km/h.
    """

    name: str
    levels: Floats
    graded: bool
    picture: Underlay | None = None
    factors: Floats | None = None
    speeds: Floats | None = None
    title: str = ""
    """The name that its scenario gets by default."""
    gauge: Gauge = Gauge()
    values_met: Floats = np.zeros(0)
    """The distinct values on the roads, in order, of which ``levels`` has only each arc's highest."""
    unknown: NDArray[np.bool_] | None = None
    """The arcs that the hazard covers to an unknown level."""
    reached: NDArray[np.bool_] | None = None
    """For a raster, the arcs that pass any of its cells, with data or not."""
    lists_ways: bool = False


@dataclass(frozen=True)
class Effect:
    """What a layer does to the arcs that it covers.

    ``kind`` is one of ``EFFECTS``, or None to take the factors and speeds of a table of ways. ``factor`` multiplies
    the costs for the kind "factor". Only levels over ``above``, in the layer's own unit, count. ``base`` is the
    scenario whose costs are changed.
    """

    kind: str | None
    factor: float = 1
    above: float = 0
    base: int = 0
    spare_bridges: bool = False
    spare_tunnels: bool = False


def flooded_speed(metres: Floats) -> Floats:
    """The most km/h in so many metres of water: Pregnolato and others, 2017, doi:10.1016/j.trd.2017.06.020."""
    millimetres = 1000 * metres
    return 0.0009 * millimetres**2 - 0.5529 * millimetres + 86.9448


def covered(instance: Instance, exposure: Exposure, effect: Effect) -> NDArray[np.bool_]:
    """Whether the effect applies to each arc."""
    if exposure.graded:
        is_covered = exposure.levels > effect.above + abs(effect.above) * _SINGLE_PRECISION
    else:
        is_covered = ~np.isnan(exposure.levels)
    if exposure.unknown is not None:
        is_covered = is_covered | exposure.unknown
    if effect.spare_bridges:
        is_covered = is_covered & ~are(instance, "bridge")
    if effect.spare_tunnels:
        is_covered = is_covered & ~are(instance, "tunnel")
    return is_covered


def are(instance: Instance, structure: str) -> NDArray[np.bool_]:
    """Whether the map marks each arc as a "bridge", or as a "tunnel"."""
    return instance.network.arc_field(structure).astype(bool)


def _time_at(instance: Instance, speeds: Floats, name: str) -> Floats:
    """The time that each arc takes at its speed in km/h, in the costs' unit. ``name`` is the layer's."""
    network = instance.network
    if instance.unit not in units.SECONDS or not network.geographic:
        lacks = "costs that are times, with their unit (--unit)" if network.geographic else "longitudes and latitudes"
        raise ChoquetError(
            f"{name} sets speeds, which needs a network with {lacks}. "
            "Close the roads or multiply their costs instead (--close, --factor)."
        )
    time_at_1_kmh = _metres_along_arcs(network) * 3.6 / units.SECONDS[instance.unit]
    return np.divide(time_at_1_kmh, speeds, out=np.full(len(speeds), np.inf), where=speeds > 0)


def _metres_along_arcs(network: Network) -> Floats:
    points, arcs = geometry.polylines(network)
    within_an_arc = np.diff(arcs) == 0
    steps = geometry.metres_between(points[:-1], points[1:]) * within_an_arc
    return np.bincount(arcs[1:], weights=steps, minlength=network.arc_count).astype(np.float64, copy=False)


def costs_under(instance: Instance, exposure: Exposure, effect: Effect) -> Floats:
    """Each arc's cost under a hazard. An arc that it does not cover keeps the cost of the base scenario."""
    base = instance.network.costs[:, effect.base]
    if effect.kind is None:
        changed = _costs_by_table(instance, exposure, base)
    elif effect.kind == "flood":
        changed = _multiplied(_costs_in_flood(instance, exposure, base), factors=1.0)
    elif effect.kind == "close":
        changed = np.full(len(base), np.inf)
    else:
        changed = _multiplied(base, effect.factor)
    return np.where(covered(instance, exposure, effect), changed, base)


def _costs_in_flood(instance: Instance, exposure: Exposure, base: Floats) -> Floats:
    """Each arc's time at the speed that its depth allows, and no less than its base cost."""
    if not exposure.graded:
        raise ChoquetError(
            f"{exposure.name} has no depths. Name their attribute (--field), "
            "or close the roads or multiply their costs (--close, --factor)."
        )
    depths.check(exposure.name, exposure.values_met, exposure.gauge)
    metres = exposure.levels * exposure.gauge.metres
    fordable = metres < CLOSING_DEPTH * (1 - _SINGLE_PRECISION)
    if exposure.unknown is not None:
        fordable &= ~exposure.unknown
    speeds = np.where(fordable, flooded_speed(metres.clip(0, 1)), 0)
    return np.maximum(base, _time_at(instance, speeds, exposure.name))


def _costs_by_table(instance: Instance, exposure: Exposure, base: Floats) -> Floats:
    """Each arc's cost under the speed and the factor that a table of ways gives it, if any."""
    if exposure.factors is None:
        raise ChoquetError(f"Say what {exposure.name} does to the roads (--close, --factor or --flood).")
    costs = base
    if exposure.speeds is not None:
        keeps_base = np.isnan(exposure.speeds) | (base == np.inf)
        costs = np.where(keeps_base, base, _time_at(instance, exposure.speeds, exposure.name))
    return _multiplied(costs, np.where(np.isnan(exposure.factors), 1, exposure.factors))


def _multiplied(costs: Floats, factors: Floats | float) -> Floats:
    """Costs times factors, kept in the range of costs. Infinity in either closes the road, even against a zero."""
    closed = (costs == np.inf) | (factors == np.inf)
    products = np.multiply(costs, factors, out=np.full(len(costs), np.inf), where=~closed)
    return np.where(closed, np.inf, products.clip(0, limits.MAGNITUDE))


def add(
    instance: Instance, layers: Sequence[tuple[str, Exposure]], effect: Effect, expected: Sequence[Chance] = ()
) -> Edit:
    """Append a scenario for each layer, under the name that it is paired with, and keep its picture.

    ``expected`` has each one's chance. Without it, each takes an equal share of belief.
    """
    names = [values.name(name.strip(), "The scenario's name") for name, _ in layers]
    for name in names:
        if name in instance.scenarios or names.count(name) > 1:
            raise ChoquetError(f"Another scenario is called {values.quote(name)}. Choose a different name (--name).")
    exposures = {name: exposure for name, (_, exposure) in zip(names, layers, strict=True)}
    costs = np.column_stack([costs_under(instance, exposure, effect) for exposure in exposures.values()])
    pictures = {name: exposure.picture for name, exposure in exposures.items() if exposure.picture}
    if effect.kind == "flood":
        pictures = {name: picture.as_depths(exposures[name].gauge.metres) for name, picture in pictures.items()}
    edits = [
        scenarios.add(instance, names, costs),
        SetFields(underlays={**instance.underlays, **pictures}),
        delays.inherited(instance, instance.scenarios[effect.base], names),
    ]
    if expected:
        edits.append(chances.state(instance, names, expected))
    return Batch(edits)
