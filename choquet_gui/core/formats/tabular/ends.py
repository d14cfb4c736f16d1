"""From the cells that name an arc's ends to numbered nodes."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from choquet_gui.core import limits
from choquet_gui.core.formats import cells
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular.columns import Column, is_missing
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Ints

_FLOAT = re.compile(r"(?P<whole>-?(?:0|[1-9]\d*))[.,]0+|\d(?:\.\d+)?[eE]\+?(?:0?\d|1[0-4])", re.ASCII)
"""An id that a tool may have made a float of: 2.0, or 1e+05."""
_ROUNDED = re.compile(r"\d\.\d{1,5}E\+1\d")
"""A long id as a spreadsheet shows it, with most of its digits gone."""
_WHOLE = re.compile(r"-?\d+", re.ASCII)


class Ends(NamedTuple):
    """The nodes' ids, and each row's tail and head among them. ``listed`` has the nodes of the source's own list."""

    ids: list[str]
    tails: Ints
    heads: Ints
    listed: Ints

    def listed_ids(self) -> set[str]:
        return {self.ids[node] for node in self.listed}

    def arc_name(self, row: int) -> str:
        return f"{self.ids[self.tails[row]]} → {self.ids[self.heads[row]]}"


def number(tails: Column, heads: Column, source: Source, reading: Reading) -> Ends:
    """Number the nodes, those of the source's list first. Different spellings of one id become one node."""
    ends = _as_written(source.nodes.ids, tails, heads)
    if source.exact_ids or _are_plain_numbers(ends.ids):
        return ends
    # The listed ids have lost their apostrophes already.
    listed_count = len(source.nodes.ids)
    unguarded = [cells.unguarded(name) for name in ends.ids[listed_count:]]
    ends = _with_ids(ends, ends.ids[:listed_count] + unguarded)
    ends = _with_gaps_blank(ends)
    ends = _with_floats_whole(ends, reading)
    _remark_on_leading_zeros(ends, reading)
    return _with_lookalikes_settled(ends, reading)


def _as_written(listed_ids: list[str], tails: Column, heads: Column) -> Ends:
    chunks = [pa.array(listed_ids, pa.string())]
    for column in (tails, heads):
        chunks += column.text.chunks if isinstance(column.text, pa.ChunkedArray) else [column.text]
    codes, ids = Column(pa.chunked_array(chunks)).coded()
    limits.check_size(nodes=len(ids))
    listed, tail_nodes, head_nodes = np.split(codes, [len(listed_ids), len(listed_ids) + len(tails)])
    return Ends(ids, tail_nodes, head_nodes, listed)


def _are_plain_numbers(ids: list[str]) -> bool:
    is_plain = pc.match_substring_regex(pa.array(ids, pa.string()), r"^(0|[1-9]\d*)$")
    return bool(pc.all(is_plain).as_py())


def _with_ids(ends: Ends, ids: Sequence[str]) -> Ends:
    """Give each node a new id. Nodes that get the same id become one."""
    nodes = {name: node for node, name in enumerate(dict.fromkeys(ids))}
    renumbered = np.array([nodes[name] for name in ids], dtype=np.int32)
    return Ends(list(nodes), renumbered[ends.tails], renumbered[ends.heads], renumbered[ends.listed])


def _renamed(ends: Ends, new_ids: Mapping[str, str]) -> Ends:
    return _with_ids(ends, [new_ids.get(name, name) for name in ends.ids])


def _with_gaps_blank(ends: Ends) -> Ends:
    """Among numbers, NA is a missing id. Taken for a node, it would join roads that never meet."""
    words = {name for name in ends.ids if not (_WHOLE.fullmatch(name) or _FLOAT.fullmatch(name))}
    number_count = len(ends.ids) - len(words)
    if number_count < 3 or not all(map(is_missing, words)):
        return ends
    return _renamed(ends, dict.fromkeys(words - ends.listed_ids(), ""))


def _with_floats_whole(ends: Ends, reading: Reading) -> Ends:
    whole_ids = _whole_ids(ends)
    if whole_ids:
        example = next(iter(whole_ids))
        reading.remarks.append(
            f"Ids written as floats, such as {example}, are read as whole numbers, "
            f"such as {whole_ids[example]}: {len(whole_ids):,}."
        )
        reading.aliases |= whole_ids
    rounded = [name for name in ends.ids if _ROUNDED.fullmatch(name) and _FLOAT.fullmatch(name)]
    if rounded:
        reading.remarks.append(
            f"A spreadsheet seems to have rounded ids such as {rounded[0]}, so different nodes may have become one."
        )
    return _renamed(ends, whole_ids)


def _whole_ids(ends: Ends) -> dict[str, str]:
    """The whole number for each id that a tool wrote as a float. Among 1.5 and 2.5, though, 2.0 is an id of its own."""
    whole_ids = {name: whole for name in ends.ids if (whole := _as_whole(name))}
    all_whole = all(name in whole_ids or not name or _WHOLE.fullmatch(name) for name in ends.ids)
    if not all_whole:
        ids = set(ends.ids)
        whole_ids = {name: whole for name, whole in whole_ids.items() if whole in ids}
    # Where a node table lists both 2 and 2.0, they are two nodes.
    listed = ends.listed_ids()
    return {name: whole for name, whole in whole_ids.items() if not (name in listed and whole in listed)}


def _as_whole(name: str) -> str | None:
    match = _FLOAT.fullmatch(name)
    if match is None:
        return None
    if match["whole"]:
        return match["whole"]
    return f"{float(name):.0f}" if float(name).is_integer() else None


def _folded(name: str) -> str:
    return "".join(name.casefold().split())


def _remark_on_leading_zeros(ends: Ends, reading: Reading) -> None:
    padded_ids = [name for name in ends.ids if name.isdigit() and name.startswith("0")]
    if not padded_ids:
        return
    folded_ids = {_folded(name) for name in ends.ids}
    for padded in padded_ids:
        if padded.lstrip("0") in folded_ids:
            reading.remarks.append(f"Ids such as {padded} and {padded.lstrip('0')} are kept apart.")
            return


def _with_lookalikes_settled(ends: Ends, reading: Reading) -> Ends:
    """Report the ids that differ only in case or spacing, and merge them if that is asked for."""
    first_spellings: dict[str, str] = {}
    lookalikes = {}
    for name in ends.ids:
        first = first_spellings.setdefault(_folded(name), name)
        if first != name:
            lookalikes[name] = first
    if not lookalikes:
        return ends
    reading.extra_options |= {"merge_ids"}
    pairs = values.some([f"{values.quote(first)} and {values.quote(name)}" for name, first in lookalikes.items()], 5)
    if not reading.options.merge_ids:
        reading.remarks.append(
            f"Ids that differ only in case or spacing are kept apart: {pairs}. They can be merged (--merge-ids)."
        )
        return ends
    reading.remarks.append(f"Ids that differ only in case or spacing are merged: {pairs}.")
    reading.aliases |= lookalikes
    return _renamed(ends, lookalikes)
