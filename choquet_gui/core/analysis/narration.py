"""A trace in words: the outline of each algorithm, and a sentence for each step."""

from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis.verdicts import verdict
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, show, show_vector
from choquet_gui.core.search.records import NONE, Event
from choquet_gui.core.search.trace import NEVER, Estimate, Trace

FATES = {
    Event.RULE_1: "pruned by Rule 1",
    Event.RULE_2: "pruned by Rule 2",
    Event.LOOP: "dropped: a loop",
    Event.DEAD_END: "dropped: a dead end",
}


class Line(NamedTuple):
    """A line of an algorithm's outline, and the events of a trace that happen there."""

    events: tuple[Event, ...]
    text: str


_LABEL_LINES = (
    Line((Event.EXPANDED,), "Close and expand the OPEN label of least bound."),
    Line((Event.DEAD_END, Event.LOOP), "  Drop a new label at a dead end or on a loop."),
    Line((Event.RULE_2,), "  Rule 2: prune it if its bound reaches λ."),
    Line((Event.RULE_1,), "  Rule 1: prune it if a label there dominates it."),
    Line((Event.INCUMBENT, Event.PATH_FOUND), "  At a goal, score it: a better path sets λ."),
    Line((Event.OPENED,), "  Otherwise put it in OPEN."),
    Line((Event.TIE_SETTLED, Event.ENDED), "Stop when no OPEN label has a bound below λ."),
)
OUTLINES: dict[str, tuple[Line, ...]] = {
    "2": _LABEL_LINES,
    "3": (
        Line((Event.LOOP, Event.RULE_1), "Best label at an open node: drop a loop (or Rule 1)."),
        Line((Event.INCUMBENT, Event.PATH_FOUND), "At a goal, score its path and reopen its nodes."),
        Line((Event.EXPANDED,), "Otherwise expand it, and close its node."),
        Line((Event.RULE_2, Event.DEAD_END), "  Prune a new label if its bound reaches λ."),
        Line((Event.OPENED,), "  Otherwise it joins OPEN; at a closed node it waits."),
        Line((Event.TIE_SETTLED, Event.ENDED), "Stop when no open node has a bound below λ."),
    ),
    "auto": (Line((Event.ROUND,), "First tighten the bounds by rounds of shortest paths."), *_LABEL_LINES),
}


def outline_line(trace: Trace, step: int) -> int:
    """The position in its algorithm's outline of the line that a step belongs to."""
    outline = OUTLINES[trace.algorithm]
    return next(index for index, line in enumerate(outline) if trace.event[step] in line.events)


def fate(trace: Trace, label: int, step: int = NEVER - 1) -> str:
    """What has become of a label by a step."""
    if trace.pruned[label] <= step:
        return FATES[Event(trace.pruned_by[label])]
    if trace.closed[label] > step:
        return "OPEN"
    return "CLOSED" if trace.event[trace.closed[label]] == Event.EXPANDED else "reached a goal"


