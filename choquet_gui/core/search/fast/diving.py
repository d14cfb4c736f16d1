"""Diving: finishing a label search depth first, under the planes alone.

Where Rule 1 prunes next to nothing, labels need not be kept. A path's *slack* under a plane is how far its bound lies
below the incumbent, and an arc's *reduced cost* is how much of that slack it uses up. Both are rows of 16-bit
integers, so taking an arc is one subtraction of rows: some fifty times quicker than making a label.

The *roots* are the labels that a short label search has left open. Two divers take them in turn, a thread each.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.network import Outgoing
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import changeover
from choquet_gui.core.search.compiling import kernel, kernel_step
from choquet_gui.core.search.fast.bounds import Bounds
from choquet_gui.core.search.fast.label_search import LabelSearch
from choquet_gui.core.search.options import Watch
from choquet_gui.core.search.records import GOAL, NONE, OPEN, TIE, Records, layout
from choquet_gui.core.search.runner import Runner
from choquet_gui.core.search.scoring import Criterion, criterion_of, open_costs, psi

_DIVERS = 2
_MOST_UNITS = 2**15 - 1
"""The greatest 16-bit integer."""
_STEPS_PER_CALL = 400_000
"""Limits are applied between calls."""
_MOST_CELLS = 2**25
"""No dive is tried if a table with a row for each arc would be larger."""
_LANES = 128
"""The compiler's loop takes this many planes at a time."""
_CACHE_LINE_BYTES = 64
_ROOTS_OF_GRACE = 40
"""So many roots count as begun from the outset, so that a dive is not judged on its first few."""

_DIVER_STATE = layout(
    root="i8",  # the root that the diver is under, or takes next
    depth="i8",  # NONE between two roots
    costed_depth="i8",  # the depth up to which the path's costs have been added up
    steps="i8",
    best_value="f8",  # ψ of the best path that this diver has met
    best_root="i8",
    best_length="i8",
)


class Dive(NamedTuple):
    """Whether a dive searched under every root, and the steps that it took."""

    finished: bool
    steps: int


class _Roots(NamedTuple):
    """Each root's node, its costs, and its slack under the planes at the dive's first incumbent."""

    nodes: Ints
    costs: Floats
    slacks: Ints


class _Problem(NamedTuple):
    """What the divers share. They write to nothing but ``incumbent``, an array of one value."""

    arcs: Outgoing
    role: Ints
    slot_costs: Floats
    reduced_costs: Ints  # a row for each slot and a column for each plane, rounded down
    units: Floats  # what one integer step is worth under each plane
    roots: _Roots
    first_incumbent: float
    incumbent: Floats


class _Diver(NamedTuple):
    """A path from a root: at each depth a node, the slot to try next, the slacks and the costs.

    ``best_slots`` is the best path that this diver has met, from its root on. ``state[0]`` is a ``_DIVER_STATE``.
    """

    nodes: Ints
    next_slots: Ints
    slacks: Ints
    costs: Floats
    on_path: Ints
    best_slots: Ints
    state: Records
    criterion: Criterion


def dive(bounds: Bounds, search: LabelSearch, most_steps: int) -> Dive:
    """Search all that a stopped label search left open, unless that would take far more steps than these.

    Better paths go to ``bounds`` whether or not the dive finishes.
    """
    bounds.adopt_path(search.best_arcs())
    roots = _shuffled_roots(search.runner)
    problem = _problem(bounds, search, roots)
    # Uncompiled, a call would take a minute. Shorter calls would change where a dive is given up.
    if problem is None or not changeover.wait_for_compiled(bounds.watch.reason_to_stop):
        return Dive(finished=False, steps=0)

    divers = [_new_diver(problem, criterion_of(bounds.instance), first_root) for first_root in range(_DIVERS)]
    finished = _run_divers(problem, divers, most_steps, bounds.watch)

    best_diver = min(divers, key=lambda diver: diver.state[0]["best_value"])
    state = best_diver.state[0]
    if state["best_value"] < bounds.incumbent:
        arcs = problem.arcs.arc[best_diver.best_slots[: state["best_length"]]]
        bounds.adopt_path(search.network_path(int(roots[state["best_root"]]), arcs))
    return Dive(finished, _steps_taken(divers))


