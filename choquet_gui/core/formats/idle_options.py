"""Telling the user of each option that was given, and has no effect on the file at hand."""

from dataclasses import fields
from typing import NamedTuple

from choquet_gui.core.formats.reading import ImportOptions, Reading


class _Idle(NamedTuple):
    """What an option is called in a sentence and on the command line, and why it may have no effect."""

    title: str
    flag: str
    reason: str


_ALWAYS_HEEDED = {"costs", "scenarios", "from_column", "to_column", "roles"}
"""These take effect on any file, or else are an error."""
_IDLE = {
    "nodes": _Idle("The node table", "--nodes", "a map places its own nodes"),
    "cost_rows": _Idle("The meaning of a matrix's rows", "--cost-rows", "there is no matrix of costs, or its ids tell"),
    "encoding": _Idle("The encoding", "--encoding", "the file states its own, or is plain ASCII"),
    "sheet": _Idle("The sheet or layer", "--sheet, --layer", "there are none to choose from"),
    "header": _Idle("The meaning of the first row", "--header, --no-header", "it is only for tables"),
    "layout": _Idle("The layout", "--layout", "it is only for tables"),
    "zeros": _Idle("The meaning of a zero", "--zeros", "it is only for an adjacency matrix"),
    "decimal": _Idle("The decimal mark", "--decimal", "its costs are stored as numbers"),
    "coordinates": _Idle("The kind of coordinates", "--coordinates", "no node has any"),
    "two_way": _Idle("Making every row two-way", "--two-way", "it gives each direction itself, or is two-way already"),
    "merge_ids": _Idle("Merging ids", "--merge-ids", "there are none that could be merged"),
    "skip_bad_rows": _Idle("Skipping bad rows", "--skip-bad-rows", "it has none"),
    "mode": _Idle("The mode of travel", "--mode", "it needs the tags of an OpenStreetMap extract or layer"),
    "bbox": _Idle("The box", "--bbox", "only an extract or a layer of lines is cut to one"),
    "crs": _Idle("The coordinate system", "--crs", "only a layer of lines is converted"),
    "tolerance": _Idle("The tolerance", "--tolerance", "its arcs meet at the ids of their nodes"),
    "speed": _Idle("The speed", "--speed", "it is only for the lines of a layer that lack both a speed and a time"),
    "one_way": _Idle("Making one arc of each line", "--one-way", "the arcs' directions are known"),
    "largest": _Idle("Keeping the largest piece", "--largest", "the network is in one piece"),
    "letters": _Idle("The meaning of F and T", "--letters", "no column of directions holds those alone"),
    "ignore_tags": _Idle("Ignoring tags", "--ignore-tags", "it is no layer whose lines are chosen by their tags"),
    "ignore_levels": _Idle("Ignoring levels", "--ignore-levels", "no lines are kept apart by their levels"),
    "loose_ends": _Idle("Leaving ends loose", "--loose-ends", "no end is joined to another line's side"),
    "ignore_restrictions": _Idle(
        "Ignoring restrictions", "--ignore-restrictions", "it holds no turn rules or barriers"
    ),
}


def remarks(file_name: str, reading: Reading) -> list[str]:
    """A sentence for each option that had no effect on an import that is now complete."""
    heeded = _ALWAYS_HEEDED | reading.extra_options | reading.heeded_options
    if reading.bad_rows:
        heeded.add("skip_bad_rows")
    if reading.options.sheet in reading.sheets:
        heeded.add("sheet")
    defaults = ImportOptions()
    sentences = []
    for field in fields(ImportOptions):
        is_given = getattr(reading.options, field.name) != getattr(defaults, field.name)
        if is_given and field.name not in heeded:
            idle = _IDLE[field.name]
            sentences.append(f"{idle.title} ({idle.flag}) has no effect on {file_name}: {idle.reason}.")
    return sentences
