"""A search at the command line: progress, Ctrl-C, the compiler, and how it ended."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from choquet_gui.cli.console import Status, tell
from choquet_gui.core.analysis import verdicts
from choquet_gui.core.answer import evidence
from choquet_gui.core.answer.composing import compose
from choquet_gui.core.answer.evidence import Planned
from choquet_gui.core.answer.model import Answer
from choquet_gui.core.formats import files
from choquet_gui.core.model import closures, validation
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.planning import Planning
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.plans.result import Plan, keeping_to
from choquet_gui.core.search import changeover
from choquet_gui.core.search.options import Options, Progress


@contextlib.contextmanager
def _stop_on_interrupt() -> Iterator[Callable[[], bool]]:
    """Ctrl-C asks the search to stop, so that it can still hand in its best path."""
    asked = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield asked.is_set
        return
    former_handler = signal.signal(signal.SIGINT, lambda *_: asked.set())
    try:
        yield asked.is_set
    finally:
        signal.signal(signal.SIGINT, former_handler)


class _ProgressLines:
    """Tells of a search's progress once a second, and of the compiler when it starts."""

    def __init__(self) -> None:
        self._due = 1.0
        self._told_of_compiler = False

    def report(self, progress: Progress) -> None:
        if changeover.is_compiling() and not self._told_of_compiler:
            self._told_of_compiler = True
            tell("Compiling the search meanwhile. Until that is done, it runs slowly and a time limit is stretched.")
        if progress.seconds >= self._due:
            self._due = progress.seconds + 1
            tell(verdicts.progress_text(progress))


def search(path: Path, instance: Instance, options: Options) -> Solution:
    """Solve the instance of a file. Errors name the file."""
    with files.naming(path):
        validation.require_solvable(instance)
        compile_if_large(instance)
        from choquet_gui.core.search import solver

        with _stop_on_interrupt() as should_stop:
            solution, _ = solver.search(instance, options, progress=_ProgressLines().report, should_stop=should_stop)
    return solution


def plan(path: Path, instance: Instance, planning: Planning, limits: Options) -> tuple[Solution, Plan]:
    """The best fixed route, which may take half of the time limit, and the best plan. Errors name the file."""
    with files.naming(path):
        validation.require_solvable(instance)
        compile_if_large(instance)
        from choquet_gui.core.plans import search as plan_search
        from choquet_gui.core.search import solver

        lines = _ProgressLines()
        with _stop_on_interrupt() as should_stop:
            half = replace(limits, time_limit=limits.time_limit and limits.time_limit / 2)
            solution, _ = solver.search(instance, half, progress=lines.report, should_stop=should_stop)
            if limits.time_limit:
                spent = min(solution.details["seconds"], limits.time_limit / 2)
                limits = replace(limits, time_limit=limits.time_limit - spent)
            routes = None if solution.arcs is None else keeping_to(instance, solution.arcs)
            return solution, plan_search.search(instance, planning, limits, lines.report, should_stop, routes)


def side_plan(instance: Instance, solution: Solution) -> Planned | None:
    """The plan to set beside a solution, if the instance calls for one. It is sought under a side search's limits."""
    from choquet_gui.core.analysis import alternatives

    if not evidence.calls_for_plan(instance):
        return None
    return evidence.seek_plan(instance, instance.planning or Planning(), solution, alternatives.Limited().options)


def answer(instance: Instance, solution: Solution, planned: Planned | None = None) -> Answer:
    """The solution in plain words, with the side searches that this takes."""
    from choquet_gui.core.analysis import alternatives

    gathered = evidence.gather(instance, solution, alternatives.Limited())
    return compose(instance, solution, replace(gathered, planned=planned or side_plan(instance, solution)))


def ending(instance: Instance, solution: Solution) -> Status:
    """Tell why a search has no proved route, and give the exit status."""
    if solution.status == "limit" and solution.details["stopped_by"] != "gap":
        tell(verdicts.verdict(solution))
        return Status.LIMIT
    if solution.status != "unreachable":
        return Status.DONE
    if cut := closures.why_unreachable(instance):
        tell(
            f"{cut.sentence(instance)} 'choquet plan' can change course on the way, or give up (--give-up). "
            "A closure can also count as a delay (--closure-delay)."
        )
    return Status.UNREACHABLE


def compile_if_large(instance: Instance) -> None:
    """Wait for the compiler where the search would, but not in silence."""
    from choquet_gui.core.search import solver

    if solver.needs_compiled(instance) and not changeover.is_compiled():
        tell("Compiling the search, this first time only…")
        changeover.wait_for_compiled()


def finish_compiling() -> None:
    """Fill the kernel cache, once commands have lost enough time for want of it."""
    if changeover.worth_finishing():
        tell("Done. Compiling the search for later commands, this once; Ctrl-C skips it…")
        with _stop_on_interrupt() as should_stop:
            changeover.fill_cache(should_stop)