def _shuffled_roots(runner: Runner) -> Ints:
    """The open labels, and the one being expanded. In a random order, the first few tell how long all will take."""
    labels = runner.store.labels[: runner.state["count"]]
    unfinished = (labels["status"] == OPEN) | (np.arange(len(labels)) == runner.state["current"])
    return np.random.default_rng(0).permutation(np.flatnonzero(unfinished))


def _run_divers(problem: _Problem, divers: list[_Diver], most_steps: int, watch: Watch) -> bool:
    """Say whether the divers came to the end. They give up at a pace that would take twice the steps allowed."""
    root_count = len(problem.roots.nodes)
    with ThreadPoolExecutor(1, "diver") as pool:
        while True:
            next_roots = [diver.state[0]["root"] for diver in divers]
            if min(next_roots) >= root_count:
                return True
            if watch.reason_to_stop():
                return False
            roots_begun = sum(next_roots) / _DIVERS + _ROOTS_OF_GRACE
            if _steps_taken(divers) > most_steps * min(1, 2 * roots_begun / root_count):
                return False
            second_diver = pool.submit(_dive, problem, divers[1])
            _dive(problem, divers[0])
            second_diver.result()


def _steps_taken(divers: list[_Diver]) -> int:
    return int(sum(diver.state[0]["steps"] for diver in divers))


def _problem(bounds: Bounds, search: LabelSearch, roots: Ints) -> _Problem | None:
    """The planes in integers, or None if they would be too many, too coarse or out of range."""
    graph = search.graph
    store = search.runner.store
    estimates = search.runner.problem.estimates
    offsets = estimates.offsets
    width = math.ceil(offsets.shape[1] / _LANES) * _LANES
    if bounds.criterion.rounding.sharp or len(graph.heads) * max(width, len(estimates.p)) > _MOST_CELLS:
        return None
    if not len(roots) or not np.isfinite(offsets).all():
        return None

    arcs = graph.outgoing
    slot_costs = arcs.costs[arcs.arc]
    reduced_costs = open_costs(slot_costs) @ estimates.slopes + offsets[arcs.head] - offsets[graph.slot_tails()]
    root_nodes = store.labels["node"][roots]
    root_costs = store.costs[roots]
    slacks = bounds.incumbent - open_costs(root_costs) @ estimates.slopes - offsets[root_nodes]
    # A unit is far above the rounding error of any of these sums, and each slack gets two to spare.
    least_units = 1e-10 * (abs(offsets).max(axis=0) + bounds.incumbent)
    units = np.maximum(slacks.max(axis=0) / (_MOST_UNITS - 4), least_units)
    if not ((units > 1e-290) & (units < 1e280)).all():
        return None

    whole_slacks = _rounded_down((slacks + 3 * units) / units, width, least=-1, padding=_MOST_UNITS)
    return _Problem(
        arcs=arcs,
        role=graph.role,
        slot_costs=slot_costs,
        reduced_costs=_rounded_down(reduced_costs / units, width, least=0, padding=0),
        units=units,
        roots=_Roots(root_nodes, root_costs, whole_slacks),
        first_incumbent=bounds.incumbent,
        incumbent=np.array([bounds.incumbent]),
    )


def _rounded_down(amounts: Floats, width: int, *, least: int, padding: int) -> Ints:
    """A table as 16-bit integers, its rows padded to a width."""
    rows, planes = amounts.shape
    table = _aligned_table(rows, width)
    table[:, :planes] = np.floor(amounts.clip(least, _MOST_UNITS))
    table[:, planes:] = padding
    return table


def _aligned_table(rows: int, width: int) -> Ints:
    """Room for rows that begin on cache lines. A row that straddles them takes twice as long."""
    room = np.empty(rows * width + _LANES, dtype=np.int16)
    first = -room.ctypes.data % _CACHE_LINE_BYTES // room.itemsize
    return room[first : first + rows * width].reshape(rows, width)


def _new_diver(problem: _Problem, criterion: Criterion, first_root: int) -> _Diver:
    depths = len(problem.role) + 1
    # Spare room at the ends of the arrays keeps two threads from writing to one cache line.
    padded = depths + _CACHE_LINE_BYTES // 4
    state = np.zeros(3, dtype=_DIVER_STATE)
    state[0]["root"] = first_root
    state[0]["depth"] = NONE
    state[0]["best_value"] = math.inf
    return _Diver(
        nodes=np.zeros(padded, dtype=np.int32),
        next_slots=np.zeros(padded, dtype=np.int32),
        slacks=_aligned_table(depths, problem.reduced_costs.shape[1]),
        costs=np.empty((depths, problem.slot_costs.shape[1])),
        on_path=np.zeros(padded, dtype=np.int32),
        best_slots=np.zeros(padded, dtype=np.int32),
        state=state,
        criterion=criterion,
    )


