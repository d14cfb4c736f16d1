"""What the label searches share: the problem, the store of labels, and the small steps that change it."""

import math
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.network import Outgoing
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import heap
from choquet_gui.core.search.compiling import kernel_step
from choquet_gui.core.search.records import (
    BLOCKED,
    CLOSED,
    FINISHED,
    GAP_REACHED,
    NEEDS_ROOM,
    NEEDS_SUCCESSORS,
    NONE,
    OPEN,
    PAUSED,
    PRUNED,
    TIE,
    Event,
    Records,
)
from choquet_gui.core.search.scoring import Criterion, disutility, dot, psi


class Surcharge(NamedTuple):
    """What one way on must cost above the ideal point f = g + h. ``fast/surcharges.py`` explains it.

    ψ ≥ ``by_rank`` · (w(f), worst first) + ``shares[k]`` · w(f) + ``amounts[n, k]``.
    """

    by_rank: Floats
    shares: Floats
    amounts: Floats


NO_SURCHARGE = Surcharge(np.zeros(0), np.zeros((0, 0)), np.zeros((0, 0)))


class Estimates(NamedTuple):
    """Optimistic costs from each node n to a goal.

    H(n) is ``vectors[first[n]:last[n]]``. h̄(n) is ``scalar[n]``, under the probabilities ``p``; it is infinite at a
    dead end, and bounds ψ only if ``proposition_1``. Under a measure, ``p`` is divided by the scales, and ``centre``
    is the origins' mean.

    The fast search alone has the rest. Any path that goes on from costs g at n has ψ ≥ ``slopes[:, k]``·g +
    ``offsets[n, k]``, where plane 0 has the slopes ``p``. ``completions[n]`` is the cost of one real path from n,
    which begins with ``next_arc[n]``.

    If there is a ``ceiling``, only the paths that cost no more than it in any scenario count.
    """

    first: Ints
    last: Ints
    vectors: Floats
    p: Floats
    scalar: Floats
    proposition_1: bool
    slopes: Floats
    offsets: Floats
    completions: Floats
    next_arc: Ints
    ceiling: Floats
    centre: float = 0.0
    surcharge: Surcharge = NO_SURCHARGE


class Rules(NamedTuple):
    """``scan_limit`` caps the labels that Rule 1 looks at. No loop dearer than ``longest_loop`` survives Rule 2.

    A ``beam`` above zero expands no more labels than that at any node. It finds good paths and proves nothing.
    """

    rule_1: bool
    rule_2: bool
    scan_limit: int
    longest_loop: float
    beam: int
    gap: float


class Problem(NamedTuple):
    arcs: Outgoing
    role: Ints
    start: int
    criterion: Criterion
    estimates: Estimates
    rules: Rules


class Store(NamedTuple):
    """All that a search has done so far. ``state`` has one record."""

    labels: Records
    costs: Floats
    nodes: Records
    queue: Records
    log: Records
    state: Records
    scratch: Floats
    heights: Floats


@kernel_step
def record(store: Store, event: Event, label: int, other: int) -> None:
    state = store.state[0]
    if state["recording"]:
        if state["logged"] == len(store.log):
            state["recording"] = False
            return
        row = store.log[state["logged"]]
        row["step"], row["event"], row["label"], row["other"] = state["step"], event.value, label, other
        row["incumbent"] = state["incumbent"]
        state["logged"] += 1


@kernel_step
def end_step(store: Store, until_step: int) -> None:
    state = store.state[0]
    state["step"] += 1
    state["work"] = 0 if state["step"] >= until_step else state["work"] - 1
    if state["recording"]:
        state["recorded_steps"] = state["step"]


@kernel_step
def why_pause(problem: Problem, store: Store) -> int:
    """NONE if the next step can be taken."""
    state = store.state[0]
    if state["count"] == len(store.labels):
        return NEEDS_ROOM
    if state["current"] != NONE:
        node = store.labels[state["current"]]["node"]
        if problem.arcs.first[node] == NONE:
            return NEEDS_SUCCESSORS
        if problem.arcs.first[node] + state["cursor"] == problem.arcs.last[node]:
            state["current"] = NONE
    if state["current"] == NONE and state["generated"]:
        if not state["heap_size"] or store.queue[0]["key"] >= state["cutoff"]:
            return FINISHED
        state["lower"] = max(state["lower"], store.queue[0]["key"])
        gap = 1 - state["lower"] / state["incumbent"]
        if problem.rules.gap > 0 and state["incumbent"] < math.inf and gap <= problem.rules.gap - 2 * TIE:
            return GAP_REACHED
    return PAUSED if state["work"] <= 0 else NONE


