"""Making places of a table's rows: which coordinate system their positions are in, and whether their ids are nodes."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import maps
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular import place_columns
from choquet_gui.core.formats.tabular.place_columns import PlaceColumns
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import geometry
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats
from choquet_gui.core.trips.demand import Place

_AT_THE_NODE = 10
"""In metres. A position so near a node agrees with that node's id, even if it was rounded to four decimals."""
_NEAR_THE_NETWORK = 0.5
"""In degrees. A coordinate system that puts no place so near the network is not the file's."""


@dataclass
class Positions:
    """The positions of a table's rows, with NaN for a row that has none."""

    xy: Floats
    crs: Any = None
    """The coordinate system that a layer states."""
    in_degrees: bool = False
    """Whether the headings say that they are longitudes and latitudes."""
    texts: list[str] = field(default_factory=list)
    """Each as "latitude, longitude", as its file writes it."""

    @property
    def placed(self) -> Floats:
        return self.xy[np.isfinite(self.xy).all(axis=1)]


class PlaceMaker:
    """Makes the places of one file. ``crs`` and ``places_by`` are the user's, and None unless they were given.

    It leaves its remarks in the ``reading``, and there too the options that bear on the file.
    """

    def __init__(self, network: Network, reading: Reading, crs: str | None, places_by: str | None) -> None:
        self._network = network
        self._reading = reading
        self._crs = crs
        self._places_by = places_by

    def of_table(self, table: Source, columns: PlaceColumns, *, prefer_positions: bool = False) -> list[Place]:
        """A place for each row. Ids that agree with their positions are used as nodes, unless ``prefer_positions``."""
        if not columns.has_positions or self._by_id(columns):
            return self._by_reference(table, columns)
        positions = Positions(place_columns.coordinates(table, columns, self._reading), in_degrees=columns.in_degrees)
        if columns.in_degrees:
            positions.texts = place_columns.degree_texts(table, columns)
        return self.at_positions(table, columns, positions, prefer_positions=prefer_positions)

    def at_positions(
        self, table: Source, columns: PlaceColumns, positions: Positions, *, prefer_positions: bool
    ) -> list[Place]:
        """A place for each row of a table, given the rows' positions."""
        if self._by_id(columns):
            return self._by_reference(table, columns)
        if columns.reference and not self._can_place(positions):
            self._remark(
                f"{table.name}: its positions cannot be put on this network, "
                f"so '{columns.reference}' is taken to name nodes."
            )
            return self._by_reference(table, columns)
        if self._network.geographic:
            positions = self._on_the_globe(table.name, positions)
        if self._names_nodes(table, columns, positions) and not prefer_positions and self._places_by is None:
            return self._by_reference(table, columns)
        ids = place_columns.texts(table, columns.own_id)
        names = place_columns.texts(table, columns.name)
        return [self._at(table, positions, row)._replace(id=ids[row], name=names[row]) for row in range(len(table))]

    def _by_id(self, columns: PlaceColumns) -> bool:
        if self._places_by != "id" or not columns.reference:
            return False
        self._reading.extra_options.add("places_by")
        return True

    def _remark(self, remark: str) -> None:
        self._reading.remarks.append(remark)

    def _can_place(self, positions: Positions) -> bool:
        if self._network.geographic:
            return True
        return not positions.in_degrees and bool(np.isfinite(self._network.xy).any())

    def _by_reference(self, table: Source, columns: PlaceColumns) -> list[Place]:
        own_id = None if columns.id == columns.reference else columns.id
        name = None if columns.name == columns.reference else columns.name
        rows = zip(*(place_columns.texts(table, heading) for heading in (columns.reference, own_id, name)), strict=True)
        # A long table repeats few places.
        distinct: dict[tuple[str, str, str], Place] = {}
        return [distinct.get(row) or distinct.setdefault(row, Place(*row)) for row in rows]

    def _at(self, table: Source, positions: Positions, row: int) -> Place:
        if positions.texts and positions.texts[row]:
            return Place(positions.texts[row])
        x, y = positions.xy[row].tolist()
        if not np.isfinite(x + y):
            return Place("", fault=f"{table.place(row)} has no position that can be read.")
        if self._network.geographic:
            return Place(f"{_degrees(y)}, {_degrees(x)}")
        return Place(f"{x:.12g} {y:.12g}", point=(x, y))

    # Ids beside positions.

    def _names_nodes(self, table: Source, columns: PlaceColumns, positions: Positions) -> bool:
        """Whether each row's id is that of the node at its position. If some are ids of other nodes, that is said."""
        if not columns.reference:
            return False
        network = self._network
        references = place_columns.texts(table, columns.reference)
        nodes = np.array([network.positions.get(reference, -1) for reference in references], dtype=np.int64)
        has_position = np.isfinite(positions.xy).all(axis=1)
        compared = (nodes >= 0) & has_position
        apart = geometry.distances(network.xy[nodes[compared]], positions.xy[compared], network.geographic)
        tolerance = _AT_THE_NODE if network.geographic else geometry.typical_length(network) / 100
        elsewhere = np.flatnonzero(compared)[~(apart <= tolerance)]
        if len(elsewhere):
            row = int(elsewhere[0])
            self._reading.extra_options.add("places_by")
            self._remark(
                f"{table.place(row, columns.reference)}: the network's node '{references[row]}' lies elsewhere. "
                "The positions are used, and the ids only carried along. They can be taken for nodes (--places-by id)."
            )
            return False
        if (nodes[~has_position] >= 0).any():
            self._reading.extra_options.add("places_by")
        return bool(compared.any() and (compared == has_position).all())

    # Coordinate systems.

    def _on_the_globe(self, name: str, positions: Positions) -> Positions:
        """The positions in longitude and latitude."""
        if not len(positions.placed):
            return positions
        stated = self._as_stated(positions)
        is_stated = positions.in_degrees or positions.crs is not None
        if self._crs or not is_stated or not self._lands(stated):
            self._reading.extra_options.add("crs")
        if self._crs:
            return self._as_asked(name, positions, stated)
        # One bad row must not stop the others, so it is the middle of the places that has to be on the globe.
        if not len(stated.placed) or not geometry.could_be_degrees(np.median(stated.placed, axis=0, keepdims=True)):
            raise ChoquetError(
                f"{name}: its coordinates are not longitudes and latitudes. "
                "Name their coordinate system, such as EPSG:32617 (--crs)."
            )
        if not is_stated:
            self._remark(f"{name}: x and y are taken for longitude and latitude. Another system can be named (--crs).")
        if not self._lands(stated) and self._lands(Positions(stated.xy[:, ::-1])):
            self._remark(
                f"{name}: its places are far from the network, but would be on it with longitude and latitude "
                "exchanged. Exchange the two headings: x is the longitude, and y the latitude."
            )
        return stated

    def _as_stated(self, positions: Positions) -> Positions:
        return positions if positions.crs is None else _converted(positions, positions.crs)

    def _as_asked(self, name: str, positions: Positions, stated: Positions) -> Positions:
        """The positions under the user's system, unless that was plainly meant for the other file."""
        with maps.needing_extra():
            from choquet_gui.core.formats.maps import coordinate_systems
        crs = coordinate_systems.parse(self._crs, name)
        if crs is None:
            raise ChoquetError(f"{name}: the coordinate system {self._crs} is not on the globe. Name another (--crs).")
        asked = _converted(positions, crs)
        if not self._lands(asked) and self._lands(stated):
            self._remark(f"{name}: its positions fit the network as they are, so {self._crs} is not applied (--crs).")
            return stated
        if positions.crs is not None and not crs.equals(positions.crs, ignore_axis_order=True):
            self._remark(f"{name}: it is read as {crs.name}, though it says {positions.crs.name} (--crs).")
        if not self._lands(asked):
            self._remark(f"{name}: read as {crs.name}, its places are far from the network. Check the system (--crs).")
        return asked

    def _lands(self, positions: Positions) -> bool:
        """Whether some of the positions, taken for degrees, are near the network."""
        low = np.nanmin(self._network.xy, axis=0) - _NEAR_THE_NETWORK
        high = np.nanmax(self._network.xy, axis=0) + _NEAR_THE_NETWORK
        return bool(((positions.xy >= low) & (positions.xy <= high)).all(axis=1).any())


def _converted(positions: Positions, crs: Any) -> Positions:
    from choquet_gui.core.formats.maps import coordinate_systems

    return Positions(coordinate_systems.transformed(positions.xy, crs, coordinate_systems.DEGREES))


def _degrees(angle: float) -> str:
    """To about a centimetre."""
    return np.format_float_positional(angle, precision=7, trim="0")
