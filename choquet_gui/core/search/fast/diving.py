"""Finishing a label search depth first, under the planes alone.

Where Rule 1 prunes next to nothing, labels need not be kept. What a path may still add under each plane is then a row
of whole numbers, and taking an arc is one subtraction of rows: some fifty times quicker than making a label.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import changeover, scoring
from choquet_gui.core.search.compiling import kernel, kernel_step
from choquet_gui.core.search.fast.known import Known
from choquet_gui.core.search.fast.trial import Trial
from choquet_gui.core.search.records import GOAL, NONE, OPEN, TIE
from choquet_gui.core.search.scoring import Criterion, psi

_FULL = 2**15 - 1
_STEPS_PER_CALL = 400_000
_MOST_CELLS = 2**25
_LANES = 128
"""The compiler's loop takes this many planes at a time."""


class _Map(NamedTuple):
    """A graph by slots. ``tolls`` is what each slot uses up under each plane, in its own ``units``, rounded down.

    A root has a node, its costs, and its room under the planes while the incumbent is ``value``.
    ``best`` is the incumbent's value now, which the divers share.
    """

    first: Ints
    last: Ints
    head: Ints
    costs: Floats
    role: Ints
    tolls: Ints
    units: Floats
    value: float
    best: Floats
    root_nodes: Ints
    root_costs: Floats
    root_rooms: Ints


class _Diver(NamedTuple):
    """A path from a root: at each depth a node, the slot to try next, the room left and the costs.

    ``state`` holds the root, the depth, the depth up to which ``costs`` is known, the steps taken, and the root and
    the length of ``found``: the best path that this diver has met, whose value is ``value[0]``.
    """

    nodes: Ints
    slots: Ints
    rooms: Ints
    costs: Floats
    on_path: Ints
    state: Ints
    found: Ints
    value: Floats
    rule: Criterion


