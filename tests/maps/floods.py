"""A square town, and hazards to lay over it.

Low Road runs east from 50.0 N, 10.0 E for 0.01°. High Road lies 0.005° north of it, and two hills join their ends.
"""

import json
from typing import NamedTuple

import numpy as np
import pytest
import rasterio
import shapely
from rasterio.transform import from_origin

from choquet_gui import core
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import Reading
from tests.support import ROOT

SAMPLES = ROOT / "tests" / "data" / "faults" / "hazards"
GRID = from_origin(9.9985, 50.0075, 0.001, 0.001)
LOW = {"Low Road"}
BOTH = {"Low Road", "High Road"}
ON_LOW_ROAD = shapely.box(10.004, 49.999, 10.006, 50.001)
ON_HIGH_ROAD = shapely.box(10.004, 50.004, 10.006, 50.006)


def cells(low, high=0, elsewhere=0, dtype="float32"):
    """Cells for ``GRID``, with a value in the middle of each road."""
    grid = np.full((9, 14), elsewhere, dtype=dtype)
    grid[7, 6] = low
    grid[2, 6] = high
    return grid


def raster(name, *bands, tags=None, band_tags=None, options=None, **attributes):
    """Write a GeoTIFF. ``options`` are for creating it, and ``attributes`` are rasterio's, such as ``units``."""
    rows, columns = bands[0].shape
    profile = {"crs": "EPSG:4326", "transform": GRID, "dtype": bands[0].dtype} | (options or {})
    with rasterio.open(name, "w", "GTiff", width=columns, height=rows, count=len(bands), **profile) as file:
        file.write(np.array(bands))
        file.update_tags(**tags or {})
        file.update_tags(1, **band_tags or {})
        for attribute, value in attributes.items():
            setattr(file, attribute, value)
    return name


def features(name, *shapes_and_properties):
    listed = [
        {"type": "Feature", "geometry": shapely.geometry.mapping(shape), "properties": properties}
        for shape, properties in shapes_and_properties
    ]
    with open(name, "w", encoding="utf-8") as file:
        json.dump({"type": "FeatureCollection", "features": listed}, file)
    return name


def zones(low, high):
    """An area on each road, with these attributes."""
    return features("zones.geojson", (ON_LOW_ROAD, low), (ON_HIGH_ROAD, high))


class Outcome(NamedTuple):
    """``closed`` has the streets that the last scenario closes."""

    closed: set[str]
    said: str
    instance: core.Instance


@pytest.fixture
def square(tmp_path):
    """The town, as town.json."""
    instance = networks.read([SAMPLES / "town.geojson"], Reading()).with_ends("1", ["2"])
    core.save(instance, tmp_path / "town.json")


@pytest.fixture
def lay(run, square):
    """Runs ``choquet hazard``, by default on the town, and writes wet.json."""

    def lay(*words, on="town.json"):
        status, _, said = run("hazard", on, *words, "-o", "wet.json")
        assert status == 0, said
        instance = core.load("wet.json")
        closed = np.flatnonzero(instance.network.costs[:, -1] == np.inf)
        return Outcome({instance.network.street(arc) for arc in closed}, said, instance)

    return lay


@pytest.fixture
def refusal(refused, square):
    """The message with which ``choquet hazard`` refuses something on the town."""
    return lambda *words: refused("hazard", "town.json", *words)
