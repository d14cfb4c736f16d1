"""Writing layers of lines or points as a GeoPackage."""

import itertools
import json
import pickle
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from choquet_gui.core.cancelling import Tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import writing
from choquet_gui.core.model.names import unused_name
from choquet_gui.core.model.values import Floats

_Features = Iterable[tuple[Floats, dict[str, Any]]]
"""Each feature's points and its properties."""
_FEATURES_PER_BATCH = 2048
_ARROW_TYPES = {
    frozenset({"int"}): pa.int64(),
    frozenset({"float"}): pa.float64(),
    frozenset({"int", "float"}): pa.float64(),
    frozenset({"str"}): pa.string(),
    frozenset({"bool"}): pa.bool_(),
}
"""A column's type, by the names of its cells' types. Any other column is written as JSON."""


def write(
    path: Path, layers: Mapping[str, _Features], credit: str, tick: Tick, of_points: Collection[str] = ()
) -> None:
    """Write layers whose points are in degrees. The credit becomes each layer's description.

    In the layers ``of_points`` each feature is one point, and in the others a line.
    """
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "draft.gpkg")
        for layer, features in layers.items():
            try:
                with tempfile.TemporaryFile(dir=folder) as file:
                    pyogrio.write_arrow(
                        _Spool(file, features, _point_wkb if layer in of_points else _line_wkb, tick).reader(),
                        draft,
                        layer,
                        driver="GPKG",
                        geometry_name="geom",
                        geometry_type="Point" if layer in of_points else "LineString",
                        crs="EPSG:4326",
                        layer_options={"DESCRIPTION": credit},
                    )
            except (DataSourceError, DataLayerError, OSError) as error:
                raise ChoquetError(f"{path.name}: cannot be written ({str(error)[:200]}). Try GeoJSON.") from error
        with writing.replacing(path) as target, open(draft, "rb") as written:
            shutil.copyfileobj(written, target)


class _Spool:
    """Features that wait in a temporary file, since the columns' types are known only after the last of them."""

    def __init__(self, file: IO[bytes], features: _Features, encode: Callable[[Floats], bytes], tick: Tick) -> None:
        self._file = file
        self._batch_count = 0
        self._cell_types: dict[str, set[str]] = {}
        pending = iter(features)
        while batch := list(itertools.islice(pending, _FEATURES_PER_BATCH)):
            lines = [encode(points) for points, _ in batch]
            records = [properties for _, properties in batch]
            self._note_types(records)
            pickle.dump((lines, records), file)
            self._batch_count += 1
            tick()
        self._column_names = _column_names(self._cell_types)

    def _note_types(self, records: list[dict[str, Any]]) -> None:
        for record in records:
            for key, cell in record.items():
                cell_types = self._cell_types.setdefault(key, set())
                if cell is not None:
                    cell_types.add(type(cell).__name__)

    def reader(self) -> pa.RecordBatchReader:
        schema = self._record_batch(lines=[], records=[]).schema
        return pa.RecordBatchReader.from_batches(schema, self._record_batches())

    def _record_batches(self) -> Iterator[pa.RecordBatch]:
        self._file.seek(0)
        for _ in range(self._batch_count):
            lines, records = pickle.load(self._file)
            yield self._record_batch(lines, records)

    def _record_batch(self, lines: list[bytes], records: list[dict[str, Any]]) -> pa.RecordBatch:
        columns = [pa.array(lines, pa.binary())]
        for key, cell_types in self._cell_types.items():
            columns.append(_column([record.get(key) for record in records], cell_types))
        return pa.record_batch(columns, self._column_names)


def _point_wkb(points: Floats) -> bytes:
    return shapely.points(points[0]).wkb


def _line_wkb(points: Floats) -> bytes:
    if len(points) == 1:
        # A route whose start is its goal has one point, and a line needs two.
        points = np.repeat(points, 2, axis=0)
    return shapely.linestrings(points).wkb


def _column(cells: list[Any], cell_types: set[str]) -> pa.Array:
    arrow_type = _ARROW_TYPES.get(frozenset(cell_types))
    if arrow_type is not None:
        return pa.array(cells, arrow_type)
    return pa.array([None if cell is None else json.dumps(cell, ensure_ascii=False) for cell in cells], pa.string())


def _column_names(keys: Iterable[str]) -> list[str]:
    """The geometry's column, then one for each key. Names must differ by more than case, so some get a number."""
    names = ["geom"]
    taken = {"geom", "fid"}
    for key in keys:
        folded = key.casefold()
        number = unused_name(folded, taken).removeprefix(folded)
        names.append(key + number)
        taken.add(folded + number)
    return names
