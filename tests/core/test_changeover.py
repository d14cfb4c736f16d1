"""When kernels are compiled, and what the clocks count meanwhile. A short script stands in for the compiler."""

import itertools
import time
from types import SimpleNamespace
from unittest import mock

import pytest

from choquet_gui import core
from choquet_gui.core.analysis.alternatives import Limited
from choquet_gui.core.search import cache, changeover, clock, compiling, solver, warming
from choquet_gui.core.search.algorithm_2 import algorithm_2
from choquet_gui.core.search.fast.meeting import Meeting
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.trips import running
from tests.support import CASES

pytestmark = pytest.mark.usefixtures("empty_cache")


@pytest.fixture
def small():
    return core.load(CASES / "example-3.json")


@pytest.fixture
def hard():
    """Uncompiled, Algorithm 2 would take hours."""
    return core.generate("grid", 40, scenarios=10, capacity="worst-case")


@pytest.fixture
def quick_compiler(empty_cache, monkeypatch):
    """This process has loaded its kernels already, so the child need only say that they are there."""
    monkeypatch.setattr(changeover, "_CHILD_SCRIPT", f"open({str(empty_cache / 'ready')!r}, 'w')")


@pytest.fixture
def endless_compiler(monkeypatch):
    monkeypatch.setattr(changeover, "_CHILD_SCRIPT", "input()")


@pytest.fixture
def any_work_deserves_compiling(monkeypatch):
    monkeypatch.setattr(changeover, "_DESERVING_SECONDS", 0)


@pytest.fixture
def each_uncompiled_call_takes_a_second(monkeypatch):
    seconds = [0.0]

    def begin_or_end_of_call():
        seconds[0] += next(steps)
        return seconds[0]

    steps = itertools.cycle([0, 1])
    monkeypatch.setattr(compiling, "time", SimpleNamespace(perf_counter=begin_or_end_of_call))
    monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter=lambda: seconds[0]))


def after_calls(count):
    """A ``should_stop`` that says no so many times."""
    calls = itertools.count()
    return lambda: next(calls) >= count


def test_a_small_search_starts_no_compiler(small):
    assert core.solve(small).status == "optimal"
    assert not changeover.is_compiling()
    assert not changeover.is_compiled()


def test_a_cache_that_another_process_has_filled_is_used(small):
    core.solve(small)
    cache.mark_full()
    assert changeover.is_compiled()


def test_a_hard_search_changes_over_in_its_course(hard, quick_compiler, any_work_deserves_compiling):
    compiled_at_report = []

    def report(progress):
        compiled_at_report.append(changeover.is_compiled())

    core.solve(hard, "2", progress=report, should_stop=lambda: sum(compiled_at_report) >= 2)
    assert compiled_at_report[-2:] == [True, True]
    assert changeover._state.uncompiled_seconds > 0


def test_a_hard_search_takes_up_its_urgent_kernel_before_the_cache_is_full(
    hard, endless_compiler, any_work_deserves_compiling
):
    cache.mark_held(algorithm_2.name)
    with mock.patch.object(algorithm_2, "_uncompiled", side_effect=AssertionError("it ran uncompiled")):
        solution, _ = solver.search(hard, Options("2", step_limit=1000))
    assert solution.details["labels"]["expanded"] > 0
    assert not changeover.is_compiled()


def test_an_urgent_kernel_that_the_cache_lacks_stays_uncompiled(small, endless_compiler, any_work_deserves_compiling):
    core.solve(small, "2")
    assert changeover.is_compiling()
    assert not algorithm_2.runs_compiled()


def test_a_small_search_does_not_pay_for_loading_an_urgent_kernel(small):
    cache.mark_held(algorithm_2.name)
    core.solve(small, "2")
    assert not algorithm_2.runs_compiled()


