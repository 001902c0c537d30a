"""Turns paths, frames and plain containers into tables for the reader. It imports neither pandas nor polars."""

from __future__ import annotations

import datetime
import decimal
import math
import numbers
import os
from collections.abc import Iterable, Mapping, Set
from typing import Any

from ._native import Source
from ._results import Table

# Past this a float drops digits, and two campaign numbers could become one.
LARGEST_EXACT = 2**53

Column = tuple[object, list[Any]]


def sources(role: str, tables: Any) -> list[Source]:
    """A history may be a list of tables. Anything else is one table."""
    if role == "units" and (isinstance(tables, Set) or len(getattr(tables, "shape", ())) == 1):
        tables = list(tables)
    is_list = isinstance(tables, list | tuple) and not any(isinstance(row, Mapping) for row in tables)
    if is_list and role == "history":
        return [source(f"frame {number}", table) for number, table in enumerate(tables, 1)]
    if is_list and role == "units":
        return [source("the list of units", {"unit": tables})]
    return [source(f"the {role} frame", tables)]


def source(name: str, table: Any) -> Source:
    if isinstance(table, str | os.PathLike):
        return Source.file(os.path.expanduser(table))
    if hasattr(type(table), "read"):
        content = table.read()
        return Source.content(str(getattr(table, "name", "the open file")), _encoded(content))
    return Source.columns(name, [(str(header), _cells(values)) for header, values in _columns(table)])


def _encoded(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


def _columns(table: Any) -> list[Column]:
    libraries = {kind.__module__.partition(".")[0] for kind in type(table).__mro__}
    if "pandas" in libraries and hasattr(table, "columns"):
        return _pandas_columns(table)
    if "polars" in libraries and hasattr(type(table), "columns"):
        frame = table.collect() if hasattr(table, "collect") else table
        return [(column.name, column.to_list()) for column in frame.get_columns()]
    if isinstance(table, Table):
        return list(table.to_dict().items())
    if isinstance(table, list | tuple) and all(isinstance(row, Mapping) for row in table):
        headers = dict.fromkeys(header for row in table for header in row)
        return [(header, [row.get(header) for row in table]) for header in headers]
    if isinstance(table, Mapping) and all(_is_column(values) for values in table.values()):
        columns = [(header, list(values)) for header, values in table.items()]
        if len({len(values) for _, values in columns}) > 1:
            raise ValueError("the columns differ in length: " + ", ".join(f"{h!r} {len(v)}" for h, v in columns))
        return columns
    raise TypeError(
        "a table must be a path, an open file, a pandas or polars DataFrame, a dict of lists or a list of dicts, "
        f"not this {type(table).__name__}"
    )


def _is_column(values: object) -> bool:
    return isinstance(values, Iterable) and not isinstance(values, str | Mapping)


def _pandas_columns(frame: Any) -> list[Column]:
    """The index counts as columns if it has names or holds more than row numbers."""
    columns = list(frame.items())
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name not in list(frame.columns) and (name is not None or values.dtype.kind not in "iu"):
            columns.insert(level, ("" if name is None else name, values))
    return [(_header(header), _pandas_values(values)) for header, values in columns]


def _header(header: object) -> object:
    return " ".join(map(str, header)).strip() if isinstance(header, tuple) else header


def _pandas_values(column: Any) -> list[Any]:
    if str(column.dtype).startswith("period["):
        column = column.array.to_timestamp()
    if column.dtype.kind == "M":
        # Formatting each date once is many times quicker than making an object of every row.
        codes, dates = column.factorize()
        texts = [*map(_text, dates), None]
        return [texts[code] for code in codes.tolist()]
    return [None if blank else value for value, blank in zip(column.tolist(), column.isna().tolist(), strict=True)]


def _cells(values: list[Any]) -> list[float] | list[str | None]:
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= {str}:
        return values
    if all(_is_number(kind) for kind in kinds):
        has_integers = any(issubclass(kind, numbers.Integral) for kind in kinds)
        if not (has_integers and any(value is not None and abs(value) > LARGEST_EXACT for value in values)):
            return [math.nan if value is None else float(value) for value in values]
    return [_text(value) for value in values]


def _is_number(kind: type) -> bool:
    return kind is not bool and issubclass(kind, numbers.Real | decimal.Decimal)


def _text(value: Any) -> str | None:
    if value is None or value != value:
        return None
    if isinstance(value, datetime.datetime):
        return value.strftime("%Y-%m-%d %H:%M:%S").removesuffix(" 00:00:00")
    text = str(value)
    # Among text with decimal commas, the number 1.234 would be read as a thousand times as much.
    return text + "0" if _is_number(type(value)) and text[-4:-3] == "." else text
