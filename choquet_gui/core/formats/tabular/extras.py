"""The extras of imported arcs: the street and, on a map, its class, its OpenStreetMap way, bridges and tunnels."""

import re
from collections.abc import Callable

import numpy as np

from choquet_gui.core.formats import cells
from choquet_gui.core.formats.reading import Role
from choquet_gui.core.formats.tabular import conventions, delay_marks
from choquet_gui.core.formats.tabular.arcs import Arcs
from choquet_gui.core.formats.tabular.columns import is_missing
from choquet_gui.core.formats.tabular.roles import Guess
from choquet_gui.core.model.network import Objects, objects
from choquet_gui.core.model.values import Ints

Extra = str | bool | int | list[int]


def first_text(cell: str) -> str:
    """The cell or, where OSMnx has merged ways and writes a list, its first entry."""
    if listed := re.match(r"""\[(['"])(?P<first>.+?)\1[,\]]""", cell):
        return listed["first"]
    return cells.unguarded(cell)


def _way_ids(cell: str) -> int | list[int]:
    ways = [int(digits) for digits in re.findall(r"(?<![.\d])\d{1,18}", cell)]
    return ways[0] if len(ways) == 1 else ways


def _is_affirmed(cell: str) -> bool:
    return not re.fullmatch(conventions.NO, cell)


def _is_tunnel(cell: str) -> bool:
    """A passage through a building lies at street level, and floods with the street."""
    return _is_affirmed(cell) and cell != "building_passage"


def _structure(cell: str) -> str:
    """The flag that a word such as "viaduct" stands for, if any."""
    if re.fullmatch(conventions.ON_A_BRIDGE, cell):
        return "bridge"
    return "tunnel" if re.fullmatch(conventions.IN_A_TUNNEL, cell) else ""


_READERS: dict[str, Callable[[str], Extra]] = {
    "name": first_text,
    "road": first_text,
    "osm_way": _way_ids,
    "bridge": _is_affirmed,
    "tunnel": _is_tunnel,
    "access_only": _is_affirmed,
    "conditional": _is_affirmed,
    "structure": _structure,
}
_MAP_SPELLINGS = {
    "road": conventions.ROAD_CLASS,
    "osm_way": conventions.WAY_ID,
    "bridge": ["bridge", "isbridge"],
    "tunnel": ["tunnel", "istunnel"],
    "access_only": ["accessonly"],
    "conditional": ["conditional"],
    "structure": conventions.STRUCTURE,
}


def of_arcs(guess: Guess, arcs: Arcs) -> Objects | None:
    """A dictionary or None for each arc. The result is None if no column gives any extras."""
    source = guess.source
    extras = _from_columns(guess, arcs.rows) if source.extras is None else source.extras[arcs.rows]
    return delay_marks.restored(extras, source, arcs.rows, arcs.scenarios, guess.reading)


def _columns_by_field(guess: Guess) -> dict[str, str]:
    columns = {"name": guess.column_with(Role.NAME)}
    is_map = guess.column_with(Role.SHAPE) or guess.source.shapes is not None or guess.convention
    if is_map:
        for field, spellings in _MAP_SPELLINGS.items():
            columns[field] = conventions.find(guess.spare_columns(), spellings)
    return {field: name for field, name in columns.items() if name}


def _from_columns(guess: Guess, rows: Ints) -> Objects | None:
    values_by_field = {}
    codes_by_field = []
    for field, name in _columns_by_field(guess).items():
        codes, texts = guess.source.columns[name].coded()
        values_by_field[field] = [None if is_missing(text) else _READERS[field](text) for text in texts]
        codes_by_field.append(codes[rows])
    if not values_by_field:
        return None
    # Arcs that are alike share one dictionary.
    combinations, combination_of_arc = np.unique(np.column_stack(codes_by_field), axis=0, return_inverse=True)
    dictionaries = []
    for combination in combinations.tolist():
        extras = {}
        for (field, values), code in zip(values_by_field.items(), combination, strict=True):
            if values[code]:
                extras[field] = values[code]
        if structure := extras.pop("structure", None):
            extras[str(structure)] = True
        if extras.get("road") == "ferry":
            extras["ferry"] = True
        dictionaries.append(extras or None)
    return objects(dictionaries)[combination_of_arc.ravel()]
