"""From a reader's columns to an instance. Whatever is left out is reported."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import OSM_CREDIT, Reading, Role
from choquet_gui.core.formats.tabular import columns, conventions, costs, ends, extras, long_tables, places, structure
from choquet_gui.core.formats.tabular.arcs import Arcs, Judge
from choquet_gui.core.formats.tabular.columns import Column, Kind, Mask
from choquet_gui.core.formats.tabular.costs import Cost, Plan
from choquet_gui.core.formats.tabular.ends import Ends
from choquet_gui.core.formats.tabular.roles import Guess
from choquet_gui.core.formats.tabular.source import Nodes, Source
from choquet_gui.core.model import geometry, towns, values
from choquet_gui.core.model.capacity_odds import Distortion
from choquet_gui.core.model.disutility import Power
from choquet_gui.core.model.edits import Remove
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.instance_fields import read_scenarios
from choquet_gui.core.model.network import Network, Objects, objects, pair_keys
from choquet_gui.core.model.values import Floats, Ints

_PREVIEWED_ROWS = 50
_SAMPLED_COSTS = 20_000


def assemble(source: Source, reading: Reading, name: str) -> Instance:
    """An instance with equal probabilities, the paper's v₁ and a quadratic w. The source is left as it is."""
    reading.preview = _preview(source)
    guess = Guess(source, reading)
    structure.find_ends(guess)
    row_ends = _number_nodes(guess)
    plan = costs.plan(guess, row_ends.tails, row_ends.heads)

    lines = places.read_lines(guess)
    xy = places.of_nodes(guess, row_ends, lines)
    row_ends = places.as_drawn(guess, row_ends, lines, xy)

    arcs = _sound_arcs(guess, plan, row_ends)
    columns.release_memory()
    network = _network(guess, row_ends, arcs, lines, xy)
    if source.turn_rules:
        network = replace(network, turns=source.turn_rules.turns(network, arcs.rows, arcs.backward, reading))
    columns.release_memory()
    network = _with_pieces_settled(network, reading)
    if source.centres:
        network = towns.attach(network, source.centres)
    return _instance(guess, plan, network, list(arcs.scenarios), name)


def _preview(source: Source) -> list[list[str]]:
    first_cells = [column.cells(_PREVIEWED_ROWS) for column in source.columns.values()]
    rows = [list(row) for row in zip(*first_cells, strict=True)]
    return [list(source.columns), *rows]


def _number_nodes(guess: Guess) -> Ends:
    tails = _node_ids(guess, Role.FROM, Role.FROM_X, Role.FROM_Y)
    heads = _node_ids(guess, Role.TO, Role.TO_X, Role.TO_Y)
    return ends.number(tails, heads, guess.source, guess.reading)


def _node_ids(guess: Guess, end: Role, x: Role, y: Role) -> Column:
    """The ids of one end of the rows. Without a column of ids, a node is named after its coordinates."""
    names = guess.columns_with(end) or guess.columns_with(x) + guess.columns_with(y)
    return columns.joined([guess.source.columns[name] for name in names])


def _sound_arcs(guess: Guess, plan: Plan, row_ends: Ends) -> Arcs:
    """The arcs of the sound rows. A bad row is an error, unless the user asks to skip those."""
    reading = guess.reading
    limits.check_size(arcs=len(guess.source), scenarios=len(plan.costs))
    judge = Judge(guess, plan, row_ends)
    arcs = judge.arcs()
    if plan.keys:
        arcs = long_tables.widened(judge, arcs)
    arcs = judge.without_absent(arcs)

    # The arcs' own faults go before those of a node table, which was read earlier.
    reading.bad_rows[:0] = [judge.faults[row] for row in sorted(judge.faults)]
    if reading.bad_rows and not reading.options.skip_bad_rows:
        raise _bad_rows(judge)
    if not len(arcs.rows):
        cause = reading.bad_rows[0] if reading.bad_rows else "Check the columns."
        raise ChoquetError(f"{guess.source.name}: not one arc can be used. {cause}")
    limits.check_size(arcs=len(arcs.rows), scenarios=len(arcs.scenarios))
    return arcs


