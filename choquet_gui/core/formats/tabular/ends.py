"""From the cells that name an arc's ends to numbered nodes."""

import re
from collections.abc import Callable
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

_FLOAT = re.compile(r"(-?(?:0|[1-9]\d*))[.,]0+|\d(?:\.\d+)?[eE]\+?(?:0?\d|1[0-4])", re.ASCII)
_WHOLE = re.compile(r"-?\d+", re.ASCII)


class Ends(NamedTuple):
    """``listed`` has the number of each of the source's own nodes."""

    ids: list[str]
    tails: Ints
    heads: Ints
    listed: Ints


def number(tails: Column, heads: Column, source: Source, reading: Reading) -> Ends:
    """Nodes are numbered in the order of the source's list, and then as the arcs meet them."""
    count, own = len(tails), len(source.nodes.ids)
    parts = [pa.array(source.nodes.ids, pa.string())]
    parts += [chunk for column in (tails, heads) for chunk in getattr(column.text, "chunks", [column.text])]
    codes, ids = Column(pa.chunked_array(parts)).coded()
    limits.check_size(nodes=len(ids))
    ends = Ends(ids, codes[own : own + count], codes[own + count :], codes[:own])
    if source.exact_ids or pc.all(pc.match_substring_regex(pa.array(ids, pa.string()), r"^(0|[1-9]\d*)$")).as_py():
        return ends
    ends = _renamed(ends, lambda at, name: name if at < own else cells.unguarded(name))
    return _alike(_without_fractions(_without_gaps(ends), reading), reading)


def _renamed(ends: Ends, rename: Callable[[int, str], str]) -> Ends:
    positions: dict[str, int] = {}
    new = np.array([positions.setdefault(rename(*one), len(positions)) for one in enumerate(ends.ids)], dtype=np.int32)
    return Ends(list(positions), new[ends.tails], new[ends.heads], new[ends.listed])


def _without_gaps(ends: Ends) -> Ends:
    """Among numbers, NA is no node but a missing one. As a node it would join roads that never meet."""
    words = {name for name in ends.ids if not (_WHOLE.fullmatch(name) or _FLOAT.fullmatch(name))}
    gaps = words - {ends.ids[at] for at in ends.listed}
    if len(ends.ids) - len(words) < 3 or not all(map(is_missing, words)):
        return ends
    return _renamed(ends, lambda _, name: "" if name in gaps else name)


def _without_fractions(ends: Ends, reading: Reading) -> Ends:
    """2.0 is node 2 where a tool made floats of whole numbers. Among 1.5 and 2.5 it is a name of its own."""
    found = {name: match for name in ends.ids if (match := _FLOAT.fullmatch(name))}
    whole = {
        name: match[1] or f"{float(name):.0f}" for name, match in found.items() if match[1] or float(name) % 1 == 0
    }
    known, listed = set(ends.ids), {ends.ids[at] for at in ends.listed}
    if not all(name in whole or not name or _WHOLE.fullmatch(name) for name in known):
        whole = {name: plain for name, plain in whole.items() if plain in known}
    whole = {name: plain for name, plain in whole.items() if not {name, plain} <= listed}
    if whole:
        first = next(iter(whole))
        reading.remarks.append(
            f"Ids written as floats, such as {first}, are read as whole numbers, "
            f"such as {whole[first]}: {len(whole):,}."
        )
        reading.aliases |= whole
    if lossy := next((name for name in found if re.fullmatch(r"\d\.\d{1,5}E\+1\d", name)), None):
        reading.remarks.append(
            f"A spreadsheet seems to have rounded ids such as {lossy}, so different nodes may have become one."
        )
    return _renamed(ends, lambda _, name: whole.get(name, name))


def _alike(ends: Ends, reading: Reading) -> Ends:
    def folded(name: str) -> str:
        return "".join(name.casefold().split())

    firsts: dict[str, str] = {}
    twins = {name: first for name in ends.ids if (first := firsts.setdefault(folded(name), name)) != name}
    if padded := next(
        (name for name in ends.ids if name.isdigit() and name[0] == "0" and name.lstrip("0") in firsts), None
    ):
        reading.remarks.append(f"Ids such as {padded} and {padded.lstrip('0')} are kept apart.")
    if not twins:
        return ends
    reading.offers |= {"merge_ids"}
    pairs = values.some([f"{values.quote(first)} and {values.quote(name)}" for name, first in twins.items()], 5)
    if not reading.options.merge_ids:
        reading.remarks.append(
            f"Ids that differ only in case or spacing are kept apart: {pairs}. They can be merged (--merge-ids)."
        )
        return ends
    reading.remarks.append(f"Ids that differ only in case or spacing are merged: {pairs}.")
    reading.aliases |= twins
    return _renamed(ends, lambda _, name: twins.get(name, name))
