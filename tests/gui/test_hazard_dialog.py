"""The hazard dialog's questions and controls."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from choquet_gui import core
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import values
from tests.gui.importing import drop, when_laid
from tests.gui.user import LEFT, press_button
from tests.maps.floods import SAMPLES, cells, raster

OPTIONS = {"Band", "Unit of depth", "Value for no data", "Choose by attribute", "Attribute with depths"}
OPTIONS |= {"Join the files into one scenario", "Spare tunnels", "Unit of the costs"}


@pytest.fixture
def add(user, tmp_path):
    """Opens a town, drops hazards on it, takes some ``steps`` in the dialog and accepts. Gives the closed streets."""

    def add(*names, steps, roads="town.geojson", unit="s"):
        core.save(replace(networks.read([SAMPLES / roads], Reading()), unit=unit), tmp_path / "town.json")
        user.open(tmp_path / "town.json")

        def answer(dialog):
            when_laid(user, dialog)
            steps(dialog)
            when_laid(user, dialog)
            press_button(dialog, "Add scenarios" if len(dialog.map.scene.instance.scenarios) > 2 else "Add scenario")

        user.expect(answer)
        drop(user, *(SAMPLES / name for name in names))
        user.settle()
        network = user.instance.network
        return {network.street(arc) for arc in network.closures}

    return add


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("depth.asc", {"Unit of depth", "Value for no data"}),
        ("bands.tif", {"Band", "Unit of depth", "Value for no data"}),
        ("wet_and_dry.geojson", {"Choose by attribute"}),
    ],
)
def test_only_the_controls_that_apply_are_shown(add, name, expected):
    def steps(dialog):
        assert {
            child.accessibleName() for child in dialog.findChildren(QWidget) if child.isVisible()
        } & OPTIONS == expected

    add(name, steps=steps)


@pytest.mark.parametrize(("name", "doubt"), [("no_unit.tif", "120 m is no depth"), ("classes.tif", "may be classes")])
def test_doubtful_depths_wait_for_their_unit(user, add, name, doubt):
    def steps(dialog):
        assert doubt in dialog.status.text()
        assert dialog.edit is None
        user.choose("Unit of depth", "Centimetres" if name == "no_unit.tif" else "Decimetres", dialog)

    assert len(add(name, steps=steps)) == 1


def test_all_bands_give_a_scenario_each(user, add):
    add("bands.tif", steps=lambda dialog: user.choose("Band", "All, with a scenario for each", dialog))
    assert user.instance.scenarios[1:] == ("10 years", "50 years", "100 years")


def test_tiles_can_be_joined(user, add):
    add("tile_west.tif", "tile_east.tif", steps=lambda dialog: user.press("Join the files into one scenario", dialog))
    assert user.instance.scenarios[1:] == ("tile",)


def test_a_mark_for_no_data_can_be_typed(user, add, tmp_path):
    def steps(dialog):
        QTest.keyClicks(user.control("Value for no data", dialog), "9999\r")

    assert add(raster(tmp_path / "a.tif", cells(0.5, 9999)), steps=steps) == {"Low Road"}


def test_unticking_a_value_leaves_its_areas_out(user, add):
    def steps(dialog):
        user.choose("Choose by attribute", "affected", dialog)
        listed = user.control("Values that count", dialog)
        dry = listed.visualItemRect(listed.item(0))
        QTest.mouseClick(listed.viewport(), LEFT, pos=QPoint(dry.left() + 9, dry.center().y()))

    assert add("wet_and_dry.geojson", steps=steps) == {"Low Road"}


def test_tunnels_can_be_spared(user, add):
    assert add("tile_west.tif", roads="tunnel.osm", steps=lambda dialog: user.press("Spare tunnels", dialog)) == set()


def test_costs_without_a_unit_get_one_for_a_flood(user, add):
    def steps(dialog):
        user.choose("Unit of the costs", "Seconds", dialog)
        assert "Depths in centimetres" in dialog.status.text()

    assert add("centimetres.tif", unit="", steps=steps) == set()
    assert user.instance.unit == "s"


@pytest.mark.parametrize(
    ("knowledge", "keys", "bounds"), [("I don't know", "", [0, 1]), ("A range", "1\t5 %", [0.01, 0.05])]
)
def test_a_chance_may_be_unknown_or_a_range(user, add, knowledge, keys, bounds):
    def steps(dialog):
        user.choose("How likely depth is", knowledge, dialog)
        for key in keys:
            QTest.keyClick(dialog.focusWidget(), key)

    add("depth.asc", steps=steps)
    capacity = user.instance.capacity
    assert values.reals([capacity.lower[1], capacity.upper[1]]).tolist() == bounds


def test_a_figure_must_be_typed_before_the_hazard_is_added(user, add):
    def steps(dialog):
        user.choose("How likely depth is", "A figure", dialog)
        assert dialog.edit is None
        QTest.keyClicks(user.control("Chance of depth", dialog), "1 in 500")

    add("depth.asc", steps=steps)
    assert user.instance.capacity.p.tolist() == [0.998, 0.002]
