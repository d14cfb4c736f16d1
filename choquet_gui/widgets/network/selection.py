"""The properties of what is selected: a node, an arc, or many arcs to paint."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtWidgets import QLineEdit, QWidget

from choquet_gui.core.analysis import distributions, places
from choquet_gui.core.formats.cells import as_text
from choquet_gui.core.model import editing, precision, values
from choquet_gui.core.model.edits import Edit, SetCells, SetTurns
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles, titled
from choquet_gui.core.model.scenarios import FEW
from choquet_gui.core.model.settings import Setting
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.controls import Entry, Text, check_box, shorten
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.revealing import reveal
from choquet_gui.widgets.network.turns import TurnList
from choquet_gui.widgets.state import ends
from choquet_gui.widgets.state.titles import scenario_tips
from choquet_gui.widgets.state.workspace import Workspace


def counted(count: int, thing: str) -> str:
    """A count with its noun, such as "1 node" or "1,200 arcs"."""
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


class Page(QWidget):
    """The fields for one kind of selection, in one set of scenarios."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.document = workspace.document
        self.heading = Text(bold=True)
        self.build()

    def build(self) -> None:
        """Make the controls and lay them out."""
        raise NotImplementedError

    def refresh(self) -> None:
        """Show the selection's present values."""
        raise NotImplementedError


class Overview(Page):
    """The network as a whole, while no arc and no single node is selected."""

    def build(self) -> None:
        self._name = Entry("Instance name", lambda text: self.document.set("Rename instance", name=text))
        self._name.setPlaceholderText("Name")
        self.unit = Entry(
            "Unit of the costs",
            lambda text: self.document.set("Change unit", unit=text.strip()),
            "For display: it changes no cost",
        )
        self.unit.setPlaceholderText("such as min")
        self._counts = Text()
        self.heading.setText("Network")
        self._u_turns = check_box(
            "U-turns", self._allow_u_turns, "Whether a route may turn round in the street. At a dead end it always may"
        )
        unit = layouts.form({"Unit": self.unit})
        self.setLayout(layouts.column(self.heading, self._name, unit, self._u_turns, self._counts))

    def _allow_u_turns(self, allowed: bool) -> None:
        title = "Allow U-turns" if allowed else "Ban U-turns"
        self.document.perform(title, lambda instance: SetTurns(replace(instance.network.turns, u_turns=allowed)))

    def refresh(self) -> None:
        instance = self.document.instance
        selected_nodes = len(self.document.nodes)
        self._name.show_value(instance.name)
        self.unit.show_value(instance.unit)
        network = instance.network
        # Without a ban to get round, no best route turns round anyway. The box stays for one who has just used it.
        self._u_turns.setVisible(bool(network.turns) or self._u_turns.hasFocus())
        self._u_turns.setChecked(network.turns.u_turns)
        counts = [counted(network.node_count, "node"), counted(network.arc_count, "arc")]
        if network.turns.banned:
            counts.append(counted(len(network.turns.banned), "banned turn"))
        sizes = f"{', '.join(counts)}."
        hint = (
            f"{selected_nodes:,} nodes are selected."
            if selected_nodes
            else "Select a node or an arc to edit it, or a district to paint its costs. Right-click for more."
        )
        self._counts.setText(f"{sizes} {hint}")


