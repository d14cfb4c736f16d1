"""A path as a GeoJSON line."""

import json
from pathlib import Path

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import writing
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution


def write(instance: Instance, solution: Solution | None, path: Path) -> None:
    network = instance.network
    if solution is None or solution.arcs is None:
        raise ChoquetError("There is no path to export. Solve the instance first.")
    if not network.geographic:
        raise ChoquetError(
            "GeoJSON needs longitudes and latitudes. Import the network with its coordinates as degrees."
        )
    line = [network.xy[instance.path_nodes([])[0]].tolist()]
    for arc in solution.arcs:
        line += [
            *([] if network.shapes[arc] is None else network.shapes[arc].tolist()),
            network.xy[network.heads[arc]].tolist(),
        ]
    if any(x != x for x, _ in line):
        raise ChoquetError("A node on the path has no coordinates. Give it x and y.")
    shape = {"type": "LineString", "coordinates": line} if len(line) > 1 else {"type": "Point", "coordinates": line[0]}
    properties = {"name": instance.name, "scenarios": instance.scenarios} | solution.to_dict()
    collection = {
        "type": "FeatureCollection",
        "features": [{"type": "Feature", "geometry": shape, "properties": properties}],
    }
    with writing.replacing(path) as file:
        file.write(json.dumps(collection, ensure_ascii=False).encode() + b"\n")
