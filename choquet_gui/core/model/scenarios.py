"""Adding, removing, weighting and holding out scenarios, one or thousands at a time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import chances, delays, editing, replies
from choquet_gui.core.model.capacity_odds import Probabilistic
from choquet_gui.core.model.edits import Batch, Edit, InsertColumns, RemoveColumns, SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import fresh_name, new_name, unused_name
from choquet_gui.core.model.network import mean_costs
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.model.vectors import shares

FEW = 12
"""More scenarios than this are shown as a distribution."""
SPLITS = {"later": "The later half", "alternate": "Every other one", "random": "A random third"}
"""The ways to choose scenarios to hold out, each with its label."""


def _unused(instance: Instance, names: Sequence[str]) -> tuple[str, ...]:
    """Names for new scenarios, with a number after each that is taken. Raises if there is no room for so many."""
    existing = instance.scenarios + instance.held_out
    limits.check_size(arcs=instance.network.arc_count, scenarios=len(existing) + len(names))
    taken = set(existing)
    unused = []
    for name in names:
        name = unused_name(name, taken)
        unused.append(name)
        taken.add(name)
    return tuple(unused)


def _appended(instance: Instance, names: tuple[str, ...], costs: Floats) -> Edit:
    count = len(names)
    fields = SetFields(
        scenarios=instance.scenarios + names,
        capacity=instance.capacity.extended(count),
        measure=instance.measure.extended(count),
    )
    columns = InsertColumns("costs", len(instance.scenarios) + np.arange(count), costs.copy())
    return Batch([columns, fields])


def add(instance: Instance, names: Sequence[str], costs: Floats) -> Edit:
    """Append scenarios, given a column of costs for each. Each takes an equal share of belief."""
    return _appended(instance, _unused(instance, names), costs)


def add_blank(instance: Instance) -> Edit:
    """Append a numbered scenario in which each arc has its mean cost."""
    name = fresh_name("scenario ", instance.scenarios, first=len(instance.scenarios) + 1)
    return add(instance, [name], editing.without_noise(mean_costs(instance.network.costs)[:, None]))


def duplicate(instance: Instance, scenario: int) -> Edit:
    """Append a copy of a scenario, with its costs and its closures."""
    source = instance.scenarios[scenario]
    names = _unused(instance, [source])
    appended = _appended(instance, names, instance.network.costs[:, [scenario]])
    return Batch([appended, delays.inherited(instance, source, names)])


def remove(instance: Instance, chosen: Sequence[int] | Ints) -> Edit:
    """Remove some scenarios, but not all. The others share their belief."""
    gone = editing.positions(chosen)
    removal = _without(instance, gone)
    return Batch([removal, delays.forgotten(instance, {instance.scenarios[scenario] for scenario in gone})])


def _without(instance: Instance, gone: Ints) -> Edit:
    kept = np.delete(np.arange(len(instance.scenarios)), gone).tolist()
    if len(instance.scenarios) == 1:
        raise ChoquetError("This is the only scenario. Add another before you remove it.")
    if not kept or not len(gone):
        raise ChoquetError("Select some of the scenarios, and not all.")
    names = tuple(instance.scenarios[scenario] for scenario in kept)
    fields = SetFields(
        scenarios=names,
        underlays={name: underlay for name, underlay in instance.underlays.items() if name in names},
        capacity=instance.capacity.without(*gone.tolist()),
        measure=instance.measure.among(kept),
        extras=chances.extras_renamed(instance.extras, {name: name for name in names}),
    )
    return Batch([RemoveColumns("costs", gone), fields])


def rename(instance: Instance, scenario: int, name: str) -> Edit:
    """Rename a scenario, also where its picture, the saved replies and the delayed closures refer to it."""
    old = instance.scenarios[scenario]
    new = new_name(name, instance.scenarios + instance.held_out, "scenario")
    renaming = {name: name for name in instance.scenarios} | {old: new}
    names = tuple(renaming.values())
    underlays = {renaming[name]: underlay for name, underlay in instance.underlays.items() if name in renaming}
    extras = chances.extras_renamed(replies.extras_renamed(instance, names), renaming)
    fields = SetFields(scenarios=names, underlays=underlays, extras=extras)
    return Batch([fields, delays.renamed(instance, old, new)])


def weigh(instance: Instance, chosen: Sequence[int], share: float) -> Edit:
    """Give some scenarios this probability between them. The others keep their proportions."""
    capacity = instance.capacity
    if not isinstance(capacity, Probabilistic):
        raise ChoquetError("These beliefs have no probabilities. Choose an aim such as Cautious first.")
    inside = np.isin(np.arange(capacity.size), chosen)
    if inside.all() or not inside.any():
        raise ChoquetError("Select some of the scenarios, and not all.")
    others = capacity.p[~inside]
    proportions = others / others.sum() if others.any() else 1 / len(others)
    p = np.full(capacity.size, share / inside.sum())
    p[~inside] = (1 - share) * proportions
    return SetFields(capacity=replace(capacity, probabilities=shares(p)))


def split(count: int, how: str, seed: int = 0, share: float = 1 / 3) -> Ints:
    """Which of ``count`` scenarios to hold out. ``how`` is one of ``SPLITS``; the rest is for a random split."""
    if how == "random":
        shuffled = np.random.default_rng(seed).permutation(count)
        return np.sort(shuffled[: max(1, round(count * share))])
    if how == "alternate":
        return np.arange(1, count, 2)
    return np.arange((count + 1) // 2, count)


def _held(instance: Instance, names: tuple[str, ...], costs: Floats) -> Edit:
    if instance.measure.scales:
        raise ChoquetError("Scenarios with scales are criteria, and no sample of days. Set the scales to 1 first.")
    columns = InsertColumns("held", len(instance.held_out) + np.arange(len(names)), costs)
    return Batch([columns, SetFields(held_out=instance.held_out + names)])


def hold_out(instance: Instance, chosen: Sequence[int] | Ints) -> Edit:
    """Take scenarios out of every search, and keep them to judge routes by."""
    gone = editing.positions(chosen)
    names = tuple(instance.scenarios[scenario] for scenario in gone)
    rebasing = delays.rebased(instance, searched=np.delete(instance.scenarios, gone).tolist())
    rebased, _ = rebasing.apply(instance)
    return Batch([rebasing, _without(instance, gone), _held(instance, names, rebased.network.costs[:, gone])])


def add_held_out(instance: Instance, names: Sequence[str], costs: Floats) -> Edit:
    """Add scenarios that are held out from the start, given a column of costs for each."""
    return _held(instance, _unused(instance, names), costs.copy())


def bring_back(instance: Instance) -> Edit:
    """Make the held-out scenarios ordinary ones again, after the others."""
    rebasing = delays.rebased(instance, searched=instance.scenarios + instance.held_out)
    rebased, _ = rebasing.apply(instance)
    appended = _appended(instance, instance.held_out, rebased.network.held)
    emptied = RemoveColumns("held", np.arange(len(instance.held_out)))
    return Batch([rebasing, appended, emptied, SetFields(held_out=())])
