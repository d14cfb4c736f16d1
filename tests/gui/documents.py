"""Documents of the kinds that the window treats differently, made without real data."""

from dataclasses import replace

from choquet_gui import core
from choquet_gui.core.formats.instance_json import Opened


def adopt(user, instance):
    """Make an instance the document, and wait until the window shows it."""
    user.window.files.adopt(Opened(instance))
    user.settle()
    user.lay_out()


def city(scenarios=("travel_time", "small flood", "great flood")):
    """A grid on the globe, too large to be drawn by hand. Its first scenario is named as importers name it."""
    grid = core.generate("grid", 15, scenarios=len(scenarios))
    network = replace(grid.network, xy=grid.network.xy / 1e5 + (10, 50), geographic=True)
    return replace(grid, network=network, scenarios=tuple(scenarios), unit="s")


def measured_hours():
    """A city with too many scenarios for a control each."""
    return city([f"hour {hour}" for hour in range(72)])
