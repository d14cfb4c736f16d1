"""What answers and exports say of the rules of the road."""

import pytest

from tests.maps import town

ROW = {node: (node, 0) for node in range(1, 5)}
LOST = "This format cannot hold the banned turns (1) or the rule against U-turns"


@pytest.fixture
def answer(run, imported, tmp_path):
    """Imports a row of three streets, with tags for the middle one, and gives the answer for a trip."""

    def answer(tags, *options, start=1, goal=4):
        ways = [([1, 2], {"name": "First"}), ([2, 3], {"name": "Middle"} | tags), ([3, 4], {"name": "Last"})]
        ban = town.restriction("from 103, via 3, to 102", {"restriction": "no_straight_on"})
        imported(town.osm(tmp_path / "a.osm", ROW, ways, ban), *options)
        return run("solve", "map.json", "--start", start, "--goal", goal)[1]

    return answer


def test_a_map_with_turns_names_them_among_its_assumptions(answer):
    text = answer({})
    assert "you obey turn bans, and U-turn only at dead ends" in text
    assert "not checked" not in text


def test_times_from_speed_limits_are_named_among_the_assumptions(answer):
    assert "the usual times are for empty roads" in answer({})


def test_lengths_assume_nothing_of_traffic(answer):
    assert "empty roads" not in answer({}, "--scenarios", "length")


def test_a_map_without_turns_says_that_they_are_not_checked(answer):
    assert "Banned turns are not checked." in answer({}, "--ignore-restrictions")


def test_a_route_through_a_street_for_access_only_says_so(answer):
    assert "passes through Middle, signed for access only." in answer({"access": "destination"})


def test_a_route_may_end_in_a_street_for_access_only(answer):
    assert "access only" not in answer({"access": "destination"}, goal=3)


def test_a_route_on_a_street_with_conditions_says_so(answer):
    assert "at certain times on Middle" in answer({"access:conditional": "no @ (Su)"})


@pytest.mark.parametrize("words", [["a.csv"], ["a.graphml"], ["a.gr"], ["a.gpkg"], ["a.geojson", "--what", "network"]])
def test_an_export_of_the_network_says_that_it_loses_the_turns(run, answer, words):
    answer({})
    status, _, remarks = run("export", "map.json", "-o", *words)
    assert status == 0
    assert LOST in remarks


def test_an_export_without_turns_has_no_warning(run, answer):
    answer({}, "--ignore-restrictions")
    assert run("export", "map.json", "-o", "a.graphml")[2] == "Wrote a.graphml.\n"
