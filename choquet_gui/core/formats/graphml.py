"""GraphML. It is read as a stream, which keeps the arcs' order and their own directions, and refuses entities."""

import io
import json
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element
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
from choquet_gui.core.model.network import Network

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_GENERATED_ID = re.compile(r"n\d+(::n\d+)*")
"""A node id as yEd and igraph make them up."""
_CRS_IN_DEGREES = re.compile(r"epsg\W*(4326|4269)$|longlat|latlong|^wgs ?84$|crs84")
_MOST_ATTRIBUTES = 20_000


def read(paths: Sequence[Path], reading: Reading) -> Source:
    """A row for each edge and a column for each of the edges' attributes. Several graphs become one network."""
    if len(paths) > 1:
        raise ChoquetError(f"{paths[1].name}: only one GraphML file can be imported at a time.")
    reader = _Reader(paths[0], reading)
    for event, tag, element in _events(paths[0], reading):
        if event == "end":
            reader.take(tag, element)
        elif tag == "graph":
            reader.open_graph(element)
    return reader.source()


def _as_utf8(path: Path, reading: Reading) -> bytes:
    """The file's XML in UTF-8, without the declaration, which may name another encoding."""
    data = files.read_bytes(path, reading.tick)
    encoding = reading.options.encoding
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data)
    # The kinds of Unicode are told from the bytes, whatever the file declares.
    if not encoding and declared and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
    return re.sub(r"^\s*<\?xml[^>]*>", "", reading.decoded(path, data, encoding)).encode()


def _events(path: Path, reading: Reading) -> Iterator[tuple[str, str, Element]]:
    """Yield "start" or "end", the tag without its namespace, and the element. Nodes and edges are then freed."""
    from defusedxml import DefusedXmlException, ElementTree

    stream = io.BytesIO(_as_utf8(path, reading))
    open_elements = []
    try:
        for event, element in ElementTree.iterparse(stream, ("start", "end")):
            tag = element.tag.rpartition("}")[2]
            if event == "start":
                open_elements.append(element)
            else:
                open_elements.pop()
            if len(open_elements) > limits.NESTING:
                raise ChoquetError(f"{path.name}: elements are nested more than {limits.NESTING} deep. Flatten them.")
            yield event, tag, element
            if event == "end" and tag in ("node", "edge") and open_elements:
                open_elements[-1].remove(element)
                reading.advance(rows=1)
    except DefusedXmlException as error:
        raise ChoquetError(
            f"{path.name}: it declares XML entities, which are never expanded. Remove its DOCTYPE."
        ) from error
    except ElementTree.ParseError as error:
        raise ChoquetError(f"{path.name}: this is not well-formed XML: {error}. Save it again as GraphML.") from error


def _yed_element(element: Element, tag: str) -> Element | None:
    """The element of this tag in which yEd keeps how it draws a node or an edge."""
    ending = "}" + tag
    for child in element:
        if child.tag.endswith("data"):
            for descendant in child.iter():
                if descendant.tag.endswith(ending):
                    return descendant
    return None


def _yed_text(element: Element, tag: str) -> str:
    label = _yed_element(element, tag)
    if label is None:
        return ""
    return label.text or ""


def _yed_centre(box: Element) -> list[str]:
    """The x and y of a node's middle. yEd gives the top left corner of its box, and counts y downwards."""
    x, y, width, height = (columns.number(box.get(key, "0"), "point") for key in ("x", "y", "width", "height"))
    return [repr(x + width / 2), repr(-y - height / 2)]


def _yed_direction(arrows: Element) -> str:
    at_source = arrows.get("source", "none") != "none"
    at_target = arrows.get("target", "none") != "none"
    if at_source == at_target:
        return "both"
    return "backward" if at_source else "forward"


def _field(fields: dict[str, str], spellings: Sequence[str]) -> str:
    """The text of the field that has one of these names, or ""."""
    return fields.get(find(fields, spellings) or "", "")