@kernel
def _dive(problem: _Problem, diver: _Diver) -> None:
    """Search depth first under this diver's roots, for one call's worth of steps."""
    arcs = problem.arcs
    state = diver.state[0]
    root = state["root"]
    depth = state["depth"]
    costed_depth = state["costed_depth"]
    steps = 0
    while root < len(problem.roots.nodes) and steps < _STEPS_PER_CALL:
        if depth == NONE:
            _begin_at_root(problem, diver, root)
            depth = costed_depth = 0
        # Unsigned indices spare the check for negative ones.
        here = np.uint32(depth)
        below = np.uint32(depth + 1)
        node = np.uint32(diver.nodes[here])
        slot = np.uint32(diver.next_slots[here])
        if slot == arcs.last[node]:
            diver.on_path[node] = False
            depth -= 1
            if depth == NONE:
                root += _DIVERS
            continue
        diver.next_slots[here] = slot + 1
        head = np.uint32(arcs.head[slot])
        costed_depth = min(costed_depth, depth)
        steps += 1
        if diver.on_path[head] or not _has_slack(diver.slacks[here], problem.reduced_costs[slot], diver.slacks[below]):
            continue
        if problem.role[head] == GOAL:
            # Scoring counts as the steps that it is worth.
            steps += (depth - costed_depth + 8) * problem.slot_costs.shape[1] // 4
            _score_path(problem, diver, root, costed_depth, depth)
            costed_depth = depth
        else:
            depth += 1
            diver.nodes[below] = head
            diver.next_slots[below] = arcs.first[head]
            diver.on_path[head] = True
    state["root"] = root
    state["depth"] = depth
    state["costed_depth"] = costed_depth
    state["steps"] += steps


@kernel_step
def _begin_at_root(problem: _Problem, diver: _Diver, root: int) -> None:
    """Put a root at depth 0, with less slack by what the incumbent has gained since the dive began."""
    roots = problem.roots
    node = roots.nodes[root]
    diver.nodes[0] = node
    diver.next_slots[0] = problem.arcs.first[node]
    diver.on_path[node] = True
    gain = problem.first_incumbent - problem.incumbent[0]
    for plane in range(roots.slacks.shape[1]):
        lost = int(min(gain / problem.units[plane], _MOST_UNITS)) if plane < len(problem.units) else 0
        diver.slacks[0, plane] = max(roots.slacks[root, plane] - lost, -1)
    for scenario in range(roots.costs.shape[1]):
        diver.costs[0, scenario] = roots.costs[root, scenario]


@kernel_step
def _has_slack(before: Ints, reduced_costs: Ints, after: Ints) -> bool:
    """Set the slacks ``after`` an arc, and say whether none is negative."""
    # Without branches, so that it runs on the vector units.
    sign_bits = np.int16(0)
    for plane in range(len(before)):
        slack = np.int16(before[plane] - reduced_costs[plane])
        after[plane] = slack
        sign_bits = np.int16(sign_bits | slack)
    return bool(sign_bits >= 0)


@kernel_step
def _score_path(problem: _Problem, diver: _Diver, root: int, costed_depth: int, depth: int) -> None:
    """Add up the costs of a path that has reached a goal, and keep the path if it is the best so far."""
    for level in range(costed_depth, depth + 1):
        slot = diver.next_slots[level] - 1
        for scenario in range(problem.slot_costs.shape[1]):
            diver.costs[level + 1, scenario] = diver.costs[level, scenario] + problem.slot_costs[slot, scenario]
    value = psi(diver.criterion, diver.costs[depth + 1])
    state = diver.state[0]
    if value < problem.incumbent[0] * (1 - TIE) and value < state["best_value"]:
        # If both divers write at once, the higher value may stay. That loses time, and no path.
        problem.incumbent[0] = value
        state["best_value"] = value
        state["best_root"] = root
        state["best_length"] = depth + 1
        for level in range(depth + 1):
            diver.best_slots[level] = diver.next_slots[level] - 1
