"""Columns get the roles that their authors meant, and a doubt is put to the user."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from choquet_gui import core
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import Doubt, Reading, Role
from tests.core.tables import TABLES, run_import
from tests.core.test_import import arcs


@pytest.mark.parametrize(
    ("command", "costs"),
    [
        ("gmns_link.csv 1 3", {"length": 5}),
        ("gmns_defaults.csv 1 3", {"length": 5}),
        ("oneway_flag.csv 1 3", {"dry": 5, "rain": 7}),
        ("pgrouting_one_way.csv 1 3", {"cost": 5}),
        ("aequilibrae_links.csv 1 3", {"travel_time": 5}),
        ("dodgr_coordinates.csv A C", {"time": 2}),
        ("long_by_hour.csv A C", {"7": 4, "8": 4}),
        ("adjacency.csv A C", {"cost": 9}),
        ("no_header.csv 1 3 --from 1 --to 2", {"column 3": 9}),
        ("float_ids.csv 1 3", {"dry": 2, "rain": 4}),
        ("float_ids.csv 1 3.0", {"dry": 2, "rain": 4}),
        ("letter_case.csv Home Work --merge-ids", {"dry": 2, "rain": 4}),
        ("clock.csv A C", {"dry": 210, "rain": 250}),
        ("durations.xlsx A C", {"dry": 660, "rain": 960}),
        ("mixed.xlsx A C", {"dry": 5.5, "rain": 8}),
        ("abc.graphml s t", {"a": 1, "b": 9, "c": 2}),
        ("cytoscape.graphml 1 3", {"minutes": 2}),
        ("yed.graphml Home Work", {"minutes": 3}),
        ("yed.graphml n0 n1", {"minutes": 3}),
        ("long_by_hour.csv A C --scenarios 8", {"8": 4}),
        ("gmns_defaults.csv 1 3 --scenarios lanes,length", {"lanes": 3, "length": 5}),
        (
            "aequilibrae_links.csv 1 3 --scenarios travel_time_ab,travel_time_ba",
            {"travel_time_ab": 6, "travel_time_ba": 7},
        ),
        ("oneway_flag.csv 1 3 --role oneway=unused --role rain=id", {"dry": 20}),
    ],
)
def test_a_sample_table_gives_the_route_that_its_author_meant(tmp_path, command, costs):
    name, *arguments = command.split()
    instance = run_import(tmp_path, TABLES / name, *arguments).instance
    assert dict(zip(instance.scenarios, core.solve(instance).costs, strict=True)) == costs


def test_a_column_of_figures_that_is_no_cost_is_reported(tmp_path):
    imported = run_import(tmp_path, TABLES / "durations.xlsx", "A", "C")
    assert re.search("Not taken for a cost, as .*: km.*--scenarios", imported.messages)


def test_a_column_of_lines_gives_the_arcs_their_shapes(tmp_path):
    instance = run_import(tmp_path, TABLES / "wkt.csv", "A", "B").instance
    assert [arc["shape"] for arc in instance.to_dict()["arcs"]] == [[[1, 1]], [[1, 2]], [[1, 3]]]


DOUBTS = [
    ("from,to,km,minutes\na,b,1,2\n", "--scenarios minutes", {"scenarios": ["km"]}, [[1]]),
    ("from,to,dry,rain\na,b,0:01:00,2\n", "--scenarios", {"scenarios": ["dry"]}, [[60]]),
    ("from,to,t,rain\na,b,1,2 km\nb,c,1,3-4\n", "--role rain=unused", {"roles": {"rain": Role.UNUSED}}, [[1], [1]]),
    ("from,to,dir,t\na,b,2,5\n", "--role dir=unused", {"roles": {"dir": Role.UNUSED}}, [[5]]),
    (
        "from,to,mode,t\na,b,bus,1\na,b,rail,2\nb,c,bus,3\nb,c,rail,4\n",
        "--role mode=scenario",
        {"roles": {"mode": Role.SCENARIO}},
        [[1, 2], [3, 4]],
    ),
    (
        "from,to,oneway,t\na,b,0,1\nb,a,0,2\nb,c,0,3\n",
        "--role oneway=unused",
        {"roles": {"oneway": Role.UNUSED}},
        [[1], [2], [3]],
    ),
    ("from,to,t,paved\n" + "a,b,5,1\nb,c,5,0\n" * 4, "--role paved=cost", {"roles": {"paved": Role.ID}}, [[5]] * 8),
]


@pytest.mark.parametrize(("text", "option", "settled", "expected"), DOUBTS)
def test_a_doubt_names_the_option_that_settles_it(read, text, option, settled, expected):
    with pytest.raises(Doubt, match=option):
        read(text)
    assert [costs for *_, costs in arcs(read(text, **settled))] == expected


@pytest.mark.parametrize("text", [text for text, *_ in DOUBTS])
def test_confirming_the_roles_shown_settles_a_doubt(read, text):
    with pytest.raises(Doubt):
        read(text)
    shown = dict(read.reading.roles)
    assert read(text, roles=shown).network.arc_count


def test_many_bad_cells_blame_the_column_and_never_advise_skipping(read):
    with pytest.raises(core.ChoquetError, match=r"may not be a cost at all.*\(--role tilt=unused\)\.$"):
        read("from,to,t,tilt\n" + "a,b,5,-1\nb,c,5,2\n" * 20)


def import_days(folder, heading, cells):
    """Import a table of three days and one more column."""
    rows = zip(["A,B,1,2,4", "B,C,4,1,1", "A,C,2,2,5"], cells.split(), strict=True)
    table = folder / "days.csv"
    table.write_text("\n".join([f"from,to,mon,tue,wed,{heading}", *map(",".join, rows)]))
    return run_import(folder, table, "A", "C")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Mean", "2.3 2.0 3.0"),
        ("max", "4 4 5"),
        ("min", "1 1 2"),
        ("median time", "2 1 2"),
        ("time_std", "1.2 1.4 1.4"),
    ],
)
def test_a_summary_of_the_days_is_no_further_day(tmp_path, heading, cells):
    imported = import_days(tmp_path, heading, cells)
    assert imported.instance.scenarios == ("mon", "tue", "wed")
    assert "Not taken for a cost" in imported.messages


@pytest.mark.parametrize(("heading", "cells"), [("average", "3 3 4"), ("thu (min)", "1 1 2")])
def test_a_column_that_is_only_named_like_a_summary_is_a_day(tmp_path, heading, cells):
    imported = import_days(tmp_path, heading, cells)
    assert imported.instance.scenarios == ("mon", "tue", "wed", heading)
    assert "Not taken for a cost" not in imported.messages


@pytest.fixture
def table_with_total(tmp_path):
    table = tmp_path / "total.csv"
    table.write_text("from,to,drive,wait,total\nA,B,1,2,3\nB,C,4,1,5")
    return table


def test_a_total_raises_a_doubt(tmp_path, table_with_total):
    imported = run_import(tmp_path, table_with_total, "A", "C")
    assert imported.status == 2
    assert "'total' is the total of other columns" in imported.messages


@pytest.mark.parametrize(
    ("flags", "scenarios"), [("--scenarios total", ("total",)), ("--role total=unused", ("drive", "wait"))]
)
def test_a_total_is_the_one_cost_or_none(tmp_path, table_with_total, flags, scenarios):
    assert run_import(tmp_path, table_with_total, "A", "C", *flags.split()).instance.scenarios == scenarios


AWKWARD_NAMES = [
    "Index", "name", "No", "scenario", "hour", "from", "to", "geometry", "x", "km", "oneway",
    "cost", "reverse_cost", "lanes", "cost:a", "SUID", "1", "2", "=A1", "flood id", "dry",
]  # fmt: skip


@pytest.mark.parametrize("suffix", networks.EXPORTS)
@given(st.lists(st.sampled_from(AWKWARD_NAMES), min_size=1, max_size=4, unique=True), st.integers(0, 2**32))
def test_export_then_import_keeps_scenarios_of_any_name(tmp_path_factory, suffix, names, seed):
    random = np.random.default_rng(seed)
    tails, heads = random.integers(0, 3, (2, 12))
    # Costs of only 0 and 1 look like a flag.
    costs = random.integers(0, random.choice([2, 50]), (12, len(names)))
    instance = core.Instance.from_arrays(tails, heads, costs, scenarios=names)
    path = tmp_path_factory.mktemp("export") / f"net.{suffix}"
    networks.write(instance, path)
    arc_files = [file for file in networks.files_for(instance, path) if "_nodes" not in file.name]
    again = networks.read(arc_files, Reading())
    assert again.scenarios == instance.scenarios
    assert arcs(again) == arcs(instance)
