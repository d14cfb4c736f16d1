"""A layer of lines as a network."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.maps import (
    layer_lines,
    layer_modes,
    layer_nodes,
    layer_speeds,
    layer_tags,
    levels,
    vectors,
)
from choquet_gui.core.formats.maps.layer_modes import Travel
from choquet_gui.core.formats.maps.layer_tags import Form
from choquet_gui.core.formats.reading import OSM_CREDIT, Reading, Role
from choquet_gui.core.formats.tabular import cut_names
from choquet_gui.core.formats.tabular.columns import Column, Kind
from choquet_gui.core.formats.tabular.conventions import find
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model.names import unused_name
from choquet_gui.core.model.values import Floats


def read(paths: Sequence[Path], reading: Reading) -> Source:
    """A row for each feature if the features name their nodes, and otherwise for each piece between two junctions."""
    layer = _open(paths, reading)
    roads = layer_lines.read(layer, reading)
    source = _source_of_features(layer, reading)
    feature_lengths = roads.feature_lengths(len(layer.geometries))

    form = layer_tags.form_of(source.columns)
    travel = layer_modes.apply(source, form, feature_lengths, reading) if form else None
    if travel:
        roads = roads.only(travel.usable[roads.vertex_features()])

    end_columns: dict[str, Column] = {}
    if layer_nodes.has_ids(source.columns, roads, reading):
        layer_nodes.part_ids_by_level(source, reading)
        pieces = roads.by_feature().uncut()
    else:
        shares_nodes = form in (Form.GEOFABRIK, Form.GDAL)
        roads, pieces, end_columns = layer_nodes.cut_at_junctions(source, roads, reading, shares_nodes=shares_nodes)
        feature_lengths = roads.feature_lengths(len(layer.geometries))
        source.shares = _shares(roads.lengths(pieces), feature_lengths[roads.features(pieces)])
    _add_lengths(source, feature_lengths, degrees=roads.degrees)
    if roads.degrees:
        _add_times(source, feature_lengths, travel, reading)

    features = roads.features(pieces)
    source.numbers = features + 1
    source.columns = end_columns | {name: column.take(features) for name, column in source.columns.items()}
    source.shapes = pieces.shapes(roads.lines.points)
    source.geographic = roads.degrees
    return source


def _open(paths: Sequence[Path], reading: Reading) -> vectors.Layer:
    paths = [path for path in paths if path.suffix.casefold() not in vectors.SHAPEFILE_PARTS]
    if len(paths) > 1:
        raise ChoquetError(f"{paths[1].name}: only one layer can be imported at a time.")
    reading.extra_options |= {"bbox", "crs"}
    return vectors.read(paths[0], reading, "LineString")


def _source_of_features(layer: vectors.Layer, reading: Reading) -> Source:
    """A source with a row for each feature. It gets its final rows once the pieces are known."""
    count = len(layer.geometries)
    columns = layer.columns() or {"fid": Column.of_numbers(np.arange(1.0, count + 1))}
    source = Source(
        layer.name, np.arange(1, count + 1), columns, row_word="feature", keeps_closed=True, feature_count=count
    )
    cut_names.restore(source, reading)
    for stated in (levels.of_ends(source.columns), levels.of_lines(source.columns)):
        source.no_costs.update(stated.columns if stated else ())
    if any(re.match("osm_?(id|way)", name, re.IGNORECASE) for name in source.columns):
        source.credit = OSM_CREDIT
    return source


def _shares(piece_lengths: Floats, feature_lengths: Floats) -> Floats:
    """Each piece's share of its feature's length, which is 1 if the feature has no length."""
    ones = np.ones(len(piece_lengths))
    return np.divide(piece_lengths, feature_lengths, out=ones, where=feature_lengths > 0).round(12)


def _add_lengths(source: Source, lengths: Floats, *, degrees: bool) -> None:
    columns = source.columns
    name = unused_name("length_m" if find(columns, ["length"]) else "length", columns)
    columns[name] = Column.of_numbers(lengths.round(3 if degrees else 9))
    source.units[name] = "m" if degrees else ""
    source.measured = [name]


def _add_times(source: Source, metres: Floats, travel: Travel | None, reading: Reading) -> None:
    """Add a column of travel times, if there are speeds and the layer has no such column that holds for the mode."""
    columns = source.columns
    name = find(columns, ["traveltime"]) or "travel_time"
    if name in source.no_costs:
        name = unused_name(f"{reading.options.mode}_time", columns)
        source.roles[name] = Role.COST
    elif name in columns and columns[name].kind is not Kind.EMPTY:
        reading.extra_options.discard("speed")
        return
    speeds = travel.forward_speeds if travel else layer_speeds.speeds_of(columns, reading)
    if speeds is None:
        return
    columns[name] = _seconds(metres, speeds)
    source.units[name] = "s"
    source.measured.insert(0, name)
    if travel and not np.array_equal(speeds, travel.backward_speeds, equal_nan=True):
        columns[unused_name(f"{name}_backward", columns)] = _seconds(metres, travel.backward_speeds)


def _seconds(metres: Floats, kmh: Floats) -> Column:
    metres_per_second = kmh / 3.6
    return Column.of_numbers((metres / metres_per_second).round(3))
