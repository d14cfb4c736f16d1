"""From and To on a street map."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from choquet_gui.core.formats import networks
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.core.formats.reading import Reading
from tests.gui.user import LEFT
from tests.maps import town


@pytest.fixture
def valley(user, tmp_path):
    user.window.files.adopt(Opened(networks.read([town.valley(tmp_path / "valley.osm")], Reading())))
    return user


def ends(user):
    """The ids of the start, or None, and of the goals."""
    instance = user.instance
    ids = instance.network.ids
    start = None if instance.start is None else ids[instance.start]
    return start, [ids[goal] for goal in instance.goals]


def begin_typing(user, name, text):
    user.press(name)
    box = user.control(name)
    QTest.keyClicks(box, text)
    # Without a display the list of suggestions is activated as it opens, which must be over before it closes.
    QApplication.processEvents()
    return box


def enter(user, name, text):
    begin_typing(user, name, text)
    user.keys("Return")


def test_a_drawing_has_no_boxes(user):
    user.example("A town")
    assert not user.window.ends.isVisible()


def test_typed_towns_become_the_ends(valley):
    enter(valley, "From", "Aldorf")
    enter(valley, "To", "Bedorf")
    assert ends(valley) == ("2", ["5"])


def test_a_box_shows_its_end_in_words_and_follows_undo(valley):
    enter(valley, "From", "Aldorf")
    enter(valley, "From", "4")
    assert valley.control("From").text() == "High Street & Pass Road, Bedorf"
    valley.keys("Ctrl+Z")
    assert valley.control("From").text() == "Abbey Walk & High Street, Aldorf"


def test_typing_after_a_click_replaces_the_old_place(valley):
    enter(valley, "From", "Aldorf")
    assert begin_typing(valley, "From", "Bed").text() == "Bed"


def test_a_suggestion_is_taken_with_the_arrow_keys(valley):
    box = begin_typing(valley, "To", "high")
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Down, Qt.Key.Key_Return):
        QTest.keyClick(box.suggestions, key)
    assert ends(valley) == (None, ["5"])
    assert valley.document.undo_stack.count() == 1


def test_a_suggestion_is_taken_with_a_click(valley):
    offers = begin_typing(valley, "To", "high").suggestions
    QTest.mouseClick(offers.viewport(), LEFT, pos=offers.visualRect(offers.model().index(0, 0)).center())
    assert ends(valley) == (None, ["2"])


def test_a_street_of_two_towns_sets_nothing_and_stays_to_be_corrected(valley):
    enter(valley, "To", "High Street")
    assert "High Street, Aldorf; High Street, Bedorf" in valley.notice
    assert ends(valley) == (None, [])
    valley.type(", Bedorf")
    assert ends(valley) == (None, ["5"])


def test_escape_drops_what_was_typed(valley):
    box = begin_typing(valley, "To", "Bedorf")
    QTest.keyClick(box.suggestions, Qt.Key.Key_Escape)
    assert ends(valley) == (None, [])
    assert box.text() == ""
    assert valley.map.hasFocus()


def test_solve_takes_what_is_being_typed_while_the_suggestions_are_open(valley):
    enter(valley, "From", "Aldorf")
    assert begin_typing(valley, "To", "Bedorf").suggestions.isVisible()
    valley.keys("F5")
    valley.settle()
    assert valley.solution.path == ["2", "3", "4", "5"]


def test_the_ends_are_swapped_in_one_step(valley):
    enter(valley, "From", "Aldorf")
    enter(valley, "To", "Bedorf")
    valley.press("Swap From and To")
    assert ends(valley) == ("5", ["2"])
    valley.keys("Ctrl+Z")
    assert ends(valley) == ("2", ["5"])


def test_several_goals_are_counted_and_cannot_be_swapped(valley):
    valley.document.set("Set goals", goals=(0, 1))
    assert valley.control("To").text().startswith("2 goals: ")
    assert not valley.control("Swap From and To").isEnabled()


def test_an_end_that_is_typed_comes_into_view(valley):
    valley.map.zoom(30)
    enter(valley, "From", "Aldorf")
    assert valley.map.rect().contains(valley.at("2"))


def test_the_map_names_the_towns(valley):
    assert {name.text for name in valley.map.picture.town_names} == {"Aldorf", "Bedorf"}
