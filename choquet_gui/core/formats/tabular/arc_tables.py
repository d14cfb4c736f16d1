"""The format of CSV, TSV and xlsx files: a table of arcs, and the table of nodes that goes with it.

Reading is done here, and writing in ``csv_export``.
"""

from collections.abc import Sequence
from pathlib import Path

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import ImportOptions, Reading, Role
from choquet_gui.core.formats.tabular import conventions, cut_names, gmns, matrices, node_tables, roles, sheets
from choquet_gui.core.formats.tabular.columns import Column, looks_numeric
from choquet_gui.core.formats.tabular.conventions import find, simplified
from choquet_gui.core.formats.tabular.csv_export import files_for, write
from choquet_gui.core.formats.tabular.sheets import Located
from choquet_gui.core.formats.tabular.source import Source

__all__ = ["files_for", "read", "write"]

_ALSO_NODE_NAMES = ("a", "o", "i", "u", "start", "v1", "node1")
"""Headings of the tails' column that may just as well be a node in the first row of a table without a header."""


def read(paths: Sequence[Path], reading: Reading) -> Source:
    """Read one arc table, and perhaps a node table: given, on another sheet, or named like it with "_nodes".

    A node table that is given with --nodes is left to the caller, for it may be in another format.
    """
    paths = [gmns.link_table(path) if path.is_dir() else path for path in paths]
    links = gmns.table_in(paths[0].parent, "link")
    if links in paths:
        paths = [path for path in paths if not gmns.is_side_table(path)]
    arc_path, node_path = _arc_and_node_paths(paths, reading)

    source = _read_arcs(arc_path, reading)
    if len(reading.sheets) > 1:
        reading.remarks.append(f"The arcs are those of {source.name}. Another sheet can be chosen (--sheet).")

    is_gmns = arc_path == links
    if node_path:
        node_tables.add_from_file(node_path, source, reading)
    elif reading.options.nodes is None:
        _add_nodes_nearby(arc_path, source, reading, is_gmns=is_gmns)
    if is_gmns:
        gmns.add_side_tables(arc_path.parent, source, reading)
    return source


def _arc_and_node_paths(paths: list[Path], reading: Reading) -> tuple[Path, Path | None]:
    if len(paths) == 1:
        return paths[0], None
    if len(paths) > 2 or reading.options.nodes is not None:
        raise ChoquetError(f"{paths[1].name}: only one arc table and one node table can be imported at a time.")
    arc_path, node_path = sorted(paths, key=lambda path: _is_node_table(path, reading))
    return arc_path, node_path


def _is_node_table(path: Path, reading: Reading) -> bool:
    # The file is read again later, so the remarks of this first look are thrown away.
    located = sheets.locate(path, Reading(reading.options, reading.tick), node_tables.is_header)
    return located is not None and located.recognised


def _add_nodes_nearby(arc_path: Path, source: Source, reading: Reading, *, is_gmns: bool) -> None:
    """Look for a node table in the file beside the arcs, or else on another sheet of their workbook."""
    gmns_nodes = gmns.table_in(arc_path.parent, "node") if is_gmns else None
    path = gmns_nodes or node_tables.path_beside(arc_path)
    if not path.is_file():
        if len(reading.sheets) <= 1:
            return
        path = arc_path
    if table := sheets.read(path, reading, node_tables.is_header, must_recognise=True):
        reading.remarks.append(f"The nodes' places come from {table.name}.")
        node_tables.add(table, source, reading)


def _read_arcs(path: Path, reading: Reading) -> Source:
    """Read a list of arcs or an adjacency matrix, whichever the file holds."""
    options = reading.options
    located = sheets.locate(path, reading, _header_test(options), options.sheet)
    if located is None:
        raise _no_arcs(path)
    reading.heeded_options |= {"header", "layout"}
    labelled = matrices.is_labelled(located.top)
    if labelled or not located.recognised:
        reading.extra_options |= {"header", "layout"}
    header = _has_header(located, options, labelled=labelled)
    table = sheets.gather(located, reading, header=header)
    if not len(table):
        raise _no_arcs(path)
    if _is_matrix(table, options, labelled=labelled, header=header):
        return matrices.arcs(table, reading, header=header)
    if not header:
        if options.header is None:
            _refuse_doubtful_first_row(table)
        reading.remarks.append(f"{table.name}: there is no header, so the columns are numbered (--header).")
    cut_names.restore(table, reading)
    return table


def _no_arcs(path: Path) -> ChoquetError:
    return ChoquetError(f"{path.name}: there is no table of arcs in it. It needs the columns from, to and a cost.")


def _chosen_ends(options: ImportOptions) -> list[str]:
    """The columns that the user gives for the arcs' ends, by name or by number."""
    names = [options.from_column, options.to_column]
    names += [name for name, role in options.roles.items() if role in (Role.FROM, Role.TO)]
    return [name for name in names if name]


def _header_test(options: ImportOptions) -> sheets.IsHeader:
    if options.header is False or options.layout == "matrix":
        return sheets.never
    spellings = [simplified(name) for name in _chosen_ends(options) if not roles.is_position(name)]
    if len(spellings) > 1:
        return lambda row: all(find(row, [spelling]) for spelling in spellings)
    return _is_arc_header


def _is_arc_header(row: Sequence[str]) -> bool:
    ends = conventions.find_ends(row)
    if ends is None:
        return all(find(row, conventions.NAMED[role]) for role in roles.COORDINATES)
    tail, _ = ends
    may_be_an_arc = simplified(tail) in _ALSO_NODE_NAMES and looks_numeric(row[-1])
    return not may_be_an_arc


def _has_header(located: Located, options: ImportOptions, *, labelled: bool) -> bool:
    if options.header is not None:
        return options.header
    corner = located.top[0].cells[0]
    return (labelled and not looks_numeric(corner)) or sheets.has_header(located)


def _is_matrix(table: Source, options: ImportOptions, *, labelled: bool, header: bool) -> bool:
    if options.layout is not None:
        return options.layout == "matrix"
    if _chosen_ends(options):
        return False
    if table.recognised or not matrices.is_bare(table):
        return labelled and header
    if len(table) == 3 and not header:
        raise ChoquetError(
            f"{table.name}: this may be three arcs or an adjacency matrix. "
            "Say which (--layout arcs or --layout matrix)."
        )
    return True


def _refuse_doubtful_first_row(table: Source) -> None:
    """Headings can be numbers too: years, hours, or the 0, 1, 2 that pandas gives columns without a name."""
    columns = list(table.columns.values())
    first_row = [column[0] for column in columns]
    counts_columns = len(first_row) > 2 and first_row == [str(index) for index in range(len(first_row))]
    names_no_nodes = not looks_numeric(first_row[0]) and not _first_ends_recur(columns[:2])
    if (names_no_nodes and len(table) > 2) or (counts_columns and len(table) > 1):
        raise ChoquetError(
            f"{table.name}, row {table.numbers[0]}: {', '.join(first_row[:6])} may be an arc or the columns' headings. "
            "Say which (--no-header or --header)."
        )


def _first_ends_recur(end_columns: list[Column]) -> bool:
    """Whether either end of the first row is an end of a later row too."""
    first_ends = {column[0] for column in end_columns}
    for column in end_columns:
        codes, texts = column.coded()
        if (codes[1:] == 0).any() or first_ends.intersection(texts[1:]):
            return True
    return False
