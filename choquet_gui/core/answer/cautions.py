"""What a person must know before they trust a route: closed roads, a cut, or a search that stopped."""

import math
from collections.abc import Sequence

import numpy as np

from choquet_gui.core.analysis import verdicts
from choquet_gui.core.answer import phrases
from choquet_gui.core.model import delays, precision
from choquet_gui.core.model.closures import Cut
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Ints
from choquet_gui.core.plans.result import Plan

TURNS_UNCHECKED = "Banned turns are not checked."
_MOST_SCENARIOS = 3
_MOST_ROADS = 3


def _roads(instance: Instance, arcs: Sequence[int] | Ints) -> str:
    network = instance.network
    streets = [street for arc in arcs if (street := network.street(arc))]
    roads = list(dict.fromkeys(streets or [network.arc_name(arc) for arc in arcs]))
    if len(roads) > _MOST_ROADS:
        roads[_MOST_ROADS:] = [f"{len(roads) - _MOST_ROADS:,} more"]
    return phrases.listed(roads)


def about_the_cut(instance: Instance, cut: Cut) -> str:
    """Which scenarios leave no way, and where."""
    where = _roads(instance, cut.arcs)
    scenarios = phrases.whenever(instance, cut.scenarios)
    if cut.alone:
        return f"There is no open way {scenarios}: it is cut at {where}."
    return f"No one route stays open {scenarios} alike: their closures cut the way at {where}."


def about_closed_sections(instance: Instance, arcs: Sequence[int]) -> str:
    """How many of a route's arcs are closed, scenario by scenario. Nothing if none is."""
    closed = delays.closed(instance, arcs)
    counts = closed.sum(axis=0)
    scenarios = [scenario for scenario in np.argsort(-counts, kind="stable").tolist() if counts[scenario]]
    if not scenarios:
        return ""
    if len(arcs) == 1:
        return f"This route's only section is closed {phrases.whenever(instance, scenarios, _MOST_SCENARIOS)}."
    first, *others = scenarios
    verb = "is" if counts[first] == 1 else "are"
    sections = phrases.counted(len(arcs), "section")
    parts = [f"Of this route's {sections}, {counts[first]:,} {verb} closed {phrases.when(instance, first)}"]
    parts += [f"{counts[scenario]:,} {phrases.when(instance, scenario)}" for scenario in others[: _MOST_SCENARIOS - 1]]
    if len(scenarios) > _MOST_SCENARIOS:
        parts.append(f"some in {phrases.counted(len(scenarios) - _MOST_SCENARIOS, 'more scenario')}")
    return f"{phrases.listed(parts)}."


def about_limited_streets(instance: Instance, arcs: Sequence[int]) -> list[str]:
    """Where a route uses a street under a rule that the map records and the search does not apply."""
    extras = [instance.network.arc_extras[arc] or {} for arc in arcs]
    public = [index for index, fields in enumerate(extras) if fields.get("access_only") is not True]
    # A street for access only may be used at either end of a trip.
    between = range(public[0], public[-1]) if public else ()
    passed_through = [arcs[index] for index in between if extras[index].get("access_only") is True]
    conditional = [arc for arc, fields in zip(arcs, extras, strict=True) if fields.get("conditional") is True]
    sentences = []
    if passed_through:
        sentences.append(f"The route passes through {_roads(instance, passed_through)}, signed for access only.")
    if conditional:
        sentences.append(f"Other rules hold at certain times on {_roads(instance, conditional)}: check the signs.")
    return sentences


def closed_days_held_out(instance: Instance, arcs: Sequence[int]) -> int:
    """How many of the scenarios held out close the route, whether or not that counts as a delay."""
    return int(delays.closed_held_out(instance, arcs).sum())


def where_closed(instance: Instance, arcs: Sequence[int]) -> str:
    """For a route without a list of streets to mark them in."""
    return f"Closed: {_roads(instance, arcs)}."


def about_the_stop(instance: Instance, solution: Solution | Plan) -> str:
    """Why a search ended without a proof, and how much that may cost."""
    stopped = f"The search stopped because {verdicts.why_stopped(solution)}"
    noun = "plan" if isinstance(solution, Plan) else "route"
    if solution.costs is None:
        return f"{stopped}, before it had found a {noun}."
    equivalent = solution.certainty_equivalent
    if not solution.lower_bound or not equivalent or equivalent == math.inf:
        return f"{stopped}. A better {noun} may exist."
    share = 1 - instance.disutility.inverse(solution.lower_bound) / equivalent
    at_most = precision.percent(max(math.ceil(1000 * share), 1) / 1000)
    return f"{stopped}. A better {noun} may exist, but by your aim none is more than {at_most} better."
