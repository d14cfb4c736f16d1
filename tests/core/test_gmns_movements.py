"""GMNS's table of movements."""

import pytest

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import ImportOptions, Reading

HEADER = "mvmt_id,node_id,ib_link_id,ob_link_id,type,penalty"
FORK = ["a,1,2,true,1", "b,2,3,true,1", "c,2,4,true,1", "d,3,4,true,1"]


@pytest.fixture
def banned(tmp_path):
    """Imports links and movements, and gives the banned turns by their nodes. It keeps the ``remarks``."""

    def banned(links, movements, header=HEADER, **options):
        (tmp_path / "link.csv").write_text("\n".join(["link_id,from_node_id,to_node_id,directed,length", *links]))
        (tmp_path / "movement.csv").write_text("\n".join([header, *movements]))
        reading = Reading(ImportOptions(**options))
        network = networks.read([tmp_path], reading).network
        banned.remarks = "\n".join(reading.remarks)
        return sorted(
            " ".join(network.ids[[network.tails[arc], network.heads[arc], network.heads[next_arc]]])
            for arc, next_arc in network.turns.banned
        )

    return banned


def test_only_a_node_with_movements_bans_the_other_turns(banned):
    assert banned(FORK, ["1,2,a,b,thru,"]) == ["1 2 4"]


def test_a_movement_between_undirected_links_runs_one_way_at_its_own_node(banned):
    links = ["a,2,1,false,1", "b,3,2,false,1"]
    assert banned(links, ["1,2,a,b,thru,", "2,2,a,a,uturn,"]) == ["3 2 1", "3 2 3"]


def test_bans_keep_to_their_links_when_rows_are_skipped(banned):
    links = ["z,5,1,true,-1", *FORK]
    assert banned(links, ["1,2,a,b,thru,"], skip_bad_rows=True) == ["1 2 4"]


def test_a_movement_finds_its_node_under_a_merged_id(banned):
    links = ["a,West,Cross,true,1", "b,cross,East,true,1", "c,Cross,North,true,1"]
    assert banned(links, ["1,Cross,a,b,thru,"], merge_ids=True) == ["West cross North"]


def test_ids_that_a_tool_wrote_as_floats_still_match(banned):
    assert banned(["10,1,2,true,1", "11,2,3,true,1", "12,2,4,true,1"], ["1,2.0,10.0,11.0,thru,"]) == ["1 2 4"]


def test_a_movement_that_does_not_fit_is_counted(banned):
    assert banned(FORK, ["1,2,a,b,thru,", "2,2,a,d,left,"]) == ["1 2 4"]
    assert "ignored: 1 (the first is in movement.csv, row 3)." in banned.remarks


def test_penalties_are_named_as_not_applied(banned):
    banned(FORK, ["1,2,a,b,thru,5"])
    assert "The penalties for turns in movement.csv are not applied." in banned.remarks


def test_an_empty_table_bans_nothing(banned):
    assert banned(FORK, []) == []


def test_movements_can_be_ignored(banned):
    assert banned(FORK, ["1,2,a,b,thru,"], ignore_restrictions=True) == []


def test_a_table_for_another_network_is_refused(banned):
    with pytest.raises(ChoquetError, match=r"movement\.csv: none of its movements.*--ignore-restrictions"):
        banned(FORK, ["1,2,x,y,thru,"])


def test_a_missing_column_is_refused_by_name(banned):
    with pytest.raises(ChoquetError, match=r"movement\.csv has no column ob_link_id"):
        banned(FORK, ["1,2,a"], header="mvmt_id,node_id,ib_link_id")
