"""Opening and saving never lose work."""

import json

import pytest

from choquet_gui import core
from choquet_gui.core.formats.instance_json import Opened
from tests import support


def edit(user):
    user.click("Mill")
    user.keys("Up")


@pytest.fixture
def saved(town, tmp_path):
    """The file of a town that was saved, and has been edited since."""
    town.expect_file(tmp_path / "town.json")
    town.keys("Ctrl+S")
    edit(town)
    return tmp_path / "town.json"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format": "choquet-instance",\n "version": 1,,}', "line 2, column 15"),
        (json.dumps(support.case("example-2")).replace("10, 0", "10, -3"), "scenario '2': cost -3 is negative"),
    ],
)
def test_a_bad_file_leaves_the_document_untouched(town, tmp_path, text, cause):
    edit(town)
    before = town.instance
    (tmp_path / "bad.json").write_text(text)
    town.expect_file(tmp_path / "bad.json")
    town.expect("OK")
    town.keys("Ctrl+O")
    town.settle()
    assert town.messages[-1].startswith("bad.json")
    assert cause in town.messages[-1]
    assert town.instance == before
    assert town.document.modified


def test_a_stored_solution_that_does_not_fit_is_not_shown(user, tmp_path):
    document = support.case("example-2")
    document["solution"] = core.solve(core.Instance.from_dict(document)).to_dict() | {"value": 0.1}
    (tmp_path / "wrong.json").write_text(json.dumps(document))
    user.open(tmp_path / "wrong.json")
    assert "the file says (0.1), but the path gives (0.25)" in user.notice
    assert user.workspace.solving.result is None
    assert user.instance.name == "Diversification"


def test_unsaved_work_is_asked_about(town, saved):
    before = town.instance
    town.expect("Cancel", "Cancel", "Save")
    town.keys("Ctrl+N", "Ctrl+Q")
    assert town.instance == before
    assert town.window.isVisible()
    town.keys("Ctrl+N")
    assert core.load(saved).to_dict() == before.to_dict()


def test_a_saved_file_is_among_the_recent_ones(town, saved):
    before = town.instance
    town.keys("Ctrl+S", "Ctrl+N")
    town.menu("File", "Open recent", "town.json")
    town.settle()
    assert town.instance.to_dict() == before.to_dict()


def test_overwriting_another_programs_changes_is_asked_about(town, saved):
    saved.write_text("theirs")
    town.expect("Cancel", "Overwrite")
    town.keys("Ctrl+S")
    assert saved.read_text() == "theirs"
    assert town.document.modified
    town.keys("Ctrl+S")
    assert core.load(saved).to_dict() == town.instance.to_dict()


def test_a_failed_save_keeps_the_document(town, saved):
    saved.unlink()
    saved.mkdir()
    town.expect("Overwrite", "OK")
    town.keys("Ctrl+S")
    assert "cannot be written" in town.messages[-1]
    assert town.document.modified


def test_a_document_opened_after_an_unsaved_one_is_unmodified(user):
    user.window.files.adopt(Opened(core.generate("grid", 3)), saved=False)
    user.expect("Discard")
    user.example("A town")
    assert not user.document.modified
