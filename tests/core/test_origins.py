"""The quick ways to each scenario's least cost agree with SciPy's Dijkstra in every bit."""

from dataclasses import replace

import numpy as np
import pytest

from choquet_gui import core
from choquet_gui.core.model import measures
from choquet_gui.core.model.measures import Measure
from choquet_gui.core.search import neighbourhood, origins
from tests.core import walks


def uneven_town(seed):
    """A town under regret, whose costs round differently in each order of adding."""
    town = core.Instance.from_dict(walks.random_town(seed, columns=6, rows=5))
    costs = town.network.costs * np.random.default_rng(seed).lognormal(size=town.network.costs.shape)
    return replace(town, network=replace(town.network, costs=costs), measure=Measure("regret"))


@pytest.mark.parametrize(
    "settings",
    [
        [(origins, "_FEWEST_SWEPT", 1)],
        [(neighbourhood, name, 0) for name in ("FEWEST_NODES", "FEWEST_NODES_WITH_TURNS")],
    ],
    ids=["sweeps", "neighbourhoods"],
)
def test_the_origins_are_those_of_dijkstra(settings, monkeypatch):
    for setting in settings:
        monkeypatch.setattr(*setting)
    for seed in range(60):
        town = uneven_town(seed)
        expected = np.nan_to_num(measures.least_costs(town.network, town.start, town.goals), posinf=0)
        pinned = origins.pinned(town, neighbourhood.ends_of(town))
        assert pinned.measure.origins.tolist() == expected.tolist(), seed
