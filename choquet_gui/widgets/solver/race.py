"""The race: every algorithm with each probability vector, on the same instance."""

from dataclasses import replace
from typing import NamedTuple

from choquet_gui.core.model import validation, values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.search.options import ALGORITHMS, BOUNDS, Options
from choquet_gui.widgets.common.workers import Job
from choquet_gui.widgets.state.solving import DEFAULT_RULES, prepare, wait_for_compiler

SECONDS = 5
"""The time that each search has, unless the user has set a limit."""
COLUMNS = (
    ("Search", ""),
    ("Vector", "The probability vector: maximum entropy or Shapley values"),
    ("ψ", "The Choquet expected disutility of the path found; ≤ marks a search stopped by a limit"),
    ("Labels", "Labels generated"),
    ("ms", "Milliseconds, heuristics included"),
)
_SHORT_VECTOR_NAMES = dict(zip(BOUNDS, ("entropy", "Shapley"), strict=True))


class Row(NamedTuple):
    """How one search fared, in the order of ``COLUMNS``."""

    search: str
    vector: str
    value: float | str | None
    labels: int | None = None
    milliseconds: float | None = None


def run(instance: Instance, options: Options, job: Job) -> list[Row]:
    """On a worker: run all the searches. The user's choice of rules holds only for the user's algorithm."""
    # Their times are compared, so none may run uncompiled.
    wait_for_compiler(job)
    prepare(job, *ALGORITHMS)
    validation.require_solvable(instance)
    time_limit = options.time_limit or SECONDS
    rows = []
    for algorithm in sorted(ALGORITHMS):
        rules = {} if algorithm == options.algorithm else DEFAULT_RULES
        for bound in BOUNDS:
            job.report(f"{ALGORITHMS[algorithm]}, {BOUNDS[bound]}")
            variant = replace(options, algorithm=algorithm, bound=bound, time_limit=time_limit, **rules)
            rows.append(_search(instance, variant, job))
    return rows


def _search(instance: Instance, options: Options, job: Job) -> Row:
    from choquet_gui.core.search import solver

    search = ALGORITHMS[options.algorithm]
    vector = _SHORT_VECTOR_NAMES[options.bound]
    if options.algorithm == "3" and not (instance.capacity.concave and instance.disutility.convex):
        return Row(search, vector, "declines")
    solution, _ = solver.search(instance, options, should_stop=job.should_stop)
    job.tick()
    labels = solution.details["labels"]["generated"]
    milliseconds = round(1000 * solution.details["seconds"], 1)
    return Row(search, vector, _value(solution), labels, milliseconds)


def _value(solution: Solution) -> float | str | None:
    if solution.status == "optimal":
        return solution.value
    if solution.status == "limit":
        return f"≤ {values.show(solution.value or 0, 4)}"
    return "no path"
