"""Street maps and hazard maps.

Roads come from an OpenStreetMap extract (``osm``) or from a layer of lines (``line_layers``). ``junctions`` cuts either
into arcs.

Of a layer, ``layer_lines`` reads the geometry, ``layer_nodes`` finds where lines meet (with ``side_joins`` and
``levels``), and ``layer_speeds`` how fast they are. If it holds OpenStreetMap data, ``layer_tags`` recovers the tags
and ``layer_modes`` applies them.

``osm_extract`` reads an extract by ``osm_rules``, ``osm_cars`` and ``osm_quantities``, with ``osm_places`` for its
towns and ``osm_landings`` for the ramps of its ferries. ``osm_streets`` makes its nodes, and ``osm_turns`` its banned
turns, from what ``osm_restrictions`` finds in its relations.

Hazards come from ``rasters`` or ``areas``. ``overlap`` lines them up with the network and draws their picture.
``raster_files`` opens a raster, with ``sidecars`` and ``ascii_grids``; ``raster_chunks`` and ``grid_walks`` find the
cells that the roads pass.

``vectors`` opens layers, ``coordinate_systems`` converts their coordinates, and ``geopackage`` writes layers.

These modules need the ``maps`` extra, so code outside this package imports them inside :func:`needing_extra`.
"""

import contextlib
from collections.abc import Iterator

from choquet_gui.core.errors import ChoquetError

MODES = {"car": "Car", "bike": "Bicycle", "walk": "On foot"}
_LIBRARIES = ("osmium", "pyogrio", "shapely", "pyproj", "rasterio")


@contextlib.contextmanager
def needing_extra() -> Iterator[None]:
    """A block for importing this package's modules. If a library of the extra is missing, the error says so."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] not in _LIBRARIES:
            raise
        raise ChoquetError(
            f"Maps need the library {error.name}, which is not installed. "
            'In the folder of Choquet Explorer, run: pip install ".[maps]"'
        ) from error
