"""A mode of travel on a layer of OpenStreetMap data, by the rules that hold for an extract."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.maps import MODES, layer_speeds, layer_tags, osm_quantities, osm_rules
from choquet_gui.core.formats.maps.layer_tags import Form
from choquet_gui.core.formats.reading import OSM_CREDIT, Reading, Role
from choquet_gui.core.formats.tabular import conventions
from choquet_gui.core.formats.tabular.columns import Column, Mask
from choquet_gui.core.formats.tabular.conventions import find, has_word, is_named
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Floats

_SHOWN_TAGS = {
    "highway": conventions.ROAD_CLASS,
    "name": conventions.NAMED[Role.NAME],
    "bridge": ["bridge"],
    "tunnel": ["tunnel"],
    "layer": ["layer"],
    "access_only": ["accessonly"],
    "conditional": ["conditional"],
}
"""The tags, and the flags worked out from tags, that get a column, unless the layer has one of these spellings."""
_ONE_WAY_CELLS = {osm_rules.ALONG: "yes", osm_rules.AGAINST: "-1", osm_rules.BOTH_WAYS: "no"}
_LACKING = {
    Form.GEOFABRIK: "turn restrictions, barriers or bans on access",
    Form.OSM2PO: "turn restrictions or barriers, and few bans on access",
}


class Travel(NamedTuple):
    """Whether the mode may use each feature, and its speed there in km/h, along the line and against it."""

    usable: Mask
    forward_speeds: Floats
    backward_speeds: Floats


def apply(source: Source, form: Form, lengths: Floats, reading: Reading) -> Travel | None:
    """Give a source, which has a row for each feature, the directions that hold for the mode.

    The result is None if the layer is to be taken as it is: on request, or since OSMnx has made it for a mode already.
    ``lengths`` has 0 for a feature that is left out anyway.
    """
    options = reading.options
    source.credit = OSM_CREDIT
    reading.remarks.append(
        f"These are OpenStreetMap data {form.value}. Such a layer holds no "
        f"{_LACKING.get(form, 'turn restrictions or barriers')}, so a route may break those. "
        "An extract (.osm.pbf) has them."
    )
    reading.suits_one_mode = form is Form.OSMNX
    if reading.suits_one_mode and options.mode is None:
        reading.extra_options.add("mode")
        reading.remarks.append("Every line is kept, as OSMnx chose them. A mode of travel can be chosen (--mode).")
        return None
    reading.extra_options.add("ignore_tags")
    if options.ignore_tags:
        reading.remarks.append("Every line is kept, whoever may use it (--ignore-tags).")
        return None
    reading.extra_options.add("mode")

    survey = _Survey(form, lengths, layer_speeds.measured(source.columns), reading)
    for feature, tags in enumerate(layer_tags.of_features(form, source, reading)):
        survey.add(feature, tags)
        reading.advance(1)
    survey.report(source.name)
    _set_aside_tags(source, form, survey.mode)
    _show_tags(source, survey.shown_tags)
    _set_directions(source, form, survey.one_ways, reading)
    return Travel(np.array(survey.one_ways) != "", *survey.speeds.T)


class _Survey:
    """What the tags of the features mean for the mode, gathered one feature at a time."""

    def __init__(self, form: Form, lengths: Floats, measured_speeds: Floats, reading: Reading) -> None:
        self.mode = reading.options.mode or "car"
        self.one_ways = [""] * len(lengths)
        """Each feature's cell in the column ``oneway``, which is blank if the mode may not use it."""
        self.speeds = np.full((len(lengths), 2), np.nan)
        self.shown_tags = {key: [""] * len(lengths) for key in _SHOWN_TAGS}
        self._form = form
        self._lengths = lengths
        self._measured_speeds = measured_speeds
        self._reading = reading
        self._barred: Counter[str] = Counter()
        self._caveats: Counter[str] = Counter()

    def add(self, feature: int, tags: dict[str, str]) -> None:
        for key in ("highway", "name", "bridge", "tunnel", "layer"):
            self.shown_tags[key][feature] = tags.get(key, "")
        if osm_rules.is_ferry(tags):
            self.shown_tags["highway"][feature] = "ferry"
        is_present = self._lengths[feature] > 0
        direction = self._passage(tags)
        if direction is not None:
            self.one_ways[feature] = _ONE_WAY_CELLS[direction]
            self.speeds[feature] = self._speeds(feature, tags)
            if is_present:
                self._note_caveats(feature, tags)
        elif is_present:
            self._barred[self.shown_tags["highway"][feature] or "no road"] += 1

    def _passage(self, tags: dict[str, str]) -> int | None:
        direction = osm_rules.passage(self.mode, tags)
        if direction is None and self._form is Form.OSM2PO and self.mode == "car" and tags.get("motorcar") == "yes":
            # Whoever made the file has opened this class to cars, as is often done for service roads.
            return osm_rules.passage(self.mode, tags | {"highway": "road"})
        return direction

    def _speeds(self, feature: int, tags: dict[str, str]) -> list[float]:
        """Along the line and against it. A speed that the layer adds to the tags is a car's, or a ferry's."""
        is_ferry = osm_rules.is_ferry(tags)
        if is_ferry and self._lengths[feature] and (seconds := osm_quantities.seconds(tags.get("duration", ""))):
            return [3.6 * self._lengths[feature] / seconds] * 2
        if self._measured_speeds[feature] and (is_ferry or self.mode == "car"):
            return [self._measured_speeds[feature]] * 2
        has_limit = self.mode == "car" and any(
            osm_quantities.limit(tags[key]) for key in ("maxspeed", "maxspeed:forward") if key in tags
        )
        if not is_ferry and not has_limit:
            self._reading.extra_options.add("speed")
            if given := self._reading.options.speed:
                return [given] * 2
        return [osm_rules.speed(self.mode, tags, side) for side in ("forward", "backward")]

    def _note_caveats(self, feature: int, tags: dict[str, str]) -> None:
        if osm_rules.is_ferry(tags):
            self._caveats["Ferries, for which no wait is counted"] += 1
        if osm_rules.is_for_access_only(self.mode, tags):
            self._caveats["Lines for access only, which routes may still pass through"] += 1
            self.shown_tags["access_only"][feature] = "yes"
        if osm_rules.has_conditions(self.mode, tags):
            self._caveats["Lines with rules for certain times, which are not applied"] += 1
            self.shown_tags["conditional"][feature] = "yes"

    def report(self, layer_name: str) -> None:
        """Tell the user what was left out. Raises if that is everything."""
        kinds = values.some([f"{kind} {count:,}" for kind, count in self._barred.most_common()], 5)
        if self._barred.total() == np.count_nonzero(self._lengths):
            raise ChoquetError(
                f"{layer_name}: none of its lines ({kinds}) is open to the mode {self.mode}. "
                "Choose another (--mode), or keep every line (--ignore-tags)."
            )
        remark = f"Mode of travel: {MODES[self.mode].lower()} (--mode)."
        if self._barred:
            remark += f" Lines that are closed to it, left out (--ignore-tags): {self._barred.total():,} ({kinds})."
        self._reading.remarks.append(remark)
        self._reading.remarks += [f"{caveat}: {count:,}." for caveat, count in self._caveats.items()]


