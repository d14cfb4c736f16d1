"""A trace in words: the outline of each algorithm, and a sentence for each step."""

import numpy as np

from choquet_gui.core.analysis.verdicts import verdict
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import show, show_vector
from choquet_gui.core.search.records import NONE, Event
from choquet_gui.core.search.trace import NEVER, Trace

FATES = {
    Event.RULE_1: "pruned by Rule 1",
    Event.RULE_2: "pruned by Rule 2",
    Event.LOOP: "dropped: a loop",
    Event.DEAD_END: "dropped: a dead end",
}

_LABEL_LINES = (
    ((Event.EXPANDED,), "Close and expand the OPEN label of least bound."),
    ((Event.DEAD_END, Event.LOOP), "  Drop a new label at a dead end or on a loop."),
    ((Event.RULE_2,), "  Rule 2: prune it if its bound reaches λ."),
    ((Event.RULE_1,), "  Rule 1: prune it if a label there dominates it."),
    ((Event.INCUMBENT, Event.PATH_FOUND), "  At a goal, score it: a better path sets λ."),
    ((Event.OPENED,), "  Otherwise put it in OPEN."),
    ((Event.TIE_SETTLED, Event.ENDED), "Stop when no OPEN label has a bound below λ."),
)
OUTLINES: dict[str, tuple[tuple[tuple[Event, ...], str], ...]] = {
    "2": _LABEL_LINES,
    "3": (
        ((Event.LOOP, Event.RULE_1), "Best label at an open node: drop a loop (or Rule 1)."),
        ((Event.INCUMBENT, Event.PATH_FOUND), "At a goal, score its path and reopen its nodes."),
        ((Event.EXPANDED,), "Otherwise expand it, and close its node."),
        ((Event.RULE_2, Event.DEAD_END), "  Prune a new label if its bound reaches λ."),
        ((Event.OPENED,), "  Otherwise it joins OPEN; at a closed node it waits."),
        ((Event.TIE_SETTLED, Event.ENDED), "Stop when no open node has a bound below λ."),
    ),
    "auto": (((Event.ROUND,), "First tighten the bounds by rounds of shortest paths."), *_LABEL_LINES),
}


def outline_line(trace: Trace, step: int) -> int:
    return next(line for line, (events, _) in enumerate(OUTLINES[trace.algorithm]) if trace.event[step] in events)


def fate(trace: Trace, label: int, step: int = NEVER - 1) -> str:
    """What has become of a label by a step."""
    if trace.pruned[label] <= step:
        return FATES[Event(trace.pruned_by[label])]
    if trace.closed[label] > step:
        return "OPEN"
    return "CLOSED" if trace.event[trace.closed[label]] == Event.EXPANDED else "reached a goal"


