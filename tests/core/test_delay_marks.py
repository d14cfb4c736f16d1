"""Closures that count as a delay stay marked through an export and an import."""

import math

import networkx as nx
import pytest

from choquet_gui.core import Instance
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.core.model import delays

TABLE = 'from,to,dry,flood,name,closure_delay_in\na,b,4,14,Ford,"[""flood""]"\nb,c,1,2,Ford,\n'


def roads(scenarios=("dry", "flood", "snow")):
    costs = [[7, 7, 7], [4, math.inf, math.inf], [1, 2, math.inf]]
    return Instance.from_arrays([0, 0, 1], [1, 1, 2], costs, scenarios=list(scenarios))


def marks(instance):
    return [delays.marked_scenarios(instance.network, arc) for arc in range(instance.network.arc_count)]


@pytest.mark.parametrize(
    "scenarios", [("dry", "flood", "snow"), ("dry", 'crue, "été"', "=A1"), ("dry", "closure_delay_in", "2024")]
)
def test_marks_survive_a_csv_round_trip(tmp_path, scenarios):
    closed = roads(scenarios)
    delayed, _ = delays.count_as_delay(closed, 10).apply(closed)
    networks.write(delayed, tmp_path / "roads.csv")
    again = networks.read([tmp_path / "roads.csv"], Reading())
    assert again.scenarios == scenarios
    assert again.network.costs.tolist() == delayed.network.costs.tolist()
    assert marks(again) == [[], list(scenarios[1:]), [scenarios[2]]]


def test_a_network_without_marks_is_written_without_the_column(tmp_path):
    networks.write(roads(), tmp_path / "roads.csv")
    assert "closure_delay_in" not in (tmp_path / "roads.csv").read_text(encoding="utf-8")


def test_a_mark_goes_only_to_its_own_arc_of_a_street(read):
    assert read(TABLE).network.arc_extras.tolist() == [
        {"name": "Ford", "closure_delay_in": ["flood"]},
        {"name": "Ford"},
    ]


def test_both_arcs_of_a_two_way_row_are_marked(read):
    assert marks(read(TABLE, two_way=True)) == [["flood"], [], ["flood"], []]


def test_a_scenario_that_is_left_out_leaves_no_mark(read):
    assert marks(read(TABLE, scenarios=["dry"])) == [[], []]


def test_marks_stay_when_the_roles_shown_are_confirmed(read):
    read(TABLE)
    assert read.reading.roles["closure_delay_in"] is Role.UNUSED
    assert marks(read(TABLE, roles=dict(read.reading.roles))) == [["flood"], []]


def test_marks_are_read_from_graphml(read):
    graph = nx.DiGraph([("a", "b", {"flood": 14.0, "closure_delay_in": '["flood"]'}), ("b", "c", {"flood": 2.0})])
    assert marks(read({"roads.graphml": "".join(nx.generate_graphml(graph))})) == [["flood"], []]


def test_a_damaged_cell_is_reported_and_makes_no_cost_of_the_column(read):
    instance = read(TABLE + "c,d,1,2,Ford,7\n")
    assert instance.scenarios == ("dry", "flood")
    assert "row 4, column 'closure_delay_in': this is no list of scenarios" in " ".join(read.reading.remarks)


def test_a_column_of_numbers_with_that_name_is_a_scenario(read):
    assert read("from,to,dry,closure_delay_in\na,b,1,2\n").scenarios == ("dry", "closure_delay_in")
