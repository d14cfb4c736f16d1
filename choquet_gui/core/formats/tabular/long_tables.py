"""Tables with a row for each arc and scenario."""

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells
from choquet_gui.core.formats.reading import Role
from choquet_gui.core.formats.tabular import columns, conventions
from choquet_gui.core.formats.tabular.arcs import Arcs, Judge
from choquet_gui.core.model import values
from choquet_gui.core.model.network import pair_keys
from choquet_gui.core.model.values import Ints


def _scenario_of_rows(judge: Judge) -> tuple[Ints, list[str]]:
    source, plan, faults = judge.source, judge.plan, judge.faults
    keys = [source.columns[name] for name in plan.keys]
    for name, column in zip(plan.keys, keys, strict=True):
        for row in np.flatnonzero(column.matches("")).tolist():
            faults.setdefault(row, f"{source.place(row, name)}: the scenario is blank. Fill it in.")
    codes, names = columns.joined(keys).coded()
    names = list(map(cells.unguarded, names))
    wanted = [name for name in names if name.strip()] if plan.wanted is None else plan.wanted
    places = {name: at for at, name in enumerate(dict.fromkeys(wanted))}
    for name in places.keys() - set(names):
        raise ChoquetError(
            f"{source.name}: there is no scenario {values.quote(name)}. The scenarios are {values.some(names, 30)}."
        )
    return np.array([places.get(name, -1) for name in names])[codes], list(places)


def widened(judge: Judge, long: Arcs) -> Arcs:
    """An arc for each set of rows with the same ends. Parallel arcs go by their id, or else by their order."""
    source, ends, faults = judge.source, judge.ends, judge.faults
    if len(long.scenarios) > 1:
        raise ChoquetError(
            f"{source.name}: a table with a column of scenarios has one column of costs, "
            f"not {values.some(long.scenarios)}. Choose one (--role)."
        )
    of_row, names = _scenario_of_rows(judge)
    kept = (of_row[long.rows] >= 0) & ~np.isin(long.rows, list(faults))
    rows, backward, scenario = long.rows[kept], long.backward[kept], of_row[long.rows[kept]]
    key = conventions.find(judge.guess.all_of(Role.ID), conventions.ARC_KEY)
    ids = source.columns[key].coded()[0][rows] if key else 0 * rows
    ids = ids if len(np.unique(ids)) < len(ids) else 0 * rows
    same = _groups(pair_keys(ends.tails[rows], ends.heads[rows]), backward, ids)
    arc = _groups(same, _ranks(_groups(same, scenario)))
    firsts = np.unique(arc, return_index=True)[1]
    limits.check_size(arcs=len(firsts), scenarios=len(names))
    costs = np.full((len(firsts), len(names)), np.nan)
    costs[arc, scenario] = long.costs[kept, 0]
    whole = ~np.isnan(costs).any(axis=1)
    spoilt = set(pair_keys(ends.tails[list(faults)], ends.heads[list(faults)]).tolist())
    for at, row in zip(np.flatnonzero(~whole), rows[firsts[~whole]].tolist(), strict=True):
        name, again = (
            names[np.isnan(costs[at]).argmax()],
            pair_keys(ends.tails[[row]], ends.heads[[row]])[0] in spoilt,
        )
        fault = f"{source.name} has no row with this cost for the arc {judge.arc_name(row)}. Add one."
        faults.setdefault(row, f"{source.place(row, name)}: {'another row of this arc is bad.' if again else fault}")
    order = np.flatnonzero(whole)[np.argsort(firsts[whole])]
    return Arcs(rows[firsts[order]], backward[firsts[order]], costs[order], names)


def _groups(*keys: NDArray[np.generic]) -> Ints:
    """A number for each row, which only the rows with the same keys share."""
    order = np.lexsort(keys)
    changes = np.any([key[order][1:] != key[order][:-1] for key in keys], axis=0)
    groups = np.zeros(len(order), dtype=np.int64)
    groups[order[1:]] = np.cumsum(changes)
    return groups


def _ranks(groups: Ints) -> Ints:
    """For each row, how many of its group come before it."""
    order, ranks = np.argsort(groups, kind="stable"), np.empty(len(groups), dtype=np.int64)
    ranks[order] = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return ranks
