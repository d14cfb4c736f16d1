"""From a reader's columns of text to an instance. Whatever is left out is reported."""

import math
from collections.abc import Sequence

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import numerals
from choquet_gui.core.formats.source import Reading, Source, read_line_string, simplified
from choquet_gui.core.model import geometry, values
from choquet_gui.core.model.capacity_kinds import Distortion
from choquet_gui.core.model.disutility import Power
from choquet_gui.core.model.instance import Instance, read_scenarios
from choquet_gui.core.model.network import Network, pair_keys
from choquet_gui.core.model.values import Floats, Ints


class BadRows(ChoquetError):
    """Rows that could be skipped."""

    def __init__(self, faults: Sequence[str]) -> None:
        more = f" {len(faults) - 1:,} more rows are bad too." if len(faults) > 1 else ""
        super().__init__(f"{faults[0]}{more} To import the rest, skip bad rows (--skip-bad-rows).")


def assemble(source: Source, reading: Reading, name: str) -> Instance:
    """With equal probabilities, the paper's v₁ and a quadratic w."""
    scenarios = _choose(source, reading)
    limits.check_size(len(source.nodes), len(source.tails), len(scenarios))
    costs, rows = _costs(source, scenarios, reading)
    if reading.bad_rows and not reading.options.skip_bad_rows:
        raise BadRows(reading.bad_rows)
    if not len(rows):
        raise ChoquetError(
            f"{source.name}: not one arc can be used. {next(iter(reading.bad_rows), 'Check the columns.')}"
        )
    network = _network(source, rows, costs[rows], reading)
    typical = float(np.median(network.costs[:: 1 + network.arc_count // 5000])) * math.sqrt(network.node_count)
    scale = values.plain(10.0 ** min(max(math.ceil(math.log10(typical or 1)), -99), 99))
    return Instance(network, read_scenarios(scenarios), Distortion.even(len(scenarios)), Power(2, scale), name=name)


def _choose(source: Source, reading: Reading) -> list[str]:
    reading.candidates = [
        name for name, cells in source.columns.items() if name in source.defaults or numerals.is_numeric_column(cells)
    ]
    if not reading.preview:
        columns = source.tails, source.heads, *source.columns.values()
        reading.preview = [
            ["from", "to", *source.columns],
            *map(list, zip(*(column[:50] for column in columns), strict=True)),
        ]
    known = source.aliases | {simplified(name): name for name in source.columns}
    asked = source.defaults if reading.options.scenarios is None else reading.options.scenarios
    offered = (
        f"The columns with numbers are {', '.join(reading.candidates)}."
        if reading.candidates
        else "It has no column of numbers."
    )
    for name in asked:
        if name not in source.columns and simplified(name) not in known:
            raise ChoquetError(
                f"{source.name}: there is no column {values.quote(name)} to make a scenario of. {offered}"
            )
    chosen = reading.chosen = list(
        dict.fromkeys(name if name in source.columns else known[simplified(name)] for name in asked)
    )
    if not chosen:
        raise ChoquetError(f"{source.name}: no column of costs is chosen (--scenarios). {offered}")
    if unused := [name for name in source.columns if name not in chosen]:
        reading.remarks.append(f"Columns not used as scenarios: {', '.join(unused)}.")
    return chosen


def _costs(source: Source, scenarios: Sequence[str], reading: Reading) -> tuple[Floats, Ints]:
    """All rows' costs, and the rows that make arcs."""
    columns = {name: source.columns[name] for name in scenarios}
    mark = (
        reading.options.decimal
        or source.decimal
        or numerals.decimal_mark(columns, source.semicolons, source.place, reading.tick)
    )
    costs = np.column_stack([numerals.column(cells, mark, reading.tick) for cells in columns.values()])
    faults, closed = dict(source.faults), (costs == math.inf).all(axis=1)
    for side, ends in (("from", source.tails), ("to", source.heads)):
        for row in (row for row, node in enumerate(ends) if not node.strip() and row not in faults):
            faults[row] = f"{source.place(row)}: the node that the arc runs {side} is blank. Fill it in."
    unsound = ~((costs >= 0) & (costs <= limits.MAGNITUDE))
    for row in np.flatnonzero(unsound.any(axis=1) & ~closed).tolist():
        if row not in faults:
            column = int(unsound[row].argmax())
            faults[row] = _why(source, row, scenarios[column], costs[row, column], mark)
            reading.tick()
    reading.bad_rows[:0] = [faults[row] for row in sorted(faults)]
    usable = ~closed
    usable[list(faults)] = closed[list(faults)] = False
    if closed.any():
        reading.remarks.append(f"Closed roads (infinite in every scenario) left out: {closed.sum():,}.")
    return costs + 0.0, np.flatnonzero(usable)


def _why(source: Source, row: int, scenario: str, cost: float, mark: str) -> str:
    place = source.place(row, scenario)
    if scenario in source.origins and not source.origins[scenario][1][row]:
        arc = f"{source.tails[row]} → {source.heads[row]}"
        return f"{place}: {source.origins[scenario][0]} has no row with this cost for the arc {arc}. Add one."
    if math.isnan(cost):
        return f"{place}: {numerals.why_not(source.columns[scenario][row], mark, 'cost')}"
    if cost == math.inf:
        return f"{place}: the cost is infinite, but not in every scenario. Give it a large finite cost."
    if cost < 0:
        return f"{place}: cost {cost:g} is negative. Costs must be zero or more."
    return (
        f"{place}: {values.quote(source.columns[scenario][row])} is too large. "
        f"Costs must be {limits.MAGNITUDE:g} at most."
    )


def _network(source: Source, rows: Ints, costs: Floats, reading: Reading) -> Network:
    positions = {node: at for at, node in enumerate(source.nodes)}
    ends = np.empty((len(rows), 2), dtype=np.int32)
    for begin in range(0, len(rows), 1 << 15):
        pairs = ((source.tails[row], source.heads[row]) for row in rows[begin : begin + (1 << 15)].tolist())
        ends[begin : begin + (1 << 15)] = [
            [positions.setdefault(node, len(positions)) for node in pair] for pair in pairs
        ]
        reading.tick()
    limits.check_size(nodes=len(positions))
    xy = np.array([source.nodes.get(node) or (math.nan, math.nan) for node in positions])
    placed = ~np.isnan(xy[:, 0])
    if placed.any() and not placed.all():
        reading.remarks.append(f"Nodes without coordinates, placed near their neighbours: {(~placed).sum():,}.")
    if parallel := len(ends) - len(np.unique(pair_keys(ends[:, 0], ends[:, 1]))):
        reading.remarks.append(f"Arcs that run parallel to another, all kept: {parallel:,}.")
    shapes = _shapes(source, rows, xy[ends[:, 0]], reading) if placed.any() else {}
    both = np.flatnonzero((reading.options.two_way | np.isin(rows, list(source.two_way))) & (ends[:, 0] != ends[:, 1]))
    if len(both):
        reading.remarks.append(f"Undirected edges, each made into two arcs: {len(both):,}.")
        shapes |= {len(ends) + at: shapes[arc][::-1] for at, arc in enumerate(both.tolist()) if arc in shapes}
        ends, costs = np.vstack([ends, ends[both, ::-1]]), np.vstack([costs, costs[both]])
    through = [node not in source.zones for node in positions]
    geographic = _is_geographic(xy[placed], source, reading)
    return Network.build(
        list(positions), ends[:, 0], ends[:, 1], costs, geographic, xy=xy, through=through, shapes=shapes
    )


def _shapes(source: Source, rows: Ints, tails: Floats, reading: Reading) -> dict[int, Floats]:
    shapes, unread = {}, 0
    for arc in np.flatnonzero(np.isin(rows, list(source.shapes))).tolist():
        points = read_line_string(source.shapes[int(rows[arc])])
        unread += points is None
        if points is not None and len(points) > 2:
            backwards = math.dist(points[-1], tails[arc]) < math.dist(points[0], tails[arc])
            shapes[arc] = points[-2:0:-1] if backwards else points[1:-1]
        reading.tick()
    if unread:
        reading.remarks.append(f"Arcs drawn straight because their geometry is not a line: {unread:,}.")
    return shapes


def _is_geographic(xy: Floats, source: Source, reading: Reading) -> bool:
    declared = source.geographic if reading.options.coordinates is None else reading.options.coordinates == "degrees"
    if not geometry.could_be_degrees(xy):
        if declared and len(xy):
            reading.remarks.append(
                "The coordinates are out of range for longitude and latitude, so they are drawn as they are."
            )
        return False
    if declared is not None:
        return declared
    # A city is a small patch of the globe, far from (0, 0), and does not lie on whole degrees.
    extent = float(np.ptp(xy, axis=0).max())
    guessed = bool(0 < extent < 5 and abs(xy).min(axis=0).max() > 5 * extent + 5 and (xy != xy.round(1)).any())
    if guessed:
        reading.remarks.append(
            "The coordinates are taken for longitude and latitude. If they are not, say so (--coordinates)."
        )
    return guessed