class Narrator:
    def __init__(self, instance: Instance, trace: Trace, solution: Solution) -> None:
        self._instance, self._trace, self._solution = instance, trace, solution

    def sentence(self, step: int) -> str:
        trace = self._trace
        first, *rest = trace.rows(step)
        event, label = Event(first["event"]), int(first["label"])
        if event == Event.ROUND:
            return self._round(step)
        if event == Event.TIE_SETTLED:
            return self._settling()
        if event == Event.ENDED:
            return self._ending()
        parts = [self._main(event, label, int(first["other"]), step)]
        if displaced := [str(row["label"]) for row in rest if row["event"] == Event.RULE_1]:
            parts.append(f"Rule 1 prunes label {', '.join(displaced[:8])}, no better than it in any scenario.")
        if any(row["event"] == Event.COMPLETED for row in rest):
            parts.append(
                f"With the shortest way on it gives the best path so far, λ = {show(trace.incumbent[step], 4)}."
            )
        reopened = [self._node(row["label"]) for row in rest if row["event"] == Event.NODE_REOPENED]
        if reopened and event != Event.EXPANDED:
            parts.append(f"Reopened: {', '.join(reopened[:6])}{', …' if len(reopened) > 6 else '.'}")
        return " ".join(parts)

    def working(self, label: int) -> str:
        """How a label's bound was worked out."""
        trace, instance = self._trace, self._instance
        subject, bound = f"Label {label} at {self._node(label)}", show(trace.bound[label], 4)
        if trace.pruned_by[label] == Event.DEAD_END:
            return f"{subject} has no bound: no path may go on from there to a goal."
        rest, costs = trace.estimate(label), trace.costs[label]
        terms = []
        if rest.vector is not None:
            total = costs + rest.vector
            terms.append(
                f"ψ(g + h) = ψ({self._costs(label)} + {show_vector(rest.vector, 4, most=6)}) "
                f"= {show(instance.value(total), 4)}"
            )
        if rest.scalar is not None:
            so_far = float(trace.scalar[label])
            p = np.array(self._solution.details["probabilities"]) / instance.measure.divisors(len(costs))
            centre = float(p @ instance.origins())
            value = float(instance.disutility(max(so_far + rest.scalar - centre, 0)))
            less, amount = (" − p·o", f" − {show(centre, 4)}") if centre else ("", "")
            terms.append(f"w(p·g + h̄{less}) = w({show(so_far, 4)} + {show(rest.scalar, 4)}{amount}) = {show(value, 4)}")
        if rest.plane is not None:
            terms.append(f"the highest plane, {show(rest.plane, 4)}")
        elif (
            trace.algorithm == "auto"
            and rest.vector is not None
            and trace.bound[label] > instance.value(costs + rest.vector) * (1 + 1e-9)
        ):
            terms.append(f"{bound}, which counts that one way on must serve every scenario")
        said = f"the greater of {' and '.join(terms)}" if len(terms) > 1 else terms[0]
        if len(terms) > 1 and trace.pruned_by[label] == Event.RULE_2:
            said = f"enough to prune it, from {' and '.join(terms)}"
        to_come = "h̄" if rest.vector is None else "h"
        vector = "" if rest.scalar is None else f", and p = {show_vector(p, 3, most=6)}"
        return (
            f"{subject}: its bound, {bound}, is {said}. g is its cost so far, "
            f"{to_come} an optimistic cost to come{vector}."
        )

    def _node(self, label: int) -> str:
        return str(self._instance.network.ids[self._trace.node[label]])

    def _costs(self, label: int) -> str:
        return show_vector(self._trace.costs[label], 4, most=6)

    def _main(self, event: Event, label: int, other: int, step: int) -> str:
        trace = self._trace
        subject, costs = f"Label {label} at {self._node(label)}", self._costs(label)
        bound, best = show(trace.bound[label], 4), show(trace.incumbent[step], 4)
        match event:
            case Event.OPENED:
                return f"{subject} goes into OPEN with costs {costs} and bound {bound}.{self._aside(label, step)}"
            case Event.EXPANDED:
                closing = ", and its node closes" if trace.algorithm == "3" else ""
                return f"{subject} has the least bound, {bound}. It moves to CLOSED to be expanded{closing}."
            case Event.RULE_1:
                return f"{subject} is pruned by Rule 1: {costs} is no better than label {other}'s {self._costs(other)}."
            case Event.RULE_2:
                return f"{subject} is pruned by Rule 2: its bound, {bound}, is not below the best so far, λ = {best}."
            case Event.LOOP:
                return f"{subject} is dropped: its path has been at this node before, as label {other}."
            case Event.DEAD_END:
                return f"{subject} is dropped: no path may go on from there to a goal."
            case Event.INCUMBENT:
                return f"{subject} is a whole path with costs {costs}. It is the best so far: λ = {best}."
        value = show(self._instance.value(trace.costs[label]), 4)
        return f"{subject} is a whole path with costs {costs}. Its ψ, {value}, does not beat λ = {best}."

    def _aside(self, label: int, step: int) -> str:
        trace, value = self._trace, self._instance.value
        if trace.algorithm == "3":
            return " It waits, as that node is closed." if trace.node[label] in trace.closed_nodes_at(step) else ""
        rivals = np.flatnonzero(trace.node[:label] == trace.node[label])
        for rival in rivals[trace.pruned[rivals] > step][-4:]:
            lead = trace.costs[rival].clip(0, 1e200) - trace.costs[label].clip(0, 1e200)
            if lead.max() > 0 and value(trace.costs[rival]) < value(trace.costs[label]):
                scores = " against ".join(show(value(trace.costs[one]), 4) for one in (rival, label))
                return (
                    f" Label {rival} looks better here (ψ {scores}), yet this one must be kept: it is cheaper in "
                    f"scenario “{self._instance.scenarios[lead.argmax()]}”, "
                    "which the rest of the way may make decisive."
                )
        return ""

    def _round(self, step: int) -> str:
        one = self._trace.rounds[step]
        what = f"the shortest path under new scenario weights has ψ = {show(one.value)}"
        if one.labels:
            what = f"a trial search of {one.labels:,} labels sharpens the bounds"
        return (
            f"Round {step + 1}: {what}. The optimum lies between {show(one.lower)} and λ = {show(one.incumbent)}; "
            f"{one.arcs_left:,} arcs are still in play."
        )

    def _settling(self) -> str:
        found, taken = (
            show_vector(costs, 10, most=6)
            for costs in (self._solution.details["tied_with"]["costs"], self._solution.costs or ())
        )
        return (
            f"The search is over, and a tie is settled: a path with costs {taken} has the same ψ as {found}, "
            "and is dearer in no scenario. It takes that path's place."
        )

    def _ending(self) -> str:
        solution, trace = self._solution, self._trace
        if solution.status != "optimal":
            return verdict(solution)
        why = (
            "No label that could be expanded has a bound below λ"
            if trace.label.max() != NONE
            else "The bound has met λ"
        )
        return f"{why} = {show(solution.value or 0, 4)}, so the best path so far is the robust path."
