"""The window's start and its first Solve, each in a new process."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import common
from choquet_gui.core.search import cache

_FIRST_RELEASE = "818ce42"
_LOOKING_SECONDS = 3
_FIRST_SOLVE = """
import itertools, sys, time
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from choquet_gui import app

application = QApplication([])
beats = []
pressed = []
solved = []

def beat():
    window = next(widget for widget in application.topLevelWidgets() if widget.inherits("QMainWindow"))
    now = time.time()
    beats.append(now)
    if not pressed:
        if now - beats[0] >= float(sys.argv[1]):
            pressed.append(now)
            window.workspace.solving.solve()
    elif window.workspace.solving.result:
        solved.append(now)
        # The rival and the first steps of the replay come after the result.
        if now - solved[0] > 1:
            pauses = [end - start for start, end in itertools.pairwise(beats) if start >= pressed[0]]
            print(beats[0], solved[0] - pressed[0], max(pauses))
            timer.stop()
            window.close()

timer = QTimer(interval=5)
timer.timeout.connect(beat)
timer.start()
app.main([])
"""
_UNTIL_SHOWN = """
import os
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from choquet_gui import app

application = QApplication([])
QTimer.singleShot(0, lambda: os._exit(0))
app.main([])
"""


class _Start(NamedTuple):
    """In seconds."""

    until_shown: float
    first_solve: float
    longest_pause: float


def _start(*, is_cold: bool, wait: float) -> _Start:
    """Open the window, and press Solve after ``wait`` seconds."""
    with tempfile.TemporaryDirectory() as folder:
        kernels = {cache.VARIABLE: folder} if is_cold else cache.environment()
        environment = os.environ | kernels | {"CHOQUET_STATE_DIR": folder}
        words = [sys.executable, "-c", _FIRST_SOLVE, str(wait)]
        began = time.time()
        run = subprocess.run(words, env=environment, capture_output=True, check=True)
    shown_at, first_solve, longest_pause = map(float, run.stdout.split())
    return _Start(shown_at - began, first_solve, longest_pause)


def _row(*, is_cold: bool, wait: float) -> list[str]:
    median = _Start(*np.median([_start(is_cold=is_cold, wait=wait) for _ in range(5)], axis=0))
    return [
        "cold" if is_cold else "warm",
        f"after {wait} s" if wait else "at once",
        f"{median.until_shown:.2f} s",
        f"{median.first_solve:.2f} s",
        f"{1000 * median.longest_pause:.0f} ms",
    ]


def first_solve(seed: int) -> None:
    """A cold cache holds no compiled kernel yet."""
    header = ["Cache", "Solve is pressed", "Until the window shows", "First solve", "Longest pause of the window"]
    rows = (_row(is_cold=is_cold, wait=wait) for is_cold in (True, False) for wait in (0, _LOOKING_SECONDS))
    common.table(header, rows)


def _seconds_until_shown(source: Path | str, state: str) -> float:
    # PYTHONPATH would lead both releases to the same source.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    environment["CHOQUET_STATE_DIR"] = state
    words = [sys.executable, "-c", _UNTIL_SHOWN]
    return common.timed(subprocess.run, words, cwd=source, env=environment, capture_output=True, check=True).seconds


def beside_the_first_release(seed: int) -> None:
    """Until the window is up, in turns with the first release, which is taken from git."""
    root = Path(__file__).parents[1]
    archive = subprocess.run(["git", "archive", _FIRST_RELEASE], cwd=root, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        turns = [[_seconds_until_shown(source, state=folder) for source in (folder, root)] for _ in range(12)]
    # The first turn also compiles the sources, so it is left out.
    first, present = np.array(turns[1:]).T
    row = [common.spread(first, " s"), common.spread(present, " s"), common.spread(present / first)]
    common.table(["The first release", "This one", "Ratio"], [row])
