"""The roles of the columns in the import dialog."""

from tests.gui.importing import drop, give_role, when_read
from tests.gui.user import press_button


def test_a_role_is_changed_at_its_heading(user, tmp_path):
    (tmp_path / "roads.csv").write_text("from,to,km,minutes,back\na,b,1,2,3\n")

    def correct(dialog):
        assert "seem to measure different things" not in when_read(user, dialog)
        give_role(user, dialog, "back", "Not used")
        when_read(user, dialog)
        give_role(user, dialog, "back", "Cost the other way")
        assert "2 nodes and 2 arcs. Scenarios: minutes." in when_read(user, dialog)
        roles = [title.split(" ▾")[0] for title, _ in dialog.rows.rows.columns]
        assert roles[2:] == ["Not used", "Cost", "Cost the other way"]
        press_button(dialog, "Import")

    user.expect(correct)
    drop(user, tmp_path / "roads.csv")
    user.settle()
    assert user.instance.network.costs.tolist() == [[2], [3]]


def test_roles_that_are_in_doubt_can_be_confirmed(user, tmp_path):
    (tmp_path / "roads.csv").write_text("from,to,km,minutes\na,b,1,2\n")

    def confirm(dialog):
        assert when_read(user, dialog).endswith("may give different routes. Choose the costs.")
        user.press("Read it as shown", dialog)
        assert "Scenarios: minutes." in when_read(user, dialog)
        press_button(dialog, "Cancel")

    user.expect(confirm)
    drop(user, tmp_path / "roads.csv")
    user.settle()