class NodePage(Page):
    """A single node: its name, its place, its turns, and whether routes start at it, end at it or may pass it."""

    def build(self) -> None:
        document = self.document
        self._name = Entry("Name", self._rename)
        self._axes = [Entry(name, partial(self._move, axis)) for axis, name in enumerate("xy")]
        self._start = check_box("Start", self._set_start)
        self._goal = check_box(
            "Goal", lambda _: ends.choose_goals(document, [self._node]), "It takes the other goals' place"
        )
        self._add_goal = controls.button(
            "Add to the goals",
            lambda: ends.choose_goals(document, [self._node], keep_others=True),
            "A route may then end at any of them",
        )
        self._through = check_box("Through traffic", self._set_through, "If not, a path may only start or end here")
        self._titles = [controls.caption("") for _ in self._axes]
        fields = layouts.form({"Name": self._name})
        for title, entry in zip(self._titles, self._axes, strict=True):
            fields.addRow(title, entry)
        self._turns = TurnList(self.workspace)
        roles = layouts.row(self._start, self._goal)
        self.setLayout(layouts.column(self.heading, fields, roles, self._through, self._add_goal, self._turns))

    @property
    def _node(self) -> int:
        return int(self.document.nodes[0])

    def _rename(self, name: str) -> None:
        self.document.perform("Rename node", lambda instance: editing.rename_node(instance, self._node, name))

    def _set_start(self, is_start: bool) -> None:
        ends.choose_start(self.document, self._node if is_start else None)

    def _set_through(self, allowed: bool) -> None:
        self.document.perform("Change through traffic", lambda _: SetCells("through", self.document.nodes, allowed))

    def _move(self, axis: int, text: str) -> None:
        def build(instance: Instance) -> Edit:
            xy = instance.network.xy[self.document.nodes]
            xy[0, axis] = values.number(text, f"Node '{instance.network.ids[self._node]}', {'xy'[axis]}")
            return editing.move_nodes(instance, self.document.nodes, xy)

        self.document.perform("Move node", build)

    def refresh(self) -> None:
        instance = self.document.instance
        node = self._node
        self._name.show_value(instance.network.ids[node])
        self.heading.setText(places.corners(instance.network, self.document.nodes)[0] or "Node")
        axis_names = ("Lon.", "Lat.") if instance.network.geographic else ("x", "y")
        for title, text in zip(self._titles, axis_names, strict=True):
            title.setText(text)
        for entry, value in zip(self._axes, instance.network.xy[node], strict=True):
            entry.show_value(values.show(value, 9))
        self._start.setChecked(node == instance.start)
        self._goal.setChecked(node in instance.goals)
        self._add_goal.setVisible(bool(instance.goals) and node not in instance.goals)
        self._through.setChecked(bool(instance.network.through[node]))
        self._turns.show_node(node)


class ArcPage(Page):
    """A single arc among few scenarios, with a field for its cost in each."""

    def build(self) -> None:
        names = scenario_titles(self.document.instance)
        self._costs = [
            Entry(f"Cost in {name}", partial(self._set, scenario), "A number, or “closed”")
            for scenario, name in enumerate(names)
        ]
        fields = layouts.form({})
        for name, tip, entry in zip(names, scenario_tips(self.document.instance), self._costs, strict=True):
            fields.addRow(controls.caption(shorten(name, 17), tip), entry)
        self.setLayout(layouts.column(self.heading, fields))

    def _set(self, scenario: int, text: str) -> None:
        self.document.perform(
            "Set cost", lambda instance: editing.typed_costs(instance, self.document.arcs, np.array([scenario]), text)
        )

    def refresh(self) -> None:
        network = self.document.instance.network
        arc = int(self.document.arcs[0])
        self.heading.setText(f"Costs of {network.street(arc) or network.arc_name(arc)}")
        for entry, cost in zip(self._costs, network.costs[arc], strict=True):
            entry.show_value(as_text(cost))


class SpreadPage(Page):
    """A single arc among many scenarios, with a summary of its costs."""

    def build(self) -> None:
        self._figures = [controls.caption("") for _ in distributions.FIGURES]
        self._worst = Text()
        fields = layouts.form(dict(zip(distributions.FIGURES, self._figures, strict=True)))
        self.setLayout(layouts.column(self.heading, fields, self._worst, Text("Edit its costs in the Arcs tab.")))

    def refresh(self) -> None:
        instance = self.document.instance
        arc = int(self.document.arcs[0])
        spread = distributions.Distribution.of(titled(instance), [arc])
        self.heading.setText(f"Costs of {instance.network.street(arc) or instance.network.arc_name(arc)}")
        say = partial(precision.say, unit=instance.unit)
        for label, figure in zip(self._figures, spread.figures(), strict=True):
            label.setText(say(figure))
        self._worst.setText(f"Worst in {spread.worst_days(say)}.")