class _Reader:
    """Gathers a file's elements, in their order, into a listing of arcs."""

    def __init__(self, path: Path, reading: Reading) -> None:
        self._listing = Listing(path.name, "edge")
        self._reading = reading
        self._attribute_names: dict[str, str] = {}
        """By the id of their key."""
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}, "graph": {}}
        self._undirected: list[bool] = []
        """For each graph that is open, from the outermost in: whether its edges are undirected by default."""
        self._graph_fields: dict[str, str] = {}
        self._graph_count = 0
        self._labels: dict[str, str] = {}
        self._two_way: list[bool] = []

    def open_graph(self, element: Element) -> None:
        is_nested = bool(self._undirected)
        if not is_nested:
            self._graph_count += 1
        self._undirected.append(element.get("edgedefault") == "undirected")

    def take(self, tag: str, element: Element) -> None:
        """Take in an element that has just ended."""
        if tag == "edge":
            self._take_edge(element)
        elif tag == "node":
            self._take_node(element)
        elif tag == "key":
            self._take_key(element)
        elif tag == "graph":
            self._undirected.pop()
            self._graph_fields |= self._fields(element, "graph")
        elif tag == "hyperedge":
            self._reading.bad_rows.append(
                f"{self._listing.name}: a hyperedge joins more than two nodes, so it is no arc. Remove it."
            )

    def _fields(self, element: Element, domain: str) -> dict[str, str]:
        """An element's attributes by name, with the defaults. Data that hold elements and not text are left out."""
        fields = self._defaults[domain].copy()
        for child in element:
            if child.tag.rpartition("}")[2] == "data" and len(child) == 0:
                key = child.get("key", "")
                fields[self._attribute_names.get(key, key)] = (child.text or "").strip()
        return fields

    def _take_key(self, element: Element) -> None:
        key = element.get("id", "")
        name = element.get("attr.name") or key
        self._attribute_names[key] = name
        domains = [domain for domain in self._defaults if element.get("for", "all") in (domain, "all")]
        for child in element:
            if child.tag.endswith("default"):
                for domain in domains:
                    self._defaults[domain][name] = (child.text or "").strip()

    def _take_node(self, element: Element) -> None:
        listing = self._listing
        node = element.get("id", "")
        where = f"{listing.name}, node {values.quote(node)}"
        if not node.strip():
            raise ChoquetError(f"{where}: the id is blank. Give each node its own.")
        if node in listing.nodes:
            raise ChoquetError(f"{where}: the id is a duplicate. Give each node its own.")
        listing.nodes[node] = None
        fields = self._fields(element, "node")
        label = _field(fields, conventions.NODE_NAME) or _yed_text(element, "NodeLabel")
        if words := label.split():
            self._labels[node] = " ".join(words)
        coordinates = self._coordinates(element, fields)
        if any(coordinates):
            listing.add_place(where, [node, *coordinates], self._reading, numbered=False)
        if fields.get("through", "").casefold() in ("false", "0"):
            listing.zones.add(node)

    def _coordinates(self, element: Element, fields: dict[str, str]) -> list[str]:
        """A node's x and y as text, if it has any. A field named for longitude marks the network as geographic."""
        if fields.get("x"):
            return [fields["x"], fields.get("y", "")]
        if x_name := find(fields, ["lon", "lng", "longitude", "x"]):
            self._listing.geographic = None if x_name.casefold() == "x" else True
            coordinates = [fields[x_name], _field(fields, ["lat", "latitude", "y"])]
            if any(coordinates):
                return coordinates
        box = _yed_element(element, "Geometry")
        return [] if box is None else _yed_centre(box)

    def _take_edge(self, element: Element) -> None:
        listing = self._listing
        row = len(listing.tails)
        listing.numbers.append(row + 1)
        listing.tails.append(element.get("source", ""))
        listing.heads.append(element.get("target", ""))
        self._two_way.append(self._is_undirected(element))
        fields = self._fields(element, "edge")
        arrows = _yed_element(element, "Arrows")
        if arrows is not None:
            fields["arrows"] = _yed_direction(arrows)
        if label := _yed_text(element, "EdgeLabel"):
            fields["label"] = label.strip()
        for name, cell in fields.items():
            column = listing.columns.setdefault(name, [])
            if len(column) < row:
                _pad(column, row)
            column.append(cell)
        if len(listing.columns) > _MOST_ATTRIBUTES:
            raise ChoquetError(
                f"{listing.name}: its edges have more than the limit of {_MOST_ATTRIBUTES:,} attributes."
            )

    def _is_undirected(self, edge: Element) -> bool:
        directed = edge.get("directed")
        if directed in ("true", "1"):
            return False
        if directed in ("false", "0"):
            return True
        return self._undirected[-1] if self._undirected else False

    def source(self) -> Source:
        """What was gathered, once the file has ended."""
        listing = self._listing
        if not listing.tails:
            raise ChoquetError(f"{listing.name}: there are no edges in it. Choose a GraphML file of a network.")
        if self._graph_count > 1:
            self._reading.remarks.append(
                f"{listing.name} holds {self._graph_count} graphs; they are imported as one network."
            )
        for column in listing.columns.values():
            _pad(column, len(listing.tails))
        listing.costs = self._listed_scenarios()
        labels = self._unique_labels()
        if self._ids_are_generated(labels):
            self._rename_nodes(labels)
            labels = {}
        if crs := self._graph_fields.get("crs", "").casefold():
            listing.geographic = bool(_CRS_IN_DEGREES.search(crs))
        source = listing.to_source(keeps_closed=bool(listing.costs), two_way=np.array(self._two_way))
        source.nodes.labels = labels
        return source

    def _listed_scenarios(self) -> list[str]:
        """The scenarios that the graph lists, as it does in a file that this program wrote."""
        try:
            names = json.loads(self._graph_fields.get("scenarios", ""))
        except (ValueError, RecursionError):
            return []
        if isinstance(names, list) and all(isinstance(name, str) and name in self._listing.columns for name in names):
            return list(dict.fromkeys(names))
        return []

    def _unique_labels(self) -> dict[str, str]:
        """By node, the labels that are neither another node's label nor an id."""
        counts = Counter(self._labels.values())
        ids = self._listing.nodes
        return {node: label for node, label in self._labels.items() if counts[label] == 1 and label not in ids}

    def _ids_are_generated(self, labels: dict[str, str]) -> bool:
        """Whether a program made up the ids: they are n0, n1 and so on, or numbers while each node has a label."""
        ids = self._listing.nodes
        if all(map(_GENERATED_ID.fullmatch, ids)):
            return True
        return len(labels) == len(ids) and all(map(str.isdigit, ids))

    def _rename_nodes(self, labels: dict[str, str]) -> None:
        shared = [label for label, count in Counter(self._labels.values()).items() if count > 1]
        if shared:
            self._reading.remarks.append(f"Nodes that share a name keep their ids: {values.some(shared)}.")
        self._listing.rename(labels)
        self._reading.aliases |= labels


