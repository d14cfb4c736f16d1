"""The dialogs that make seeded random instances and scenarios."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QDoubleSpinBox, QSpinBox, QWidget

from choquet_gui.core import generators, limits
from choquet_gui.core.analysis.disruptions import disruptions
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.core.model import scenarios
from choquet_gui.core.model.edits import Edit
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.widgets.common import controls, dialogs, layouts
from choquet_gui.widgets.shell.documents import Documents
from choquet_gui.widgets.state.titles import scenario_tips
from choquet_gui.widgets.state.workspace import Workspace

_LARGEST_SEED = 999_999


def _scenario_count(most: int) -> QSpinBox:
    return controls.whole_number("Number of scenarios", low=1, high=most, value=3)


def _seed(help_text: str = "") -> QSpinBox:
    return controls.whole_number("Seed", low=0, high=_LARGEST_SEED, value=0, help_text=help_text)


def add_disruptions(window: QWidget, workspace: Workspace) -> None:
    """Ask how, and add scenarios that each slow a random district."""
    document = workspace.document
    base = controls.Choice("Start from", dict(enumerate(scenario_titles(document.instance))))
    base.explain(dict(enumerate(scenario_tips(document.instance))))
    count = _scenario_count(most=limits.SCENARIOS - 1)
    factor = controls.named(QDoubleSpinBox(minimum=1, maximum=100, value=4, decimals=1, suffix=" times"), "Slowdown")
    share = controls.whole_number("Share of the arcs", low=1, high=100, value=20)
    share.setSuffix(" %")
    seed = _seed("The same seed gives the same disruptions")
    fields = {
        "Start from": base,
        "Scenarios to add": count,
        "Cost at the centre": factor,
        "Arcs affected": share,
        "Seed": seed,
    }
    content = layouts.column(
        controls.Text("Each new scenario slows one district, chosen at random."), layouts.form(fields)
    )

    def build(instance: Instance) -> Edit:
        limits.check_size(0, instance.network.arc_count, len(instance.scenarios) + count.value())
        costs = disruptions(instance, base.key, count.value(), factor.value(), share.value() / 100, seed.value())
        names = [f"disruption {number}" for number in range(1, count.value() + 1)]
        is_open = costs < np.inf
        return scenarios.add(instance, names, np.where(is_open, costs.clip(0, limits.MAGNITUDE), costs))

    if not dialogs.run(dialogs.form_dialog(window, "Add random disruptions", content, "Add")):
        return
    if document.perform("Add disruptions", build):
        workspace.set_display(colouring="spread", scenario=None)


def generate(window: QWidget, files: Documents) -> None:
    """Ask what kind, and make a random instance the document."""
    size = controls.whole_number(
        "Size",
        low=2,
        high=1_000_000,
        value=generators.USUAL_SIZES["roads"],
        help_text="The side of a grid, or else the number of nodes",
    )
    kind = controls.Choice("Kind of network", generators.KINDS, lambda key: size.setValue(generators.USUAL_SIZES[key]))
    kind.show_key("roads")
    count = _scenario_count(most=limits.SCENARIOS)
    capacity = controls.Choice("Capacity", generators.CAPACITIES)
    seed = _seed()
    fields = {"Kind": kind, "Nodes, or side of a grid": size, "Scenarios": count, "Capacity": capacity, "Seed": seed}
    if not dialogs.run(dialogs.form_dialog(window, "Generate an instance", layouts.form(fields), "Generate")):
        return
    # The controls are read here, since a worker may not touch them.
    make_instance = partial(
        generators.generate, kind.key, size.value(), scenarios=count.value(), seed=seed.value(), capacity=capacity.key
    )
    files.load("Generating", lambda _: Opened(make_instance()), files.adopt)
