"""What the map says of water, closures and scenarios, and where it puts its names."""

import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QEvent
from PySide6.QtGui import QHelpEvent, QTransform
from PySide6.QtWidgets import QApplication, QToolTip

from choquet_gui import core
from choquet_gui.core.formats import hazard_layers, networks
from choquet_gui.core.formats.hazard_reading import HazardReading
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import delays, hazards
from choquet_gui.core.model.background import Underlay
from choquet_gui.widgets.map import headless
from tests.maps import town as maps


@pytest.fixture(scope="module")
def dry(tmp_path_factory):
    extract = maps.town(tmp_path_factory.mktemp("town") / "town.osm")
    return networks.read([extract], Reading()).with_ends("1", ["3"])


def closed_by(instance, path):
    (layer,) = hazard_layers.read([path], instance, HazardReading())
    return hazards.add(instance, [("storm", layer)], hazards.Effect("close")).apply(instance)[0]


def sloping(path):
    """From 0.2 to 2 over River Road, between 2 and 3."""
    cells = np.zeros((6, 8))
    cells[3:5, 4] = 0.2, 2
    cells[5] = 2
    return maps.raster(path, cells)


@pytest.fixture(scope="module")
def stormy(dry, tmp_path_factory):
    return closed_by(dry, sloping(tmp_path_factory.mktemp("storm") / "a.tif"))


@pytest.fixture(scope="module")
def delayed(stormy):
    return delays.count_as_delay(stormy, 120).apply(stormy)[0]


def with_picture(instance, underlay):
    return replace(instance, underlays={"storm": underlay})


def show(user, instance, scenario):
    user.window.files.adopt(Opened(instance))
    user.workspace.set_display(scenario=scenario)


def legend(user, instance, scenario):
    show(user, instance, scenario)
    return [entry.words for entry in user.map.picture.legend_entries(user.map.marks())]


def test_depths_are_given_in_metres(user, stormy):
    flooded = with_picture(stormy, stormy.underlays["storm"].as_depths())
    assert "water in storm: 0 to 2 m deep" in legend(user, flooded, 1)


def test_a_layer_that_is_not_known_to_be_water_is_not_called_so(user, stormy):
    assert "hazard in storm: the layer's value, 0 to 2" in legend(user, stormy, 1)


def test_areas_without_values_are_a_zone(user, dry, tmp_path):
    zone = closed_by(dry, maps.areas(tmp_path / "a.geojson", [(2.5, -0.5, 3.5, 0.5)]))
    assert "hazard zone in storm" in legend(user, zone, 1)


def test_a_picture_of_the_second_release_gets_no_figures(user, stormy):
    underlay = stormy.underlays["storm"]
    bare = io.BytesIO()
    with Image.open(io.BytesIO(underlay.image)) as picture:
        picture.save(bare, "PNG")
    old = with_picture(stormy, Underlay(bare.getvalue(), underlay.bounds))
    assert "hazard in storm, more solid where higher" in legend(user, old, 1)


def test_no_hazard_is_listed_where_none_is_drawn(user, stormy):
    assert not any("hazard" in words for words in legend(user, stormy, 0))


def test_a_lone_hazard_is_shown_among_all_scenarios(user, stormy):
    assert any("hazard" in words for words in legend(user, stormy, None))


def test_the_scale_is_saved_without_a_field_that_the_second_release_would_refuse(stormy):
    document = stormy.to_dict()
    assert document["hazard_layers"][0].keys() == {"scenario", "bounds", "image"}
    assert core.Instance.from_dict(document).underlays["storm"].scale == ("value", pytest.approx(0.2), 2, 2)


def test_a_rendered_figure_has_the_legend(qapp, delayed, tmp_path):
    headless.render(delayed, None, tmp_path / "a.svg", (900, 600), 1, "none")
    text = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert "hazard in storm" in text
    assert "closed, counted as a delay" in text


def test_a_closure_that_counts_as_a_delay_stays_marked(user, stormy, delayed):
    assert "closed in some scenario, counted as a delay" in legend(user, delayed, None)
    assert user.map.picture.closed.tolist() == stormy.network.closures.tolist()


def test_a_delay_is_not_marked_in_a_scenario_where_the_road_is_open(user, delayed):
    show(user, delayed, scenario=0)
    assert not len(user.map.picture.closed)


def test_the_cost_label_of_a_delay_says_closed(user, delayed):
    show(user, delayed, scenario=None)
    assert "22.2, 142 (closed)" in [cost.text for cost in user.map.picture.lettering.costs]


def test_a_tooltip_names_the_usual_scenario_and_the_delay(user, stormy, delayed):
    show(user, delayed, scenario=None)
    pixel = user.at(int(stormy.network.closures[0]))
    QApplication.sendEvent(user.map, QHelpEvent(QEvent.Type.ToolTip, pixel, user.map.mapToGlobal(pixel)))
    tip = QToolTip.text()
    QToolTip.hideText()
    user.qtbot.waitUntil(lambda: not QToolTip.isVisible())
    assert "Usual: 22 s<br>storm: closed, counted as 2 min 22 s" in tip


def test_the_legend_names_the_usual_scenario(user, stormy):
    assert "costs in scenarios Usual, storm" in legend(user, stormy, None)


def test_street_names_keep_off_the_route(user, tmp_path):
    side = range(30)
    nodes = {1 + 30 * row + column: (column, row) for row in side for column in side}
    ways = [([1 + 30 * row + column for column in side], {"name": f"Street number {row}"}) for row in side]
    ways += [([1 + 30 * row + column for row in side], {"name": f"Avenue number {column}"}) for column in side]
    grid = networks.read([maps.osm(tmp_path / "grid.osm", nodes, ways)], Reading())
    user.window.files.adopt(Opened(grid.with_ends("16", ["886"])))
    user.solve()
    user.map.grab()
    picture = user.map.picture
    lines = picture.frame.lines(np.array(user.solution.arcs))
    route = [lines.along(line, share) for line in range(len(lines.arcs)) for share in np.linspace(0, 0.99, 10)]
    assert len(picture.street_names) > 10
    for name in picture.street_names:
        upright = QTransform().rotate(-name.degrees)
        offsets = np.array([upright.map(*(point - name.middle)) for point in route])
        assert not (abs(offsets) < (name.width / 2, 6)).all(axis=1).any(), name.text
