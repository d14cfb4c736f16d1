"""A first answer, with an empty kernel cache, beside a later one, with a full cache. Each is in a new process."""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks import common, days, runs
from choquet_gui import assets, core
from choquet_gui.core.analysis import aims
from choquet_gui.core.search import cache

Environment = dict[str, str]
_TRIPS = 20
_TARGET = 2
_AIMS = "cautious", "19-in-20", "least-regret"
_PRESS_SOLVE = """
import sys, time
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from choquet_gui import app

application = QApplication([])
pressed = []

def beat():
    window = next(widget for widget in application.topLevelWidgets() if widget.inherits("QMainWindow"))
    workspace = window.workspace
    if not pressed and workspace.document.instance.goals:
        pressed.append(time.perf_counter())
        workspace.solving.solve()
    elif pressed and workspace.solving.result and not workspace.solving.result.stored:
        print(time.perf_counter() - pressed[0])
        timer.stop()
        window.close()

timer = QTimer(interval=5)
timer.timeout.connect(beat)
timer.start()
app.main(sys.argv[1:])
"""


def _command_seconds(file: Path, environment: Environment) -> float:
    """The whole of ``choquet solve``, from the start of the process to its end."""
    words = [sys.executable, "-m", "choquet_gui.cli", "solve", str(file)]
    return common.timed(subprocess.run, words, env=environment, capture_output=True, check=True).seconds


def _window_seconds(file: Path, environment: Environment) -> float:
    """From Solve, which is pressed the moment that the file is open, to the result."""
    words = [sys.executable, "-c", _PRESS_SOLVE, str(file)]
    return float(subprocess.run(words, env=environment, capture_output=True, check=True).stdout)


def _cells(measure: Callable[[Path, Environment], float], files: list[Path]) -> list[str]:
    """First and later answers are taken in turns, so that a change in the machine's speed bears on both."""
    firsts = []
    laters = []
    for file in files:
        with tempfile.TemporaryDirectory() as empty, tempfile.TemporaryDirectory() as state:
            environment = os.environ | {"CHOQUET_STATE_DIR": state}
            firsts.append(measure(file, environment | {cache.VARIABLE: empty}))
            laters.append(measure(file, environment | cache.environment()))
    first_over_later = [first / later for first, later in zip(firsts, laters, strict=True)]
    medians = (f"{statistics.median(seconds):.2f} s" for seconds in (firsts, laters))
    on_target = sum(ratio <= _TARGET for ratio in first_over_later)
    return [*medians, common.spread(first_over_later), f"{on_target} of {len(files)}", f"{max(firsts):.1f} s"]


def _cases(folder: Path, seed: int) -> Iterator[tuple[str, list[Path]]]:
    examples = sorted(assets.path("resources", "examples").glob("*.json"))
    yield f"The {len(examples)} examples", examples
    if (city := days.measured("manhattan")) is None:
        return
    for aim in _AIMS:
        files = [folder / f"{aim}-{number}.json" for number in range(_TRIPS)]
        for trip, file in zip(runs.trips(days.aiming(city, aim), _TRIPS, seed), files, strict=True):
            core.save(trip, file)
        yield f"Manhattan, {_TRIPS} trips: {aims.AIMS[aim].title}", files


def ratios(seed: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        cases = list(_cases(Path(folder), seed))
        for place, measure in (("`choquet solve`", _command_seconds), ("The window", _window_seconds)):
            rows = ([title, *_cells(measure, files)] for title, files in cases)
            common.table([place, "First", "Later", "Ratio: median (range)", "On target", "Longest first"], rows)
