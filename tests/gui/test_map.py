"""Drawing and editing on the map, and the tables that follow it."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from choquet_gui import core
from tests.gui.user import PLAIN, RIGHT, SHIFT, column


def selected_names(user):
    return sorted(user.instance.network.ids[user.document.nodes])


def place(user, node):
    return user.instance.network.xy[user.instance.network.positions[node]].copy()


def around(user, *nodes):
    """Two corners of a rectangle that holds the nodes."""
    xs = [user.at(node).x() for node in nodes]
    ys = [user.at(node).y() for node in nodes]
    return (min(xs) - 22, min(ys) - 22), (max(xs) + 22, max(ys) + 22)


@pytest.fixture
def pair(user):
    """Two nodes, n1 and n2, 300 pixels apart, and the Arc tool."""
    user.click((200, 200))
    user.click((500, 200))
    user.keys("A")
    return user


@pytest.mark.parametrize(
    ("tool", "places"),
    [
        ("V", ["Mill", (400, 20)]),
        ("V", [(5, 5), (400, 300)]),
        ("L", [(5, 5), (500, 5), (500, 600)]),
        ("H", [(5, 5), (100, 100)]),
        ("N", [(5, 5), (30, 30)]),
        ("A", ["Mill", "Farm"]),
        ("S", ["Farm", "Mill"]),
        ("G", ["Farm", "Mill"]),
    ],
)
def test_every_gesture_does_something_and_escape_cancels_it(town, tool, places):
    def state():
        return town.instance.to_dict(), town.map.camera, town.map.scene.points.tolist(), len(town.document.arcs)

    town.keys(tool)
    before = state()
    town.drag(*places, escape=True)
    assert state() == before
    assert town.document.undo_stack.count() == 0
    town.drag(*places)
    assert state() != before


def test_a_rubber_band_selects_and_shift_click_toggles(town):
    town.drag(*around(town, "Mill", "Quarry"))
    assert selected_names(town) == ["Mill", "Quarry"]
    assert len(town.document.arcs) == 2
    town.click("Farm", SHIFT)
    town.click("Mill", SHIFT)
    assert selected_names(town) == ["Farm", "Quarry"]


def test_a_drag_and_a_run_of_nudges_move_the_selection_in_one_undo_step_each(town):
    mill = place(town, "Mill")
    quarry = place(town, "Quarry")
    town.click("Quarry")
    town.click("Farm", SHIFT)
    town.drag("Quarry", (town.at("Quarry").x() + 30, town.at("Quarry").y()))
    assert place(town, "Quarry") - quarry == pytest.approx([30 / town.map.camera.scale, 0], abs=1)
    town.keys("Up", "Up")
    assert place(town, "Quarry")[1] > quarry[1]
    assert (place(town, "Mill") == mill).all()
    town.keys("Ctrl+Z", "Ctrl+Z")
    assert (place(town, "Quarry") == quarry).all()
    assert not town.document.modified


def test_a_new_node_snaps_to_the_grid(user):
    user.menu("Network", "Draw", "Snap to grid")
    user.click((203, 157))
    assert (user.instance.network.xy % user.map.grid == 0).all()


def test_arcs_cost_their_length_and_can_be_told_apart(pair):
    pair.drag("n1", "n2", modifier=SHIFT)
    pair.drag("n1", "n2")
    pair.drag("n2", (500, 100), "n2")
    pair.drag("n2", (500, 330))
    network = pair.instance.network
    assert [network.arc_name(arc) for arc in range(5)] == ["n1 → n2", "n2 → n1", "n1 → n2", "n2 → n2", "n2 → n3"]
    assert network.costs[:, 0].tolist() == [300, 300, 300, 0, 130]
    pair.keys("V")
    for arc in range(5):
        pair.click(arc)
        assert pair.document.arcs.tolist() == [arc]


def test_an_arc_is_reversed_and_given_an_opposite(pair):
    pair.drag("n1", "n2")
    pair.keys("R")
    assert pair.instance.network.arc_name(0) == "n2 → n1"
    pair.keys("Shift+R")
    assert pair.instance.network.arc_name(1) == "n1 → n2"


def test_a_negative_cost_typed_on_the_map_is_refused(pair):
    pair.drag("n1", "n2")
    pair.double_click(0)
    pair.type("3 -1")
    assert "Arc n1 → n2, scenario 'rain': cost -1 is negative" in pair.notice
    pair.keys("Escape")
    assert pair.instance.network.costs.tolist() == [[300, 300]]


def test_a_cost_typed_on_the_map_is_for_the_scenario_shown(pair):
    pair.drag("n1", "n2")
    pair.choose("Scenario shown", "rain")
    pair.double_click(0)
    pair.type("7.5")
    pair.fill("Cost in dry", "2")
    assert pair.instance.network.costs.tolist() == [[2, 7.5]]


def test_a_node_cannot_be_renamed_as_another(pair):
    pair.double_click("n1")
    pair.type("n2")
    assert "Another node is called 'n2'" in pair.notice


def test_paste_duplicate_and_delete_are_each_one_undo_step(town):
    before = town.instance.to_dict()
    town.drag(*around(town, "Mill", "Quarry"))
    town.keys("Ctrl+C", "Ctrl+V")
    assert selected_names(town) == ["Mill-2", "Quarry-2"]
    town.keys("Ctrl+D")
    assert (town.instance.network.node_count, town.instance.network.arc_count) == (29, 82)
    town.click("Station")
    town.keys("Del")
    assert (town.instance.start, town.instance.network.arc_count) == (None, 76)
    assert town.instance.network.ids[town.instance.goals[0]] == "Hospital"
    town.keys("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert town.instance.to_dict() == before


def test_a_right_drag_pans_and_opens_no_menu(town):
    camera = town.map.camera
    town.drag((5, 5), (25, 5), button=RIGHT)
    assert town.map.camera.x < camera.x
    assert QApplication.activePopupWidget() is None


def test_a_right_click_opens_the_menu_of_the_node(town):
    town.click("Farm", button=RIGHT)
    town.menu("Make it the start", root=QApplication.activePopupWidget())
    assert town.instance.network.ids[town.instance.start] == "Farm"


def test_zoom_keeps_the_point_under_the_pointer_and_fit_comes_back(town):
    camera = town.map.camera
    pixel = town.at("Abbey")
    turn = QPoint(), QPoint(0, 360), Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(town.map, QWheelEvent(QPointF(pixel), QPointF(pixel), *turn))
    assert town.map.camera.scale > 1.5 * camera.scale
    assert (town.at("Abbey") - pixel).manhattanLength() <= 2
    town.keys("F")
    assert town.map.camera == camera


def naming(text):
    def answer(dialog):
        QTest.keyClicks(dialog.focusWidget(), text)
        QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)

    return answer


def test_drawing_by_keyboard_alone(user):
    user.keys("Shift+N", "Shift+G", "Shift+N", "Shift+S")
    user.expect(naming("N1"))
    user.keys("Shift+A")
    user.type("4 6")
    user.keys("F5")
    user.settle()
    assert (user.solution.path, user.solution.costs) == (["n2", "n1"], [4, 6])


def test_find_centres_on_a_node_or_says_that_there_is_none(town):
    town.expect(naming("muse"), naming("zoo"))
    town.keys("Ctrl+F")
    assert selected_names(town) == ["Museum"]
    assert abs(town.at("Museum").x() - town.map.width() / 2) < 2
    town.keys("Ctrl+F")
    assert "There is no node 'zoo'" in town.notice


@pytest.fixture
def snowy(town):
    """The town with a fourth scenario, a copy of the first."""
    town.press("Duplicate the scenario")
    town.type("snow")
    return town


def test_painting_changes_the_lassoed_arcs_but_never_below_zero(snowy):
    (x0, y0), (x1, y1) = around(snowy, "Mill", "Quarry")
    snowy.press("Lasso")
    snowy.drag((x0, y0), (x1, y0), (x1, y1), (x0, y1))
    snowy.press("Paint costs")
    costs = snowy.instance.network.costs
    assert (costs[:, 3] / costs[:, 0]).tolist() == [3 if arc in snowy.document.arcs else 1 for arc in range(78)]
    snowy.choose("How to paint", "Add")
    snowy.fill("Amount", "-99")
    assert "scenario 'snow': cost -84 is negative" in snowy.notice
    assert snowy.instance.network.costs is costs


def test_a_scenario_cannot_be_renamed_as_another(snowy):
    snowy.press("Rename the scenario")
    snowy.type("dry")
    assert "Another scenario is called 'dry'" in snowy.notice
    assert column(snowy.control("Scenarios"), 0) == ["dry", "flood", "market", "snow"]


def test_removing_a_copied_scenario_gives_back_the_probabilities(snowy):
    snowy.press("Remove the scenario")
    assert snowy.instance.capacity.probabilities == (0.6, 0.1, 0.3)


@pytest.mark.parametrize(("colouring", "title"), [("Colour by cost", "mean cost"), ("Colour by spread", "dearest")])
def test_a_colouring_changes_the_picture(town, colouring, title):
    plain = town.map.grab().toImage()
    town.choose("Colouring", colouring)
    assert title in town.map.picture.shading.title
    assert town.map.grab().toImage() != plain


@pytest.mark.parametrize("layout", ["Lay out in layers", "Lay out by forces"])
def test_a_layout_moves_the_nodes_and_keeps_them_apart(town, layout):
    before = town.instance.network.xy
    town.menu("Network", "Layout", layout)
    town.settle()
    xy = town.instance.network.xy
    assert (xy != before).any()
    assert (np.linalg.norm(xy[:, None] - xy, axis=2) + 99 * np.eye(25)).min() > 30
    if "layers" in layout:
        assert (xy[:, 0].argmin(), xy[:, 0].argmax()) == (town.instance.start, town.instance.goals[0])


def test_a_background_is_drawn_and_saved(user, tmp_path):
    picture = QImage(40, 20, QImage.Format.Format_RGB32)
    picture.fill(Qt.GlobalColor.red)
    picture.save(str(tmp_path / "plan.png"))
    user.expect_file(tmp_path / "plan.png")
    user.menu("Network", "Layout", "Background picture")
    colour = user.map.grab().toImage().pixelColor(300, 200)
    assert colour.red() > colour.green() + 100
    user.expect_file(tmp_path / "traced.json")
    user.keys("Ctrl+S")
    assert core.load(tmp_path / "traced.json").background.image == (tmp_path / "plan.png").read_bytes()
    user.menu("Network", "Layout", "Remove background")
    assert user.instance.background is None


def test_problems_lead_to_their_place(pair):
    problems = pair.control("Problems")
    assert column(problems, 0) == ["✗ No start", "✗ No goal"]
    for node in ("n1", "n2"):
        pair.click_cell(problems, 0, 0)
        pair.click(node)
    pair.settle()
    assert column(problems, 0) == ["⚠ No way to a goal"]
    pair.click_cell(problems, 0, 0)
    assert selected_names(pair) == ["n1", "n2"]
    pair.click_cell(pair.window.capacity.table, 1, 1)
    pair.keys("Del")
    pair.control("Arcs")
    pair.click_cell(problems, 1, 0)
    assert pair.window.capacity.table.hasFocus()
    assert pair.window.capacity.table.current_event == 0b10


def test_an_arc_clicked_on_the_map_is_selected_in_the_table(town):
    table = town.control("Arcs")
    town.click(8)
    assert table.selected_block()[0] == [8]


@pytest.fixture
def table(town):
    """The table of arcs, filtered to those of the Hospital and sorted by their first cost."""
    table = town.control("Arcs")
    town.fill("Filter arcs", "hosp")
    header = table.horizontalHeader()
    town.qtbot.mouseClick(
        header.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(header.sectionViewportPosition(2) + 12, 8)
    )
    return table


def test_a_filtered_and_sorted_table_selects_the_right_arc(town, table):
    assert table.model().rowCount() == 6
    assert column(table, 2) == ["3", "3", "4", "4", "6", "6"]
    town.click_cell(table, 0, 2)
    assert town.document.arcs.tolist() == [table.order[0]]


def test_the_table_refuses_what_is_no_number(town, table):
    town.click_cell(table, 0, 2)
    town.type("lots")
    assert "'lots' is not a number" in town.notice
    town.click_cell(table, 0, 3)
    QApplication.clipboard().setText("1\t2\r\n3\toops\r\n")
    town.keys("Ctrl+V")
    assert "Row 2, column 2 of the block. Arc Hospital → Museum, scenario 'market': 'oops'" in town.notice
    assert not town.document.modified


def test_a_block_is_pasted_into_the_table_and_copied_back(town, table):
    town.click_cell(table, 0, 3)
    QApplication.clipboard().setText("1\t2\r\n3\t4.5\r\n")
    town.keys("Ctrl+V")
    town.click_cell(table, 0, 0)
    town.click_cell(table, 1, 4, SHIFT)
    town.keys("Ctrl+C")
    assert QApplication.clipboard().text() == "Museum\tHospital\t3\t1\t2\nHospital\tMuseum\t3\t3\t4.5\n"


def test_an_edit_keeps_the_scene_and_only_its_difference(town):
    scene = town.map.scene
    lanes = scene.lanes
    town.drag("Mill", (30, 30))
    (edit,) = town.document.undo_stack.command(0).edit.edits
    assert edit.values.shape == (1, 2)
    town.keys("Ctrl+Z")
    assert town.map.scene is scene
    assert scene.lanes is lanes
