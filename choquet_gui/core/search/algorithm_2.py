"""Algorithm 2: best-first search over labels, pruned by Rule 1 and Rule 2.

The fast search ends with this same kernel, under stronger bounds.
"""

import math

import numpy as np

from choquet_gui.core.model.values import Floats
from choquet_gui.core.search import labels
from choquet_gui.core.search.compiling import kernel, kernel_step, stand_in
from choquet_gui.core.search.labels import Problem, Store, Surcharge
from choquet_gui.core.search.records import CLOSED, GOAL, NONE, OPEN, Event
from choquet_gui.core.search.scoring import Criterion, disutility, dot, open_costs, opened, psi


@kernel
def algorithm_2(problem: Problem, store: Store, until_step: int) -> int:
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
            if store.labels[label]["status"] != OPEN or _beam_is_full(problem, store, label):
                continue
            _expand(problem, store, label)
        labels.end_step(store, until_step)


@kernel_step
def _beam_is_full(problem: Problem, store: Store, label: int) -> bool:
    # The count starts from NONE, that is -1.
    return bool(0 < problem.rules.beam <= store.nodes[store.labels[label]["node"]]["expansions"] + 1)


@kernel_step
def _expand(problem: Problem, store: Store, label: int) -> None:
    state = store.state[0]
    store.labels[label]["status"] = CLOSED
    store.nodes[store.labels[label]["node"]]["expansions"] += 1
    state["current"], state["cursor"] = label, 0
    state["expanded"] += 1
    labels.record(store, Event.EXPANDED, label, NONE)
    if len(problem.estimates.completions) and not _follows_completion(problem, store, label):
        rest = problem.estimates.completions[store.labels[label]["node"]]
        if labels.improve(problem, store, label, _psi_with(problem, store, label, rest, 1.0)):
            labels.record(store, Event.COMPLETED, label, NONE)


@kernel_step
def _follows_completion(problem: Problem, store: Store, label: int) -> bool:
    """If so, completing this label would give the same path as completing its parent did."""
    parent = store.labels[label]["parent"]
    return bool(
        parent != NONE and problem.estimates.next_arc[store.labels[parent]["node"]] == store.labels[label]["arc"]
    )


@kernel_step
def _generate(problem: Problem, store: Store) -> None:
    new = labels.draft_next(problem, store)
    label = store.labels[new]
    if labels.is_dead_end(problem, store, new):
        why, other = Event.DEAD_END, NONE
    elif _rule_2(problem, store, new):
        why, other = Event.RULE_2, NONE
    else:
        why, other = _rule_1(problem, store, new)
    if why != Event.OPENED:
        labels.prune(store, new, why, other)
        return
    if problem.role[label["node"]] == GOAL:
        store.state[0]["count"] += 1
        labels.reach_goal(problem, store, new)
    else:
        labels.keep_open(store, new)
    if problem.rules.rule_1:
        _displace(problem, store, new)


@kernel_step
def _rule_2(problem: Problem, store: Store, new: int) -> bool:
    """Give a label its bound, max{ψ(f), w(c_p + h̄)}, and say whether that reaches λ. Cheap bounds go first."""
    label, estimates, cutoff = store.labels[new], problem.estimates, store.state[0]["cutoff"]
    node, bound = label["node"], 0.0
    if estimates.proposition_1:
        bound = labels.proposition_1(problem, store, new)
    if len(estimates.offsets):
        bound = label["scalar"] + estimates.offsets[node, 0]
        if bound < cutoff:
            bound = _highest_plane(store.costs[new], estimates.slopes, estimates.offsets[node], store.heights)
            store.state[0]["work"] -= estimates.slopes.size >> 6
    if bound < cutoff:
        least = math.inf
        for h in range(estimates.first[node], estimates.last[node]):
            if _under_ceiling(problem, store, new, estimates.vectors[h]):
                shrink = problem.criterion.rounding.shrink
                least = min(least, _psi_with(problem, store, new, estimates.vectors[h], shrink))
        bound = max(bound, least)
        if bound < cutoff and len(estimates.surcharge.shares):
            bound = max(bound, _surcharged(problem.criterion, estimates.surcharge, node))
    label["bound"] = bound
    return bool(bound >= cutoff)


