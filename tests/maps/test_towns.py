"""Towns and districts: from an extract into the file, and as names for a start or a goal."""

import json

import pytest

from choquet_gui import core
from choquet_gui.core.analysis.places import Gazetteer
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import towns
from tests.maps import town
from tests.maps.town import MAPS, needs_maps


@pytest.fixture
def valley(tmp_path):
    def read(more=""):
        return networks.read([town.valley(tmp_path / "valley.osm", more)], Reading())

    return read


def listed(network):
    return {place.name: (place.kind, network.ids[place.node]) for place in towns.of(network)}


def node_of(network, text, *, whole=False):
    return network.ids[Gazetteer(network).node(text, whole)]


def outline(name):
    refs = "".join(f'<nd ref="{node}"/>' for node in (1, 13, 11, 1))
    return f'<way id="950">{refs}<tag k="place" v="quarter"/><tag k="name" v="{name}"/></way>'


def test_a_place_goes_to_its_nearest_junction(valley):
    assert listed(valley().network) == {"Aldorf": ("village", "2"), "Bedorf": ("village", "5")}


@pytest.mark.parametrize("kind", ["locality", "square", "city_block", "country", "island"])
def test_a_place_that_is_no_settlement_or_district_is_left_out(valley, kind):
    assert "Other" not in listed(valley(town.place(903, (2, 0), "Other", kind)).network)


def test_a_place_far_from_every_road_is_left_out(valley):
    assert "Alp" not in listed(valley(town.place(903, (1, 12), "Alp", "hamlet")).network)


def test_a_place_may_be_an_outline(valley):
    assert listed(valley(outline("Old Town")).network)["Old Town"][0] == "quarter"


def test_a_place_that_is_both_a_point_and_an_outline_counts_once(valley):
    assert [place.name for place in towns.of(valley(outline("Aldorf")).network)] == ["Aldorf", "Bedorf"]


def test_places_are_saved_as_fields_of_nodes_in_version_1(imported, tmp_path):
    imported(town.valley(tmp_path / "valley.osm"), "--ignore-restrictions")
    core.save(core.load("map.json"), tmp_path / "a.json")
    document = json.loads((tmp_path / "a.json").read_text(encoding="utf-8"))
    fields = {node["id"]: node.get("places") for node in document["nodes"]}
    assert document["version"] == 1
    assert fields["2"] == [{"name": "Aldorf", "kind": "village"}]
    assert listed(core.load(tmp_path / "a.json").network).keys() == {"Aldorf", "Bedorf"}


@pytest.mark.parametrize(
    "field",
    [
        12,
        "Aldorf",
        ["Aldorf"],
        [{"name": "A", "kind": "shop"}],
        [{"name": "A", "kind": ["town"]}],
        [{"name": "A", "kind": "town", "mayor": "B"}],
    ],
)
def test_a_field_of_the_same_name_in_another_form_stays_the_users(valley, field):
    document = valley().to_dict()
    document["nodes"][0]["places"] = field
    instance = core.Instance.from_dict(document)
    assert listed(instance.network).keys() == {"Aldorf", "Bedorf"}
    assert instance.to_dict()["nodes"][0]["places"] == field


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize(
    ("text", "node"),
    [
        ("bedorf", "5"),
        ("High Street, Aldorf", "2"),
        ("high street,Bedorf", "5"),
        ("Mill Lane & High Street, Bedorf", "5"),
    ],
)
def test_a_town_says_which_place_is_meant(valley, text, node, whole):
    assert node_of(valley().network, text, whole=whole) == node


def test_a_district_says_which_street_is_meant(valley):
    network = valley(town.place(903, (43, 0), "Docks", "neighbourhood")).network
    assert node_of(network, "High Street, Docks") == "5"


@pytest.mark.parametrize("text", ["High Street", "high st", "High Street & Mill Lane"])
def test_a_street_of_several_towns_is_refused_with_the_choices(valley, text):
    with pytest.raises(ChoquetError, match=r", Aldorf; .*, Bedorf"):
        node_of(valley().network, text)


def test_a_street_is_refused_in_a_town_that_it_is_not_in(valley):
    with pytest.raises(ChoquetError, match="Choose from: Zoo Walk, Bedorf"):
        node_of(valley().network, "Zoo Walk, Aldorf")


def test_a_short_street_between_two_towns_is_one_place(valley):
    network = valley(town.place(903, (1, -1), "Cedorf", "village")).network
    assert len(Gazetteer(network).matches("Abbey")) == 1


def test_suggestions_tell_the_streets_of_one_name_apart(valley):
    assert Gazetteer(valley().network).matches("high") == ["High Street, Aldorf", "High Street, Bedorf"]


def test_towns_of_one_name_are_told_apart(valley):
    network = valley(town.place(903, (-1, 0), "Au", "hamlet") + town.place(904, (43, 0), "Au", "hamlet")).network
    offers = Gazetteer(network).matches("Au")
    assert {offer: node_of(network, offer) for offer in offers} == {
        "Au (hamlet near Aldorf)": "11",
        "Au (hamlet near Bedorf)": "12",
    }


def test_a_junction_is_described_by_its_streets_and_its_town(valley):
    network = valley().network
    assert Gazetteer(network).describe(network.positions["4"]) == "High Street & Pass Road, Bedorf"


def test_the_command_line_takes_towns(run, imported, tmp_path):
    imported(town.valley(tmp_path / "valley.osm"))
    solution = json.loads(run("solve", "map.json", "--start", "Aldorf", "--goal", "Bedorf", "--json")[1])
    assert solution["path"] == ["2", "3", "4", "5"]


def test_the_command_line_still_takes_a_street_of_several_towns_and_says_which(run, imported, tmp_path, caplog):
    imported(town.valley(tmp_path / "valley.osm"))
    solution = json.loads(run("solve", "map.json", "--start", "High Street", "--goal", "12", "--json")[1])
    network = core.load("map.json").network
    taken = Gazetteer(network).describe(network.positions[solution["path"][0]])
    assert f"High Street, Aldorf; High Street, Bedorf. Taken: {taken}." in caplog.text


@needs_maps
def test_every_suggestion_in_liechtenstein_names_one_place():
    network = networks.read([MAPS / "osm" / "liechtenstein-latest.osm.pbf"], Reading()).network
    places = Gazetteer(network)
    names = {network.street(arc) for arc in range(network.arc_count)} | set(listed(network))
    nodes = {offer: places.node(offer) for name in names for offer in places.matches(name)}
    assert network.xy[nodes["Vaduz"]] == pytest.approx([9.522, 47.139], abs=0.003)
    assert places.describe(nodes["Landstrasse, Vaduz"]).endswith("Landstrasse, Vaduz")
