"""Columns' names that a Shapefile has cut to ten letters. They stay cut in whatever is made from that Shapefile."""

import re

from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular import conventions
from choquet_gui.core.formats.tabular.conventions import simplified
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import values

_LETTERS = 10
_NUMBERED = re.compile(r"(?P<start>.{7,8})_\d{1,2}")
"""The second of two names that are cut alike gives up its last letters for a number, as in reverse__1."""
_KNOWN_NAMES = (
    "bidirectional",
    "closure_delay_in",
    "construction",
    "facility_type",
    "free_flow_time",
    "from_elevation",
    "from_node_id",
    "maxspeed_backward",
    "maxspeed_forward",
    "maxweightrating",
    "motor_vehicle",
    "one_way_street",
    "oneway_bicycle",
    "oneway_foot",
    "osm_source_id",
    "osm_target_id",
    "osmid_original",
    "source_node",
    "speed_limit",
    "start_level",
    "street_name",
    "target_node",
    "to_elevation",
    "travel_time",
)


def restore(source: Source, reading: Reading) -> None:
    """Give the columns their whole names, where those can be told. A column can still be asked for by its cut name."""
    names = list(source.columns)
    if any(len(name) == _LETTERS for name in names):
        whole_names = _whole_names(names)
        _rename(source, whole_names, reading)
        _remark_on_namesakes([name for name in names if name not in whole_names], names, reading)


def _whole_names(names: list[str]) -> dict[str, str]:
    whole_names = _completed(names, [*_KNOWN_NAMES, *_direction_names(names)])
    restored = [whole_names.get(name, name) for name in names]
    if conventions.find(names, ["anode"]) and "travel_time" in restored:
        # AequilibraE has no plain travel_time, but one for each direction.
        whole_names |= _completed(names, ["travel_time_ab", "travel_time_ba"])
    return whole_names | _completed([name for name in names if name not in whole_names], _opposite_names(restored))


def _direction_names(names: list[str]) -> list[str]:
    """The names that end in a word for a direction, of which a cut name has kept three letters or more."""
    whole_names = []
    for name in names:
        stem, _, last_word = name.rpartition("_")
        if stem and len(last_word) >= 3:
            whole_names += [f"{stem}_{word}" for word in ("forward", "backward") if word.startswith(last_word.lower())]
    return whole_names


def _opposite_names(names: list[str]) -> list[str]:
    """What each column's twin for the other direction could be called. Those of likely costs come first."""
    words = [backward for forward, backward in conventions.OPPOSITES if not forward]
    cost_words = "|".join([conventions.PLAIN_COST, *conventions.MEASURES.values()])
    opposites = []
    for name in sorted(names, key=lambda name: not conventions.has_word(name, cost_words)):
        opposites += [f"{word}_{name}" for word in words]
        # After a longer name, too little of the word would be left to tell it by.
        if len(name) <= _LETTERS - 3:
            opposites += [f"{name}_{word}" for word in words]
    return opposites


def _completed(names: list[str], whole_names: list[str]) -> dict[str, str]:
    """The first whole name that each cut name is the start of. No whole name is given twice."""
    present = conventions.by_spelling(names)
    unclaimed = [whole for whole in whole_names if simplified(whole) not in present]
    completed = {}
    for name in names:
        if len(name) != _LETTERS:
            continue
        start = _start(name, names)
        fitting = [whole for whole in unclaimed if _spelling(whole).startswith(_spelling(start))]
        if fitting:
            completed[name] = fitting[0].upper() if name.isupper() else fitting[0]
            unclaimed.remove(fitting[0])
    return completed


def _spelling(name: str) -> str:
    return name.casefold().replace(" ", "_")


def _start(name: str, names: list[str]) -> str:
    """The letters that a cut name is known to begin with: for a numbered one, those of the name that it gave way to."""
    if numbered := _NUMBERED.fullmatch(name):
        for earlier in names[: names.index(name)]:
            if len(earlier) == _LETTERS and earlier.startswith(numbered["start"]) and not _NUMBERED.fullmatch(earlier):
                return earlier
    return name


def _rename(source: Source, whole_names: dict[str, str], reading: Reading) -> None:
    if not whole_names:
        return
    source.columns = {whole_names.get(name, name): column for name, column in source.columns.items()}
    source.aliases |= {simplified(name): whole for name, whole in whole_names.items()}
    if conventions.find_ends(source.columns):
        source.recognised = True
    pairs = values.some([f"'{name}' as {whole}" for name, whole in whole_names.items()])
    reading.remarks.append(f"Names that a Shapefile cut to ten letters are read whole: {pairs}.")


def _remark_on_namesakes(unrestored: list[str], names: list[str], reading: Reading) -> None:
    """Two times whose names were cut alike may be two scenarios or two directions, and nothing tells which."""
    for name in unrestored:
        start = _start(name, names)
        if start != name and re.match("travel|time|cost|minutes", start, re.IGNORECASE):
            reading.remarks.append(
                f"'{start}' and '{name}' seem to be cut from longer names. "
                f"If the second is the cost the other way, say so (--role {name}=reverse-cost)."
            )
