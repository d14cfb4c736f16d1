"""GraphML. It is read as a stream, which keeps the arcs' order and their own directions, and refuses entities."""

import contextlib
import io
import itertools
import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import files, wkt, writing
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular import columns, conventions
from choquet_gui.core.formats.tabular.conventions import find
from choquet_gui.core.formats.tabular.listing import Listing
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import delays, values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import unused_name

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_MADE_UP_ID = re.compile(r"n\d+(::n\d+)*")
_MOST_ATTRIBUTES = 20_000


def _drawn(element: Any, tag: str) -> Any:
    """One of the elements in which yEd keeps what it draws, or None."""
    inner = (one for data in element if data.tag.endswith("data") for one in data.iter())
    return next((one for one in inner if one.tag.endswith(f"}}{tag}")), None)


def _elements(path: Path, reading: Reading) -> Iterator[tuple[str, str, Any]]:
    """("start" or "end", the tag without its namespace, the element). Nodes and edges are freed once handed on."""
    from defusedxml import DefusedXmlException, ElementTree

    data = files.read_bytes(path, reading.tick)
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data)
    encoding = declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None
    stream = io.BytesIO(
        re.sub(r"^\s*<\?xml[^>]*>", "", reading.decoded(path, data, reading.options.encoding or encoding)).encode()
    )
    del data
    open_elements = []
    try:
        for event, element in ElementTree.iterparse(stream, ("start", "end")):
            tag = element.tag.rpartition("}")[2]
            open_elements.append(element) if event == "start" else open_elements.pop()
            if len(open_elements) > limits.NESTING:
                raise ChoquetError(f"{path.name}: elements are nested more than {limits.NESTING} deep. Flatten them.")
            yield event, tag, element
            if event == "end" and tag in ("node", "edge") and open_elements:
                open_elements[-1].remove(element)
                reading.advance(1)
    except DefusedXmlException as error:
        raise ChoquetError(
            f"{path.name}: it declares XML entities, which are never expanded. Remove its DOCTYPE."
        ) from error
    except ElementTree.ParseError as error:
        raise ChoquetError(f"{path.name}: this is not well-formed XML: {error}. Save it again as GraphML.") from error


class _Reader:
    def __init__(self, path: Path, reading: Reading) -> None:
        self.source, self.reading = Listing(path.name, "edge"), reading
        self.keys: dict[str, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}, "graph": {}}
        self.directed: list[bool] = []
        self.graph: dict[str, str] = {}
        self.graphs = 0
        self.labels: dict[str, str] = {}
        self.two_way: list[bool] = []

    def fields(self, element: Any, domain: str) -> dict[str, str]:
        data = (child for child in element if child.tag.rpartition("}")[2] == "data")
        found = {self.keys.get(key := one.get("key", ""), key): one.text or "" for one in data if not len(one)}
        return self.defaults[domain] | {name: text.strip() for name, text in found.items()}

    def key(self, element: Any) -> None:
        name = self.keys[element.get("id", "")] = element.get("attr.name") or element.get("id", "")
        for default in (child for child in element if child.tag.endswith("default")):
            for domain in (domain for domain in self.defaults if element.get("for", "all") in (domain, "all")):
                self.defaults[domain][name] = (default.text or "").strip()

    def node(self, element: Any) -> None:
        source, name, fields = self.source, element.get("id", ""), self.fields(element, "node")
        place = f"{source.name}, node {values.quote(name)}"
        if not name.strip() or name in source.nodes:
            raise ChoquetError(
                f"{place}: the id is {'a duplicate' if name.strip() else 'blank'}. Give each node its own."
            )
        source.nodes[name] = None
        axes = [fields.get(key, "") for key in "xy"] if fields.get("x") else []
        if not axes and (lon := find(fields, ["lon", "lng", "longitude", "x"])):
            axes = [fields[lon], fields.get(find(fields, ["lat", "latitude", "y"]) or "", "")]
            source.geographic = lon.casefold() != "x" or None
        if not any(axes) and (box := _drawn(element, "Geometry")) is not None:
            x, y, width, height = (columns.number(box.get(key, "0"), "point") for key in ("x", "y", "width", "height"))
            # yEd counts downwards, to a box's corner.
            axes = [repr(x + width / 2), repr(-y - height / 2)]
        label = fields.get(find(fields, conventions.NODE_NAME) or "") or getattr(
            _drawn(element, "NodeLabel"), "text", ""
        )
        if label := " ".join((label or "").split()):
            self.labels[name] = label
        if any(axes):
            source.add_place(place, [name, *axes], self.reading, numbered=False)
        if fields.get("through", "").casefold() in ("false", "0"):
            source.zones.add(name)

    def edge(self, element: Any) -> None:
        source, row, fields = self.source, len(self.source.tails), self.fields(element, "edge")
        source.numbers.append(row + 1)
        source.tails.append(element.get("source", ""))
        source.heads.append(element.get("target", ""))
        directed = element.get("directed", "")
        self.two_way.append(
            directed in ("false", "0") or (directed not in ("true", "1") and self.directed[-1:] == [False])
        )
        if (arrows := _drawn(element, "Arrows")) is not None:
            back, on = (arrows.get(end, "none") != "none" for end in ("source", "target"))
            fields["arrows"] = "both" if back == on else "backward" if back else "forward"
        if label := getattr(_drawn(element, "EdgeLabel"), "text", None):
            fields["label"] = label.strip()
        for name, cell in fields.items():
            column = source.columns.setdefault(name, [])
            column += [""] * (row - len(column)) + [cell]
        if len(source.columns) > _MOST_ATTRIBUTES:
            raise ChoquetError(f"{source.name}: its edges have more than the limit of {_MOST_ATTRIBUTES:,} attributes.")

    def scenarios(self) -> list[str]:
        """Those that we wrote, if this is a file of ours."""
        with contextlib.suppress(ValueError, RecursionError):
            listed = json.loads(self.graph.get("scenarios", ""))
            if isinstance(listed, list) and all(
                isinstance(name, str) and name in self.source.columns for name in listed
            ):
                return list(dict.fromkeys(listed))
        return []

    def take_names(self) -> dict[str, str]:
        """Call nodes by their labels where a program made up the ids. Returns the labels that are only other names."""
        ids, counts = self.source.nodes.keys(), Counter(self.labels.values())
        names = {node: label for node, label in self.labels.items() if counts[label] == 1 and label not in ids}
        if not all(map(_MADE_UP_ID.fullmatch, ids)) and not (len(names) == len(ids) and all(map(str.isdigit, ids))):
            return names
        if shared := [label for label, count in counts.items() if count > 1]:
            self.reading.remarks.append(f"Nodes that share a name keep their ids: {values.some(shared)}.")
        self.source.rename(names)
        self.reading.aliases |= names
        return {}


