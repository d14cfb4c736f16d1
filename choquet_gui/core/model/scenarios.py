"""Adding, removing, weighting and holding out scenarios, one or thousands at a time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import answers, delays, editing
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


def _unused(instance: Instance, names: Sequence[str]) -> tuple[str, ...]:
    limits.check_size(0, instance.network.arc_count, len(instance.scenarios) + len(instance.held_out) + len(names))
    taken = dict.fromkeys(instance.scenarios + instance.held_out)
    for name in names:
        taken[unused_name(name, taken)] = None
    return tuple(taken)[len(taken) - len(names) :]


def _appended(instance: Instance, names: tuple[str, ...], costs: Floats) -> Edit:
    count = len(names)
    beliefs = {"capacity": instance.capacity.extended(count), "measure": instance.measure.extended(count)}
    columns = InsertColumns("costs", len(instance.scenarios) + np.arange(count), costs.copy())
    return Batch([columns, SetFields(scenarios=instance.scenarios + names, **beliefs)])


def add(instance: Instance, names: Sequence[str], costs: Floats) -> Edit:
    """Append scenarios, given a column of costs for each. Each takes an equal share of belief."""
    return _appended(instance, _unused(instance, names), costs)


def add_blank(instance: Instance) -> Edit:
    """Each arc starts at its mean cost."""
    name = fresh_name("scenario ", instance.scenarios, len(instance.scenarios) + 1)
    return add(instance, [name], editing.without_noise(mean_costs(instance.network.costs)[:, None]))


def duplicate(instance: Instance, scenario: int) -> Edit:
    source = instance.scenarios[scenario]
    names = _unused(instance, [source])
    appended = _appended(instance, names, instance.network.costs[:, [scenario]])
    return Batch([appended, delays.inherited(instance, source, names)])


def remove(instance: Instance, chosen: Sequence[int] | Ints) -> Edit:
    gone = editing.positions(chosen)
    return Batch([_without(instance, gone), delays.forgotten(instance, {instance.scenarios[at] for at in gone})])


def _without(instance: Instance, gone: Ints) -> Edit:
    kept = np.delete(np.arange(len(instance.scenarios)), gone).tolist()
    if not kept or not len(gone):
        only = "This is the only scenario. Add another before you remove it."
        raise ChoquetError(only if len(instance.scenarios) == 1 else "Select some of the scenarios, and not all.")
    names = tuple(instance.scenarios[at] for at in kept)
    underlays = {name: one for name, one in instance.underlays.items() if name in names}
    beliefs = {"capacity": instance.capacity.without(*gone.tolist()), "measure": instance.measure.among(kept)}
    return Batch([RemoveColumns("costs", gone), SetFields(scenarios=names, underlays=underlays, **beliefs)])


def rename(instance: Instance, scenario: int, name: str) -> Edit:
    names = instance.scenarios
    name = new_name(name, names + instance.held_out, "scenario")
    underlays = {
        name if old == names[scenario] else old: one for old, one in instance.underlays.items() if old in names
    }
    names = (*names[:scenario], name, *names[scenario + 1 :])
    fields = SetFields(scenarios=names, underlays=underlays, extras=answers.extras_renamed(instance, names))
    return Batch([fields, delays.renamed(instance, instance.scenarios[scenario], name)])


def weigh(instance: Instance, chosen: Sequence[int], share: float) -> Edit:
    """Give some scenarios this probability between them. The others keep their proportions."""
    capacity = instance.capacity
    if not isinstance(capacity, Probabilistic):
        raise ChoquetError("These beliefs have no probabilities. Choose an aim such as Cautious first.")
    inside = np.isin(np.arange(capacity.size), chosen)
    if inside.all() or not inside.any():
        raise ChoquetError("Select some of the scenarios, and not all.")
    p, rest = np.full(capacity.size, share / inside.sum()), capacity.p[~inside]
    p[~inside] = (1 - share) * (rest / rest.sum() if rest.any() else 1 / len(rest))
    return SetFields(capacity=replace(capacity, probabilities=shares(p)))


def split(count: int, how: str, seed: int = 0, share: float = 1 / 3) -> Ints:
    """The scenarios to hold out."""
    if how == "random":
        return np.sort(np.random.default_rng(seed).permutation(count)[: max(1, round(count * share))])
    return np.arange(1, count, 2) if how == "alternate" else np.arange((count + 1) // 2, count)


def _held(instance: Instance, names: tuple[str, ...], costs: Floats) -> Edit:
    if instance.measure.scales:
        raise ChoquetError("Scenarios with scales are criteria, and no sample of days. Set the scales to 1 first.")
    columns = InsertColumns("held", len(instance.held_out) + np.arange(len(names)), costs)
    return Batch([columns, SetFields(held_out=instance.held_out + names)])


def hold_out(instance: Instance, chosen: Sequence[int] | Ints) -> Edit:
    """Take scenarios out of every search, and keep them to judge routes by."""
    gone = editing.positions(chosen)
    names = tuple(instance.scenarios[at] for at in gone)
    return Batch([_without(instance, gone), _held(instance, names, instance.network.costs[:, gone])])


def add_held_out(instance: Instance, names: Sequence[str], costs: Floats) -> Edit:
    return _held(instance, _unused(instance, names), costs.copy())


def bring_back(instance: Instance) -> Edit:
    """The scenarios that are held out become the last ones."""
    gone = RemoveColumns("held", np.arange(len(instance.held_out)))
    return Batch([_appended(instance, instance.held_out, instance.network.held), gone, SetFields(held_out=())])
