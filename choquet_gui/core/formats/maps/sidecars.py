"""The files beside a raster that say what it holds and where it lies.

They are read here and never given to GDAL, which would follow one that points at another file or at the network.
"""

import re
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import ElementTree
from rasterio import Affine

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import files

_BAND_FIELDS = ("Description", "NoDataValue", "UnitType", "Scale", "Offset")


class BandNotes(NamedTuple):
    """What an .aux.xml file says of a band: its ``fields`` under GDAL's names, and its free-form ``tags``."""

    fields: dict[str, str]
    tags: dict[str, str]
    has_classes: bool = False


class Sidecars(NamedTuple):
    """As in GDAL, an .aux.xml file overrules the raster, and a .prj or a world file only fills a gap in it."""

    aux_crs: str | None
    aux_transform: Affine | None
    tags: dict[str, str]
    bands: dict[str, BandNotes]
    """By the band's number, as text."""
    prj: Path | None
    world: Path | None
    mask: Path | None


def beside(path: Path) -> Sidecars:
    """Find a raster's other files, whatever the case of their names, and read the .aux.xml file."""
    neighbours = {neighbour.name.casefold(): neighbour for neighbour in path.parent.glob("*")}
    unpacked = Path(re.sub(r"(?i)\.(?:gz|bz2)$", "", path.name))

    def find(*endings: str) -> Path | None:
        names = [base + ending for ending in endings for base in (unpacked.name, unpacked.stem)]
        matches = [neighbours[name.casefold()] for name in names if name.casefold() in neighbours]
        return next((match for match in matches if match.is_file()), None)

    aux_path = find(".aux.xml")
    aux = Element("PAMDataset") if aux_path is None else _parsed(aux_path)
    transform = None
    if aux_path and (text := aux.findtext("GeoTransform")):
        transform = Affine.from_gdal(*_six_numbers(text.split(","), aux_path))
    return Sidecars(
        aux_crs=aux.findtext("SRS") or aux.findtext(".//GeodataXform/SpatialReference/WKT"),
        aux_transform=transform,
        tags=_tags(aux),
        bands={band.get("band", ""): _band_notes(band) for band in aux.findall("PAMRasterBand")},
        prj=find(".prj"),
        world=find(".tfw", ".tifw", ".tiffw", ".wld"),
        mask=find(".msk"),
    )


def _parsed(path: Path) -> Element:
    try:
        root: Element = ElementTree.fromstring(_text(path), forbid_dtd=True)
    except (ParseError, ValueError) as error:
        raise ChoquetError(
            f"{path.name}: this is not plain, sound XML ({error}). Save the raster again, or remove this file."
        ) from error
    return root


def _text(path: Path) -> str:
    data = files.read_bytes(path)
    with files.naming(path):
        text, _ = files.decode(data)
    return text.strip()


def _tags(element: Element) -> dict[str, str]:
    groups = [group for group in element.findall("Metadata") if not group.get("domain")]
    return {tag.get("key", ""): tag.text or "" for group in groups for tag in group.findall("MDI")}


def _band_notes(band: Element) -> BandNotes:
    fields = {name: text.strip() for name in _BAND_FIELDS if (text := band.findtext(name))}
    return BandNotes(fields, _tags(band), has_classes=band.find("CategoryNames") is not None)


def _six_numbers(words: list[str], path: Path) -> list[float]:
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        numbers = []
    if len(numbers) != 6 or not all(abs(number) < 1e30 for number in numbers):
        raise ChoquetError(f"{path.name}: the raster's place must be six numbers. Georeference the raster again.")
    return numbers


def world_transform(path: Path) -> Affine:
    """A world file gives the centre of the first cell, where a transform has its corner."""
    a, d, b, e, east, north = _six_numbers(_text(path).replace(",", ".").split(), path)
    return Affine(a, b, east, d, e, north) * Affine.translation(-0.5, -0.5)


def projection(path: Path) -> str:
    """The definition in a .prj file: WKT, or a code for the commonest of ArcInfo's older lists of keywords."""
    text = _text(path)
    keywords = _keywords(text)
    if keywords.get("DATUM") == "WGS84":
        if keywords.get("PROJECTION") == "GEOGRAPHIC" and keywords.get("UNITS", "DD") == "DD":
            return "EPSG:4326"
        is_plain_utm = keywords.get("PROJECTION") == "UTM" and not keywords.get("YSHIFT", "0").strip("0.")
        if is_plain_utm and keywords.get("ZONE", "").isdecimal() and keywords.get("UNITS") == "METERS":
            return f"EPSG:{32600 + int(keywords['ZONE'])}"
    return text


def unit_of_values(path: Path) -> str:
    """The unit that a .prj file gives for heights, as ArcInfo's ``Zunits`` or in a vertical system. It may be empty."""
    text = _text(path)
    if vertical := re.search(r'(?s)VERT_?(?:CS|CRS)\[.*?UNIT\["([^"]+)"', text):
        return vertical[1]
    unit = _keywords(text).get("ZUNITS", "NO")
    return "" if unit == "NO" else unit.lower()


def _keywords(text: str) -> dict[str, str]:
    return dict(re.findall(r"(?m)^\s*(\w+)[ \t]+(\S+)", text.upper()))
