"""What a new arc costs, where the other arcs tell little."""

import math
from dataclasses import replace

import numpy as np
import pytest

from choquet_gui.core.model import editing
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network, objects

CLOSED = math.inf


@pytest.mark.parametrize(
    ("costs", "easts", "cost"),
    [
        pytest.param([CLOSED, CLOSED, 30], [0, 10, 20, 30], 90, id="most are closed"),
        pytest.param([CLOSED, CLOSED, CLOSED], [0, 10, 20, 30], 30, id="all are closed"),
        pytest.param([CLOSED, CLOSED, CLOSED], [0, 10, 20, 0], 0, id="the new arc has no length"),
        pytest.param([20, 20, 20], [0, 10, 20, math.nan], 20, id="its head has no place"),
    ],
)
def test_a_new_arc_goes_by_the_open_arcs_that_have_a_length(costs, easts, cost):
    xy = np.column_stack([easts, np.zeros(4)]).astype(float)
    network = Network.build(objects(list("abcd")), np.arange(3), np.arange(1, 4), np.array([costs], float).T, xy=xy)
    instance = Instance.empty()
    network = replace(network, costs=np.tile(network.costs, len(instance.scenarios)))
    instance = replace(instance, network=network)
    added, _ = editing.add_arcs(instance, [0], [3]).apply(instance)
    assert set(added.network.costs[-1]) == {cost}
