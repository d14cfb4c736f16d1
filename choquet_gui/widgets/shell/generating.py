"""The dialogs that make seeded random instances and scenarios."""

import numpy as np
from PySide6.QtWidgets import QDoubleSpinBox, QWidget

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


def add_disruptions(window: QWidget, workspace: Workspace) -> None:
    document = workspace.document
    base = controls.Choice("Start from", dict(enumerate(scenario_titles(document.instance))))
    base.explain(dict(enumerate(scenario_tips(document.instance))))
    count = controls.whole_number("Number of scenarios", 1, limits.SCENARIOS - 1, 3)
    factor = controls.named(QDoubleSpinBox(minimum=1, maximum=100, value=4, decimals=1, suffix=" times"), "Slowdown")
    share = controls.whole_number("Share of the arcs", 1, 100, 20)
    share.setSuffix(" %")
    seed = controls.whole_number("Seed", 0, _LARGEST_SEED, 0, "The same seed gives the same disruptions")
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
        return scenarios.add(
            instance,
            [f"disruption {at + 1}" for at in range(count.value())],
            np.where(costs < np.inf, costs.clip(0, limits.MAGNITUDE), costs),
        )

    if dialogs.run(dialogs.form_dialog(window, "Add random disruptions", content, "Add")) and document.perform(
        "Add disruptions", build
    ):
        workspace.set_display(colouring="spread", scenario=None)


def generate(window: QWidget, files: Documents) -> None:
    size = controls.whole_number(
        "Size", 2, 1_000_000, generators.USUAL_SIZES["roads"], "The side of a grid, or else the number of nodes"
    )
    kind = controls.Choice("Kind of network", generators.KINDS, lambda key: size.setValue(generators.USUAL_SIZES[key]))
    kind.show_key("roads")
    count = controls.whole_number("Number of scenarios", 1, limits.SCENARIOS, 3)
    capacity, seed = (
        controls.Choice("Capacity", generators.CAPACITIES),
        controls.whole_number("Seed", 0, _LARGEST_SEED, 0),
    )
    fields = {
        "Kind": kind,
        "Nodes, or side of a grid": size,
        "Scenarios": count,
        "Capacity": capacity,
        "Seed": seed,
    }
    if dialogs.run(dialogs.form_dialog(window, "Generate an instance", layouts.form(fields), "Generate")):
        given, more = (
            (kind.key, size.value()),
            {"scenarios": count.value(), "seed": seed.value(), "capacity": capacity.key},
        )
        files.load("Generating", lambda _: Opened(generators.generate(*given, **more)), files.adopt)
