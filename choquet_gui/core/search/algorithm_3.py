"""Algorithm 3: rank loopless paths by c_p until w(c_p) reaches λ.

Expanding a label closes its node, and dearer labels wait there: whatever way they go on, the *closer* can go the
same way for less. That argument ends, and the node reopens, when a descendant of the closer reaches a goal, loops
back past the node, or falls to Rule 1. Loops and Rule 1 are therefore tested when a label's turn comes, not when
it is made, so that nodes reopen no earlier than they must.
"""

import math

from choquet_gui.core.search import labels
from choquet_gui.core.search.compiling import kernel, kernel_step
from choquet_gui.core.search.labels import Store
from choquet_gui.core.search.problem import Problem
from choquet_gui.core.search.records import GOAL, NONE, Event


@kernel
def algorithm_3(problem: Problem, store: Store, until_step: int) -> int:
    """Search until the work allowed is spent, and say why it returned. A later call carries on."""
    state = store.state[0]
    while True:
        reason = labels.why_pause(problem, store)
        if reason != NONE:
            return reason
        if state["current"] != NONE or not state["generated"]:
            _generate(problem, store)
        else:
            label = labels.dequeue(store)
            if _must_wait(store, label):
                _wait(store, label)
                continue
            _take(problem, store, label)
        labels.end_step(store, until_step)


@kernel_step
def _generate(problem: Problem, store: Store) -> None:
    """Make the next label, and keep it if w(c_p + h̄) is below λ."""
    new = labels.draft_next(problem, store)
    label = store.labels[new]
    if labels.is_dead_end(problem, store, new):
        labels.prune(store, new, Event.DEAD_END, NONE)
        return
    label["bound"] = labels.proposition_1(problem, store, new)
    if label["bound"] >= store.state[0]["cutoff"]:
        labels.prune(store, new, Event.RULE_2, NONE)
    else:
        labels.keep_open(store, new)


@kernel_step
def _take(problem: Problem, store: Store, label: int) -> None:
    """Expand the best label of the open nodes. If its path ends here instead, reopen the nodes along it."""
    loop_start = NONE
    if problem.role[store.labels[label]["node"]] == GOAL:
        labels.reach_goal(problem, store, label)
    else:
        loop_start = labels.earlier_visit(store, label, longest_loop=math.inf)
        if loop_start != NONE:
            labels.prune(store, label, Event.LOOP, loop_start)
        elif not _rule_1(store, label, problem.rules.rule_1, problem.rules.scan_limit):
            _expand(store, label)
            return
    _reopen_path(store, label, loop_start)


@kernel_step
def _rule_1(store: Store, label: int, in_use: bool, scan_limit: int) -> bool:
    """Rule 1: prune a label if one expanded at its node costs no more in any scenario. Says whether it did."""
    if not in_use:
        return False
    dominator, _ = labels.find_dominator(store, label, scan_limit)
    if dominator == NONE:
        return False
    labels.prune(store, label, Event.RULE_1, dominator)
    return True


@kernel_step
def _expand(store: Store, label: int) -> None:
    """Begin to expand a label, which becomes the closer of its node."""
    node = store.labels[label]["node"]
    labels.begin_expansion(store, label)
    labels.add_to_node(store, label)
    if store.nodes[node]["closer"] != NONE:
        _reopen(store, node)
    store.nodes[node]["closer"] = label


@kernel_step
def _reopen_path(store: Store, label: int, loop_start: int) -> None:
    """Reopen the nodes that a label's ancestors have closed: those after ``loop_start``, or all if that is NONE."""
    ancestor = store.labels[label]["parent"]
    while ancestor != loop_start:
        node = store.labels[ancestor]["node"]
        if store.nodes[node]["closer"] == ancestor:
            _reopen(store, node)
            _release_cheapest(store, node)
        ancestor = store.labels[ancestor]["parent"]
    last_node = store.labels[label]["node"]
    if store.nodes[last_node]["closer"] == NONE:
        _release_cheapest(store, last_node)


@kernel_step
def _reopen(store: Store, node: int) -> None:
    labels.record(store, Event.NODE_REOPENED, store.nodes[node]["closer"], NONE)
    store.nodes[node]["closer"] = NONE


@kernel_step
def _must_wait(store: Store, label: int) -> bool:
    # Under an inconsistent heuristic a cheaper label can come after the closer. It takes over at once.
    closer = store.nodes[store.labels[label]["node"]]["closer"]
    return bool(closer != NONE and store.labels[closer]["scalar"] <= store.labels[label]["scalar"])


@kernel_step
def _wait(store: Store, label: int) -> None:
    """Put a label in the heap of those that wait at its node."""
    node = store.nodes[store.labels[label]["node"]]
    store.labels[label]["left"] = NONE
    store.labels[label]["right"] = NONE
    node["waiting"] = _merge(store, node["waiting"], label)


@kernel_step
def _release_cheapest(store: Store, node: int) -> None:
    """Let the cheapest label that waits at an open node compete again."""
    cheapest = store.nodes[node]["waiting"]
    if cheapest != NONE:
        store.nodes[node]["waiting"] = _merge(store, store.labels[cheapest]["left"], store.labels[cheapest]["right"])
        labels.enqueue(store, cheapest)


@kernel_step
def _merge(store: Store, first: int, second: int) -> int:
    """Join two skew heaps of waiting labels, given by their roots, and return the new root."""
    root = last = NONE
    while first != NONE or second != NONE:
        if first == NONE or (second != NONE and store.labels[second]["scalar"] < store.labels[first]["scalar"]):
            first, second = second, first
        if last == NONE:
            root = first
        else:
            store.labels[last]["left"] = first
        if second == NONE:
            break
        # The merge goes on down the right child, and its result becomes the left one.
        last = first
        first = store.labels[last]["right"]
        store.labels[last]["right"] = store.labels[last]["left"]
    return root
