"""What a hazard does to the roads that it covers, and its picture."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import delays, geometry, scenarios, units, values
from choquet_gui.core.model.background import Underlay
from choquet_gui.core.model.edits import Batch, Edit, SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats

EFFECTS = {
    "flood": "Flood: slower with depth, closed from 0.3 m",
    "close": "Close the roads",
    "factor": "Multiply their costs",
}
CLOSING_DEPTH = 0.3
_SINGLE = 1e-7
"""A depth of 0.3 that was stored in single precision is this much off."""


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


@dataclass(frozen=True)
class Effect:
    """A ``kind`` of None leaves it to a table of ways."""

    kind: str | None
    factor: float = 1
    above: float = 0
    base: int = 0
    spare_bridges: bool = False


def flooded_speed(depths: Floats) -> Floats:
    """The most km/h in so many metres of water: Pregnolato and others, 2017, doi:10.1016/j.trd.2017.06.020."""
    millimetres = 1000 * depths
    return 0.0009 * millimetres**2 - 0.5529 * millimetres + 86.9448


def covered(instance: Instance, exposure: Exposure, effect: Effect) -> NDArray[np.bool_]:
    found = (
        exposure.levels > effect.above + abs(effect.above) * _SINGLE if exposure.graded else ~np.isnan(exposure.levels)
    )
    return found & ~instance.network.arc_field("bridge").astype(bool) if effect.spare_bridges else found


def _time_at(instance: Instance, speeds: Floats, name: str) -> Floats:
    """Each arc's, in the costs' unit."""
    network = instance.network
    if instance.unit not in units.SECONDS or not network.geographic:
        lacks = "costs that are times, with their unit (--unit)" if network.geographic else "longitudes and latitudes"
        raise ChoquetError(
            f"{name} sets speeds, which needs a network with {lacks}. "
            "Close the roads or multiply their costs instead (--close, --factor)."
        )
    points, arc = geometry.polylines(network)
    metres = np.bincount(
        arc[1:], geometry.metres_between(points[:-1], points[1:]) * (np.diff(arc) == 0), network.arc_count
    )
    return np.divide(
        metres * 3.6 / units.SECONDS[instance.unit], speeds, out=np.full(len(speeds), np.inf), where=speeds > 0
    )


def costs_under(instance: Instance, exposure: Exposure, effect: Effect) -> Floats:
    base, hit = instance.network.costs[:, effect.base], covered(instance, exposure, effect)
    factors = np.full(len(base), {"close": np.inf, "factor": effect.factor}.get(effect.kind or "", 1.0))
    changed = base
    if effect.kind == "flood":
        if not exposure.graded:
            raise ChoquetError(
                f"{exposure.name} has no depths. Name their attribute (--field), "
                "or close the roads or multiply their costs (--close, --factor)."
            )
        speeds = np.where(exposure.levels < CLOSING_DEPTH * (1 - _SINGLE), flooded_speed(exposure.levels.clip(0, 1)), 0)
        changed = np.maximum(base, _time_at(instance, speeds, exposure.name))
    elif effect.kind is None:
        if exposure.factors is None:
            raise ChoquetError(f"Say what {exposure.name} does to the roads (--close, --factor or --flood).")
        factors = np.where(np.isnan(exposure.factors), 1, exposure.factors)
        if exposure.speeds is not None:
            changed = np.where(
                np.isnan(exposure.speeds) | (base == np.inf), base, _time_at(instance, exposure.speeds, exposure.name)
            )
    closed = (factors == np.inf) | (changed == np.inf)
    changed = np.multiply(changed, factors, out=np.full(len(base), np.inf), where=~closed)
    return np.where(hit, np.where(closed, np.inf, changed.clip(0, 1e100)), base)


def summary(instance: Instance, costs: Floats, effect: Effect) -> str:
    base = instance.network.costs[:, effect.base]
    closed = (costs == np.inf) & (base < np.inf)
    return f"{closed.sum():,} of {len(base):,} arcs closed, {((costs != base) & ~closed).sum():,} others changed"


def add(instance: Instance, layers: Sequence[tuple[str, Exposure]], effect: Effect) -> Edit:
    """A last scenario for each layer, under its name."""
    names = [values.name(name.strip(), "The scenario's name") for name, _ in layers]
    for name in names:
        if name in instance.scenarios or names.count(name) > 1:
            raise ChoquetError(f"Another scenario is called {values.quote(name)}. Choose a different name (--name).")
    costs = np.column_stack([costs_under(instance, exposure, effect) for _, exposure in layers])
    pictures = {name: one.picture for name, (_, one) in zip(names, layers, strict=True) if one.picture}
    if effect.kind == "flood":
        pictures = {name: picture.as_depths() for name, picture in pictures.items()}
    return Batch(
        [
            scenarios.add(instance, names, costs),
            SetFields(underlays={**instance.underlays, **pictures}),
            delays.inherited(instance, instance.scenarios[effect.base], names),
        ]
    )