def _fill_heights_with_numpy(costs: Floats, slopes: Floats, offsets: Floats, heights: Floats) -> None:
    # Unlike a plain sum, a running sum adds strictly in order.
    terms = np.vstack([offsets, open_costs(costs)[:, None] * slopes])
    heights[: len(offsets)] = terms.cumsum(axis=0)[-1]


@kernel_step
@stand_in(_fill_heights_with_numpy)
def _fill_heights(costs: Floats, slopes: Floats, offsets: Floats, heights: Floats) -> None:
    # In this order the loops run on the processor's vector units.
    for k in range(len(offsets)):
        heights[k] = offsets[k]
    for i in range(len(costs)):
        cost, row = opened(costs[i]), slopes[i]
        for k in range(len(offsets)):
            heights[k] += cost * row[k]


@kernel_step
def _highest_plane(costs: Floats, slopes: Floats, offsets: Floats, heights: Floats) -> float:
    _fill_heights(costs, slopes, offsets, heights)
    a = b = c = d = 0.0
    for k in range(0, len(offsets), 4):
        a, b, c, d = max(a, heights[k]), max(b, heights[k + 1]), max(c, heights[k + 2]), max(d, heights[k + 3])
    return max(a, b, c, d)


@kernel_step
def _surcharged(rule: Criterion, surcharge: Surcharge, node: int) -> float:
    """After ψ of the ideal point."""
    rest = highest = 0.0
    for rank, scenario in enumerate(rule.order):
        if not rule.weights[scenario] > 0:
            rule.levels[scenario] = opened(disutility(rule.w, rule.outcomes[scenario]))
        rest += surcharge.by_rank[rank] * rule.levels[scenario]
    for k in range(len(surcharge.shares)):
        highest = max(highest, dot(rule.levels, surcharge.shares[k]) + surcharge.amounts[node, k])
    return rest + highest


@kernel_step
def _under_ceiling(problem: Problem, store: Store, label: int, rest: Floats) -> bool:
    ceiling = problem.estimates.ceiling
    whole = problem.role[store.labels[label]["node"]] == GOAL
    shrink = 1.0 if whole else 1 - problem.criterion.rounding.worst
    for i in range(len(ceiling)):  # noqa: SIM110 (Numba compiles no generators)
        if (store.costs[label, i] + rest[i]) * shrink > ceiling[i]:
            return False
    return True


@kernel_step
def _psi_with(problem: Problem, store: Store, label: int, rest: Floats, shrink: float) -> float:
    for i in range(len(rest)):
        store.scratch[i] = (store.costs[label, i] + rest[i]) * shrink
    store.state[0]["work"] -= len(rest) + len(problem.criterion.v.data)
    return psi(problem.criterion, store.scratch)


@kernel_step
def _rule_1(problem: Problem, store: Store, new: int) -> tuple[Event, int]:
    """Look for a label at the same node that is no dearer in any scenario."""
    other, complete = labels.find_dominator(store, new, problem.rules.scan_limit if problem.rules.rule_1 else 0)
    if other != NONE:
        return Event.RULE_1, other
    if not (complete and problem.rules.rule_1):
        # A full scan catches every loop. Without one, those too cheap for Rule 2 must be looked for.
        other = labels.earlier_visit(store, new, problem.rules.longest_loop)
    return Event.OPENED if other == NONE else Event.LOOP, other


@kernel_step
def _displace(problem: Problem, store: Store, new: int) -> None:
    """L(n) ← ND(L(n) ∪ {l'}), and Rule 1 for the open labels that drop out."""
    labels.add_to_node(store, new)
    before = new
    for _ in range(problem.rules.scan_limit):
        other = store.labels[before]["next"]
        if other == NONE:
            break
        if store.labels[new]["scalar"] <= store.labels[other]["scalar"] and labels.dominates(store, new, other):
            store.labels[before]["next"] = store.labels[other]["next"]
            if store.labels[other]["status"] == OPEN:
                labels.prune(store, other, Event.RULE_1, new)
        else:
            before = other
