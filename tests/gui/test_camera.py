"""What stays in view when one solves, and that windows stay on the screen."""

import pytest
from PySide6.QtCore import QMargins, QRect
from PySide6.QtWidgets import QApplication

from choquet_gui import core
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.widgets.shell import screens
from choquet_gui.widgets.shell.help import Manual


def in_view(user, nodes):
    QApplication.processEvents()
    return all(user.map.rect().contains(user.at(node)) for node in nodes)


@pytest.fixture
def city(user):
    grid = core.generate("grid", 40, scenarios=2)
    ids = grid.network.ids
    user.window.files.adopt(Opened(grid.with_ends(ids[0], [ids[83]])))
    return user


def test_the_search_panel_crops_no_drawing_that_was_edited(town):
    town.click("Mill")
    town.keys("Up")
    town.map.look(town.map.camera.panned((0, 120)))
    assert in_view(town, town.instance.network.ids)
    town.solve()
    assert town.window.search.isVisible()
    assert in_view(town, town.instance.network.ids)


@pytest.mark.parametrize("algorithm", ["Fast exact", "Algorithm 2"])
def test_on_a_city_solve_brings_the_route_into_view(city, algorithm):
    city.map.zoom(8)
    city.solve(algorithm)
    assert in_view(city, city.solution.path)


def test_a_short_route_in_a_city_is_shown_close_up(city):
    whole = city.map.camera.scale
    city.solve()
    assert city.map.camera.scale > 3 * whole


def test_the_camera_stands_still_while_live_follows_a_dragged_goal(city):
    city.solve()
    city.keys("Ctrl+L", "G")
    camera = city.map.camera
    ids = city.instance.network.ids
    city.drag(ids[83], ids[82], ids[42])
    city.qtbot.waitUntil(lambda: city.solution.path[-1] == ids[42])
    assert city.map.camera == camera


@pytest.mark.parametrize(
    ("asked", "fitted"),
    [
        (QRect(1, 20, 1366, 768), QRect(1, 20, 1364, 743)),
        (QRect(900, 600, 600, 400), QRect(765, 363, 600, 400)),
        (QRect(-50, 0, 600, 400), QRect(1, 20, 600, 400)),
        (QRect(100, 100, 600, 400), QRect(100, 100, 600, 400)),
    ],
)
def test_a_window_and_its_frame_are_put_on_the_screen(asked, fitted):
    assert screens.inside(asked, QMargins(1, 20, 1, 5), QRect(0, 0, 1366, 768)) == fitted


def test_a_dialog_is_fitted_to_the_screen_when_it_appears(user):
    screens.ScreenKeeper(user.window)
    manual = Manual(user.window)
    manual.resize(3000, 3000)
    manual.show()
    manual.activateWindow()
    user.qtbot.waitUntil(lambda: manual.screen().availableGeometry().contains(manual.frameGeometry()))
    manual.close()
