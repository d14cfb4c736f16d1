"""A search at the command line: progress, Ctrl-C, the compiler, and how it ended."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

from choquet_gui.cli.console import Status, tell
from choquet_gui.core.analysis import verdicts
from choquet_gui.core.answer import evidence
from choquet_gui.core.answer.composing import compose
from choquet_gui.core.answer.model import Answer
from choquet_gui.core.formats import files
from choquet_gui.core.model import closures, validation
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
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


def answer(instance: Instance, solution: Solution) -> Answer:
    """The solution in plain words, with the side searches that this takes."""
    from choquet_gui.core.analysis import alternatives

    return compose(instance, solution, evidence.gather(instance, solution, alternatives.Limited()))


def ending(instance: Instance, solution: Solution) -> Status:
    """Tell why a search has no proved route, and give the exit status."""
    if solution.status == "limit" and solution.details["stopped_by"] != "gap":
        tell(verdicts.verdict(solution))
        return Status.LIMIT
    if solution.status != "unreachable":
        return Status.DONE
    if cut := closures.why_unreachable(instance):
        tell(f"{cut.sentence(instance)} A closure can count as a delay instead (--closure-delay).")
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