class Narrator:
    """Tells a recorded search step by step, in the paper's terms."""

    def __init__(self, instance: Instance, trace: Trace, solution: Solution) -> None:
        self._instance = instance
        self._trace = trace
        self._solution = solution

    def sentence(self, step: int) -> str:
        """What happened at a step."""
        match self._trace.event[step]:
            case Event.ROUND:
                return self._round(step)
            case Event.TIE_SETTLED:
                return self._tie_settled()
            case Event.ENDED:
                return self._ending()
        return self._label_step(step)

    def _label_step(self, step: int) -> str:
        """What became of the step's label, and then what followed from that."""
        first, *consequences = self._trace.rows(step)
        event = Event(first["event"])

        def labels_with(consequence: Event) -> list[int]:
            return [int(row["label"]) for row in consequences if row["event"] == consequence]

        sentences = [self._label_event(event, int(first["label"]), int(first["other"]), step)]
        if displaced := labels_with(Event.RULE_1):
            listed = ", ".join(map(str, displaced[:8]))
            sentences.append(f"Rule 1 prunes label {listed}, no better than it in any scenario.")
        if labels_with(Event.COMPLETED):
            incumbent = show(self._trace.incumbent[step], 4)
            sentences.append(f"With the shortest way on it gives the best path so far, λ = {incumbent}.")
        reopened = labels_with(Event.NODE_REOPENED)
        if reopened and event != Event.EXPANDED:
            listed = ", ".join(map(self._node, reopened[:6]))
            ending = ", …" if len(reopened) > 6 else "."
            sentences.append(f"Reopened: {listed}{ending}")
        return " ".join(sentences)

    def working(self, label: int) -> str:
        """How a label's bound was worked out."""
        trace = self._trace
        subject = self._subject(label)
        if trace.pruned_by[label] == Event.DEAD_END:
            return f"{subject} has no bound: no path may go on from there to a goal."
        estimate = trace.estimate(label)
        terms = self._bound_terms(label, estimate)
        if len(terms) == 1:
            origin = terms[0]
        elif trace.pruned_by[label] == Event.RULE_2:
            origin = f"enough to prune it, from {' and '.join(terms)}"
        else:
            origin = f"the greater of {' and '.join(terms)}"
        heuristic = "h̄" if estimate.vector is None else "h"
        legend = f"g is its cost so far, {heuristic} an optimistic cost to come"
        if estimate.scalar is not None:
            legend += f", and p = {show_vector(self._scaled_probabilities(), 3, most=6)}"
        return f"{subject}: its bound, {show(trace.bound[label], 4)}, is {origin}. {legend}."

    def _bound_terms(self, label: int, estimate: Estimate) -> list[str]:
        """Each of the bounds that the search had for a label, with its figures."""
        trace = self._trace
        bound = trace.bound[label]
        terms = []
        exceeds_vector_bound = False
        if estimate.vector is not None:
            value = self._instance.value(trace.costs[label] + estimate.vector)
            to_come = show_vector(estimate.vector, 4, most=6)
            terms.append(f"ψ(g + h) = ψ({self._costs(label)} + {to_come}) = {show(value, 4)}")
            exceeds_vector_bound = bound > value * (1 + 1e-9)
        if estimate.scalar is not None:
            terms.append(self._scalar_term(float(trace.scalar[label]), estimate.scalar))
        if estimate.plane is not None:
            terms.append(f"the highest plane, {show(estimate.plane, 4)}")
        elif trace.algorithm == "auto" and exceeds_vector_bound:
            terms.append(f"{show(bound, 4)}, which counts that one way on must serve every scenario")
        return terms

    def _scalar_term(self, so_far: float, to_come: float) -> str:
        """The bound of Proposition 1. Under regret, the expected least cost p·o is taken off."""
        origin = float(self._scaled_probabilities() @ self._instance.origins())
        value = float(self._instance.disutility(max(so_far + to_come - origin, 0)))
        formula = "p·g + h̄"
        figures = f"{show(so_far, 4)} + {show(to_come, 4)}"
        if origin:
            formula += " − p·o"
            figures += f" − {show(origin, 4)}"
        return f"w({formula}) = w({figures}) = {show(value, 4)}"

    def _scaled_probabilities(self) -> Floats:
        p = np.array(self._solution.details["probabilities"])
        return p / self._instance.measure.divisors(len(p))

    def _subject(self, label: int) -> str:
        return f"Label {label} at {self._node(label)}"

    def _node(self, label: int) -> str:
        return str(self._instance.network.ids[self._trace.node[label]])

    def _costs(self, label: int) -> str:
        return show_vector(self._trace.costs[label], 4, most=6)

    def _label_event(self, event: Event, label: int, other: int, step: int) -> str:
        """``other`` is the label that dominates this one, or at which its loop began."""
        trace = self._trace
        subject = self._subject(label)
        costs = self._costs(label)
        bound = show(trace.bound[label], 4)
        best = show(trace.incumbent[step], 4)
        match event:
            case Event.OPENED:
                opened = f"{subject} goes into OPEN with costs {costs} and bound {bound}."
                remark = self._remark_on_opening(label, step)
                return f"{opened} {remark}" if remark else opened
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

    def _remark_on_opening(self, label: int, step: int) -> str:
        """Why a new label waits, or why it is kept although another at its node looks better. Usually empty."""
        trace = self._trace
        state = trace.state[label]
        if trace.algorithm == "3":
            return "It waits, as that node is closed." if state in trace.closed_states_at(step) else ""
        earlier = np.flatnonzero(trace.state[:label] == state)
        unpruned = earlier[trace.pruned[earlier] > step]
        psi = self._instance.value
        ours = trace.costs[label]
        for rival in unpruned[-4:]:
            theirs = trace.costs[rival]
            # Clipped, so that two closed roads differ by nothing.
            savings = theirs.clip(0, 1e200) - ours.clip(0, 1e200)
            if savings.max() > 0 and psi(theirs) < psi(ours):
                scenario = self._instance.scenarios[savings.argmax()]
                return (
                    f"Label {rival} looks better here (ψ {show(psi(theirs), 4)} against {show(psi(ours), 4)}), "
                    f"yet this one must be kept: it is cheaper in scenario “{scenario}”, "
                    "which the rest of the way may make decisive."
                )
        return ""

    def _round(self, step: int) -> str:
        record = self._trace.rounds[step]
        if record.labels:
            work = f"a trial search of {record.labels:,} labels sharpens the bounds"
        else:
            work = f"the shortest path under new scenario weights has ψ = {show(record.value)}"
        counted = "turns" if self._instance.network.turns else "arcs"
        return (
            f"Round {step + 1}: {work}. The optimum lies between {show(record.lower)} and "
            f"λ = {show(record.incumbent)}; {record.arcs_left:,} {counted} are still in play."
        )

    def _tie_settled(self) -> str:
        replaced = show_vector(self._solution.details["tied_with"]["costs"], 10, most=6)
        taken = show_vector(self._solution.costs or (), 10, most=6)
        return (
            f"The search is over, and a tie is settled: a path with costs {taken} has the same ψ as {replaced}, "
            "and is dearer in no scenario. It takes that path's place."
        )

    def _ending(self) -> str:
        solution = self._solution
        if solution.status != "optimal":
            return verdict(solution)
        made_labels = self._trace.label.max() != NONE
        proof = "No label that could be expanded has a bound below λ" if made_labels else "The bound has met λ"
        return f"{proof} = {show(solution.value or 0, 4)}, so the best path so far is the robust path."
