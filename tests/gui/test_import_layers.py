"""The import dialog has a control for each option of a layer, and shows it only where the file calls for it."""

import pytest
from PySide6.QtWidgets import QCheckBox, QComboBox

from tests.gui.importing import give_role, when_read
from tests.gui.user import press_button
from tests.support import FAULTS

ROADS = FAULTS / "roads"
FOR_SOME_LAYERS = {
    "Travel by",
    "F and T mean",
    "Keep every line, for any traffic",
    "Join lines at different levels",
    "Do not join ends to sides",
    "Skip bad rows",
}


def import_file(user, name, act):
    """Open the dialog on a file, act on it once the file is read, and import. Returns the network."""

    def answer(dialog):
        when_read(user, dialog)
        user.lay_out()
        act(dialog)
        when_read(user, dialog)
        press_button(dialog, "Import")

    user.expect_file(ROADS / name)
    user.expect(answer)
    user.keys("Ctrl+I")
    user.settle()
    return user.instance.network


def shown(dialog):
    lists = {box.accessibleName() for box in dialog.findChildren(QComboBox) if box.isVisible()}
    return lists | {box.text() for box in dialog.findChildren(QCheckBox) if box.isVisible()}


@pytest.mark.parametrize(
    ("name", "switch", "others", "nodes", "arcs"),
    [
        ("levels.geojson", "Join lines at different levels", set(), 5, 10),
        ("t_junction.geojson", "Do not join ends to sides", set(), 4, 4),
        ("geofabrik.zip", "Keep every line, for any traffic", {"Travel by"}, 4, 8),
    ],
)
def test_a_layer_shows_its_own_switch_alone(user, name, switch, others, nodes, arcs):
    def act(dialog):
        assert shown(dialog) & FOR_SOME_LAYERS == {switch, *others}
        press_button(dialog, switch)

    network = import_file(user, name, act)
    assert (network.node_count, network.arc_count) == (nodes, arcs)


def test_the_question_about_f_and_t_is_answered_from_a_list(user):
    def act(dialog):
        assert "F and T may mean" in dialog.status.text()
        user.choose("F and T mean", "Forward and backward", dialog)

    assert import_file(user, "f_and_t.geojson", act).arc_count == 4


def test_a_walker_gets_a_layers_footways(user):
    assert import_file(user, "geofabrik.zip", lambda dialog: user.choose("Travel by", "On foot", dialog)).arc_count == 8


def test_the_ends_that_cutting_adds_can_change_places(user):
    assert import_file(user, "t_junction.geojson", lambda dialog: give_role(user, dialog, "to", "From")).arc_count == 6
