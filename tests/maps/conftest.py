import pytest

from tests.maps import town


@pytest.fixture
def imported(run, tmp_path):
    """Imports into map.json, and gives the arcs' costs by their ends. ``said`` holds the remarks."""

    def imported(path, *options):
        status, _, imported.said = run("import", path, "-o", "map.json", *options)
        assert status == 0, imported.said
        return town.arcs_of(tmp_path / "map.json")

    return imported


@pytest.fixture
def refused(run, tmp_path):
    def refused(*words):
        status, _, said = run(*words, "-o", "refused.json")
        assert (status, (tmp_path / "refused.json").exists()) == (2, False)
        return said

    return refused


@pytest.fixture
def dry(imported, tmp_path):
    return imported(town.town(tmp_path / "town.osm"))
