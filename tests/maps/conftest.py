import pytest

from tests.maps import town
from tests.maps.floods import lay, refusal, square  # noqa: F401


@pytest.fixture
def imported(run, tmp_path):
    """Imports a file into map.json, and gives the arcs' costs by their ends. Its ``remarks`` are those it printed."""

    def imported(path, *options):
        status, _, imported.remarks = run("import", path, "-o", "map.json", *options)
        assert status == 0, imported.remarks
        return town.arcs_of(tmp_path / "map.json")

    return imported


@pytest.fixture
def refused(run, tmp_path):
    """Runs a command that must fail without writing a file, and gives its message."""

    def refused(*words):
        status, _, message = run(*words, "-o", "refused.json")
        assert status == 2
        assert not (tmp_path / "refused.json").exists()
        return message

    return refused


@pytest.fixture
def dry(imported, tmp_path):
    """Imports the town, as town.osm, into map.json, and gives its arcs' costs."""
    return imported(town.town(tmp_path / "town.osm"))
