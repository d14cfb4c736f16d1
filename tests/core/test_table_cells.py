"""A table's layout and its cells, as people and programs write them."""

import io
import re
import zipfile

import openpyxl
import pytest

from choquet_gui import core
from tests.core.tables import TABLES, run_import
from tests.core.test_import import arcs


@pytest.mark.parametrize(
    ("text", "option", "settled", "count"),
    [
        ("0,1,2\n1,2,5\n", "--header", {"header": False}, 2),
        ("von,nach,2024\na,b,1\nb,c,2\n", "--header", {"header": True}, 2),
        ("0,4,9\n4,0,5\n9,5,0\n", "--layout", {"layout": "matrix"}, 6),
        (",A,B,C\nA,,0,1\nB,,,2\nC,,,\n", "--zeros", {"zeros": "free"}, 3),
    ],
)
def test_a_doubtful_layout_names_its_option(read, text, option, settled, count):
    with pytest.raises(core.ChoquetError, match=option):
        read(text)
    assert read(text, **settled).network.arc_count == count


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,t\n1,NA,1\nNA,3,1\n1,2,5\n2,3,5\n", "row 2: the node that the arc runs to is blank"),
        (",A,B,C\nA,0,4,9\nB,0,0,5\nC,0,0,0\nTotal,0,4,14\n", "do not name the same nodes"),
        ("1,2,n/a\n2,3,5\n1,3,12\n", "row 1, column 'column 3': 'n/a' is not a number"),
    ],
)
def test_a_flaw_is_not_read_as_another_table(read, text, message):
    with pytest.raises(core.ChoquetError, match=message):
        read(text)


def test_a_list_whose_first_row_names_later_nodes_is_no_matrix(read):
    assert arcs(read("A,B,4\nB,C,5\nA,C,9\n")) == [("A", "B", [4]), ("B", "C", [5]), ("A", "C", [9])]


def test_a_matrix_without_a_header_must_be_square(read):
    with pytest.raises(core.ChoquetError, match="so it is no adjacency matrix"):
        read("0,4,9,1,2\n4,0,5,1,2\n9,5,0,1,2\n", layout="matrix")


def test_a_matrix_may_label_its_columns_in_another_case(read):
    assert arcs(read(",a,b\nA,0,4\nB,0,0\n")) == [("A", "B", [4])]


@pytest.mark.parametrize(
    ("cell", "seconds"),
    [
        ("1:02:03", 3723),
        ("1 day, 0:00:01.5", 86401.5),
        ("2 days", 172800),
        ("PT1M30S", 90),
        ("1h 5min", 3900),
        ("4:05", 245),
    ],
)
def test_a_duration_is_read_in_seconds(read, cell, seconds):
    assert arcs(read(f'from,to,t\na,b,"{cell}"\n')) == [("a", "b", [seconds])]


def test_durations_give_the_instance_the_unit_of_seconds(tmp_path):
    assert run_import(tmp_path, TABLES / "durations.xlsx", "A", "C").instance.unit == "s"


@pytest.mark.parametrize(
    ("cells", "ids"),
    [
        ("007,7.0", ["007", "7"]),
        ("1e+05,100000", ["100000"]),
        ("1.0,1.5", ["1.0", "1.5"]),
        ("1.10,1.1", ["1.10", "1.1"]),
        ("9007199254740993.0,2", ["9007199254740993", "2"]),
    ],
)
def test_ids_are_merged_only_where_a_tool_wrote_floats(read, cells, ids):
    assert read(f"from,to,t\n{cells},1\n").network.ids.tolist() == ids


def test_ids_that_differ_in_case_are_reported(tmp_path):
    imported = run_import(tmp_path, TABLES / "letter_case.csv", "Home", "Work")
    assert re.search("'MILL' and 'Mill'.*--merge-ids", imported.messages)


@pytest.mark.parametrize("rows", ['a,b,1,"x\n', 'a,b,1,"x\nb,c,2,y\nc,d,3,5"\nd,e,4,z\n', '"a,b,1,x\nb,c,2,y\n'])
def test_an_unclosed_quote_is_an_error(read, rows):
    with pytest.raises(core.ChoquetError, match="line 3: a quotation mark is never closed"):
        read('from,to,t,note\ns,a,1,"fine"\n' + rows)


@pytest.mark.parametrize(
    ("name", "goal", "message"),
    [
        ("open_quote.csv", "D", "line 3: a quotation mark is never closed"),
        ("formula.xlsx", "C", "column 'rain': its formula has no stored value"),
    ],
)
def test_the_command_refuses_a_flawed_file_and_names_the_place(tmp_path, name, goal, message):
    imported = run_import(tmp_path, TABLES / name, "A", goal)
    assert imported.status == 2
    assert message in imported.messages


def with_zeros_for_formulas(book):
    """The bytes of a workbook, as a program that cannot calculate saves it."""
    saved = io.BytesIO()
    book.save(saved)
    rewritten = io.BytesIO()
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(rewritten, "w") as new:
        for part in old.namelist():
            new.writestr(part, re.sub(rb"<v\s*/>|<v></v>", b"<v>0</v>", old.read(part)))
    return rewritten.getvalue()


def test_a_formula_that_a_program_stored_as_zero_is_an_error(read):
    book = openpyxl.Workbook()
    book.active.append(["from", "to", "dry", "rain"])
    book.active.append(["a", "b", 1, "=C2*2"])
    with pytest.raises(core.ChoquetError, match="no stored value"):
        read({"a.xlsx": with_zeros_for_formulas(book)})
