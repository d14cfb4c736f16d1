"""What the options do to an instance before it is solved or written."""

import argparse
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from choquet_gui.cli.console import tell
from choquet_gui.core.analysis import aims, snapping
from choquet_gui.core.analysis.places import Gazetteer
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import delays, hazard_remarks, hazards, scenarios, units
from choquet_gui.core.model.chances import Chance
from choquet_gui.core.model.edits import Edit
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.splitting import Draft, whole_streets


def _edited(instance: Instance, edit: Edit) -> Instance:
    changed, _ = edit.apply(instance)
    return changed


def with_ends(instance: Instance, given: argparse.Namespace, aliases: Mapping[str, str] | None = None) -> Instance:
    """Apply ``--start`` and ``--goal``. ``aliases`` are other spellings of ids, as an import found them."""
    if given.start is None and not given.goals:
        return instance
    draft = Draft(instance)
    gazetteer = Gazetteer(instance.network)

    def node(text: str, *, is_start: bool) -> int:
        if aliases and text not in instance.network.positions:
            text = aliases.get(text, text)
        try:
            if gazetteer.position(text) is None:
                return gazetteer.node(text, whole=True)
            return _node_at_position(draft, text, given.snap, is_start=is_start)
        except ChoquetError as error:
            raise ChoquetError(f"{'start' if is_start else 'goals'}: {error}") from error

    start = instance.start if given.start is None else node(given.start, is_start=True)
    goals = [node(goal, is_start=False) for goal in given.goals]
    draft.set_ends(start, goals or instance.goals)
    return draft.instance


def _node_at_position(draft: Draft, text: str, rule: str, *, is_start: bool) -> int:
    """Join a position to the network as it now is, since the last position may have split the same street."""
    network = draft.instance.network
    gazetteer = Gazetteer(network)
    snap = gazetteer.snap(text, is_start=is_start, rule=rule)
    if snap is None:
        return gazetteer.node(text, whole=True)
    if snap.moved > snapping.AT_A_NODE:
        tell(snapping.about_the_move(network, snap, is_start=is_start))
    if caution := snapping.about_a_closure(network, snap.end):
        tell(caution)
    return draft.node_at(snap.end)


def for_solving(instance: Instance, given: argparse.Namespace) -> Instance:
    """Apply ``--hold-out``, ``--closure-delay`` and ``--aim``, in that order."""
    if given.hold_out:
        instance = _edited(instance, _hold_out(instance, given.hold_out, abs(given.seed)))
    if given.closure_delay is not None:
        delay = units.read(given.closure_delay, instance.unit, "--closure-delay")
        instance = _edited(instance, delays.count_as_delay(instance, delay))
    if given.aim:
        instance = _edited(instance, aims.adopt(instance, given.aim))
    return instance


def _hold_out(instance: Instance, which: str, seed: int) -> Edit:
    """``which`` is the name of a split, a share, or a file."""
    count = len(instance.scenarios)
    if which in scenarios.SPLITS:
        return scenarios.hold_out(instance, scenarios.split(count, which, seed))
    if re.fullmatch(r"0?\.\d+", which):
        return scenarios.hold_out(instance, scenarios.split(count, "random", seed, share=float(which)))
    return _hold_out_file(instance, which)


def _hold_out_file(instance: Instance, name: str) -> Edit:
    """The file is a matrix of costs in the arcs' order, or a network with the same arcs."""
    streets = whole_streets(instance)
    reading = Reading()
    if matrix := networks.read_cost_matrix(Path(name), streets.instance, reading):
        tell(*reading.remarks)
        names, costs = matrix
        return scenarios.add_held_out(instance, names, streets.spread(costs))
    other = networks.read([Path(name)], Reading())
    costs, _ = networks.matched_costs(streets.instance, other)
    lacking = np.flatnonzero(np.isnan(costs[:, 0]))
    if len(lacking):
        arc = streets.instance.network.arc_name(lacking[0])
        raise ChoquetError(f"{name}: it lacks the arc {arc}. It must have every arc.")
    return scenarios.add_held_out(instance, other.scenarios, streets.spread(costs))


def with_hazards(
    instance: Instance,
    layers: Sequence[tuple[str, hazards.Exposure]],
    effect: hazards.Effect,
    expected: Sequence[Chance] = (),
) -> Instance:
    """Add a scenario for each layer, under its name. Tell what was understood of each, and what was assumed."""
    changed = _edited(instance, hazards.add(instance, layers, effect, expected))
    for (name, exposure), costs in zip(layers, changed.network.costs.T[-len(layers) :], strict=True):
        tell(f"{name}: {hazard_remarks.summary(instance, exposure, effect, costs)}.")
        tell(*hazard_remarks.cautions(instance, exposure, effect, costs))
    tell(*hazard_remarks.likelihood(instance, changed))
    return changed
