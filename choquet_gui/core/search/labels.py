"""What Algorithms 2 and 3 share: the store of labels, and the small steps that change it.

A label is named by its row in the store. A *step* either takes a label from OPEN or generates one successor of the
label being expanded, so a kernel can pause between any two.
"""

import math
from typing import NamedTuple

from choquet_gui.core.model.values import Floats
from choquet_gui.core.search import heap, sums
from choquet_gui.core.search.compiling import kernel_step
from choquet_gui.core.search.problem import Problem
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
from choquet_gui.core.search.scoring import disutility, dot, psi

_WORK_OF_DEQUEUING = 4
"""In the runner's units, of about one dominance test."""


class Store(NamedTuple):
    """All that a search has done so far. ``records`` has the layouts."""

    labels: Records
    costs: Floats  # g, a row for each label
    nodes: Records
    queue: Records  # OPEN, as a heap by bound. A label that is pruned stays in it until its turn comes
    log: Records
    state: Records  # one record
    scratch: Floats  # room for one vector of costs
    heights: Floats  # room for the value of each plane


@kernel_step
def record(store: Store, event: Event, label: int, other: int) -> None:
    """Add an event to the trace, while the log has room."""
    state = store.state[0]
    if not state["recording"]:
        return
    if state["logged"] == len(store.log):
        state["recording"] = False
        return
    row = store.log[state["logged"]]
    row["step"] = state["step"]
    row["event"] = event.value
    row["label"] = label
    row["other"] = other
    row["incumbent"] = state["incumbent"]
    state["logged"] += 1


@kernel_step
def end_step(store: Store, until_step: int) -> None:
    """Count a step. At ``until_step`` the work allowed is spent, so that the kernel pauses."""
    state = store.state[0]
    state["step"] += 1
    state["work"] = 0 if state["step"] >= until_step else state["work"] - 1
    if state["recording"]:
        state["recorded_steps"] = state["step"]


@kernel_step
def why_pause(problem: Problem, store: Store) -> int:
    """Why the kernel must return, or NONE if it can take the next step. This is the test of the paper's while loop.

    On the way it ends an expansion whose successors are all done, and raises the lower bound to the least in OPEN.
    """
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
    new = state["count"]
    parent = state["current"]
    label = store.labels[new]
    costs = store.costs[new]
    if parent == NONE:
        label["node"] = problem.start
        label["arc"] = NONE
        sums.clear(costs)
    else:
        slot = problem.arcs.first[store.labels[parent]["node"]] + state["cursor"]
        state["cursor"] += 1
        label["node"] = problem.arcs.head[slot]
        label["arc"] = problem.arcs.arc[slot]
        sums.add(store.costs[parent], problem.arcs.costs[label["arc"]], costs)
    label["parent"] = parent
    label["status"] = OPEN
    label["bound"] = math.inf
    label["scalar"] = dot(costs, problem.estimates.p)
    state["generated"] += 1
    return int(new)


@kernel_step
def is_dead_end(problem: Problem, store: Store, label: int) -> bool:
    """Whether no goal can be reached from a label. Only the start's label, row 0, may stand on a blocked node."""
    node = store.labels[label]["node"]
    return bool(problem.estimates.scalar[node] == math.inf or (label > 0 and problem.role[node] == BLOCKED))


@kernel_step
def proposition_1(problem: Problem, store: Store, label: int) -> float:
    """Proposition 1's bound on a label, w(c_p + h̄)."""
    expected = store.labels[label]["scalar"] + problem.estimates.scalar[store.labels[label]["node"]]
    outcome = max(expected * problem.criterion.rounding.shrink - problem.estimates.centre, 0.0)
    return disutility(problem.criterion.w, outcome)


@kernel_step
def enqueue(store: Store, label: int) -> None:
    state = store.state[0]
    state["heap_size"] = heap.push(store.queue, state["heap_size"], store.labels[label]["bound"], label)


@kernel_step
def dequeue(store: Store) -> int:
    """Take the label of least bound from the queue."""
    state = store.state[0]
    label = store.queue[0]["item"]
    state["heap_size"] = heap.drop_first(store.queue, state["heap_size"])
    state["work"] -= _WORK_OF_DEQUEUING
    return int(label)


@kernel_step
def keep_open(store: Store, draft: int) -> None:
    """Keep a draft, and put it in OPEN."""
    store.state[0]["count"] += 1
    enqueue(store, draft)
    record(store, Event.OPENED, draft, NONE)


@kernel_step
def begin_expansion(store: Store, label: int) -> None:
    """Move a label from OPEN to CLOSED. The next steps generate its successors."""
    state = store.state[0]
    store.labels[label]["status"] = CLOSED
    state["current"] = label
    state["cursor"] = 0
    state["expanded"] += 1
    record(store, Event.EXPANDED, label, NONE)


@kernel_step
def prune(store: Store, label: int, why: Event, other: int) -> None:
    """Prune a label, on account of another or of NONE. A pruned draft takes up a row only while the trace needs it."""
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
    """Make a path the incumbent if it is the best so far, and say whether it was."""
    state = store.state[0]
    if not value < state["incumbent"]:
        return False
    state["incumbent"] = value
    state["best"] = label
    if problem.rules.rule_2:
        state["cutoff"] = value * (1 - TIE)
    return True


@kernel_step
def reach_goal(problem: Problem, store: Store, label: int) -> None:
    """Close a label at a goal, and score its path by ψ."""
    store.labels[label]["status"] = CLOSED
    store.state[0]["paths"] += 1
    better = improve(problem, store, label, psi(problem.criterion, store.costs[label]))
    record(store, Event.INCUMBENT if better else Event.PATH_FOUND, label, NONE)


@kernel_step
def add_to_node(store: Store, label: int) -> None:
    """Put a label in the list that Rule 1 reads, newest first."""
    node = store.nodes[store.labels[label]["node"]]
    store.labels[label]["next"] = node["newest"]
    node["newest"] = label


@kernel_step
def find_dominator(store: Store, label: int, scan_limit: int) -> tuple[int, bool]:
    """A label in the node's list that dominates this one, or NONE, and whether the whole list was read."""
    other = store.nodes[store.labels[label]["node"]]["newest"]
    scanned = 0
    while other != NONE and scanned < scan_limit and not dominates(store, other, label):
        other = store.labels[other]["next"]
        scanned += 1
    store.state[0]["work"] -= scanned
    dominator = other if scanned < scan_limit else NONE
    return dominator, other == NONE


@kernel_step
def dominates(store: Store, label: int, other: int) -> bool:
    """Weak Pareto dominance: whether a label costs no more than another in any scenario."""
    costs = store.costs[label]
    other_costs = store.costs[other]
    for scenario in range(len(costs)):  # noqa: SIM110 (Numba compiles no generators)
        if costs[scenario] > other_costs[scenario]:
            return False
    return True


@kernel_step
def earlier_visit(store: Store, label: int, longest_loop: float) -> int:
    """The ancestor of a label that stands on the same node, or NONE. It looks back over a given scalar cost."""
    state = store.state[0]
    last = store.labels[label]
    node = last["node"]
    scalar = last["scalar"]
    ancestor = last["parent"]
    while ancestor != NONE:
        earlier = store.labels[ancestor]
        if not scalar - earlier["scalar"] <= longest_loop:
            break
        state["work"] -= 1
        if earlier["node"] == node:
            return int(ancestor)
        ancestor = earlier["parent"]
    return NONE
