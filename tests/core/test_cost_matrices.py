"""Matrices of costs with ids, labels and notes; several costs in DIMACS; rows of totals; marks of one-way streets."""

import pytest

from tests.core.tables import run_import
from tests.support import FAULTS

ARCS = "link_id,from,to\n101,A,B\n205,B,C\n307,A,C\n"
COSTS = [[2, 3], [9, 8], [4, 6]]


@pytest.fixture
def imported(tmp_path):
    """Imports a file with this text, from A to B or from 1 to 2, and perhaps with a matrix of costs."""

    def imported(text, *flags, matrix=None, name="arcs.csv"):
        (tmp_path / name).write_text(text)
        if matrix is not None:
            (tmp_path / "m.csv").write_text(matrix)
            flags = ("--costs", str(tmp_path / "m.csv"), *flags)
        start, goal = "AB" if "A" in text else "12"
        return run_import(tmp_path, tmp_path / name, start, goal, *flags)

    return imported


def test_parallel_arcs_get_the_costs_of_their_ids(tmp_path):
    roads = FAULTS / "roads"
    result = run_import(tmp_path, roads / "arcs.csv", "A", "B", "--costs", str(roads / "costs_by_link.csv"))
    assert result.instance.scenarios == ("dry", "rain")
    assert result.instance.network.costs.tolist() == [[2, 3], [9, 9]]


@pytest.mark.parametrize(
    "matrix",
    [
        pytest.param("dry,rain,link_id\n4,6,307\n2,3,101\n9,8,205\n", id="ids last"),
        pytest.param("Edge ID,dry,rain\n307,4,6\n101,2,3\n205,9,8\n", id="ids under another name"),
        pytest.param(",dry,rain\n307.0,4,6\n101.0,2,3\n205.0,9,8\n", id="ids as floats, without a heading"),
        pytest.param("link_id,dry,rain\n307,4,6\n999,,\n101,2,3\n205,9,8\n", id="a row for no arc"),
        pytest.param("from,to,dry,rain\nA,C,4,6\nA,B,2,3\nB,C,9,8\n", id="ends"),
        pytest.param("scenario,307,101,205\ndry,4,2,9\nrain,6,3,8\n", id="ids as headings"),
        pytest.param("day,307,101,205\ndry,4,2,9\nrain,6,3,8\n", id="ids as headings beside any word"),
        pytest.param("2,9,4,dry\n3,8,6,rain\n", id="labels last"),
        pytest.param("p,q,r,\n2,9,4,dry\n3,8,6,rain\n", id="labels last, without a heading"),
        pytest.param("2,3\n9,8\n4,6\ndry,rain\n", id="labels in the last row"),
        pytest.param("dry,,rain\n2,,3\n9,,8\n4,,6\n", id="an empty column"),
        pytest.param("dry,snow,rain\n2,,3\n9,,8\n4,,6\n", id="an empty column with a heading"),
        pytest.param(",dry,2,9,4\n,rain,3,8,6\n", id="an empty first column"),
        pytest.param("dry,rain,notes\n2,3,\n9,8,2019\n4,6,\n", id="notes"),
        pytest.param("dry,rain\n2,3,steep\n9,8,narrow\n4,6\n", id="notes without a heading"),
        pytest.param("dry,2,9,4\nrain,3,8,6,a guess\n", id="labels and notes"),
    ],
)
def test_a_matrix_gives_each_arc_its_costs(imported, matrix):
    result = imported(ARCS, matrix=matrix)
    assert result.status == 0, result.messages
    assert result.instance.scenarios == ("dry", "rain")
    assert result.instance.network.costs.tolist() == COSTS


@pytest.mark.parametrize(
    "matrix",
    ["307,4,6\n101,2,3\n205,9,8\n", "link_id,2020,2021\n307,4,6\n101,2,3\n205,9,8\n", "307,101,205\n4,2,9\n6,3,8\n"],
)
def test_ids_are_found_among_nothing_but_figures(imported, matrix):
    assert imported(ARCS, matrix=matrix).instance.network.costs.tolist() == COSTS


@pytest.mark.parametrize(
    ("arcs", "matrix", "message"),
    [
        (ARCS, "link_id,dry,rain\n307,4,6\n101,2,3\n206,9,8\n", "no row has the link_id 205"),
        (ARCS, "link_id,dry,rain\n307,4,6\n101,2,3\n101,9,8\n", "2 rows have the link_id '101'"),
        (ARCS, "link_id,dry,rain\n307,4,\n101,2,3\n205,9,8\n", "m.csv, row 2, column 'rain': the cost is blank"),
        ("from,to\nA,B\nB,C\nA,C\n", "link_id,dry,rain\n307,4,6\n101,2,3\n205,9,8\n", "the arcs have no ids"),
    ],
)
def test_a_matrix_that_does_not_fit_the_ids_is_refused(imported, arcs, matrix, message):
    result = imported(arcs, matrix=matrix)
    assert result.status == 2
    assert message in result.messages