def _bad_rows(judge: Judge) -> ChoquetError:
    faults = judge.reading.bad_rows
    sentences = [faults[0]]
    if len(faults) > 1:
        sentences.append(f"{len(faults) - 1:,} more rows are bad too.")
    if name := _likely_wrong_guess(judge):
        role = judge.reading.roles[name]
        sentences.append(f"The column '{name}' may not be a {role} at all; if so, leave it out (--role {name}=unused).")
    # Skipping is advised for one row in fifty or, in a small table, for up to five rows and half the table.
    row_count = len(judge.source)
    if len(faults) <= max(row_count / 50, min(5, row_count / 2)):
        sentences.append("To import the rest, skip bad rows (--skip-bad-rows).")
    return ChoquetError(" ".join(sentences))


def _likely_wrong_guess(judge: Judge) -> str | None:
    """Of the columns whose roles were guessed, the one with the most bad cells."""
    reading = judge.reading
    for name, _ in judge.blamed.most_common():
        is_guessed_direction = reading.roles[name] is Role.DIRECTION and name not in reading.options.roles
        if name in judge.plan.guessed or is_guessed_direction:
            return name
    return None


def _network(guess: Guess, row_ends: Ends, arcs: Arcs, lines: Objects | None, xy: Floats) -> Network:
    source = guess.source
    arc_ends, xy = _on_used_nodes(row_ends, arcs, xy)
    placed = ~np.isnan(xy[:, 0])
    _remark_on_network(guess, arc_ends, placed)
    guess.reading.aliases |= _unique_labels(source.nodes)

    through = np.ones(len(xy), dtype=bool)
    if source.nodes.zones:
        through[arc_ends.listed] = [node not in source.nodes.zones for node in source.nodes.ids]
    arc_extras = extras.of_arcs(guess, arcs)
    shapes = None
    if lines is not None and placed.any():
        shapes = _shapes(lines[arcs.rows], arc_ends, arcs.backward, xy, oriented=source.oriented)
    return Network.build(
        objects(arc_ends.ids),
        arc_ends.tails,
        arc_ends.heads,
        arcs.costs,
        geographic=places.are_degrees(xy[placed], guess),
        xy=xy,
        through=through,
        arc_extras=arc_extras,
        shapes=shapes,
    )


def _on_used_nodes(row_ends: Ends, arcs: Arcs, xy: Floats) -> tuple[Ends, Floats]:
    """The arcs' ends and the nodes' places, numbered anew without the nodes that only rows left out had."""
    rows = arcs.rows
    tails = np.where(arcs.backward, row_ends.heads[rows], row_ends.tails[rows])
    heads = np.where(arcs.backward, row_ends.tails[rows], row_ends.heads[rows])
    # The source's own nodes come first, and then the others as the arcs meet them.
    visits = np.concatenate([row_ends.listed, np.column_stack([tails, heads]).ravel()])
    order = _in_order_of_visit(visits, len(row_ends.ids))
    renumbered = np.zeros(len(row_ends.ids), dtype=np.int32)
    renumbered[order] = np.arange(len(order))
    ids = objects(row_ends.ids)[order].tolist()
    return Ends(ids, renumbered[tails], renumbered[heads], renumbered[row_ends.listed]), xy[order]


def _in_order_of_visit(visits: Ints, node_count: int) -> Ints:
    never = len(visits)
    first_visit = np.full(node_count, never, dtype=np.int64)
    # The last write to a node stays, so the visits are written backwards.
    first_visit[visits[::-1]] = np.arange(len(visits))[::-1]
    visited_count = np.count_nonzero(first_visit < never)
    return np.argsort(first_visit)[:visited_count]


def _remark_on_network(guess: Guess, arc_ends: Ends, placed: Mask) -> None:
    source = guess.source
    remarks = guess.reading.remarks
    if placed.any() and not placed.all():
        remarks.append(f"Nodes without coordinates, placed near their neighbours: {(~placed).sum():,}.")
    # Only maps carry a credit, and on a map parallel arcs are nothing to remark on.
    if not source.credit:
        pairs = np.sort(pair_keys(arc_ends.tails, arc_ends.heads))
        if parallel := np.count_nonzero(np.diff(pairs) == 0):
            remarks.append(f"Arcs that run parallel to another, all kept: {parallel:,}.")
    if source.nodes.table:
        degrees = np.bincount(np.append(arc_ends.tails, arc_ends.heads), minlength=len(arc_ends.ids))
        isolated = np.flatnonzero(degrees == 0)
        if len(isolated):
            remarks.append(
                f"Nodes of {source.nodes.table} that lie on no arc, such as '{arc_ends.ids[isolated[0]]}', "
                f"all kept: {len(isolated):,}."
            )


