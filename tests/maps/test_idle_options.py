"""An option that has no effect on a file says so, and one that has an effect does not."""

from dataclasses import fields

import pytest

from choquet_gui.core.formats import idle_options
from choquet_gui.core.formats.reading import ImportOptions, Reading
from tests.maps import town
from tests.maps.test_layer_junctions import ROADS

TEXTS = {
    "a.csv": "from,to,cost\n1,2,5\n",
    "a.gr": "p sp 2 1\na 1 2 5\n",
    "a_net.tntp": "<END OF METADATA>\n~ init_node term_node capacity length free_flow_time ;\n1 2 9 5 5 ;\n",
    "a.graphml": '<graphml><key id="c" for="edge" attr.name="cost"/><graph edgedefault="directed">'
    '<node id="1"/><node id="2"/><edge source="1" target="2"><data key="c">5</data></edge></graph></graphml>',
    "nodes.csv": "id,x,y\n1,0,0\n2,1,1\n",
}
OPTIONS = {
    "--nodes": "nodes.csv",
    "--cost-rows": "arcs",
    "--encoding": "cp1250",
    "--sheet": "other",
    "--header": None,
    "--layout": "arcs",
    "--zeros": "free",
    "--decimal": "point",
    "--two-way": None,
    "--merge-ids": None,
    "--skip-bad-rows": None,
    "--mode": "walk",
    "--bbox": "9,-1,11,51",
    "--crs": "EPSG:4326",
    "--tolerance": "1",
    "--speed": "4",
    "--one-way": None,
    "--largest": None,
    "--letters": "false-true",
    "--ignore-levels": None,
    "--loose-ends": None,
}
FOR_TEXT = {"--nodes", "--decimal", "--two-way"}
FOR_LAYERS = {"--bbox", "--crs", "--tolerance", "--speed"}


@pytest.mark.parametrize(
    ("name", "heeded"),
    [
        ("a.csv", FOR_TEXT | {"--header", "--layout"}),
        ("a.gr", FOR_TEXT),
        ("a_net.tntp", FOR_TEXT),
        ("a.graphml", FOR_TEXT),
        ("town.osm", {"--mode", "--bbox", "--two-way"}),
        (ROADS / "t_junction.geojson", FOR_LAYERS | {"--one-way", "--two-way", "--loose-ends", "--largest"}),
        (ROADS / "geofabrik.zip", FOR_LAYERS | {"--mode", "--encoding"}),
    ],
    ids=["table", "DIMACS", "TNTP", "GraphML", "extract", "layer", "Geofabrik"],
)
def test_just_the_options_without_effect_say_so(imported, tmp_path, name, heeded):
    for file_name, text in TEXTS.items():
        (tmp_path / file_name).write_text(text)
    town.town(tmp_path / "town.osm")
    imported(name, *(word for pair in OPTIONS.items() for word in pair if word))
    idle = [line for line in imported.remarks.splitlines() if "has no effect on" in line]
    assert {flag for flag in OPTIONS if not any(f"({flag}" in line for line in idle)} == heeded


def test_every_option_that_can_be_idle_has_its_sentence():
    everything = ImportOptions(**{field.name: "given" for field in fields(ImportOptions)})
    always_heeded = ["costs", "scenarios", "from_column", "to_column", "roles"]
    assert len(idle_options.remarks("a.csv", Reading(everything))) == len(fields(ImportOptions)) - len(always_heeded)
