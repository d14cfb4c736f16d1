"""Reading the trips that are asked for: a table of trips, a matrix, or lists and layers of places."""

import contextlib
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import files, maps, sniffing
from choquet_gui.core.formats.place_positions import PlaceMaker, Positions
from choquet_gui.core.formats.reading import ImportOptions, Reading
from choquet_gui.core.formats.tabular import conventions, place_columns, trip_tables
from choquet_gui.core.formats.tabular.place_columns import PlaceColumns
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.trips.demand import Demand, Pairing, Place
from choquet_gui.core.trips.locating import Locator


@dataclass(frozen=True)
class TripOptions:
    """What the user says of the files. See docs/trips.md."""

    to: Path | None = None
    nearest: bool = False
    weight: str | None = None
    crs: str | None = None
    places_by: str | None = None
    sheet: str | None = None
    to_sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None


class NeedsGoals(ChoquetError):
    """The file lists places, and no trips."""


class _List(NamedTuple):
    """A file's places, and the table that they came from."""

    places: list[Place]
    table: Source
    columns: PlaceColumns


class TripReader:
    """One reading of the files. What it found on the way stays here, even if it then fails.

    ``first`` and ``second`` are the readings of the two files, and ``weight_columns`` could each be the weights.
    """

    def __init__(self, instance: Instance, options: TripOptions, tick: Tick = no_tick) -> None:
        self._instance = instance
        self._options = options
        shared = ImportOptions(decimal=options.decimal, encoding=options.encoding)
        self.first = Reading(replace(shared, sheet=options.sheet), tick)
        self.second = Reading(replace(shared, sheet=options.to_sheet), tick)
        self.weight_columns: list[str] = []

    @property
    def remarks(self) -> list[str]:
        return list(dict.fromkeys(self.first.remarks + self.second.remarks))

    @property
    def extra_options(self) -> set[str]:
        """Which of "crs" and "places_by" bear on these files."""
        return self.first.extra_options | self.second.extra_options

    def read(self, path: Path) -> Demand:
        """The trips. Raises if there are none."""
        options = self._options
        demand = self._between_lists(path) if options.to or options.nearest else self._trips(path)
        if not len(demand):
            raise ChoquetError(f"{path.name}: there are no trips in it. Check that it is the right file.")
        for option, flag in (("crs", "--crs"), ("places_by", "--places-by")):
            if getattr(options, option) and option not in self.extra_options:
                self.first.remarks.append(f"{flag} has no effect on these places.")
        return demand

    def _maker(self, reading: Reading) -> PlaceMaker:
        return PlaceMaker(self._instance.network, reading, self._options.crs, self._options.places_by)

    def _trips(self, path: Path) -> Demand:
        with _rereadable(path) as readable:
            table = None
            if not _is_layer(readable):
                table = trip_tables.trips(readable, self.first, self._instance.network.positions)
        if table is None:
            raise NeedsGoals(
                f"{path.name}: there is no table of trips in it. It needs the columns from and to, or from_lat, "
                "from_lon, to_lat and to_lon, or to be a matrix. A list of places needs goals (--to or --nearest)."
            )
        if isinstance(table, Demand):
            if self._options.weight:
                self.first.remarks.append("--weight has no effect on a matrix, whose cells are the weights.")
            return table
        ends = place_columns.of_trips(table.columns)
        assert ends is not None
        starts, goals = (self._maker(self.first).of_table(table, columns) for columns in ends)
        self.weight_columns = place_columns.possible_weights(table, *ends)
        return Demand(starts, goals, weights=self._weights(table, self.first), ids=place_columns.trip_ids(table))

    def _between_lists(self, path: Path) -> Demand:
        options = self._options
        starts = self._list(path, self.first)
        self.weight_columns = place_columns.possible_weights(starts.table, starts.columns)
        if options.to is None:
            return self._to_nearest(starts, self._own_goals())
        goals = self._list(options.to, self.second)
        if options.nearest:
            return self._to_nearest(starts, goals.places)
        demand = Demand(starts.places, goals.places, Pairing.EACH_TO_EACH)
        self.weight_columns += place_columns.possible_weights(goals.table, goals.columns)
        if self._weight_column(goals.table) and not self._weight_column(starts.table):
            return replace(demand, goal_weights=self._weights(goals.table, self.second))
        if self._weight_column(goals.table):
            self.first.remarks.append(f"Both files have '{options.weight}'. Each trip weighs as its start does.")
        return replace(demand, weights=self._weights(starts.table, self.first))

    def _own_goals(self) -> list[Place]:
        if not self._instance.goals:
            raise ChoquetError("The network has no goals of its own. Give a file of goals (--to).")
        return [Place(self._instance.network.ids[goal]) for goal in self._instance.goals]

    def _to_nearest(self, starts: _List, goals: list[Place]) -> Demand:
        """Goals that are not on the network are left out, and named, since one of them might have been the best."""
        located = Locator(self._instance, quiet=True).goals(goals)
        spots = located.spots
        lost = located.lost
        if len(lost) == len(spots):
            raise ChoquetError(f"None of the goals is on the network. The first: {lost[0].remark}")
        if lost:
            titles = values.some([spot.place.title or "a blank" for spot in lost], most=5)
            self.second.remarks.append(
                f"Goals that are not on the network are left out, {len(lost):,} of {len(spots):,}: {titles}. "
                f"The first: {lost[0].remark}"
            )
        kept = [spot.place for spot in spots if spot.end is not None]
        return Demand(starts.places, kept, Pairing.NEAREST, self._weights(starts.table, self.first))

    def _list(self, path: Path, reading: Reading) -> _List:
        with _rereadable(path) as readable:
            listed = self._layer(readable, reading) if _is_layer(readable) else self._table(readable, reading)
        if not listed.places:
            raise ChoquetError(f"{path.name}: there are no places in it, and so no trips. Check the file.")
        return listed

    def _table(self, path: Path, reading: Reading) -> _List:
        table = trip_tables.places(path, reading)
        columns = place_columns.of_list(table)
        if not columns.locates:
            # A column such as "location" that holds no positions names streets or nodes.
            columns = columns._replace(reference=place_columns.point_heading(table.columns))
        places = self._maker(reading).of_table(table, columns, prefer_positions=columns.in_degrees)
        return _List(places, table, columns)

    def _layer(self, path: Path, reading: Reading) -> _List:
        with maps.needing_extra():
            from choquet_gui.core.formats.maps import point_layers
        points = point_layers.read(path, reading)
        columns = place_columns.own_columns(points.table.columns)
        positions = Positions(points.xy, points.crs)
        places = self._maker(reading).at_positions(points.table, columns, positions, prefer_positions=True)
        return _List(places, points.table, columns)

    def _weight_column(self, table: Source) -> str | None:
        asked = self._options.weight
        if asked is None or asked in table.columns:
            return asked
        return conventions.find(table.columns, [conventions.simplified(asked)])

    def _weights(self, table: Source, reading: Reading) -> list[float]:
        """The weights that were asked for. If none were, a remark names the columns that might hold some."""
        if heading := self._weight_column(table):
            return place_columns.weights(table, heading, reading).tolist()
        if self._options.weight is not None:
            raise ChoquetError(
                f"{table.name}: there is no column {values.quote(self._options.weight)} for the weights. "
                f"Choose one of {values.some(self.weight_columns or list(table.columns))} (--weight)."
            )
        if self.weight_columns:
            offered = " or ".join(f"'{name}'" for name in self.weight_columns[:4])
            reading.remarks.append(
                f"Each trip counts once. They can be weighted by {offered} (--weight {self.weight_columns[0]})."
            )
        return []


def _is_layer(path: Path) -> bool:
    kind = sniffing.map_kind(path)
    if kind not in (None, sniffing.LAYER):
        raise ChoquetError(f"{path.name} is a map without places. Choose a table, or a layer of points.")
    return kind == sniffing.LAYER


@contextlib.contextmanager
def _rereadable(path: Path) -> Iterator[Path]:
    """The file or, for a pipe, which can be read only once, a copy under its name."""
    if path.is_file():
        yield path
        return
    data = files.read_bytes(path)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / path.name
        copy.write_bytes(data)
        yield copy
