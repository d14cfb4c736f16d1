"""From a reader's columns to an instance. Whatever is left out is reported."""

import math
import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells
from choquet_gui.core.formats.reading import OSM_CREDIT, Reading, Role
from choquet_gui.core.formats.tabular import (
    columns,
    conventions,
    costs,
    delay_marks,
    ends,
    long_tables,
    places,
    structure,
)
from choquet_gui.core.formats.tabular.arcs import Arcs, Judge
from choquet_gui.core.formats.tabular.columns import Kind
from choquet_gui.core.formats.tabular.costs import Plan
from choquet_gui.core.formats.tabular.ends import Ends
from choquet_gui.core.formats.tabular.roles import PLACES, Guess
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import geometry, towns, values
from choquet_gui.core.model.capacity_odds import Distortion
from choquet_gui.core.model.disutility import Power
from choquet_gui.core.model.edits import Remove
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.instance_fields import read_scenarios
from choquet_gui.core.model.network import Network, objects, pair_keys

_PREVIEWED = 50


def assemble(source: Source, reading: Reading, name: str) -> Instance:
    """With equal probabilities, the paper's v₁ and a quadratic w. The source is left as it is."""
    shown = (column.cells(_PREVIEWED) for column in source.columns.values())
    reading.preview = [list(source.columns), *map(list, zip(*shown, strict=True))]
    guess = Guess(source, reading)
    structure.find_ends(guess)
    nodes = _ends(guess)
    plan = costs.plan(guess, nodes.tails, nodes.heads)
    lines = places.lines(guess)
    xy = places.of_nodes(guess, nodes, lines)
    nodes = places.as_drawn(guess, nodes, lines, xy)
    limits.check_size(0, len(source), len(plan.costs))
    judge = Judge(guess, plan, nodes)
    arcs = judge.without_closed(long_tables.widened(judge, judge.arcs()) if plan.keys else judge.arcs())
    reading.bad_rows[:0] = [judge.faults[row] for row in sorted(judge.faults)]
    if reading.bad_rows and not reading.options.skip_bad_rows:
        raise _bad_rows(judge)
    if not len(arcs.rows):
        raise ChoquetError(
            f"{source.name}: not one arc can be used. {next(iter(reading.bad_rows), 'Check the columns.')}"
        )
    limits.check_size(0, *arcs.costs.shape)
    columns.release_memory()
    network = _network(guess, nodes, arcs, lines, xy)
    columns.release_memory()
    network = _in_one_piece(network, reading)
    if source.centres:
        network = towns.attach(network, source.centres)
    sample = network.costs[:: 1 + network.costs.size // 20_000]
    typical = float(np.median(np.append(sample[sample < math.inf], [] if sample.min() < math.inf else 0))) * math.sqrt(
        network.node_count
    )
    scale = values.plain(10.0 ** min(max(math.ceil(math.log10(typical or 1)), -99), 99))
    beliefs = Distortion.even(len(arcs.scenarios)), Power(2, scale)
    credit = source.credit or OSM_CREDIT * (reading.tool == "OSMnx")
    more: dict[str, Any] = {"name": name, "unit": _unit(guess, plan), "extras": {"credit": credit} if credit else {}}
    return Instance(network, read_scenarios(list(arcs.scenarios)), *beliefs, **more)


def _ends(guess: Guess) -> Ends:
    """Without ids, a node is named after its coordinates."""
    found = []
    for role, axes in ((Role.FROM, PLACES[:2]), (Role.TO, PLACES[2:])):
        names = guess.all_of(role) or [name for axis in axes for name in guess.all_of(axis)]
        found.append(columns.joined([guess.source.columns[name] for name in names]))
    return ends.number(found[0], found[1], guess.source, guess.reading)


def _bad_rows(judge: Judge) -> ChoquetError:
    faults, reading = judge.reading.bad_rows, judge.reading
    advice = [faults[0], *[f"{len(faults) - 1:,} more rows are bad too."] * (len(faults) > 1)]
    unsure = [
        name
        for name in judge.blamed
        if name in judge.plan.guessed or (reading.roles[name] is Role.DIRECTION and name not in reading.options.roles)
    ]
    if unsure:
        name = max(unsure, key=judge.blamed.__getitem__)
        advice.append(
            f"The column '{name}' may not be a {reading.roles[name]} at all; if so, "
            f"leave it out (--role {name}=unused)."
        )
    if len(faults) <= max(len(judge.source) / 50, min(5, len(judge.source) / 2)):
        advice.append("To import the rest, skip bad rows (--skip-bad-rows).")
    return ChoquetError(" ".join(advice))


def _unit(guess: Guess, plan: Plan) -> str:
    found = set()
    for scenario, name, _ in plan.costs:
        column = guess.source.columns[name]
        of_tool = conventions.TOOL_UNITS.get(guess.reading.tool, {}).get(conventions.simplified(scenario))
        found.add(
            "s"
            if column.kind is Kind.DURATIONS
            else guess.source.units.get(name) or of_tool or conventions.unit_of(scenario)
        )
        if column.kind is Kind.DURATIONS and column.matches(r"\d+:\d\d").any():
            guess.reading.remarks.append(f"In '{name}', a duration such as 1:30 is read as minutes and seconds.")
    return found.pop() if len(found) == 1 else ""


def _network(guess: Guess, nodes: Ends, arcs: Arcs, lines: Any, xy: values.Floats) -> Network:
    source, reading, rows = guess.source, guess.reading, arcs.rows
    tails, heads = (
        np.where(arcs.backward, b[rows], a[rows]) for a, b in ((nodes.tails, nodes.heads), (nodes.heads, nodes.tails))
    )
    # The source's own nodes first, and then the others as the arcs meet them.
    met = np.concatenate([nodes.listed, np.column_stack([tails, heads]).ravel()])
    first = np.full(len(nodes.ids), len(met), dtype=np.int64)
    first[met[::-1]] = np.arange(len(met))[::-1]
    order = np.argsort(first)[: np.count_nonzero(first < len(met))]
    number = np.zeros(len(first), dtype=np.int32)
    number[order] = np.arange(len(order))
    ids, xy = objects(nodes.ids)[order], xy[order]
    tails, heads, placed = number[tails], number[heads], ~np.isnan(xy[:, 0])
    if placed.any() and not placed.all():
        reading.remarks.append(f"Nodes without coordinates, placed near their neighbours: {(~placed).sum():,}.")
    if not source.credit and (parallel := int(np.count_nonzero(np.diff(np.sort(pair_keys(tails, heads))) == 0))):
        reading.remarks.append(f"Arcs that run parallel to another, all kept: {parallel:,}.")
    alone = np.flatnonzero(np.bincount(np.append(tails, heads), minlength=len(ids)) == 0)
    if source.nodes.table and len(alone):
        reading.remarks.append(
            f"Nodes of {source.nodes.table} that lie on no arc, such as '{ids[alone[0]]}', all kept: {len(alone):,}."
        )
    extras = delay_marks.restored(_extras(guess, rows), source, rows, arcs.scenarios, reading)
    more: dict[str, Any] = {"xy": xy, "through": np.ones(len(ids), dtype=bool), "arc_extras": extras}
    if source.nodes.zones:
        more["through"][number[nodes.listed]] = [node not in source.nodes.zones for node in source.nodes.ids]
    if lines is not None and placed.any():
        more["shapes"] = {
            arc: line[1:-1]
            if source.oriented and not arcs.backward[arc]
            else places.between(line, xy[tails[arc]], xy[heads[arc]], arcs.backward[arc])
            for arc, line in enumerate(lines[rows])
            if line is not None and len(line) > 2
        }
    once = Counter(source.nodes.labels.values())
    reading.aliases |= {label: node for node, label in source.nodes.labels.items() if once[label] == 1}
    return Network.build(ids, tails, heads, arcs.costs, places.are_degrees(xy[placed], guess), **more)


def _extras(guess: Guess, rows: values.Ints) -> Any:
    """The street's name and, on a map, its class, its way in OpenStreetMap and whether it is a bridge."""
    source = guess.source
    if source.extras is not None:
        return source.extras[rows]
    names = {"name": guess.of(Role.NAME)}
    if guess.of(Role.SHAPE) or source.shapes is not None or guess.tool:
        spellings = {"road": conventions.ROAD_CLASS, "osm_way": conventions.WAY_ID, "bridge": ["bridge", "isbridge"]}
        names |= {
            field: conventions.find(guess.all_of(Role.UNUSED) + guess.all_of(Role.ID), known)
            for field, known in spellings.items()
        }
    found = {field: source.columns[name].coded() for field, name in names.items() if name}
    if not found:
        return None
    read = {field: [_extra(field, cell) for cell in texts] for field, (_, texts) in found.items()}
    # Arcs that are alike share one dictionary.
    kinds, kind = np.unique(np.column_stack([codes[rows] for codes, _ in found.values()]), axis=0, return_inverse=True)
    records = ({field: read[field][at] for field, at in zip(found, one, strict=True)} for one in kinds.tolist())
    return objects([{field: value for field, value in one.items() if value} or None for one in records])[kind.ravel()]


def _extra(field: str, cell: str) -> Any:
    """OSMnx writes a list where it has merged ways."""
    if columns.is_missing(cell):
        return None
    if field == "osm_way":
        ways = list(map(int, re.findall(r"(?<![.\d])\d{1,18}", cell)))
        return ways[0] if len(ways) == 1 else ways
    if field == "bridge":
        return cell.casefold() not in ("no", "false", "f", "0", "n")
    listed = re.match(r"""\[(['"])(.+?)\1[,\]]""", cell)
    return listed[2] if listed else cells.unguarded(cell)


def _in_one_piece(network: Network, reading: Reading) -> Network:
    """Say how many pieces there are, and keep the largest if that is asked for."""
    piece = geometry.pieces(network)
    count, strays = int(piece[network.tails].max()) + 1, np.flatnonzero(piece[network.tails])
    if count == 1:
        return network
    reading.offers |= {"largest"}
    said = (
        f"The network is in {count:,} pieces that no arc joins; "
        f"{len(strays):,} of its {network.arc_count:,} arcs lie outside the largest."
    )
    if not reading.options.largest:
        reading.strays = strays.tolist()
        reading.remarks.append(f"{said} They can be left out (--largest).")
        return network
    reading.remarks.append(f"{said} They are left out.")
    return Remove(np.flatnonzero(piece), strays).apply(replace(Instance.empty(), network=network))[0].network
