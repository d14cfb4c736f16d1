"""GraphML. It is read as a stream, which keeps the arcs' order and their own directions, and refuses entities."""

import contextlib
import io
import itertools
import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from choquet_gui.core import limits
from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import files, numerals, writing
from choquet_gui.core.formats.sheets import find
from choquet_gui.core.formats.source import Reading, Source, is_identifier, line_string
from choquet_gui.core.model import values
from choquet_gui.core.model.instance import Instance

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_LOOKS = {"r", "g", "b", "size", "color", "x", "y"}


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
        self.source, self.reading = Source(path.name, "edge"), reading
        self.keys: dict[str, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}, "graph": {}}
        self.directed: list[bool] = []
        self.graph: dict[str, str] = {}
        self.graphs = 0

    def fields(self, element: Any, domain: str) -> dict[str, str]:
        data = (child for child in element if child.tag.rpartition("}")[2] == "data")
        return self.defaults[domain] | {
            self.keys.get(key := one.get("key", ""), key): (one.text or "").strip() for one in data
        }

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
        if any(axes):
            source.add_place(place, [name, *axes], self.reading, numbered=False)
        if fields.get("through", "").casefold() in ("false", "0"):
            source.zones.add(name)

    def edge(self, element: Any) -> None:
        source, row, fields = self.source, len(self.source.tails), self.fields(element, "edge")
        source.numbers.append(row + 1)
        source.tails.append(element.get("source", ""))
        source.heads.append(element.get("target", ""))
        if not {"true": True, "1": True, "false": False, "0": False}.get(
            element.get("directed", ""), self.directed[-1:] != [False]
        ):
            source.two_way.add(row)
        if fields.get("geometry") and not numerals.looks_numeric(fields["geometry"]):
            source.shapes[row] = fields.pop("geometry")
        for name, cell in fields.items():
            column = source.columns.setdefault(name, [])
            column += [""] * (row - len(column)) + [cell]
        if len(source.columns) > 1000:
            raise ChoquetError(f"{source.name}: its edges have more than the limit of 1,000 attributes.")

    def scenarios(self) -> list[str]:
        """Those that we wrote; for a street map its travel time or length; else every attribute that holds numbers."""
        columns = self.source.columns
        with contextlib.suppress(ValueError, RecursionError):
            listed = json.loads(self.graph.get("scenarios", ""))
            if (
                isinstance(listed, list)
                and listed
                and all(isinstance(name, str) and name in columns for name in listed)
            ):
                return list(dict.fromkeys(listed))
        if "osmid" in columns and (name := find(columns, ["traveltime", "length"])):
            return [name]
        return [
            name
            for name in columns
            if not is_identifier(name) and name not in _LOOKS and numerals.is_numeric_column(columns[name])
        ]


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
    source.defaults, source.decimal = reader.scenarios(), None
    if crs := reader.graph.get("crs", "").casefold():
        source.geographic = bool(re.search(r"epsg\W*(4326|4269)$|longlat|latlong|^wgs ?84$|crs84", crs))
    return source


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
    keys += [("node", "through", "boolean"), ("edge", "geometry", "string")]
    head = ['<?xml version="1.0" encoding="UTF-8"?>', '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">']
    head += [f'<key id="{name}" for="{domain}" attr.name="{name}" attr.type="{kind}"/>' for domain, name, kind in keys]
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

    def edge(at: int) -> str:
        shape, costs = network.full_shape(at), {f"c{i}": cost for i, cost in enumerate(network.costs[at].tolist())}
        ends = f"source={quoteattr(network.ids[network.tails[at]])} target={quoteattr(network.ids[network.heads[at]])}"
        return f"<edge {ends}>{data(**costs, geometry=None if shape is None else line_string(shape))}</edge>"

    head += [
        '<graph edgedefault="directed">',
        data(crs="epsg:4326" if network.geographic else "plane", scenarios=json.dumps(instance.scenarios)),
    ]
    lines = itertools.chain(
        head, map(node, range(network.node_count)), map(edge, range(network.arc_count)), ["</graph>", "</graphml>"]
    )
    writing.write_lines(path, lines, tick)
