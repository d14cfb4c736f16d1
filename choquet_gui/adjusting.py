"""The options that change an instance before it is solved."""

import argparse
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from choquet_gui.core.analysis import aims
from choquet_gui.core.analysis.places import Gazetteer
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import delays, scenarios, units
from choquet_gui.core.model.edits import Edit
from choquet_gui.core.model.instance import Instance


def with_ends(instance: Instance, given: argparse.Namespace, aliases: Mapping[str, str]) -> Instance:
    if given.start is None and not given.goals:
        return instance
    places = Gazetteer(instance.network)

    def node(text: str, option: str) -> int:
        try:
            return places.node(text if text in instance.network.positions else aliases.get(text, text), whole=True)
        except ChoquetError as error:
            raise ChoquetError(f"{option}: {error}") from error

    start = instance.start if given.start is None else node(given.start, "start")
    return replace(
        instance, start=start, goals=tuple(dict.fromkeys(node(goal, "goals") for goal in given.goals)) or instance.goals
    )


def for_solving(instance: Instance, given: argparse.Namespace) -> Instance:
    if given.closure_delay is not None:
        delay = units.read(given.closure_delay, instance.unit, "--closure-delay")
        instance = delays.count_as_delay(instance, delay).apply(instance)[0]
    if given.hold_out:
        instance = _hold_out(instance, given.hold_out, abs(given.seed)).apply(instance)[0]
    return aims.adopt(instance, given.aim).apply(instance)[0] if given.aim else instance


def _hold_out(instance: Instance, which: str, seed: int) -> Edit:
    count = len(instance.scenarios)
    if which in scenarios.SPLITS:
        return scenarios.hold_out(instance, scenarios.split(count, which, seed))
    if re.fullmatch(r"0?\.\d+", which):
        return scenarios.hold_out(instance, scenarios.split(count, "random", seed, float(which)))
    if bare := networks.bare_costs(Path(which), instance, Reading()):
        return scenarios.add_held_out(instance, *bare)
    other = networks.read([Path(which)], Reading())
    costs = networks.matched_costs(instance, other)[0]
    for arc in np.flatnonzero(np.isnan(costs[:, 0]))[:1]:
        raise ChoquetError(f"{which}: it lacks the arc {instance.network.arc_name(arc)}. It must have every arc.")
    return scenarios.add_held_out(instance, other.scenarios, costs)