@pytest.mark.parametrize("problem", ["p sp 3 3", "p sp 3 3 2"])
def test_each_cost_on_a_line_of_dimacs_is_a_scenario(imported, problem):
    instance = imported(f"{problem}\na 1 2 2 3\na 2 3 9 8\na 1 3 4 6\n", name="town.gr").instance
    assert instance.scenarios == ("town 1", "town 2")
    assert instance.network.costs.tolist() == COSTS


def test_the_costs_on_a_line_of_dimacs_can_be_named(imported):
    assert imported("p sp 2 1\na 1 2 2 3\n", "--scenarios", "dry,rain", name="a.gr").instance.scenarios == (
        "dry",
        "rain",
    )


def test_a_line_of_dimacs_with_a_cost_too_few_is_bad(imported):
    assert "a.gr, line 2" in imported("p sp 3 3\na 1 2 2\na 2 3 9 8\na 1 3 4 6\n", name="a.gr").messages


def test_the_bounds_of_a_flow_problem_are_no_scenarios(imported):
    assert "problem of flows" in imported("p min 2 1\na 1 2 0 10 3\n", name="a.gr").messages


NUMBERED = "from,to,dry,rain,name\n1,2,2,3,\n2,3,9,8,\n1,3,4,7,\n"


@pytest.mark.parametrize(
    "foot",
    ["4,8,15,18,\n", "0,0,15,18,\n", "3,3,15,18,\n", "1,3,15,18,Total\n", "4,8,15,18,\n1.33,2.67,5,6,\n"],
    ids=["summed ends", "zeros", "counted ends", "labelled", "a total and a mean"],
)
def test_a_row_of_totals_is_no_arc(imported, foot):
    assert "arcs.csv, row 5: it is the total of the other rows" in imported(NUMBERED + foot).messages
    assert imported(NUMBERED + foot, "--skip-bad-rows").instance.network.arc_count == 3


def test_a_row_of_totals_may_come_first(imported):
    assert "row 2: it is the total" in imported(NUMBERED.replace("\n", "\n4,8,15,18,\n", 1)).messages


def test_an_arc_of_the_network_may_cost_as_much_as_all_others(imported):
    assert imported(NUMBERED + "3,4,15,18,\n").instance.network.arc_count == 4


@pytest.mark.parametrize("mark", ["1000000", "99999999", "2000000"])
@pytest.mark.parametrize("flags", [(), ("--scenarios", "km")])
def test_a_figure_that_no_route_would_pay_marks_a_one_way_street(imported, mark, flags):
    result = imported(f"source,target,km,cost,reverse_co\n1,2,1,2,{mark}\n2,3,1,9,8\n", *flags)
    assert result.instance.network.arc_count == 3


def test_a_round_cost_among_its_like_is_a_cost(imported):
    result = imported("source,target,cost,reverse_cost\n1,2,900000,1000000\n2,3,400000,500000\n")
    assert result.instance.network.arc_count == 4


def test_f_and_t_in_a_plain_table_are_truth_values_with_a_remark(imported):
    result = imported("from,to,cost,oneway\n1,2,5,F\n2,3,5,T\n")
    assert result.instance.network.arc_count == 3
    assert "(--letters)" in result.messages


@pytest.mark.parametrize(("heading", "ids"), [("Kante", ["17", "25", "31"]), ("stretch", ["ab", "bc", "ac"])])
def test_ids_are_found_under_any_heading_that_both_files_have(imported, heading, ids):
    arcs = "from,to,{}\nA,B,{}\nB,C,{}\nA,C,{}\n".format(heading, *ids)
    matrix = "{0},dry,rain\n{3},4,6\n{1},2,3\n{2},9,8\n".format(heading, *ids)
    assert imported(arcs, matrix=matrix).instance.network.costs.tolist() == COSTS


def test_ids_that_the_arcs_lack_are_no_scenario(imported):
    result = imported("from,to\nA,B\nB,C\nA,C\n", matrix="link_id,dry,rain\n101,2,3\n205,9,8\n307,4,6\n")
    assert result.instance.network.costs.tolist() == COSTS
    assert "check that its rows are in order" in result.messages