def _pad(column: list[str], length: int) -> None:
    """Add blank cells for the edges that lack an attribute."""
    column.extend([""] * (length - len(column)))


def write(instance: Instance, path: Path, tick: Tick = no_tick) -> None:
    """Write a directed graph, with an edge attribute for each scenario."""
    for name in (*instance.network.ids, *instance.scenarios):
        if _NOT_XML.search(name):
            raise ChoquetError(
                f"The name {values.quote(name)} holds a control character, which XML forbids. Rename it."
            )
    writing.write_lines(path, _lines(instance), tick)


def _lines(instance: Instance) -> Iterator[str]:
    network = instance.network
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    yield from _key_lines(instance)
    yield '<graph edgedefault="directed">'
    yield _data({"crs": "epsg:4326" if network.geographic else "plane", "scenarios": json.dumps(instance.scenarios)})
    yield from _node_lines(network)
    yield from _edge_lines(network)
    yield "</graph>"
    yield "</graphml>"


def _key_lines(instance: Instance) -> Iterator[str]:
    def key_line(key: str, domain: str, kind: str, name: str | None = None) -> str:
        return f'<key id="{key}" for="{domain}" attr.name={quoteattr(name or key)} attr.type="{kind}"/>'

    yield key_line("crs", "graph", "string")
    yield key_line("scenarios", "graph", "string")
    yield key_line("x", "node", "double")
    yield key_line("y", "node", "double")
    yield key_line("through", "node", "boolean")
    text_keys = ["geometry", "name"]
    if len(delays.marked_arcs(instance.network)):
        text_keys.append(delays.FIELD)
    for key in text_keys:
        yield key_line(key, "edge", "string", name=unused_name(key, instance.scenarios))
    for column, scenario in enumerate(instance.scenarios):
        yield key_line(f"c{column}", "edge", "double", name=scenario)


def _node_lines(network: Network) -> Iterator[str]:
    for node in range(network.node_count):
        place = zip("xy", network.xy[node].tolist(), strict=True)
        fields: dict[str, object] = {axis: value for axis, value in place if not math.isnan(value)}
        if not network.through[node]:
            fields["through"] = "false"
        yield f"<node id={quoteattr(network.ids[node])}>{_data(fields)}</node>"


def _edge_lines(network: Network) -> Iterator[str]:
    streets = network.arc_field("name")
    for arc in range(network.arc_count):
        fields: dict[str, object] = {}
        for column, cost in enumerate(network.costs[arc].tolist()):
            fields[f"c{column}"] = "Infinity" if cost == math.inf else cost
        if isinstance(streets[arc], str):
            fields["name"] = _NOT_XML.sub(" ", streets[arc])
        shape = network.full_shape(arc)
        if shape is not None:
            fields["geometry"] = wkt.line_string(shape)
        if delayed_in := delays.marked_scenarios(network, arc):
            fields[delays.FIELD] = json.dumps(delayed_in)
        tail = quoteattr(network.ids[network.tails[arc]])
        head = quoteattr(network.ids[network.heads[arc]])
        yield f"<edge source={tail} target={head}>{_data(fields)}</edge>"


def _data(fields: dict[str, object]) -> str:
    return "".join(f'<data key="{key}">{escape(str(value))}</data>' for key, value in fields.items())
