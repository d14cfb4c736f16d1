"""What was understood of a hazard, and what was assumed, in words."""

from collections.abc import Sequence

import numpy as np

from choquet_gui.core.model import chances, depths, hazards, precision, values
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import Intervals, WorstCase
from choquet_gui.core.model.capacity_odds import Distortion, Probabilistic
from choquet_gui.core.model.hazards import Effect, Exposure
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, show


def summary(instance: Instance, exposure: Exposure, effect: Effect, costs: Floats) -> str:
    """One line on what a layer's values were taken for, and what they do. ``costs`` are those under the hazard."""
    base = instance.network.costs[:, effect.base]
    closed = (costs == np.inf) & (base < np.inf)
    slowed = (costs > base) & ~closed
    outcome = f"closes {closed.sum():,} of {len(base):,} arcs"
    if slowed.any():
        outcome += f", slows {slowed.sum():,}"
    if (costs < base).any():
        outcome += f", speeds up {(costs < base).sum():,}"
    return f"{_understood(exposure, effect)}; {outcome}"


def _understood(exposure: Exposure, effect: Effect) -> str:
    if effect.kind is None:
        return "Speeds or factors, as the table says"
    if not exposure.graded:
        return "Ways without depths" if exposure.lists_ways else "Areas without depths"
    if np.isnan(exposure.levels).all():
        return "No known values on the roads"
    gauge = exposure.gauge
    highest = float(np.nanmax(exposure.levels))
    unit = f" {gauge.unit}" if gauge.unit else ""
    threshold = f", counting those above {show(effect.above)}{unit}"
    if effect.kind != "flood":
        return f"Values up to {show(highest, 3)}{unit} on the roads{threshold}"
    title = depths.UNITS[gauge.unit].title if gauge.unit else "metres (assumed)"
    deepest = show(max(highest, 0) * gauge.metres, 3)
    return f"Depths in {title}, up to {deepest} m on the roads{threshold if effect.above else ''}"


def question(exposure: Exposure, effect: Effect) -> str:
    """Why the values of a flood may not be the metres that they are taken for, or an empty string."""
    if effect.kind != "flood":
        return ""
    return depths.question(exposure.name, exposure.values_met, exposure.gauge)


def cautions(instance: Instance, exposure: Exposure, effect: Effect, costs: Floats) -> list[str]:
    """What a user should check before trusting a hazard's costs."""
    remarks = [
        question(exposure, effect),
        _odd_values(exposure, effect),
        _unknown_levels(instance, exposure, effect),
        _all_or_nothing(instance, exposure, effect, costs),
        *_structures(instance, exposure, effect, costs),
        _beyond_the_map(exposure),
    ]
    return [remark for remark in remarks if remark]


def _odd_values(exposure: Exposure, effect: Effect) -> str:
    met = exposure.values_met
    marks = met[depths.marks_no_data(met)]
    if len(marks):
        mark = f"{marks[-1]:.8g}"
        treatment = "counts as a value" if marks[-1] > effect.above else "is taken to be unaffected"
        return f"{exposure.name}: {mark} {treatment}. If it means no data, name it (--nodata={mark})."
    if effect.kind == "flood":
        return depths.doubt(exposure.name, met, exposure.gauge)
    return ""


def _unknown_levels(instance: Instance, exposure: Exposure, effect: Effect) -> str:
    if exposure.unknown is None:
        return ""
    count = (exposure.unknown & hazards.covered(instance, exposure, effect)).sum()
    if not count:
        return ""
    treatment = "counted as covered" if effect.kind == "factor" else "closed"
    return (
        f"{exposure.name}: a blank or a mark such as -9999 means an unknown depth, not dry ground. "
        f"Arcs {treatment} for that: {count:,}. Leave out what is not flooded (--where)."
    )


