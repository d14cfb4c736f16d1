"""Days that are held out, where roads are closed."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

from choquet_gui import core
from choquet_gui.core.analysis.distributions import did_caution_pay
from choquet_gui.core.model import delays, scenarios

DAYS = Path(__file__).parent / "data" / "faults" / "days"
HELD_OUT = "--aim", "worst-case", "--hold-out", "later"
CLOSED = math.inf


def load(run, name):
    run("import", DAYS / name, "--start", "Home", "--goal", "Work", "-o", "a.json")
    return core.load("a.json")


def after(instance, edit, *arguments):
    return edit(instance, *arguments).apply(instance)[0]


def test_a_held_out_day_does_not_set_the_cost_of_a_closure(run):
    load(run, "leak.csv")
    assert json.loads(run("solve", "a.json", *HELD_OUT, "--closure-delay", 1, "--json")[1])["costs"] == [5, 6]


def test_nor_does_it_if_the_delay_was_counted_first(run):
    core.save(after(load(run, "leak.csv"), delays.count_as_delay, 1), "a.json")
    assert json.loads(run("solve", "a.json", *HELD_OUT, "--json")[1])["costs"] == [5, 6]


def random_days(seed):
    costs = np.random.default_rng(seed).choice([1, 3, 8, 20, CLOSED, CLOSED], size=(12, 4))
    return core.Instance.from_arrays([0] * 12, [1] * 12, costs)


@pytest.mark.parametrize("seed", range(5))
def test_searches_see_what_they_would_if_the_held_out_days_did_not_exist(seed):
    days = random_days(seed)
    alone = after(after(days, scenarios.remove, [1, 3]), delays.count_as_delay, 2)
    delayed_first = after(after(days, delays.count_as_delay, 2), scenarios.hold_out, [1, 3])
    held_first = after(after(days, scenarios.hold_out, [1, 3]), delays.count_as_delay, 2)
    assert delayed_first.network.costs.tolist() == held_first.network.costs.tolist() == alone.network.costs.tolist()
    assert delayed_first.network.held.tolist() == held_first.network.held.tolist()


def test_bringing_days_back_restores_the_delays():
    delayed = after(random_days(0), delays.count_as_delay, 2)
    returned = after(after(delayed, scenarios.hold_out, [2, 3]), scenarios.bring_back)
    assert returned.network.costs.tolist() == delayed.network.costs.tolist()


def test_closing_again_closes_the_held_out_days_too():
    held = after(random_days(0), scenarios.hold_out, [2, 3])
    closed = after(after(held, delays.count_as_delay, 2), delays.close_again)
    assert closed.network.held.tolist() == held.network.held.tolist()
    assert not len(delays.marked_arcs(closed.network))


def test_the_summary_counts_the_days_on_which_each_route_is_closed(run):
    load(run, "closed_later.csv")
    out = run("solve", "a.json", *HELD_OUT)[1]
    assert "Of the 2 scenarios held out, this route is closed on 1, and the route of least expected cost on both" in out
    assert "the same" not in out


def test_costs_are_compared_on_the_days_with_both_routes_open():
    days = core.Instance.from_arrays([0, 0], [1, 1], [[1, 12, 12, 12], [1, 8, 8, CLOSED]])
    summary = did_caution_pay(after(days, scenarios.hold_out, [1, 2, 3]), robust=[0], neutral=[1])
    assert "closed on none, and the route of least expected cost on 1" in summary
    assert "On the 2 with both open, this one costs 50 % more on average" in summary


def test_the_totals_of_trips_count_the_closures_on_held_out_days(run, tmp_path):
    load(run, "closed_later.csv")
    (tmp_path / "t.csv").write_text("from,to\nHome,Work")
    out = run("trips", "a.json", "t.csv", *HELD_OUT, "-o", "out.csv")[1]
    assert "closed on 50 % of the trips, and those of least expected cost on 100 %" in out
    assert "the same" not in out
