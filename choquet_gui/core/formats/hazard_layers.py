"""Laying a file over a network: a raster, areas, or a table of OpenStreetMap's ways."""

from pathlib import Path

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import maps, sniffing
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model.hazards import Exposure
from choquet_gui.core.model.instance import Instance

PATTERNS = "*.tif *.tiff *.gpkg *.shp *.zip *.geojson *.json *.csv *.xlsx"


def read(path: Path, instance: Instance, reading: Reading, field: str | None = None) -> Exposure:
    """How far a hazard reaches each arc. For areas, ``field`` is the attribute that holds their values."""
    kind = sniffing.map_kind(path)
    if not instance.network.arc_count:
        raise ChoquetError("There are no roads for a hazard to cover. Import a network first.")
    if kind == sniffing.RASTER:
        with maps.needing_extra():
            from choquet_gui.core.formats.maps import rasters
        return rasters.exposure(path, instance.network, reading)
    if kind == sniffing.LAYER:
        with maps.needing_extra():
            from choquet_gui.core.formats.maps import areas
        return areas.exposure(path, instance.network, reading, field)
    if kind == sniffing.OSM:
        raise ChoquetError(
            f"{path.name} is an OpenStreetMap extract. A hazard is a GeoTIFF, areas, or a table of ways."
        )
    from choquet_gui.core.formats.tabular import way_tables

    return way_tables.exposure(path, instance.network, reading)


def is_hazard(path: Path, reading: Reading) -> bool:
    """Whether a file is something to lay over a network, and not a network itself."""
    try:
        kind = sniffing.map_kind(path)
        if kind == sniffing.LAYER:
            with maps.needing_extra():
                from choquet_gui.core.formats.maps import areas
            return areas.holds_areas(path, reading)
        if kind is not None:
            return kind == sniffing.RASTER
        if path.suffix.casefold() not in (".csv", ".tsv", ".xlsx"):
            return False
        from choquet_gui.core.formats.tabular import way_tables

        return way_tables.is_way_table(path, reading)
    except ChoquetError:
        return False