def _all_or_nothing(instance: Instance, exposure: Exposure, effect: Effect, costs: Floats) -> str:
    base = instance.network.costs[:, effect.base]
    closed = costs == np.inf
    if closed.all():
        advice = "unit and its value for no data (--depth-unit, --nodata)" if exposure.graded else "areas (--where)"
        return f"{exposure.name} closes every road. Check its {advice}."
    if (costs == base).all():
        return f"{exposure.name} closes no road and changes none, so the new scenario is a copy of the old."
    if not (closed & (base < np.inf)).any() and effect.kind in ("flood", "close"):
        return f"{exposure.name} closes no road: its water is under {hazards.CLOSING_DEPTH} m on all that are open."
    return ""


def _structures(instance: Instance, exposure: Exposure, effect: Effect, costs: Floats) -> list[str]:
    """A map shows the surface, which says little of the roads above and below it. A table names the roads itself."""
    if exposure.lists_ways:
        return []
    changed = costs != instance.network.costs[:, effect.base]
    remarks = []
    if count := (changed & hazards.are(instance, "bridge")).sum():
        remarks.append(
            f"Arcs on bridges that {exposure.name} affects: {count:,}. "
            "If the hazard only passes beneath them, spare bridges (--spare-bridges)."
        )
    if count := (changed & hazards.are(instance, "tunnel")).sum():
        remarks.append(
            f"Arcs in tunnels that {exposure.name} affects: {count:,}. "
            "If the hazard only lies above them, spare tunnels (--spare-tunnels)."
        )
    return remarks


def _beyond_the_map(exposure: Exposure) -> str:
    if exposure.reached is None or exposure.reached.all():
        return ""
    return (
        f"Arcs outside {exposure.name}, which are taken to be unaffected: {(~exposure.reached).sum():,}. "
        "If it is a tile, join it with the others (--mosaic)."
    )


def likelihood(before: Instance, after: Instance) -> list[str]:
    """How likely the scenarios that ``after`` has gained are taken to be, and what that does to the older beliefs."""
    old_count = len(before.scenarios)
    added = range(old_count, len(after.scenarios))
    if not chances.stated(after)[old_count:].any():
        remarks = [_assumed(after, added)]
    else:
        remarks = [f"Expected: {_listed(after, added)}."]
        if type(after.capacity) is not type(before.capacity) and not _is_only_chances(before.capacity):
            remarks.append("These chances are kept as ranges, which take the place of the aim that was set.")
    earlier = np.flatnonzero(chances.stated(before) & ~chances.unknown(before)).tolist()
    if earlier and _listed(before, earlier) != _listed(after, earlier):
        remarks.append(
            f"The earlier scenarios make room in proportion, so now: {_listed(after, earlier)}. "
            "Hazards that are added together keep their figures."
        )
    return remarks


def _is_only_chances(capacity: Capacity) -> bool:
    """Whether ranges lose nothing that the user chose: there is one scenario, or the default degree of caution."""
    return capacity.size == 1 or (isinstance(capacity, Distortion) and values.real(capacity.exponent) == 2)


def _assumed(instance: Instance, added: Sequence[int]) -> str:
    if not isinstance(instance.capacity, Probabilistic | Intervals):
        return "No chance was given, so each new scenario counts as much as any other (--chance)."
    return (
        f"No chance was given, so an equal share is assumed: {_listed(instance, added)}. "
        "Say on what share of trips it is expected (--chance)."
    )


def _listed(instance: Instance, scenarios: Sequence[int]) -> str:
    lows, highs = chances.bounds(instance.capacity)
    is_unknown = chances.unknown(instance) | isinstance(instance.capacity, WorstCase)
    phrases = []
    for scenario in scenarios:
        share = "an unknown share" if is_unknown[scenario] else _share(lows[scenario], highs[scenario])
        phrases.append(f"“{instance.scenarios[scenario]}” on {share} of trips")
    return values.some(phrases)


def _share(low: float, high: float) -> str:
    if np.isclose(low, high, rtol=1e-9, atol=1e-14):
        return precision.percent(high)
    return f"{precision.percent(low).removesuffix(' %')} to {precision.percent(high)}"
