"""The dialog that says how files of trips or places were read, and lets that be corrected."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtWidgets import QDialog, QWidget

from choquet_gui.core.answer import phrases
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import DECIMALS
from choquet_gui.core.formats.trip_files import NeedsGoals, TripOptions, TripReader
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.trips.demand import Demand, Pairing
from choquet_gui.core.trips.totals import amount
from choquet_gui.widgets.common import controls, dialogs, layouts
from choquet_gui.widgets.common.workers import Job, Jobs
from choquet_gui.widgets.shell.import_options import ENCODINGS
from choquet_gui.widgets.state.trips import MOST_TRIPS, PLACE_FILES

_CHANNEL = "trip files"


class Attempt(NamedTuple):
    """What came of one reading of the files."""

    reader: TripReader
    outcome: Demand | ChoquetError

    @property
    def is_plain(self) -> bool:
        """Whether the trips were read with nothing to say, and nothing to choose."""
        reader = self.reader
        has_choice = reader.extra_options or len(reader.first.sheets) > 1
        return isinstance(self.outcome, Demand) and not reader.remarks and not has_choice


def read(instance: Instance, path: Path, options: TripOptions, job: Job) -> Attempt:
    reader = TripReader(instance, options, job.tick)
    try:
        demand = reader.read(path)
    except ChoquetError as error:
        return Attempt(reader, error)
    if len(demand) > MOST_TRIPS:
        refusal = f"The window takes up to {MOST_TRIPS:,} trips, not {len(demand):,}. Use choquet trips."
        return Attempt(reader, ChoquetError(refusal))
    return Attempt(reader, demand)


def _summary(demand: Demand) -> str:
    starts = phrases.counted(len(demand.starts), "place")
    goals = phrases.counted(len(demand.goals), "goal")
    summary = phrases.counted(len(demand), "trip")
    if demand.pairing is not Pairing.ROW_BY_ROW:
        which = "the best of" if demand.pairing is Pairing.NEAREST else "each of"
        summary += f": from {starts} to {which} {goals}" if len(demand.goals) > 1 else f": from {starts} to {goals}"
    if demand.weighted:
        summary += f". Their total weight is {amount(sum(journey.weight for journey in demand.journeys()))}"
    return f"{summary}."


class TripsDialog(QDialog):
    """Reads the files again after each change of an option, and leaves the trips in ``demand``."""

    def __init__(self, parent: QWidget, jobs: Jobs, instance: Instance, path: Path, options: TripOptions) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Trips: {path.name}")
        self._jobs = jobs
        self._instance = instance
        self._path = path
        self.options = options
        self.demand: Demand | None = None
        self.status = controls.Note()
        self.remarks = controls.Text()
        self._build_fields()
        buttons, self._accept = dialogs.answer_buttons(self, "Solve")
        content = layouts.padded(layouts.column(self._form, self.status, self.remarks, None, buttons), margin=12)
        content.setSpacing(10)
        self.setLayout(content)
        self.resize(540, 300)
        self.finished.connect(lambda: jobs.drop(_CHANNEL))
        self._show_fields(TripReader(instance, options), refusal="")
        self._change()

    def _build_fields(self) -> None:
        def choice(option: str, title: str, titles: dict[Any, str]) -> controls.Choice:
            return controls.Choice(title, titles, lambda key: self._change(**{option: key}))

        self._goals = controls.button("Goals", self._choose_goals, "A list or a layer of places, such as clinics")
        self._crs = controls.Entry("Coordinate system", lambda text: self._change(crs=text.strip() or None))
        self._crs.setPlaceholderText("such as EPSG:32617")
        places_by = {None: "Their positions", "id": "Their ids, as nodes of the network"}
        self._choices = {
            "sheet": choice("sheet", "Sheet or layer", {}),
            "to_sheet": choice("to_sheet", "Sheet or layer of the goals", {}),
            "nearest": choice("nearest", "Go to", {True: "The best of the goals", False: "Each of the goals"}),
            "weight": choice("weight", "Weight", {}),
            "places_by": choice("places_by", "Find places by", places_by),
            "decimal": choice("decimal", "Decimal mark", {None: "Guess", **DECIMALS}),
            "encoding": choice("encoding", "Encoding", {None: "Guess", **ENCODINGS}),
        }
        sheet, *others = self._choices.values()
        self._form = layouts.form({field.accessibleName(): field for field in (sheet, self._goals, *others, self._crs)})

    def _choose_goals(self) -> None:
        if paths := dialogs.files_to_open(self, "Choose the goals", PLACE_FILES):
            self._change(to=paths[0], to_sheet=None, nearest=self.options.nearest or self.options.to is None)

    def _change(self, **changes: Any) -> None:
        options = replace(self.options, **changes)
        self.options = options
        self.demand = None
        self._accept.setEnabled(False)
        self.status.report("Reading…", "closed")
        self._jobs.start(_CHANNEL, "", lambda job: read(self._instance, self._path, options, job), self._show)

    def _show(self, attempt: Attempt) -> None:
        reader, outcome = attempt
        is_list = isinstance(outcome, NeedsGoals)
        if is_list and self._instance.goals:
            self._change(nearest=True)
            return
        refusal = "" if isinstance(outcome, Demand) else str(outcome)
        self._show_fields(reader, refusal, is_list=is_list)
        self.remarks.say("\n".join(map(dialogs.without_flags, reader.remarks)))
        if isinstance(outcome, Demand):
            self.demand = outcome
            self.status.report(_summary(outcome), "robust")
        elif is_list:
            self.status.report(
                f"{self._path.name} has no columns from and to. If it lists places, choose their goals.", "open"
            )
        else:
            self.status.report(dialogs.without_flags(refusal), "pruned")
        self._accept.setEnabled(self.demand is not None)

    def _show_fields(self, reader: TripReader, refusal: str, *, is_list: bool = False) -> None:
        """Show the options that bear on these files: those that were set, or that the reading offers or names."""
        options = self.options
        said = " ".join([refusal, *reader.remarks])
        sheets = {"sheet": reader.first.sheets, "to_sheet": reader.second.sheets}
        for option, names in sheets.items():
            self._choices[option].offer({None: "Guess"} | {name: name for name in names})
        weights = [*reader.weight_columns, *([options.weight] if options.weight else [])]
        self._choices["weight"].offer({None: "Each trip counts once"} | {name: name for name in weights})
        applies = {
            "sheet": len(sheets["sheet"]) > 1,
            "to_sheet": len(sheets["to_sheet"]) > 1,
            "nearest": options.to is not None,
            "weight": bool(weights),
            "places_by": "places_by" in reader.extra_options,
            "decimal": "--decimal" in said,
            "encoding": "--encoding" in said,
        }
        for option, choice in self._choices.items():
            chosen = getattr(options, option)
            choice.show_key(chosen)
            self._form.setRowVisible(choice, applies[option] or isinstance(chosen, str))
        self._crs.show_value(options.crs or "")
        self._form.setRowVisible(self._crs, "crs" in reader.extra_options or bool(options.crs))
        self._goals.setText(self._goals_title().replace("&", "&&"))
        self._form.setRowVisible(self._goals, is_list or options.nearest or options.to is not None)

    def _goals_title(self) -> str:
        if self.options.to:
            return controls.shorten(self.options.to.name, 40)
        return "Those on the map. Choose a file instead…" if self.options.nearest else "Choose a file…"
