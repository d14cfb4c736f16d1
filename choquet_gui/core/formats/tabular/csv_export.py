"""Writing a network as a CSV table of arcs and one of nodes, which an import reads back as the same network."""

from pathlib import Path

import numpy as np

from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells, wkt
from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.core.formats.tabular import conventions, costs, delay_marks, node_tables, structure
from choquet_gui.core.formats.tabular.columns import Column
from choquet_gui.core.formats.tabular.costs import Cost
from choquet_gui.core.formats.tabular.roles import Guess
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network


def files_for(instance: Instance, path: Path) -> list[Path]:
    """The files that :func:`write` makes."""
    return [path, node_tables.path_beside(path)]


def write(instance: Instance, path: Path, tick: Tick = no_tick) -> None:
    """Write an arc table, and beside it the node table that an import looks for."""
    _write_arcs(instance, path, tick)
    _write_nodes(instance.network, node_tables.path_beside(path), tick)


def _write_arcs(instance: Instance, path: Path, tick: Tick) -> None:
    network = instance.network
    tails = network.ids[network.tails]
    heads = network.ids[network.heads]
    attributes = _attributes(network)
    others = {"from": Column.of(tails), "to": Column.of(heads)}
    others |= {name: Column.of(texts) for name, texts in attributes.items()}

    headings = list(instance.scenarios)
    if not _reads_back(instance, others):
        headings = [conventions.COST_PREFIX + name for name in headings]
    rows = (
        [tail, head, *arc_costs.tolist(), *texts]
        for tail, head, arc_costs, *texts in zip(tails, heads, network.costs, *attributes.values(), strict=True)
    )
    cells.write_csv(path, ["from", "to", *headings, *attributes], rows, tick)


def _attributes(network: Network) -> dict[str, list[str]]:
    """The columns that follow the costs. Each is written only if some arc needs it."""
    attributes = {}
    streets = [name if isinstance(name, str) else "" for name in network.arc_field("name")]
    if any(streets):
        attributes["name"] = streets
    if any(shape is not None for shape in network.shapes):
        shapes = map(network.full_shape, range(network.arc_count))
        attributes["geometry"] = ["" if shape is None else wkt.line_string(shape) for shape in shapes]
    marks = delay_marks.cells(network)
    if any(marks):
        attributes[delay_marks.COLUMN] = marks
    return attributes


def _reads_back(instance: Instance, others: dict[str, Column]) -> bool:
    """Whether an import would take the scenarios for the costs under their own names, beside these other columns."""
    if others.keys() & set(instance.scenarios):
        return False
    network = instance.network
    columns = dict(others)
    for name, scenario_costs in zip(instance.scenarios, network.costs.T, strict=True):
        columns[name] = Column.of_numbers(scenario_costs)
    source = Source("", np.arange(network.arc_count), columns, roles={"from": Role.FROM, "to": Role.TO})
    try:
        guess = Guess(source, Reading())
        structure.find_ends(guess)
        plan = costs.plan(guess, network.tails, network.heads)
    except ChoquetError:
        return False
    return not plan.keys and plan.costs == [Cost(name, name, opposite=None) for name in instance.scenarios]


def _write_nodes(network: Network, path: Path, tick: Tick) -> None:
    axes = ["lon", "lat"] if network.geographic else ["x", "y"]
    rows = (
        [name, *xy.tolist(), str(through).lower()]
        for name, xy, through in zip(network.ids, network.xy, network.through, strict=True)
    )
    cells.write_csv(path, ["id", *axes, "through"], rows, tick)