@kernel_step
def draft_next(problem: Problem, store: Store) -> int:
    """Write the next label, the start's or a successor's, in the first free row. It is not kept yet."""
    state = store.state[0]
    new, parent = state["count"], state["current"]
    label, costs = store.labels[new], store.costs[new]
    if parent == NONE:
        label["node"], label["arc"] = problem.start, NONE
        for i in range(len(costs)):
            costs[i] = 0.0
    else:
        slot = problem.arcs.first[store.labels[parent]["node"]] + state["cursor"]
        state["cursor"] += 1
        label["node"], label["arc"] = problem.arcs.head[slot], problem.arcs.arc[slot]
        so_far, added = store.costs[parent], problem.arcs.costs[label["arc"]]
        for i in range(len(costs)):
            costs[i] = so_far[i] + added[i]
    label["parent"], label["status"], label["bound"] = parent, OPEN, math.inf
    label["scalar"] = dot(costs, problem.estimates.p)
    state["generated"] += 1
    return int(new)


@kernel_step
def is_dead_end(problem: Problem, store: Store, label: int) -> bool:
    node = store.labels[label]["node"]
    return bool(problem.estimates.scalar[node] == math.inf or (label > 0 and problem.role[node] == BLOCKED))


@kernel_step
def proposition_1(problem: Problem, store: Store, label: int) -> float:
    """w(c_p + h̄)."""
    expected = store.labels[label]["scalar"] + problem.estimates.scalar[store.labels[label]["node"]]
    return disutility(
        problem.criterion.w, max(expected * problem.criterion.rounding.shrink - problem.estimates.centre, 0.0)
    )


@kernel_step
def enqueue(store: Store, label: int) -> None:
    state = store.state[0]
    state["heap_size"] = heap.push(store.queue, state["heap_size"], store.labels[label]["bound"], label)


@kernel_step
def dequeue(store: Store) -> int:
    state = store.state[0]
    label = store.queue[0]["item"]
    state["heap_size"] = heap.drop_first(store.queue, state["heap_size"])
    state["work"] -= 4
    return int(label)


@kernel_step
def keep_open(store: Store, draft: int) -> None:
    store.state[0]["count"] += 1
    enqueue(store, draft)
    record(store, Event.OPENED, draft, NONE)


@kernel_step
def prune(store: Store, label: int, why: Event, other: int) -> None:
    """A draft that is pruned takes up a row only while the trace needs it."""
    state = store.state[0]
    store.labels[label]["status"] = PRUNED
    if why == Event.RULE_1:
        state["rule_1"] += 1
    elif why == Event.RULE_2:
        state["rule_2"] += 1
    else:
        state["discarded"] += 1
    if label == state["count"] and state["recording"]:
        state["count"] += 1
    record(store, why, label, other)


@kernel_step
def improve(problem: Problem, store: Store, label: int, value: float) -> bool:
    """Make a path the incumbent if it is the best so far."""
    state = store.state[0]
    if not value < state["incumbent"]:
        return False
    state["incumbent"], state["best"] = value, label
    if problem.rules.rule_2:
        state["cutoff"] = value * (1 - TIE)
    return True


@kernel_step
def reach_goal(problem: Problem, store: Store, label: int) -> None:
    store.labels[label]["status"] = CLOSED
    store.state[0]["paths"] += 1
    better = improve(problem, store, label, psi(problem.criterion, store.costs[label]))
    record(store, Event.INCUMBENT if better else Event.PATH_FOUND, label, NONE)


@kernel_step
def add_to_node(store: Store, label: int) -> None:
    """Put a label in the list that Rule 1 reads, newest first."""
    node = store.nodes[store.labels[label]["node"]]
    store.labels[label]["next"], node["kept"] = node["kept"], label


@kernel_step
def find_dominator(store: Store, label: int, scan_limit: int) -> tuple[int, bool]:
    """A label in the node's list that dominates this one, and whether the whole list was read."""
    other, scanned = store.nodes[store.labels[label]["node"]]["kept"], 0
    while other != NONE and scanned < scan_limit and not dominates(store, other, label):
        other = store.labels[other]["next"]
        scanned += 1
    store.state[0]["work"] -= scanned
    return other if scanned < scan_limit else NONE, other == NONE


@kernel_step
def dominates(store: Store, label: int, other: int) -> bool:
    """Weak Pareto dominance."""
    first, second = store.costs[label], store.costs[other]
    for i in range(len(first)):  # noqa: SIM110 (Numba compiles no generators)
        if first[i] > second[i]:
            return False
    return True


@kernel_step
def earlier_visit(store: Store, label: int, longest_loop: float) -> int:
    """The label with which this one's path has been at its node before, looking back over a given scalar cost."""
    last = store.labels[label]
    ancestor = last["parent"]
    while ancestor != NONE and last["scalar"] - store.labels[ancestor]["scalar"] <= longest_loop:
        store.state[0]["work"] -= 1
        if store.labels[ancestor]["node"] == last["node"]:
            return int(ancestor)
        ancestor = store.labels[ancestor]["parent"]
    return NONE
