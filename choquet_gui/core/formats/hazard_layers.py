"""Laying files over a network: rasters, areas, or tables of OpenStreetMap's ways."""

import itertools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import maps, sniffing
from choquet_gui.core.formats.hazard_reading import HazardReading, Missed, Overlay
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import depths, values
from choquet_gui.core.model.hazards import Exposure
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network

PATTERNS = "*.tif *.tiff *.asc *.gpkg *.shp *.zip *.geojson *.json *.csv *.xlsx"
_IDLE_OPTIONS = {
    "field": "no attributes to take values from",
    "depth_unit": "no values to give a unit to",
    "band": "no bands",
    "nodata": "no values that could mean no data",
    "where": "no attributes to choose by",
}


def read(paths: Sequence[Path], instance: Instance, reading: HazardReading) -> list[Exposure]:
    """How far hazards reach each arc: an exposure for each file and chosen band or, of a mosaic, for each band."""
    if not instance.network.arc_count:
        raise ChoquetError("There are no roads for a hazard to cover. Import a network first.")
    if reading.hazard.mosaic and len(paths) > 1:
        overlays = _mosaic(paths, instance.network, reading)
    else:
        overlays = []
        for path in paths:
            overlays += _titled(_read_file(path, instance.network, reading), path, alone=len(paths) == 1)
    for option, lack in _IDLE_OPTIONS.items():
        if getattr(reading.hazard, option) and option not in reading.extra_options:
            names = values.some([path.name for path in paths])
            reading.remarks.append(f"{names}: there are {lack}, so an option has no effect ({_flag(option)}).")
    return [_with_picture(overlay) for overlay in overlays]


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _read_file(path: Path, network: Network, reading: HazardReading) -> list[Overlay]:
    kind = sniffing.map_kind(path)
    if kind == sniffing.OSM:
        raise ChoquetError(f"{path.name} is an OpenStreetMap extract. A hazard is a raster, areas, or a table of ways.")
    if kind == sniffing.RASTER:
        with maps.needing_extra():
            from choquet_gui.core.formats.maps import rasters
        overlays = rasters.overlays(path, network, reading)
    elif kind == sniffing.LAYER:
        with maps.needing_extra():
            from choquet_gui.core.formats.maps import areas
        overlays = [areas.overlay(path, network, reading)]
    else:
        from choquet_gui.core.formats.tabular import way_tables

        overlays = [Overlay(way_tables.exposure(path, network, reading))]
    return [overlay._replace(exposure=_in_asked_unit(overlay.exposure, reading)) for overlay in overlays]


def _in_asked_unit(exposure: Exposure, reading: HazardReading) -> Exposure:
    asked = reading.hazard.depth_unit
    if not asked or not exposure.graded:
        return exposure
    if exposure.gauge.unit not in ("", asked):
        reading.remarks.append(
            f"{exposure.name} gives its unit as {values.quote(exposure.gauge.unit)}, "
            f"but is read in {depths.UNITS[asked].title}, as you asked (--depth-unit)."
        )
    return exposure._replace(gauge=exposure.gauge._replace(unit=asked, by_user=True))


def _titled(overlays: list[Overlay], path: Path, *, alone: bool) -> list[Overlay]:
    """The overlays, each called after its file or its band, or after both if there are other files."""
    titled = []
    for exposure, sketches in overlays:
        title = exposure.title if alone and exposure.title else f"{path.stem} {exposure.title}".strip()
        titled.append(Overlay(exposure._replace(title=title), sketches))
    return titled


def _with_picture(overlay: Overlay) -> Exposure:
    if not overlay.sketches:
        return overlay.exposure
    from choquet_gui.core.formats.maps import overlap

    return overlay.exposure._replace(picture=overlap.picture(overlay.sketches, graded=overlay.exposure.graded))


def _mosaic(paths: Sequence[Path], network: Network, reading: HazardReading) -> list[Overlay]:
    """The files joined, band by band. Those that miss the network are passed over, unless all do."""
    tiles = []
    misses = {}
    for path in paths:
        try:
            tiles.append(_read_file(path, network, reading))
        except Missed as miss:
            misses[path.name] = miss
    if not tiles:
        raise next(iter(misses.values()))
    if misses:
        reading.remarks.append(f"Left out, as they cover no road: {values.some(list(misses))}.")
    if len({tuple(overlay.exposure.title for overlay in tile) for tile in tiles}) > 1:
        raise ChoquetError("The layers of the mosaic have different bands. Choose one by its name (--band).")
    return [_joined(parts, _shared_title(paths)) for parts in zip(*tiles, strict=True)]


def _shared_title(paths: Sequence[Path]) -> str:
    """The words with which all the files' names begin."""
    words_by_place = zip(*(re.split(r"([-_. ])", path.stem) for path in paths), strict=False)
    shared = itertools.takewhile(lambda words: len(set(words)) == 1, words_by_place)
    return "".join(words[0] for words in shared).strip("-_. ") or "mosaic"


def _joined(parts: Sequence[Overlay], title: str) -> Overlay:
    """One overlay in which each arc has the worst that any of the parts gives it."""
    name = values.some([part.exposure.name for part in parts], 4).replace(", ", " + ")
    if len({(part.exposure.graded, part.exposure.factors is None) for part in parts}) > 1:
        raise ChoquetError(f"{name}: some have values and some have none. Join layers of one kind (--mosaic).")
    parts = _in_one_unit(parts, name)
    exposures = [part.exposure for part in parts]

    def worst(field: str, combine: np.ufunc) -> Any:
        """None if no part has the field."""
        arrays = [getattr(exposure, field) for exposure in exposures if getattr(exposure, field) is not None]
        return combine.reduce(arrays) if arrays else None

    are_rasters = all(exposure.reached is not None for exposure in exposures)
    joined = exposures[0]._replace(
        name=name,
        title=exposures[0].title or title,
        levels=worst("levels", np.fmax),
        factors=worst("factors", np.fmax),
        speeds=worst("speeds", np.fmin),
        unknown=worst("unknown", np.logical_or),
        reached=worst("reached", np.logical_or) if are_rasters else None,
        values_met=np.unique(np.concatenate([exposure.values_met for exposure in exposures])),
    )
    return Overlay(joined, [sketch for part in parts for sketch in part.sketches])


def _in_one_unit(parts: Sequence[Overlay], name: str) -> Sequence[Overlay]:
    """The parts as they are if they have one unit, and otherwise in metres."""
    units = {part.exposure.gauge.unit for part in parts}
    if len(units) == 1:
        return parts
    if not units <= depths.UNITS.keys() and units != {"", "m"}:
        raise ChoquetError(f"{name}: they do not all state a unit of depth. Name one for all (--depth-unit).")
    converted = []
    for exposure, sketches in parts:
        metres = exposure.gauge.metres
        in_metres = exposure._replace(
            levels=exposure.levels * metres,
            values_met=exposure.values_met * metres,
            gauge=exposure.gauge._replace(unit="" if "" in units else "m"),
        )
        converted.append(Overlay(in_metres, [sketch._replace(levels=sketch.levels * metres) for sketch in sketches]))
    return converted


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