class PaintPage(Page):
    """Several arcs, whose costs change together: in the ticked scenarios or, among many, in those selected."""

    def build(self) -> None:
        names = scenario_titles(self.document.instance)
        self._ticks = []
        if len(names) <= FEW:
            for name, tip in zip(names, scenario_tips(self.document.instance), strict=True):
                self._ticks.append(controls.named(check_box(shorten(name, 24)), f"Paint {name}", tip))
            self._ticks[-1].setChecked(True)
        self._how = controls.Choice("How to paint", editing.PAINTS, lambda how: self._amount.setEnabled(how != "close"))
        self._how.setMinimumContentsLength(8)
        self._amount = controls.named(QLineEdit("3"), "Amount")
        self._done = controls.Note()
        self._amount.returnPressed.connect(self._paint)
        apply = controls.button("Paint costs", self._paint, "Change the selected arcs' costs in the ticked scenarios")
        self.setLayout(
            layouts.column(self.heading, *self._ticks, layouts.row(self._how, self._amount), apply, self._done)
        )

    def _paint(self) -> None:
        if self._ticks:
            scenarios = editing.positions([index for index, tick in enumerate(self._ticks) if tick.isChecked()])
        else:
            scenarios = editing.positions(self.document.scenarios)
        has_amount = self._amount.isEnabled()

        def build(instance: Instance) -> Edit:
            amount = values.number(self._amount.text(), "The amount to paint") if has_amount else 0
            return editing.paint(instance, self.document.arcs, scenarios, self._how.key, amount)

        if not self.document.perform("Paint costs", build):
            return
        change = editing.PAINTS[self._how.key]
        if has_amount:
            change += f" {self._amount.text().strip()}"
        self._done.report(f"{change}: done. “Colour by spread” in the toolbar shows where scenarios differ.", "robust")

    def refresh(self) -> None:
        self._done.hide()
        where = "in:" if self._ticks else "in the scenarios selected above"
        self.heading.setText(f"Paint {len(self.document.arcs):,} arcs, {where}")


class SelectionPanel(QWidget):
    """Shows the page that suits the selection. The page is built again only when its kind or the scenarios change."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._document = workspace.document
        self._page: Page | None = None
        self._built_for: object = None
        self.setLayout(layouts.column())
        self._document.replaced.connect(self._forget)
        self._follow = Follow(self, self._refresh, self._document.changed, self._document.selected)
        workspace.wants_setting.connect(self._go_to_setting)

    def _forget(self) -> None:
        self._built_for = None

    def _kind_of_page(self) -> type[Page]:
        document = self._document
        if len(document.arcs) > 1:
            return PaintPage
        if len(document.arcs):
            return ArcPage if len(document.instance.scenarios) <= FEW else SpreadPage
        return NodePage if len(document.nodes) == 1 else Overview

    def _refresh(self) -> None:
        instance = self._document.instance
        kind = self._kind_of_page()
        wanted = kind, instance.scenarios, scenario_titles(instance)
        if self._page is None or wanted != self._built_for:
            self._page = kind(self._workspace)
            self._built_for = wanted
            layouts.replace_content(self, self._page)
        self._page.refresh()

    def _go_to_setting(self, setting: Setting) -> None:
        """Clear the selection to reach the unit, which is on the overview."""
        if setting is Setting.UNIT:
            self._document.select()
            self._follow.now()
            assert isinstance(self._page, Overview)
            reveal(self._page.unit)
        elif setting is Setting.TURNS:
            self._go_to_turns()

    def _go_to_turns(self) -> None:
        """Select the route's first junction with a banned turn. If it has none, show the overview."""
        network = self._document.instance.network
        answer = self._workspace.answering.fresh
        arcs = answer.route.arcs if answer and answer.route else []
        banning = {run[0] for run in network.turns.beginning_with(np.array(arcs, dtype=np.int32))}
        junctions = [network.heads[arc] for arc in arcs if arc in banning]
        self._document.select(nodes=junctions[:1])
        self._follow.now()
        reveal(self)
        if junctions:
            self._workspace.wants_nodes.emit(self._document.nodes)