def test_a_meeting_waits_for_the_urgent_kernels_alone(endless_compiler):
    for name in compiling._urgent_names:
        cache.mark_held(name)
    with mock.patch.object(Meeting, "hold", autospec=True, side_effect=Meeting.hold) as hold:
        solution = core.solve(warming._instance_that_needs_meetings(), should_stop=after_calls(100_000))
    assert (solution.status, hold.called) == ("optimal", True)
    assert not changeover.is_compiled()


def test_the_wait_for_urgent_kernels_lasts_until_the_last_and_can_be_cancelled(endless_compiler):
    for name in compiling._urgent_names[:-1]:
        cache.mark_held(name)
    assert not compiling.wait_for_urgent(should_stop=changeover.is_compiling)


def test_a_process_compiles_for_itself_if_its_child_fails(hard, any_work_deserves_compiling, monkeypatch):
    monkeypatch.setattr(changeover, "_CHILD_SCRIPT", "raise SystemExit(1)")
    core.solve(hard, "2", should_stop=changeover.is_compiled)
    assert not cache.is_full()


def test_a_large_network_waits_for_the_compiler(small, quick_compiler, monkeypatch):
    monkeypatch.setattr(solver, "_MOST_ARCS", 1)
    monkeypatch.setattr(changeover, "count_uncompiled", lambda _: pytest.fail("a kernel ran uncompiled"))
    assert core.solve(small).status == "optimal"


def test_the_wait_for_the_compiler_can_be_cancelled(small, endless_compiler, monkeypatch):
    monkeypatch.setattr(solver, "_MOST_ARCS", 1)
    solution = core.solve(small, should_stop=changeover.is_compiling)
    assert (solution.status, solution.details["stopped_by"]) == ("limit", "cancelled")


def test_a_side_question_is_proved_however_slowly_it_runs(small, endless_compiler, each_uncompiled_call_takes_a_second):
    solution = Limited(seconds=2)(small)
    assert solution.details["seconds"] > 2
    assert solution.status == "optimal"


def test_a_time_limit_still_ends_an_uncompiled_search(hard, endless_compiler, each_uncompiled_call_takes_a_second):
    assert core.solve(hard, "2", time_limit=0.15).details["stopped_by"] == "time"


def test_nested_pauses_stop_the_clock_once(monkeypatch):
    now = SimpleNamespace(seconds=time.perf_counter())
    monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter=lambda: now.seconds))
    watch = Watch(Options(time_limit=2))
    with clock.paused(), clock.paused():
        now.seconds += 30
    now.seconds += 1
    assert (watch.seconds, watch.reason_to_stop()) == (pytest.approx(1), None)


def test_many_trips_go_to_a_pool_once_kernels_are_compiled(monkeypatch):
    town = core.generate("grid", 4)
    trips = [(start, 15) for start in range(15)] * 2
    pools = []
    own_pool = running._own_pool
    monkeypatch.setattr(running, "_own_pool", lambda *given: pools.append(given) or own_pool(*given))
    solutions = core.solve_many(town, trips, jobs=2)
    values = [solution.value for solution in itertools.islice(solutions, 5)]
    assert pools == []
    changeover.use_compiled()
    values += [solution.value for solution in solutions]
    assert len(pools) == 1
    assert values == [core.solve(town.with_ends(start, [goal])).value for start, goal in trips]


def test_a_command_does_not_wait_for_its_compiler(run, endless_compiler, any_work_deserves_compiling):
    assert run("solve", CASES / "example-3.json")[0] == 0
    assert cache.uncompiled_seconds() > 0
    assert not changeover.is_compiling()


def test_a_command_lets_its_compiler_finish_once_earlier_ones_have_lost_as_long(
    run, endless_compiler, any_work_deserves_compiling, monkeypatch
):
    monkeypatch.setattr(changeover, "fill_cache", lambda should_stop: cache.mark_full())
    cache.add_uncompiled_seconds(20)
    run("solve", CASES / "example-3.json")
    assert not cache.is_full()
    cache.add_uncompiled_seconds(10)
    assert "Compiling the search for later commands" in run("solve", CASES / "example-3.json")[2]
    assert cache.is_full()
