"""Algorithm 3: rank loopless paths by c_p until w(c_p) reaches λ.

Expanding a label closes its node, and dearer labels wait there: whatever way they go on, the *closer* can go the
same way for less. That argument ends, and the node reopens, when a descendant of the closer reaches a goal, loops
back past the node, or falls to Rule 1. Loops and Rule 1 are therefore tested when a label's turn comes, not when
it is made, so that nodes reopen no earlier than they must.
"""

import math

from choquet_gui.core.search import labels
from choquet_gui.core.search.compiling import kernel, kernel_step
from choquet_gui.core.search.labels import Problem, Store
from choquet_gui.core.search.records import CLOSED, GOAL, NONE, Event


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
    new = labels.draft_next(problem, store)
    label, why = store.labels[new], Event.DEAD_END
    if not labels.is_dead_end(problem, store, new):
        label["bound"] = labels.proposition_1(problem, store, new)
        why = Event.RULE_2
    if label["bound"] >= store.state[0]["cutoff"]:
        labels.prune(store, new, why, NONE)
    else:
        labels.keep_open(store, new)


@kernel_step
def _take(problem: Problem, store: Store, label: int) -> None:
    """Deal with the best label of the open nodes."""
    node = store.labels[label]["node"]
    reopen_after = NONE
    if problem.role[node] == GOAL:
        labels.reach_goal(problem, store, label)
    else:
        why = Event.LOOP
        other = reopen_after = labels.earlier_visit(store, label, math.inf)
        if other == NONE and problem.rules.rule_1:
            why, other = Event.RULE_1, labels.find_dominator(store, label, problem.rules.scan_limit)[0]
        if other == NONE:
            _expand(store, label)
            return
        labels.prune(store, label, why, other)
    ancestor = store.labels[label]["parent"]
    while ancestor != reopen_after:
        if store.nodes[store.labels[ancestor]["node"]]["closer"] == ancestor:
            _reopen(store, store.labels[ancestor]["node"])
            _call_next(store, store.labels[ancestor]["node"])
        ancestor = store.labels[ancestor]["parent"]
    if store.nodes[node]["closer"] == NONE:
        _call_next(store, node)


@kernel_step
def _expand(store: Store, label: int) -> None:
    state, node = store.state[0], store.labels[label]["node"]
    store.labels[label]["status"] = CLOSED
    state["current"], state["cursor"] = label, 0
    state["expanded"] += 1
    labels.record(store, Event.EXPANDED, label, NONE)
    labels.add_to_node(store, label)
    if store.nodes[node]["closer"] != NONE:
        _reopen(store, node)
    store.nodes[node]["closer"] = label


@kernel_step
def _must_wait(store: Store, label: int) -> bool:
    # Under an inconsistent heuristic a cheaper label can come after the closer. It takes over at once.
    closer = store.nodes[store.labels[label]["node"]]["closer"]
    return bool(closer != NONE and store.labels[closer]["scalar"] <= store.labels[label]["scalar"])


@kernel_step
def _reopen(store: Store, node: int) -> None:
    labels.record(store, Event.NODE_REOPENED, store.nodes[node]["closer"], NONE)
    store.nodes[node]["closer"] = NONE


@kernel_step
def _wait(store: Store, label: int) -> None:
    node = store.nodes[store.labels[label]["node"]]
    store.labels[label]["left"] = store.labels[label]["right"] = NONE
    node["waiting"] = _merge(store, node["waiting"], label)


@kernel_step
def _call_next(store: Store, node: int) -> None:
    """Let the cheapest label that waits at an open node compete again."""
    first = store.nodes[node]["waiting"]
    if first != NONE:
        store.nodes[node]["waiting"] = _merge(store, store.labels[first]["left"], store.labels[first]["right"])
        labels.enqueue(store, first)


@kernel_step
def _merge(store: Store, first: int, second: int) -> int:
    """Join two skew heaps of waiting labels."""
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
        last, first = first, store.labels[first]["right"]
        store.labels[last]["right"] = store.labels[last]["left"]
    return root
