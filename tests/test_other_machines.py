"""What Windows and macOS do differently, as far as Linux can show it: there, processes are spawned and never forked."""

import multiprocessing
import os
import subprocess
import sys
import textwrap
import tomllib

import pytest
from packaging.requirements import Requirement

from choquet_gui.core.search import changeover
from choquet_gui.core.trips import running
from tests.support import ROOT

# A second thread keeps Linux from forking. The grid is much more than a pipe holds.
PREAMBLE = """
import multiprocessing, threading
from choquet_gui import core

threading.Thread(target=threading.Event().wait, daemon=True).start()
grid = core.generate("grid", 40)
trips = [("0", str(goal)) for goal in range(30)]
"""


@pytest.fixture
def script(compiled, tmp_path):
    """Runs a user's script, which has ``grid`` and ``trips``, in a process of its own."""

    def script(body):
        path = tmp_path / "script.py"
        path.write_text(PREAMBLE + textwrap.dedent(body))
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        return subprocess.run([sys.executable, path], env=environment, capture_output=True, text=True, timeout=120)

    return script


def test_spawned_workers_give_the_values_of_single_solves(script):
    finished = script("""
        if __name__ == "__main__":
            solving = core.solve_many(grid, trips, jobs=2)
            values = [next(solving).value]
            print({type(worker).__name__ for worker in multiprocessing.active_children()})
            values += [solution.value for solution in solving]
            print(values == [core.solve(grid.with_ends(start, [goal])).value for start, goal in trips])
            print(multiprocessing.active_children())
    """)
    assert finished.stdout.splitlines() == ["{'SpawnProcess'}", "True", "[]"], finished.stderr


def test_a_spawned_worker_that_dies_as_it_starts_is_reported_and_not_waited_for(script):
    finished = script("list(core.solve_many(grid, trips, jobs=2))")
    assert "A worker process ended early" in finished.stderr


def report_on_compiler(connection):
    """In a spawned process: start the compiler, say whether it is at work, and stop it."""
    changeover.count_uncompiled(seconds=1000)
    child = changeover._state.child
    at_work = child.poll() is None
    changeover.stop_compiling()
    connection.send((at_work, child.poll() is not None))


def test_a_spawned_process_starts_and_stops_its_own_compiler(empty_cache):
    context = multiprocessing.get_context("spawn")
    receiving, sending = context.Pipe(duplex=False)
    process = context.Process(target=report_on_compiler, args=(sending,))
    process.start()
    sending.close()
    assert receiving.recv() == (True, True)
    process.join()


def test_the_compiler_imports_with_nobody_reading_its_standard_input(tmp_path):
    """On Windows, importing NumPy or SciPy would wait for that read to end."""
    solver = tmp_path / "choquet_gui" / "core" / "search" / "solver.py"
    solver.parent.mkdir(parents=True)
    (tmp_path / "choquet_gui" / "__init__.py").touch()
    solver.write_text("import os, stat\ndef compile_urgent_first(): print(stat.S_ISFIFO(os.fstat(0).st_mode))")
    command = [sys.executable, "-P", "-c", changeover._CHILD_SCRIPT, tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout.read() == "False\n"


@pytest.mark.parametrize(
    ("platform", "jobs", "size"), [("win32", 61, 61), ("win32", 128, 61), ("linux", 128, 128), ("darwin", 62, 62)]
)
def test_only_windows_limits_the_size_of_a_pool(platform, jobs, size):
    assert running.pool_size(jobs, platform) == size


@pytest.mark.parametrize(
    ("platform", "processor", "allowed"),
    [("darwin", "x86_64", False), ("darwin", "arm64", True), ("linux", "x86_64", True)],
)
def test_only_intel_macs_are_held_to_an_older_numba(platform, processor, allowed):
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    machine = {"sys_platform": platform, "platform_machine": processor}
    bounds = [
        requirement.specifier
        for requirement in map(Requirement, listed)
        if requirement.name == "numba" and (requirement.marker is None or requirement.marker.evaluate(machine))
    ]
    assert all("0.63" in bound for bound in bounds) == allowed