def _unique_labels(nodes: Nodes) -> dict[str, str]:
    """The id for each label that only one node has."""
    counts = Counter(nodes.labels.values())
    return {label: node for node, label in nodes.labels.items() if counts[label] == 1}


def _shapes(lines: Objects, arc_ends: Ends, backward: Mask, xy: Floats, *, oriented: bool) -> dict[int, Floats]:
    """The points between the ends of each arc that is not straight."""
    shapes = {}
    for arc, line in enumerate(lines):
        if line is None or len(line) <= 2:
            continue
        if oriented and not backward[arc]:
            shapes[arc] = line[1:-1]
        else:
            tail, head = xy[arc_ends.tails[arc]], xy[arc_ends.heads[arc]]
            shapes[arc] = places.between(line, tail, head, backward=backward[arc])
    return shapes


def _with_pieces_settled(network: Network, reading: Reading) -> Network:
    """Say how many pieces the network is in, and keep only the largest if that is asked for."""
    piece_of_node = geometry.component_ranks(network)
    piece_of_arc = piece_of_node[network.tails]
    count = int(piece_of_arc.max()) + 1
    if count == 1:
        return network
    # Piece 0 is the largest.
    strays = np.flatnonzero(piece_of_arc)
    reading.extra_options |= {"largest"}
    finding = (
        f"The network is in {count:,} pieces that no arc joins; "
        f"{len(strays):,} of its {network.arc_count:,} arcs lie outside the largest."
    )
    if not reading.options.largest:
        reading.strays = strays.tolist()
        reading.remarks.append(f"{finding} They can be left out (--largest).")
        return network
    reading.remarks.append(f"{finding} They are left out.")
    removal = Remove(np.flatnonzero(piece_of_node), strays)
    largest, _ = removal.apply(replace(Instance.empty(), network=network))
    return largest.network


def _instance(guess: Guess, plan: Plan, network: Network, scenarios: list[str], name: str) -> Instance:
    credit = guess.source.credit
    if not credit and guess.reading.tool == "OSMnx":
        credit = OSM_CREDIT
    unit = _common_unit(guess, plan)
    return Instance(
        network,
        read_scenarios(scenarios),
        Distortion.even(len(scenarios)),
        Power(2, _scale(network)),
        name=name,
        unit=unit,
        extras={"credit": credit} if credit else {},
    )


def _scale(network: Network) -> float:
    """The disutility's scale: a typical route's cost, rounded up to a power of ten.

    A typical route is taken to have √n arcs of the median cost, in a network of n nodes.
    """
    step = 1 + network.costs.size // _SAMPLED_COSTS
    sample = network.costs[::step]
    finite = sample[sample < math.inf]
    arc_cost = float(np.median(finite)) if len(finite) else 0.0
    route_cost = arc_cost * math.sqrt(network.node_count)
    exponent = math.ceil(math.log10(route_cost or 1))
    return values.plain(10.0 ** min(max(exponent, -99), 99))


def _common_unit(guess: Guess, plan: Plan) -> str:
    """The unit of the costs if they all have the same, or else the empty string."""
    units = {_unit(guess, cost) for cost in plan.costs}
    for cost in plan.costs:
        column = guess.source.columns[cost.column]
        if column.kind is Kind.DURATIONS and column.matches(r"\d+:\d\d").any():
            guess.reading.remarks.append(f"In '{cost.column}', a duration such as 1:30 is read as minutes and seconds.")
    return units.pop() if len(units) == 1 else ""


def _unit(guess: Guess, cost: Cost) -> str:
    if guess.kind(cost.column) is Kind.DURATIONS:
        return "s"
    if guess.reading.tool == "osm2po" and _is_km_over_kmh(guess, cost.column):
        return "h"
    tool_units = conventions.TOOL_UNITS.get(guess.reading.tool, {})
    return (
        guess.source.units.get(cost.column)
        or tool_units.get(conventions.simplified(cost.scenario))
        or conventions.unit_of(cost.scenario)
    )


def _is_km_over_kmh(guess: Guess, name: str) -> bool:
    """Whether a column holds the hours that osm2po writes. People often put costs of their own in their place."""
    km_name, kmh_name = guess.lookup("km"), guess.lookup("kmh")
    if km_name is None or kmh_name is None:
        return False
    km, kmh, costs = (guess.source.columns[column].numbers() for column in (km_name, kmh_name, name))
    with np.errstate(all="ignore"):
        return bool(np.isclose(costs * kmh, km, rtol=0.02).mean() > 0.5)
