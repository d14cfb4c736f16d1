"""Writing layers of lines as a GeoPackage."""

import json
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from choquet_gui.core.cancelling import Tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import writing
from choquet_gui.core.model import editing
from choquet_gui.core.model.values import Floats


def _column(cells: list[Any]) -> Any:
    """Whatever is not of one plain type throughout is written as JSON."""
    kinds = {type(cell) for cell in cells if cell is not None}
    if kinds and (kinds <= {int, float} or kinds in ({str}, {bool})):
        return pa.array(cells)
    return pa.array([None if cell is None else json.dumps(cell, ensure_ascii=False) for cell in cells], pa.string())


def write(path: Path, layers: dict[str, Iterable[tuple[Floats, dict[str, Any]]]], credit: str, tick: Tick) -> None:
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "draft.gpkg")
        for layer, features in layers.items():
            lines, records = [], []
            for points, properties in features:
                lines.append(shapely.linestrings(points if len(points) > 1 else np.repeat(points, 2, axis=0)).wkb)
                records.append(properties)
                tick()
            # Names of columns must differ by more than case.
            columns, taken = {"geom": pa.array(lines, pa.binary())}, {"geom", "fid"}
            for key in dict.fromkeys(key for record in records for key in record):
                name = key + editing.unused_name(key.casefold(), taken)[len(key.casefold()) :]
                taken.add(name.casefold())
                columns[name] = _column([record.get(key) for record in records])
            shape = {"geometry_name": "geom", "geometry_type": "LineString", "crs": "EPSG:4326"}
            try:
                pyogrio.write_arrow(
                    pa.table(columns), draft, layer, "GPKG", **shape, layer_options={"DESCRIPTION": credit}
                )
            except (DataSourceError, DataLayerError) as error:
                raise ChoquetError(f"{path.name}: cannot be written ({str(error)[:200]}). Try GeoJSON.") from error
        with writing.replacing(path) as file, open(draft, "rb") as written:
            shutil.copyfileobj(written, file)
