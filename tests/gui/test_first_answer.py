"""The window with an empty kernel cache, and a compiler that never finishes."""

import pytest

from choquet_gui.core.search import changeover, solver
from choquet_gui.widgets.state import solving


@pytest.fixture
def newcomer(town, empty_cache, monkeypatch):
    monkeypatch.setattr(changeover, "_CHILD_SCRIPT", "input()")
    return town


def test_solve_does_not_wait_for_the_compiler(newcomer):
    jobs = newcomer.workspace.jobs
    jobs.start("compile", "", solving.preload, lambda _: None)
    newcomer.qtbot.waitUntil(changeover.is_compiling)
    newcomer.workspace.solving.solve()
    newcomer.qtbot.waitUntil(lambda: newcomer.workspace.solving.result is not None, timeout=60_000)
    assert newcomer.solution.status == "optimal"
    assert changeover.is_compiling()


def test_a_large_network_s_wait_for_the_compiler_can_be_cancelled(newcomer, monkeypatch):
    monkeypatch.setattr(solver, "_MOST_ARCS", 1)
    newcomer.workspace.solving.solve()
    newcomer.qtbot.waitUntil(lambda: "Compiling" in newcomer.window.status.state.text())
    newcomer.press("Cancel", newcomer.window.status)
    newcomer.settle()
    assert newcomer.workspace.solving.result is None