def dive(known: Known, trial: Trial, most_steps: int) -> tuple[bool, int]:
    """Search all that a stopped trial left open, unless that would take far more steps than these.

    Says whether it came to the end, and the steps taken. Better paths go to ``known`` either way.
    """
    store, graph, estimates = trial.run.store, trial.graph, trial.run.problem.estimates
    known.take_path(trial.best_arcs())
    width = -(-estimates.offsets.shape[1] // _LANES) * _LANES
    if known.criterion.rounding.sharp or len(graph.heads) * max(width, len(estimates.p)) > _MOST_CELLS:
        return False, 0
    labels = store.labels[: trial.run.state["count"]]
    roots = np.flatnonzero((labels["status"] == OPEN) | (np.arange(len(labels)) == trial.run.state["current"]))
    # In a random order, the first few tell how long all will take.
    roots = np.random.default_rng(0).permutation(roots)
    chart = _map(known, trial, roots, width)
    # Uncompiled, a call would take a minute. Shorter calls would change where a dive is given up.
    if chart is None or not changeover.wait_for_compiled(known.watch.reason_to_stop):
        return False, 0
    divers = [_diver(known, chart, first) for first in range(2)]
    with ThreadPoolExecutor(1, "diver") as pool:
        while not (done := all(one.state[0] >= len(roots) for one in divers)) and not known.watch.reason_to_stop():
            steps, begun = sum(one.state[3] for one in divers), sum(one.state[0] for one in divers) / 2 + 40
            if steps > most_steps * min(1, 2 * begun / len(roots)):
                break
            other = pool.submit(_dive, chart, divers[1])
            _dive(chart, divers[0])
            other.result()
    best = min(divers, key=lambda one: one.value[0])
    if best.value[0] < known.incumbent:
        arcs = graph.outgoing.arc[best.found[: best.state[5]]]
        known.take_path(trial.own_path(int(roots[best.state[4]]), arcs))
    return done, int(sum(one.state[3] for one in divers))


def _map(known: Known, trial: Trial, roots: Ints, width: int) -> _Map | None:
    out, estimates, store = trial.graph.outgoing, trial.run.problem.estimates, trial.run.store
    tails, nodes = np.repeat(np.arange(len(out.first)), out.last - out.first), store.labels["node"][roots]
    costs, offsets = out.costs[out.arc], estimates.offsets
    if not len(roots) or not np.isfinite(offsets).all():
        return None
    tolls = scoring.open_costs(costs) @ estimates.slopes + offsets[out.head] - offsets[tails]
    rooms = known.incumbent - scoring.open_costs(store.costs[roots]) @ estimates.slopes - offsets[nodes]
    # A unit is far above the rounding error of any of these sums, and each room gets two to spare.
    units = np.maximum(rooms.max(axis=0) / (_FULL - 4), 1e-10 * (abs(offsets).max(axis=0) + known.incumbent))
    if not ((units > 1e-290) & (units < 1e280)).all():
        return None

    def whole(amounts: Floats, low: int, padding: int) -> Ints:
        padded = _aligned(len(amounts), width)
        padded[:, : len(units)], padded[:, len(units) :] = np.floor((amounts / units).clip(low, _FULL)), padding
        return padded

    graph = out.first, out.last, out.head, costs, trial.graph.role
    figures = units, known.incumbent, np.array([known.incumbent])
    return _Map(*graph, whole(tolls, 0, 0), *figures, nodes, store.costs[roots], whole(rooms + 3 * units, -1, _FULL))


def _aligned(rows: int, width: int) -> Ints:
    """A row that straddles cache lines takes twice as long."""
    room = np.empty(rows * width + _LANES, dtype=np.int16)
    return room[-room.ctypes.data % 64 // 2 :][: rows * width].reshape(rows, width)


def _diver(known: Known, chart: _Map, first: int) -> _Diver:
    count = len(chart.role) + 1
    rooms, costs = _aligned(count, chart.tolls.shape[1]), np.empty((count, chart.costs.shape[1]))
    # Rows of one array could share a cache line between the threads.
    nodes, slots, on_path, found = (np.zeros(count + 16, dtype=np.int32) for _ in range(4))
    state = np.array([first, NONE] + [0] * 14)
    return _Diver(
        nodes, slots, rooms, costs, on_path, state, found, np.array([math.inf]), scoring.criterion_of(known.instance)
    )


@kernel
def _dive(chart: _Map, diver: _Diver) -> None:
    """Every other root is this diver's."""
    root, depth, added = diver.state[0], diver.state[1], diver.state[2]
    steps = work = 0
    while root < len(chart.root_nodes) and steps + work < _STEPS_PER_CALL:
        if depth == NONE:
            _begin(chart, diver, root)
            depth = added = 0
        # Unsigned indices spare the check for negative ones.
        here, below = np.uint32(depth), np.uint32(depth + 1)
        node, slot = np.uint32(diver.nodes[here]), np.uint32(diver.slots[here])
        if slot == chart.last[node]:
            diver.on_path[node] = False
            depth -= 1
            root += 2 * (depth == NONE)
            continue
        diver.slots[here], head, added = slot + 1, np.uint32(chart.head[slot]), min(added, depth)
        steps += 1
        if diver.on_path[head] or not _fits(diver.rooms[here], chart.tolls[slot], diver.rooms[below]):
            continue
        if chart.role[head] == GOAL:
            work += (depth - added + 8) * chart.costs.shape[1] // 4
            _score(chart, diver, root, added, depth)
            added = depth
        else:
            depth += 1
            diver.nodes[below], diver.slots[below], diver.on_path[head] = head, chart.first[head], True
    diver.state[0], diver.state[1], diver.state[2] = root, depth, added
    diver.state[3] += steps + work


@kernel_step
def _begin(chart: _Map, diver: _Diver, root: int) -> None:
    node, gained = chart.root_nodes[root], chart.value - chart.best[0]
    diver.nodes[0], diver.slots[0], diver.on_path[node] = node, chart.first[node], True
    for k in range(chart.tolls.shape[1]):
        lost = int(min(gained / chart.units[k], _FULL)) if k < len(chart.units) else 0
        diver.rooms[0, k] = max(chart.root_rooms[root, k] - lost, -1)
    for i in range(chart.costs.shape[1]):
        diver.costs[0, i] = chart.root_costs[root, i]


@kernel_step
def _fits(room: Ints, toll: Ints, left: Ints) -> bool:
    signs = np.int16(0)
    for k in range(len(room)):
        rest = np.int16(room[k] - toll[k])
        left[k] = rest
        signs = np.int16(signs | rest)
    return bool(signs >= 0)


@kernel_step
def _score(chart: _Map, diver: _Diver, root: int, added: int, depth: int) -> None:
    for at in range(added, depth + 1):
        for i in range(chart.costs.shape[1]):
            diver.costs[at + 1, i] = diver.costs[at, i] + chart.costs[diver.slots[at] - 1, i]
    value = psi(diver.rule, diver.costs[depth + 1])
    if value < chart.best[0] * (1 - TIE) and value < diver.value[0]:
        # If both divers write at once, the higher value may stay. That loses time, and no path.
        chart.best[0] = diver.value[0] = value
        diver.state[4], diver.state[5] = root, depth + 1
        for at in range(depth + 1):
            diver.found[at] = diver.slots[at] - 1
