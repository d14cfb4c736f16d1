"""Car trips, judged from the raw extract by a checker that shares no code with the importer."""

import itertools
import random

import pytest

from benchmarks import lawful
from benchmarks.highway_code import HighwayCode, Move
from tests.maps import town
from tests.maps.town import MAPS, needs_maps, restriction

SIDE = 5
WAY_TAGS = [{}] * 8 + [{"oneway": "yes"}, {"oneway": "-1"}, {"motorcar:backward": "no"}, {"access": "psv"}]


def random_town(path, seed):
    """A grid with a node in the middle of each block's side, and with random signs, bollards and one-way streets."""
    chance = random.Random(seed)
    places = [(x, y) for x, y in itertools.product(range(2 * SIDE - 1), repeat=2) if x % 2 == 0 or y % 2 == 0]
    node_at = {place: node for node, place in enumerate(places, start=1)}
    blocks = {}
    for x, y in places:
        if x % 2 or y % 2:
            ends = (x - x % 2, y - y % 2), (x + x % 2, y + y % 2)
            blocks[101 + len(blocks)] = [node_at[ends[0]], node_at[x, y], node_at[ends[1]]]

    def onward(way, node):
        """A random other way at a node, and its far end."""
        other = chance.choice([other for other, nodes in blocks.items() if node in nodes and other != way])
        return other, next(end for end in blocks[other][::2] if end != node)

    relations = []
    ordered = set()
    for number, from_way in enumerate(chance.sample(sorted(blocks), 16), start=1):
        via = chance.choice(blocks[from_way][::2])
        to_way, far_end = onward(from_way, via)
        if number % 2:
            via = to_way
            to_way, _ = onward(via, far_end)
        rule = "only_left_turn" if number % 5 == 0 else "no_left_turn"
        relations.append(restriction(f"from {from_way}, via {via}, to {to_way}", {"restriction": rule}, number))
        if rule.startswith("only"):
            ordered |= {via, to_way}
    # The ways that a sign orders a car to take stay open.
    ways = [(nodes, {} if way in ordered else chance.choice(WAY_TAGS)) for way, nodes in blocks.items()]
    bollards = {nodes[1]: {"barrier": "bollard"} for nodes in chance.sample(list(blocks.values()), 3)}
    return town.osm(path, {node: place for place, node in node_at.items()}, ways, "".join(relations), bollards)


def tallies(path, count):
    """Of the same trips with the restrictions, and without."""
    code = HighwayCode(path)
    unrestricted = lawful.imported(path, ignore_restrictions=True)
    trips = lawful.random_trips(unrestricted.network, count, seed=1)
    return lawful.judge(code, lawful.imported(path), trips), lawful.judge(code, unrestricted, trips)


@pytest.mark.parametrize("seed", range(3))
def test_routes_in_a_random_town_are_lawful_unless_restrictions_are_ignored(tmp_path, seed):
    restricted, unrestricted = tallies(random_town(tmp_path / "a.osm", seed), count=40)
    assert restricted.routes > 20
    assert restricted.unlawful == 0
    assert unrestricted.offences.keys() == {"restriction", "barrier"}


@needs_maps
def test_routes_in_helsinki_are_lawful_unless_restrictions_are_ignored():
    restricted, unrestricted = tallies(MAPS / "osm" / "Helsinki.osm.pbf", count=30)
    assert restricted.routes > 25
    assert restricted.unlawful == 0
    assert unrestricted.unlawful > 0


@pytest.mark.parametrize(
    ("route", "offences"),
    [
        ([(101, 1, 2), (101, 2, 1)], {"U-turn"}),
        ([(101, 2, 1), (101, 1, 2)], set()),
        ([(102, 3, 2)], {"one-way"}),
        ([(103, 2, 4)], {"access"}),
    ],
)
def test_the_checker_knows_each_offence_that_no_import_commits(tmp_path, route, offences):
    nodes = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (1, 1)}
    ways = [([1, 2], {}), ([2, 3], {"oneway": "yes"}), ([2, 4], {"access": "psv"})]
    code = HighwayCode(town.osm(tmp_path / "a.osm", nodes, ways))
    assert code.offences([Move(*move) for move in route]) == offences
