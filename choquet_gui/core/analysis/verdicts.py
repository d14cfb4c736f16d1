"""A solution in words: how the search ended, what it found and what it took."""

import math
from collections.abc import Sequence

import numpy as np

from choquet_gui.core.analysis import reasons
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import units, values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import show
from choquet_gui.core.plans.result import Plan
from choquet_gui.core.search.options import ALGORITHMS, Progress
from choquet_gui.core.search.records import TIE

STOPS = {
    "time": "the time limit was reached",
    "memory": "the memory limit was reached",
    "cancelled": "it was cancelled",
    "gap": "the gap asked for was reached",
}


def why_stopped(solution: Solution | Plan) -> str:
    """Completes "The search stopped because …"."""
    return STOPS.get(str(solution.details.get("stopped_by")), "a limit was reached")


def verdict(solution: Solution) -> str:
    """How a search ended."""
    if solution.status == "unreachable":
        return "No open path leads from the start to a goal."
    if solution.status == "optimal":
        return "This path is optimal: no other has a lower ψ."
    why = why_stopped(solution)
    if solution.gap is None:
        return f"The search stopped because {why}, before it had a path whose ψ can be computed."
    if solution.gap <= 2 * TIE:
        return f"No path has a lower ψ, but the search stopped before it had settled any ties, because {why}."
    return (
        f"The search stopped because {why}. This is the best path so far; "
        f"no path has ψ below {show(solution.lower_bound or 0)} (a gap of {100 * solution.gap:.2g} %)."
    )


def headline(instance: Instance, solution: Solution | Plan, digits: int) -> str:
    """The certainty equivalent, and what it is of."""
    title = "Certainty equivalent"
    if instance.measure.scales:
        title += f" of scaled {instance.measure.kind}"
    elif instance.measure.kind == "regret":
        title += " of regret"
    amount = units.show(solution.certainty_equivalent or 0, instance.outcome_unit, digits)
    return f"{title}: {amount}"


def tie_text(solution: Solution) -> str:
    """What is known of another path with the same ψ, or nothing."""
    tie = solution.details.get("tied_with")
    if not isinstance(tie, dict) or not isinstance(tie.get("costs"), list) or solution.costs is None:
        return ""
    try:
        tied_costs = [values.cost(cost, "") for cost in tie["costs"]]
    except ChoquetError:
        # The details may come from a file, and nothing has checked them.
        return ""
    return reasons.tie(np.array(solution.costs), np.array(tied_costs))


def fallback(solution: Solution) -> str:
    """Why the search that ran is not the one asked for, if it is not."""
    options = solution.details.get("options")
    if isinstance(options, dict) and options.get("algorithm") == "auto" and solution.algorithm == "2":
        return (
            "The fast search is no quicker on a small network where ψ is not convex, so Algorithm 2 ran in its place."
        )
    return ""


def which_search(solution: Solution) -> str:
    """A sentence that names the search that ran. Empty if a file names one that is not known."""
    if reason := fallback(solution):
        return reason
    name = "the fast exact search" if solution.algorithm == "auto" else ALGORITHMS.get(solution.algorithm)
    return f"Found by {name}." if name else ""


def progress_in_brief(progress: object) -> str:
    """Like :func:`progress_text`, for someone who does not know what labels and bounds are."""
    if not isinstance(progress, Progress):
        return progress_text(progress)
    if not 0 < progress.incumbent < math.inf:
        return f"{progress.seconds:.0f} s"
    gap = math.ceil(1000 * (1 - progress.lower_bound / progress.incumbent)) / 10
    return f"{gap:g} % left to prove, {progress.seconds:.0f} s"


def progress_text(progress: object) -> str:
    """What a worker last reported: a search's figures, some words, or nothing."""
    if not isinstance(progress, Progress):
        return str(progress or "")
    bounds = f"best so far {show(progress.incumbent, 5)}, lower bound {show(progress.lower_bound, 5)}"
    return f"{progress.labels:,} labels, {bounds}, {progress.seconds:.0f} s"


def effort(solution: Solution) -> str:
    """What a search took."""
    summary = f"{ALGORITHMS[solution.algorithm]}, {show(solution.details['seconds'], 2)} s"
    if rounds := solution.details.get("rounds"):
        summary += f", rounds: {rounds}"
    counts = solution.details["labels"]
    return (
        f"{summary}. Labels: {counts['generated']:,} made, {counts['expanded']:,} expanded, "
        f"{counts['pruned_by_rule_1']:,} pruned by Rule 1 and {counts['pruned_by_rule_2']:,} by Rule 2."
    )


def route_text(path: Sequence[object], most: int) -> str:
    """A path's nodes, joined by arrows. Of more than ``most`` nodes, only those at its ends are named."""
    names = [str(node) for node in path]
    if len(names) <= most:
        return " → ".join(names)
    return " → ".join([*names[:3], "…", *names[-3:]]) + f" ({len(names) - 1:,} arcs)"
