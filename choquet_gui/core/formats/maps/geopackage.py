"""Writing layers of lines as a GeoPackage."""

import itertools
import json
import pickle
import shutil
import tempfile
from collections.abc import Iterable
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
_BATCH = 2048
_PLAIN = {"int": pa.int64(), "float": pa.float64(), "float int": pa.float64(), "str": pa.string(), "bool": pa.bool_()}


def _column(cells: list[Any], kinds: set[str]) -> Any:
    """Whatever is not of one plain type throughout is written as JSON."""
    if plain := _PLAIN.get(" ".join(sorted(kinds))):
        return pa.array(cells, plain)
    return pa.array([None if cell is None else json.dumps(cell, ensure_ascii=False) for cell in cells], pa.string())


def _table(features: _Features, spool: IO[bytes], tick: Tick) -> Any:
    """A stream of batches. They wait in ``spool``, since the columns' types are known only after the last."""
    kinds, pending, count = dict[str, set[str]](), iter(features), 0
    while batch := list(itertools.islice(pending, _BATCH)):
        lines = [shapely.linestrings(np.repeat(points, 1 + (len(points) == 1), axis=0)).wkb for points, _ in batch]
        for _, properties in batch:
            for key, cell in properties.items():
                kinds.setdefault(key, set()).update(() if cell is None else [type(cell).__name__])
        pickle.dump((lines, [properties for _, properties in batch]), spool)
        count += 1
        tick()
    spool.seek(0)
    # Names of columns must differ by more than case.
    names, taken = ["geom"], {"geom", "fid"}
    for key in kinds:
        names.append(key + unused_name(key.casefold(), taken)[len(key.casefold()) :])
        taken.add(names[-1].casefold())

    def columns(lines: list[bytes], records: list[dict[str, Any]]) -> Any:
        cells = (_column([record.get(key) for record in records], found) for key, found in kinds.items())
        return pa.record_batch([pa.array(lines, pa.binary()), *cells], names)

    return pa.RecordBatchReader.from_batches(
        columns([], []).schema, (columns(*pickle.load(spool)) for _ in range(count))
    )


def write(path: Path, layers: dict[str, _Features], credit: str, tick: Tick) -> None:
    shape = {"geometry_name": "geom", "geometry_type": "LineString", "crs": "EPSG:4326"}
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "draft.gpkg")
        for layer, features in layers.items():
            try:
                with tempfile.TemporaryFile(dir=folder) as spool:
                    table = _table(features, spool, tick)
                    pyogrio.write_arrow(table, draft, layer, "GPKG", **shape, layer_options={"DESCRIPTION": credit})
            except (DataSourceError, DataLayerError, OSError) as error:
                raise ChoquetError(f"{path.name}: cannot be written ({str(error)[:200]}). Try GeoJSON.") from error
        with writing.replacing(path) as file, open(draft, "rb") as written:
            shutil.copyfileobj(written, file)
