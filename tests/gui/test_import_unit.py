"""The import dialog asks for the unit of the costs, where the source does not state it."""

import pytest
from PySide6.QtWidgets import QComboBox

from tests.gui.user import press_button


def wait_for_instance(user, dialog):
    user.qtbot.waitUntil(lambda: dialog.instance is not None, timeout=60_000)
    user.lay_out()


def asks_for_unit(dialog):
    return any(
        box.accessibleName() == "Unit of the costs" and box.isVisible() for box in dialog.findChildren(QComboBox)
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [("roads.csv", "from,to,dry\na,b,4\n"), ("roads.gr", "p sp 2 1\na 1 2 4\n")],
    ids=["csv", "dimacs"],
)
def test_the_chosen_unit_becomes_the_documents(user, tmp_path, name, text):
    (tmp_path / name).write_text(text)

    def answer(dialog):
        wait_for_instance(user, dialog)
        user.choose("Unit of the costs", "Minutes", dialog)
        press_button(dialog, "Import")

    user.expect_file(tmp_path / name)
    user.expect(answer)
    user.menu("File", "Open or import")
    user.settle()
    assert user.instance.unit == "min"
    assert user.instance.network.costs.tolist() == [[4]]


def test_a_stated_unit_is_shown_and_not_asked_for(user, tmp_path):
    (tmp_path / "roads.csv").write_text("from,to,time_min\na,b,4\n")

    def answer(dialog):
        wait_for_instance(user, dialog)
        assert not asks_for_unit(dialog)
        assert "Costs are in minutes." in dialog.status.text()
        press_button(dialog, "Import")

    user.expect_file(tmp_path / "roads.csv")
    user.expect(answer)
    user.keys("Ctrl+I")
    user.settle()
    assert user.instance.unit == "min"


def test_added_scenarios_are_in_the_documents_unit(town, tmp_path):
    (tmp_path / "snow.csv").write_text("from,to,snow\nStation,Mill,9\n")

    def answer(dialog):
        wait_for_instance(town, dialog)
        assert not asks_for_unit(dialog)
        press_button(dialog, "Cancel")

    town.expect_file(tmp_path / "snow.csv")
    town.expect(answer)
    town.menu("Network", "Add scenarios from a table")
    town.settle()
