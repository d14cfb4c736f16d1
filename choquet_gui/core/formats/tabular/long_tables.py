"""Long tables, which have a row for each arc and scenario."""

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells
from choquet_gui.core.formats.reading import Role
from choquet_gui.core.formats.tabular import columns, conventions
from choquet_gui.core.formats.tabular.arcs import Arcs, Judge
from choquet_gui.core.formats.tabular.columns import Mask
from choquet_gui.core.model import values
from choquet_gui.core.model.network import pair_keys
from choquet_gui.core.model.values import Floats, Ints


def widened(judge: Judge, long: Arcs) -> Arcs:
    """Join the entries of ``long``, which have one cost each, into arcs with a cost for every scenario."""
    if len(long.scenarios) > 1:
        raise ChoquetError(
            f"{judge.source.name}: a table with a column of scenarios has one column of costs, "
            f"not {values.some(long.scenarios)}. Choose one (--role)."
        )
    _check_keys(judge)
    scenario_of_row, names = _scenarios(judge)
    kept = (scenario_of_row[long.rows] >= 0) & ~np.isin(long.rows, list(judge.faults))
    rows = long.rows[kept]
    backward = long.backward[kept]
    scenarios = scenario_of_row[rows]

    arcs = _arc_of_entries(judge, rows, backward, scenarios)
    _, first_entries = np.unique(arcs, return_index=True)
    limits.check_size(arcs=len(first_entries), scenarios=len(names))
    costs = np.full((len(first_entries), len(names)), np.nan)
    costs[arcs, scenarios] = long.costs[kept, 0]

    complete = ~np.isnan(costs).any(axis=1)
    _report_incomplete(judge, rows[first_entries[~complete]], costs[~complete], names)
    order = np.flatnonzero(complete)[np.argsort(first_entries[complete])]
    entries = first_entries[order]
    return Arcs(rows[entries], backward[entries], costs[order], names)


def _check_keys(judge: Judge) -> None:
    source = judge.source
    for key in judge.plan.keys:
        for row in np.flatnonzero(source.columns[key].matches("")).tolist():
            judge.faults.setdefault(row, f"{source.place(row, key)}: the scenario is blank. Fill it in.")


def _scenarios(judge: Judge) -> tuple[Ints, list[str]]:
    """Each row's scenario, or -1 if that is not wanted, and the names of the wanted scenarios."""
    source = judge.source
    codes, texts = columns.joined([source.columns[key] for key in judge.plan.keys]).coded()
    names = [cells.unguarded(text) for text in texts]
    wanted = judge.plan.wanted
    if wanted is None:
        wanted = [name for name in names if name.strip()]
    present = set(names)
    for name in wanted:
        if name not in present:
            raise ChoquetError(
                f"{source.name}: there is no scenario {values.quote(name)}. The scenarios are {values.some(names, 30)}."
            )
    scenarios = {name: scenario for scenario, name in enumerate(dict.fromkeys(wanted))}
    scenario_of_text = np.array([scenarios.get(name, -1) for name in names])
    return scenario_of_text[codes], list(scenarios)


def _arc_of_entries(judge: Judge, rows: Ints, backward: Mask, scenarios: Ints) -> Ints:
    """Number the arcs. Parallel arcs are told apart by their ids, or else by their order within each scenario."""
    pairs = pair_keys(judge.ends.tails[rows], judge.ends.heads[rows])
    parallels = _groups(pairs, backward, _arc_ids(judge, rows))
    occurrences = _ranks(_groups(parallels, scenarios))
    return _groups(parallels, occurrences)


def _arc_ids(judge: Judge, rows: Ints) -> Ints:
    """A code for each row's arc id, or zeros if the table has no such ids."""
    if name := conventions.find(judge.guess.columns_with(Role.ID), conventions.ARC_KEY):
        ids = judge.source.columns[name].coded().codes[rows]
        # Ids that never repeat number the rows, and not the arcs.
        if len(np.unique(ids)) < len(ids):
            return ids
    return np.zeros_like(rows)


def _report_incomplete(judge: Judge, first_rows: Ints, costs: Floats, scenarios: list[str]) -> None:
    """Note a fault at the first row of each arc that lacks a scenario's cost."""
    source = judge.source
    ends = judge.ends
    bad_rows = list(judge.faults)
    bad_pairs = pair_keys(ends.tails[bad_rows], ends.heads[bad_rows])
    has_bad_row = np.isin(pair_keys(ends.tails[first_rows], ends.heads[first_rows]), bad_pairs)
    for arc, row in enumerate(first_rows.tolist()):
        lacking = scenarios[np.isnan(costs[arc]).argmax()]
        if has_bad_row[arc]:
            fault = "another row of this arc is bad."
        else:
            fault = f"{source.name} has no row with this cost for the arc {ends.arc_name(row)}. Add one."
        judge.faults.setdefault(row, f"{source.place(row, lacking)}: {fault}")


def _groups(*keys: NDArray[np.generic]) -> Ints:
    """A number for each entry, which only the entries with the same keys share."""
    order = np.lexsort(keys)
    changes = np.any([key[order][1:] != key[order][:-1] for key in keys], axis=0)
    groups = np.zeros(len(order), dtype=np.int64)
    groups[order[1:]] = np.cumsum(changes)
    return groups


def _ranks(groups: Ints) -> Ints:
    """For each entry, how many of its group come before it."""
    order = np.argsort(groups, kind="stable")
    in_order = groups[order]
    group_starts = np.searchsorted(in_order, in_order)
    ranks = np.empty(len(groups), dtype=np.int64)
    ranks[order] = np.arange(len(order)) - group_starts
    return ranks
