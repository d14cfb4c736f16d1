"""Undo and redo, after random edits of every kind."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from choquet_gui import core
from choquet_gui.core.analysis import layout
from choquet_gui.core.model import editing, edits, scenarios
from choquet_gui.core.model.edits import SetFields
from choquet_gui.widgets.state.document import Document
from tests.support import CAPACITY_KINDS, random_document


def random_edit(instance, random):
    network = instance.network
    if not network.node_count:
        return editing.add_node(instance, np.zeros(2))
    nodes = np.flatnonzero(random.random(network.node_count) < 0.2)
    arcs = np.flatnonzero(random.random(network.arc_count) < 0.2)
    node, other = random.integers(network.node_count, size=2).tolist()
    scenario = int(random.integers(len(instance.scenarios)))
    point = random.uniform(-99, 99, 2)
    choices = [
        lambda: editing.add_node(instance, point),
        lambda: editing.add_arcs(instance, [node], [other]),
        lambda: edits.Remove(nodes, arcs),
        lambda: editing.move_nodes(instance, nodes, network.xy[nodes] + point),
        lambda: editing.rename_node(instance, node, f"n{other}"),
        lambda: editing.reverse_arcs(instance, arcs),
        lambda: editing.add_opposites(instance, arcs),
        lambda: SetFields(goals=tuple(set(instance.goals) ^ {node})),
        lambda: edits.SetFields(start=node),
        lambda: edits.SetCells("through", nodes, False),
        lambda: editing.paint(instance, arcs, np.array([scenario]), str(random.choice(list(editing.PAINTS))), point[0]),
        lambda: scenarios.add_blank(instance),
        lambda: scenarios.duplicate(instance, scenario),
        lambda: scenarios.remove(instance, [scenario]),
        lambda: scenarios.hold_out(instance, [scenario]),
        lambda: scenarios.bring_back(instance),
        lambda: scenarios.rename(instance, scenario, f"s{node}"),
        lambda: editing.paste(instance, editing.excerpt(instance, nodes, arcs), point),
        lambda: edits.SetFields(capacity=core.Capacity.kinds[random.choice(CAPACITY_KINDS)].like(instance.capacity)),
    ]
    return choices[random.integers(len(choices))]()


@given(st.integers(0, 2**32))
def test_undoing_all_gives_the_first_document_and_redoing_all_the_last(qapp, seed):
    first = random_document(seed)
    random = np.random.default_rng(seed)
    document = Document()
    for arc in first["arcs"][::2]:
        arc |= {"shape": [[1, 2], [3, 4]], "street": arc["to"]}
    document.replace(layout.placed(core.Instance.from_dict(first)))
    states = [document.instance.to_dict()]
    for _ in range(20):
        if document.perform("Edit", lambda instance: random_edit(instance, random)):
            states.append(document.instance.to_dict())
    assert len(states) > 5
    assert core.Instance.from_dict(states[-1]).to_dict() == states[-1]
    for state in reversed(states[:-1]):
        document.undo_stack.undo()
        assert document.instance.to_dict() == state
    for state in states[1:]:
        document.undo_stack.redo()
        assert document.instance.to_dict() == state
