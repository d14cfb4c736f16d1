"""Algorithm 2: best-first search over labels, pruned by Rule 1 and Rule 2.

The fast search ends with this same kernel. The planes, the surcharge, the beam and the completions are its additions,
and are empty in the paper's algorithm.
"""

from choquet_gui.core.search import label_bounds, labels
from choquet_gui.core.search.compiling import kernel_step, urgent_kernel
from choquet_gui.core.search.labels import Store
from choquet_gui.core.search.problem import Problem
from choquet_gui.core.search.records import GOAL, NONE, OPEN, Event


@urgent_kernel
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
def _generate(problem: Problem, store: Store) -> None:
    """Make the next label. Prune it, or put it in OPEN, or at a goal score it."""
    new = labels.draft_next(problem, store)
    other = NONE
    if labels.is_dead_end(problem, store, new):
        verdict = Event.DEAD_END
    elif _rule_2(problem, store, new):
        verdict = Event.RULE_2
    else:
        verdict, other = _rule_1(problem, store, new)
    if verdict != Event.OPENED:
        labels.prune(store, new, verdict, other)
        return
    if problem.role[store.labels[new]["node"]] == GOAL:
        store.state[0]["count"] += 1
        labels.reach_goal(problem, store, new)
    else:
        labels.keep_open(store, new)
    if problem.rules.rule_1:
        _drop_dominated(problem, store, new)


@kernel_step
def _rule_1(problem: Problem, store: Store, new: int) -> tuple[Event, int]:
    """Rule 1: prune a label if another at its node costs no more in any scenario.

    Returns RULE_1 or LOOP with that other label, or else OPENED.
    """
    rules = problem.rules
    dominator, read_all = labels.find_dominator(store, new, rules.scan_limit if rules.rule_1 else 0)
    if dominator != NONE:
        return Event.RULE_1, dominator
    # A full scan catches every loop. Without one, those too cheap for Rule 2 must be looked for.
    if not (read_all and rules.rule_1):
        ancestor = labels.earlier_visit(store, new, rules.longest_loop)
        if ancestor != NONE:
            return Event.LOOP, ancestor
    return Event.OPENED, NONE


@kernel_step
def _rule_2(problem: Problem, store: Store, new: int) -> bool:
    """Rule 2: give a label its bound, max{ψ(f), w(c_p + h̄)}, and say whether that reaches λ. Cheap bounds go first."""
    estimates = problem.estimates
    label = store.labels[new]
    cutoff = store.state[0]["cutoff"]
    bound = 0.0
    if estimates.proposition_1:
        bound = labels.proposition_1(problem, store, new)
    if len(estimates.offsets):
        # The first plane costs one addition, since its slopes are p.
        bound = label["scalar"] + estimates.offsets[label["node"], 0]
        if bound < cutoff:
            bound = label_bounds.highest_plane(store, new, estimates.slopes, estimates.offsets[label["node"]])
    if bound < cutoff:
        bound = max(bound, label_bounds.least_psi(problem, store, new))
        if bound < cutoff and len(estimates.surcharge.shares):
            bound = max(bound, label_bounds.surcharged(problem.criterion, estimates.surcharge, label["node"]))
    label["bound"] = bound
    return bool(bound >= cutoff)


@kernel_step
def _drop_dominated(problem: Problem, store: Store, new: int) -> None:
    """L(n) ← ND(L(n) ∪ {l'}), and Rule 1 for the open labels that drop out."""
    labels.add_to_node(store, new)
    previous = new
    for _ in range(problem.rules.scan_limit):
        other = store.labels[previous]["next"]
        if other == NONE:
            break
        if store.labels[new]["scalar"] <= store.labels[other]["scalar"] and labels.dominates(store, new, other):
            store.labels[previous]["next"] = store.labels[other]["next"]
            if store.labels[other]["status"] == OPEN:
                labels.prune(store, other, Event.RULE_1, new)
        else:
            previous = other


@kernel_step
def _expand(problem: Problem, store: Store, label: int) -> None:
    """Move a label from OPEN to CLOSED. The fast search also completes it, in the hope of a better incumbent."""
    estimates = problem.estimates
    node = store.labels[label]["node"]
    store.nodes[node]["expansions"] += 1
    labels.begin_expansion(store, label)
    if len(estimates.completions) and not _follows_completion(problem, store, label):
        value = label_bounds.psi_with(problem.criterion, store, label, estimates.completions[node], shrink=1.0)
        if labels.improve(problem, store, label, value):
            labels.record(store, Event.COMPLETED, label, NONE)


@kernel_step
def _follows_completion(problem: Problem, store: Store, label: int) -> bool:
    """Whether completing this label would give the same path as completing its parent did."""
    parent = store.labels[label]["parent"]
    if parent == NONE:
        return False
    return bool(problem.estimates.next_arc[store.labels[parent]["node"]] == store.labels[label]["arc"])


@kernel_step
def _beam_is_full(problem: Problem, store: Store, label: int) -> bool:
    # The count starts from NONE, that is -1.
    expansions = store.nodes[store.labels[label]["node"]]["expansions"] + 1
    return bool(0 < problem.rules.beam <= expansions)
