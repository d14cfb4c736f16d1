"""A GMNS table of movements: at each node that it names, the only ways from one link to the next."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular import sheets
from choquet_gui.core.formats.tabular.columns import Mask
from choquet_gui.core.formats.tabular.conventions import find
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.turns import Run, Turns
from choquet_gui.core.model.values import Ints

_HEADINGS = {"node_id": "nodeid", "ib_link_id": "iblinkid", "ob_link_id": "oblinkid"}
_WAY_OUT = "To import without it, ignore restrictions (--ignore-restrictions)."


class _Movement(NamedTuple):
    node: str
    inbound: str
    outbound: str


class _Lookup:
    """The positions of ids. One that is not found as written may differ in case or spacing, or be written as 2.0."""

    def __init__(self, ids: Sequence[str]) -> None:
        self._exact: defaultdict[str, list[int]] = defaultdict(list)
        self._loose: defaultdict[str, list[int]] = defaultdict(list)
        for position, name in enumerate(ids):
            self._exact[name].append(position)
            self._loose[_loosely(name)].append(position)

    def __getitem__(self, name: str) -> list[int]:
        return self._exact.get(name) or self._loose.get(_loosely(name), [])


def _loosely(name: str) -> str:
    return re.sub(r"\s+|[.,]0+$", "", cells.unguarded(name)).casefold()


@dataclass(frozen=True)
class _Movements:
    table: Source
    movements: list[_Movement]
    link_of_row: list[str]

    def turns(self, network: Network, rows: Ints, backward: Mask, reading: Reading) -> Turns:
        """At a node that has movements, every other turn is banned. At any other node all turns are allowed."""
        nodes = _Lookup(network.ids.tolist())
        arcs = _Lookup([self.link_of_row[row] for row in rows.tolist()])
        tails = network.tails.tolist()
        heads = network.heads.tolist()
        allowed: set[Run] = set()
        listed_nodes: set[int] = set()
        misfits = []
        for row, movement in enumerate(self.movements):
            at = nodes[movement.node]
            arriving = [arc for arc in arcs[movement.inbound] if heads[arc] in at]
            leaving = [arc for arc in arcs[movement.outbound] if tails[arc] in at]
            listed_nodes.update(at)
            allowed.update((arc, next_arc) for arc in arriving for next_arc in leaving)
            if not (arriving and leaving):
                misfits.append(row)
        if len(misfits) == len(self.movements):
            raise ChoquetError(
                f"{self.table.name}: none of its movements joins two links at its node. Check the ids. {_WAY_OUT}"
            )
        banned = tuple(turn for turn in _turns_at(listed_nodes, tails, heads) if turn not in allowed)
        reading.remarks.append(
            f"Turns that are banned, since {self.table.name} lists others at their node: {len(banned):,}."
        )
        if misfits:
            reading.remarks.append(
                f"Movements whose links do not meet at their node, ignored: {len(misfits):,} "
                f"(the first is in {self.table.place(misfits[0])})."
            )
        return Turns(banned)


def _turns_at(nodes: set[int], tails: list[int], heads: list[int]) -> Iterator[Run]:
    leaving = defaultdict(list)
    for arc, tail in enumerate(tails):
        if tail in nodes:
            leaving[tail].append(arc)
    for arc, head in enumerate(heads):
        for next_arc in leaving.get(head, ()):
            yield arc, next_arc


def add_to(links: Source, path: Path, reading: Reading) -> None:
    """Give a table of links the turns of a table of movements, unless the options say to ignore those."""
    reading.extra_options.add("ignore_restrictions")
    if reading.options.ignore_restrictions:
        reading.remarks.append(f"{path.name} is ignored, so every turn is allowed (--ignore-restrictions).")
        return
    table = sheets.read(path, reading, lambda row: bool(find(row, list(_HEADINGS.values()))), must_recognise=True)
    if table is None:
        reading.remarks.append(f"{path.name} has none of the columns {', '.join(_HEADINGS)}, so no turn is banned.")
        return
    if not len(table):
        return
    table.refuse_bad_rows()
    columns = [_cells(table, heading, simple) for heading, simple in _HEADINGS.items()]
    movements = [_Movement(*row) for row in zip(*columns, strict=True)]
    links.turn_rules = _Movements(table, movements, _cells(links, "link_id", "linkid"))
    _remark_on_the_rest(table, reading)


def _cells(table: Source, heading: str, simple: str) -> list[str]:
    name = find(table.columns, [simple])
    if name is None:
        raise ChoquetError(f"{table.name} has no column {heading}, which the table of movements needs. {_WAY_OUT}")
    return table.columns[name].cells()


def _remark_on_the_rest(table: Source, reading: Reading) -> None:
    penalty = find(table.columns, ["penalty"])
    if penalty and (table.columns[penalty].numbers("point") > 0).any():
        reading.remarks.append(f"The penalties for turns in {table.name} are not applied.")
    uses = find(table.columns, ["alloweduses"])
    if uses and len(table.columns[uses].coded().texts) > 1:
        reading.remarks.append(f"All movements in {table.name} are taken, whatever their allowed uses.")