def read(paths: Sequence[Path], reading: Reading) -> Source:
    if len(paths) > 1:
        raise ChoquetError(f"{paths[1].name}: only one GraphML file can be imported at a time.")
    reader = _Reader(paths[0], reading)
    source = reader.source
    for event, tag, element in _elements(paths[0], reading):
        if (event, tag) == ("start", "graph"):
            reader.graphs += not reader.directed
            reader.directed.append(element.get("edgedefault") != "undirected")
        elif (event, tag) == ("end", "graph"):
            reader.directed.pop()
            reader.graph |= reader.fields(element, "graph")
        elif event == "end" and tag in ("key", "node", "edge"):
            getattr(reader, tag)(element)
        elif (event, tag) == ("end", "hyperedge"):
            reading.bad_rows.append(
                f"{source.name}: a hyperedge joins more than two nodes, so it is no arc. Remove it."
            )
    if not source.tails:
        raise ChoquetError(f"{source.name}: there are no edges in it. Choose a GraphML file of a network.")
    if reader.graphs > 1:
        reading.remarks.append(f"{source.name} holds {reader.graphs} graphs; they are imported as one network.")
    for column in source.columns.values():
        column += [""] * (len(source.tails) - len(column))
    source.costs, labels = reader.scenarios(), reader.take_names()
    if crs := reader.graph.get("crs", "").casefold():
        source.geographic = bool(re.search(r"epsg\W*(4326|4269)$|longlat|latlong|^wgs ?84$|crs84", crs))
    found = source.source(keeps_closed=bool(source.costs), two_way=np.array(reader.two_way))
    found.nodes.labels = labels
    return found


def write(instance: Instance, path: Path, tick: Tick = no_tick) -> None:
    network = instance.network
    for name in filter(_NOT_XML.search, (*network.ids, *instance.scenarios)):
        raise ChoquetError(f"The name {values.quote(name)} holds a control character, which XML forbids. Rename it.")
    keys = [
        ("graph", "crs", "string"),
        ("graph", "scenarios", "string"),
        ("node", "x", "double"),
        ("node", "y", "double"),
    ]
    keys += [("node", "through", "boolean")]
    head = ['<?xml version="1.0" encoding="UTF-8"?>', '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">']
    head += [f'<key id="{name}" for="{domain}" attr.name="{name}" attr.type="{kind}"/>' for domain, name, kind in keys]
    text_attributes = ["geometry", "name"]
    if len(delays.marked_arcs(network)):
        text_attributes.append(delays.FIELD)
    for name in text_attributes:
        head.append(
            f'<key id="{name}" for="edge" attr.name="{unused_name(name, instance.scenarios)}" attr.type="string"/>'
        )
    head += [
        f'<key id="c{at}" for="edge" attr.name={quoteattr(name)} attr.type="double"/>'
        for at, name in enumerate(instance.scenarios)
    ]

    def data(**fields: object) -> str:
        return "".join(
            f'<data key="{key}">{escape(str(value))}</data>' for key, value in fields.items() if value is not None
        )

    def node(at: int) -> str:
        x, y = (None if value != value else value for value in network.xy[at].tolist())
        return (
            "<node "
            f"id={quoteattr(network.ids[at])}>{data(x=x, y=y, through=None if network.through[at] else 'false')}</node>"
        )

    streets = network.arc_field("name")

    def edge(at: int) -> str:
        shape, costs = (
            network.full_shape(at),
            {f"c{i}": "Infinity" if cost == np.inf else cost for i, cost in enumerate(network.costs[at].tolist())},
        )
        street = _NOT_XML.sub(" ", streets[at]) if isinstance(streets[at], str) else None
        ends = f"source={quoteattr(network.ids[network.tails[at]])} target={quoteattr(network.ids[network.heads[at]])}"
        fields = costs | {"name": street, "geometry": None if shape is None else wkt.line_string(shape)}
        if delayed_in := delays.marked_scenarios(network, at):
            fields[delays.FIELD] = json.dumps(delayed_in)
        return f"<edge {ends}>{data(**fields)}</edge>"

    head += [
        '<graph edgedefault="directed">',
        data(crs="epsg:4326" if network.geographic else "plane", scenarios=json.dumps(instance.scenarios)),
    ]
    lines = itertools.chain(
        head, map(node, range(network.node_count)), map(edge, range(network.arc_count)), ["</graph>", "</graphml>"]
    )
    writing.write_lines(path, lines, tick)
