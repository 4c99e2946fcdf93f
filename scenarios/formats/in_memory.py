"""A DataFrame or a networkx graph in place of a file.

It is saved in the cache folder under a name that its content gives. From there on it is a file
like any other, so it is read by the same rules, and a sweep can record it and carry on later.
"""

import hashlib
import io
import os
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from scenarios.cities.cache import cache_folder, make_room
from scenarios.errors import InputError
from scenarios.files import atomic

_LONGITUDE_AND_LATITUDE = 4326
"""The EPSG code."""


class _File(NamedTuple):
    """An object as it is saved."""

    type_name: str
    ending: str
    content: bytes

    def name(self, digits: int) -> str:
        """What it is called, with so many digits of its content's hash."""
        return f"{self.type_name}-{hashlib.sha256(self.content).hexdigest()[:digits]}"


def objects_folder() -> Path:
    """Where the copies are kept."""
    return cache_folder().parent / "objects"


def saved_copy(value: object, key: str) -> str | None:
    """The path of a copy of a table or a graph, or None if `value` is neither.

    Raises:
        InputError: If it can't serve for `key`, or the copy can't be written.
    """
    file = _as_file(value, key)
    return None if file is None else _save(file)


def short_name(value: object) -> str | None:
    """What to call a table or a graph, such as `DataFrame-3f9a61c0`, or None if it is neither."""
    file = _as_file(value, "city")
    return None if file is None else file.name(digits=8)


def _as_file(value: object, key: str) -> _File | None:
    if isinstance(value, nx.Graph):
        if key == "city":
            return _File("Graph", ".graphml", _as_graphml(value))
        value = _trips_of(value, key)
    if isinstance(value, pd.Series):
        value = value.to_frame("trips" if value.name in (None, 0) else value.name)
    if not isinstance(value, pd.DataFrame):
        return None
    stream = io.BytesIO()
    pyarrow.parquet.write_table(as_arrow(value), stream)
    return _File("DataFrame", ".parquet", stream.getvalue())


def as_arrow(frame: pd.DataFrame) -> pa.Table:
    """The frame's columns, after its index if that holds more than the numbers of the rows."""
    if getattr(type(frame), "to_crs", None) and getattr(frame, "crs", None) is not None:
        frame = frame.to_crs(_LONGITUDE_AND_LATITUDE)  # type: ignore[operator]
    names = [str(name) for name in frame.columns]
    columns = [frame.iloc[:, position] for position in range(len(names))]
    index = frame.index
    if _is_square_matrix(index, names):
        names, columns = ["", *names], [index.to_series(), *columns]
    else:
        for level in reversed(range(index.nlevels)):
            values = index.get_level_values(level)
            unnamed = "timestamp" if isinstance(values, pd.DatetimeIndex) else None
            name = unnamed if values.name is None else str(values.name)
            if name is not None and name not in names:
                names, columns = [name, *names], [values.to_series(), *columns]
    if not names:
        raise InputError("The DataFrame has no columns.")
    return pa.Table.from_arrays([_cells(column) for column in columns], names)


def _is_square_matrix(index: "pd.Index[Any]", names: list[str]) -> bool:
    """Whether most rows are named as columns are, so that the index holds zones."""
    if index.nlevels > 1 or not 1 < len(index) <= 2 * len(names):
        return False
    return len(set(map(str, index)) & set(names)) > len(index) / 2


def _cells(column: "pd.Series[Any]") -> pa.Array:
    """Numbers and times keep their type. Anything else is text, as it would be in a CSV file."""
    if column.dtype.kind not in "iufmM":
        column = column.astype(object).map(str, na_action="ignore").astype("string")
        return pa.array(column.astype(object), pa.string(), from_pandas=True)
    if isinstance(column.dtype, pd.SparseDtype):
        column = pd.Series(column.to_numpy())
    return pa.array(column, from_pandas=True)


def _trips_of(graph: nx.Graph, key: str) -> pd.DataFrame:
    if key != "demand":
        raise InputError(f"A graph can be the `city` or the `demand`, but not the `{key}`.")
    if not graph.is_directed():
        raise InputError(
            "An undirected graph doesn't say which way its trips go. Give a DiGraph as `demand`, "
            "or `graph.to_directed()` if each edge's trips go both ways."
        )
    rows = [data | {"origin": start, "destination": end} for start, end, data in graph.edges.data()]
    frame = pd.DataFrame(rows, columns=None if rows else ["origin", "destination"])
    return frame if "trips" in frame else frame.rename(columns={"weight": "trips"})


def _as_graphml(graph: nx.Graph) -> bytes:
    """With every attribute as text, as OSMnx saves it, and without the shapes of the roads."""

    def as_text(data: dict[Any, Any]) -> dict[str, str]:
        return {
            str(name): str(value)
            for name, value in data.items()
            if name != "geometry" and value is not None
        }

    copy = nx.MultiDiGraph() if graph.is_directed() else nx.MultiGraph()
    copy.graph.update(as_text({"crs": graph.graph.get("crs")}))
    for node, data in graph.nodes.data():
        position = data.get("pos")
        placed = dict(zip("xy", position, strict=False)) if hasattr(position, "__len__") else {}
        copy.add_node(str(node), **as_text(placed | data))
    if len(copy) < len(graph):
        raise InputError("The graph has nodes whose names are the same as text, like 1 and '1'.")
    edges = graph.edges.data()
    copy.add_edges_from((str(start), str(end), as_text(data)) for start, end, data in edges)
    stream = io.BytesIO()
    nx.write_graphml_xml(copy, stream, prettyprint=False)
    return stream.getvalue()


def _save(file: _File) -> str:
    path = objects_folder() / f"{file.name(digits=16)}{file.ending}"
    try:
        if not path.exists() or path.read_bytes() != file.content:
            path.parent.mkdir(parents=True, exist_ok=True)
            with atomic(path) as scratch:
                scratch.write_bytes(file.content)
            make_room(path)
    except OSError as error:
        raise InputError(
            f"Can't keep a copy of the {file.type_name} in {path.parent}: {error.strerror}. "
            "Set MENUMATCH_CACHE_DIR to a folder that can be written."
        ) from None
    return os.path.abspath(path)