def _set_aside_tags(source: Source, form: Form, mode: str) -> None:
    """Keep tags from being taken for costs, and a car's times from being taken for another mode's."""
    source.no_costs.update(layer_tags.tag_columns(source.columns))
    cost_words = "|".join([conventions.PLAIN_COST, *conventions.MEASURES.values()])
    for name, column in source.columns.items():
        # A cost is filled in for every line, where a tag is on a few.
        is_sparse = not has_word(name, cost_words) and column.missing().any()
        is_a_cars_time = form in (Form.OSM2PO, Form.OSMNX) and is_named(name, "(reverse)?cost|traveltime")
        if is_sparse or is_named(name, "zorder|code") or (is_a_cars_time and mode != "car"):
            source.no_costs.add(name)


def _show_tags(source: Source, shown_tags: dict[str, list[str]]) -> None:
    """Give the source a column for each of some tags that it has only packed or coded."""
    for key, cells in shown_tags.items():
        name = find(source.columns, _SHOWN_TAGS[key])
        # The column of classes gets the ferries too.
        if any(cells) and name in (None, "highway"):
            source.columns[key] = Column.of(cells)
            source.no_costs.add(key)


def _set_directions(source: Source, form: Form, one_ways: list[str], reading: Reading) -> None:
    """Put the mode's directions into the column ``oneway``, unless the layer gives directions in a way of its own."""
    columns = source.columns
    if not layer_tags.states_directions(form, columns):
        has_own_directions = find(columns, ["directed", "direction", "dir", "dirtravel", "reversecost", "twoway"])
        if has_own_directions or reading.options.one_way or not {"yes", "-1"} & set(one_ways):
            return
        reading.extra_options.add("one_way")
        reading.remarks.append(
            "No attribute gives directions, so only motorways and roundabouts are taken as one-way (--one-way)."
        )
    name = find(columns, conventions.ONE_WAY) or "oneway"
    columns[name] = Column.of(one_ways)
    # Another tool's layer may have a row for each direction that cars take, which the guessing of roles finds out.
    if form is not Form.COLUMNS or reading.options.mode not in (None, "car"):
        source.roles[name] = Role.DIRECTION
