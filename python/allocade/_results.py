"""What the functions return."""

from __future__ import annotations

import copy
import functools
import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from . import _native, _notebook, _schema
from ._options import FilePath, Format
from ._schema import PeriodType, Schema
from ._snapshot import AnswerSnapshot

if TYPE_CHECKING:
    import pandas
    import polars

PANDAS_TYPES = {"string": object, "double": "float64", "bigint": "Int64", "date": object, "boolean": "boolean"}


class Table:
    """Rows with the columns of the command line's CSV."""

    def __init__(self, columns: Callable[[], dict[str, list[Any]]]) -> None:
        self._columns = columns

    def to_dict(self) -> dict[str, list[Any]]:
        """A list for each column. An empty cell is `None`."""
        return self._columns()

    def to_records(self) -> list[dict[str, Any]]:
        """A dict for each row."""
        columns = self.to_dict()
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def to_schema(self) -> Schema:
        """The columns that this table has, and their types."""
        return _schema.inferred(self.to_dict())

    def to_pandas(self, schema: Schema | None = None) -> pandas.DataFrame:
        """A pandas frame, in which dates are timestamps and an empty cell is NaN.

        With a schema it has exactly those columns, in types that Spark takes; one that the table lacks is empty.
        """
        import pandas

        if schema is not None:
            columns = self._columns_in(schema)
            return pandas.DataFrame({h: pandas.Series(columns[h], dtype=PANDAS_TYPES[schema[h]]) for h in schema})
        frame = pandas.DataFrame(self.to_dict())
        for header in frame:
            if frame[header].isna().all():
                frame[header] = frame[header].astype(float)
            elif pandas.api.types.infer_dtype(frame[header]) == "date":
                frame[header] = pandas.to_datetime(frame[header])
        return frame

    def to_polars(self) -> polars.DataFrame:
        """A polars frame."""
        import polars

        return polars.DataFrame(self.to_dict(), strict=False).cast({polars.Null: polars.Float64})

    def _columns_in(self, schema: Schema) -> dict[str, list[Any]]:
        columns = _schema.renamed_for(schema, self.to_dict())
        found, rows = _schema.inferred(columns), len(next(iter(columns.values()), []))
        for header in schema.keys() & found.keys():
            if found[header] != schema[header] and any(value is not None for value in columns[header]):
                raise ValueError(
                    f"the column {header!r} is of type {found[header]}, and the schema says {schema[header]}"
                )
        return {header: columns.get(header, [None] * rows) for header in schema}

    def _repr_html_(self) -> str:
        return _notebook.table(self.to_dict())

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_columns": functools.partial(copy.deepcopy, self.to_dict())}


@dataclass(frozen=True)
class Remark:
    """A note or a warning as data. Its `code` stays the same from release to release; its `text` may not."""

    level: str
    """`note` or `warning`."""
    code: str
    portfolio: str | None
    units: list[str]
    text: str


class Result(Table):
    """A command's result. `notes` say what was assumed, and `warnings` what may make it wrong."""

    _HEADERS: ClassVar[str]
    _FILES: ClassVar[list[tuple[str, str]]] = [("output", format) for format in ("table", "csv", "json", "xlsx")]

    def __init__(self, answer: _native.Answer) -> None:
        super().__init__(answer.columns)
        self._answer: _native.Answer | AnswerSnapshot = answer
        self.notes, self.warnings = answer.messages()

    @classmethod
    def schema(cls, by: str | None = None, period: PeriodType = "date") -> Schema:
        """Every column that such a result may have. `by` is as in the call; numbered periods are "bigint"."""
        return _schema.declared(cls._HEADERS, by, period)

    @property
    def remarks(self) -> list[Remark]:
        """The notes and warnings, each with its code and the units that it is about."""
        return [Remark(*fields) for fields in self._answer.remarks()]

    def to_text(self, format: Format = "table") -> str:
        """What the command prints with this `--format`."""
        _native.check_text_format(format)
        return self._answer.content("output", format).decode(errors="replace")

    def save(self, path: FilePath, format: Format | None = None) -> None:
        """Writes the file that `--output` does: .csv, .json, .xlsx or .txt. It never replaces an input."""
        self._save("output", path, format)

    def _save(self, option: str, path: FilePath, asked: Format | None = None) -> None:
        file, inputs = os.path.expanduser(path), self._answer.inputs()
        _native.write_file(
            file, self._answer.content(option, _native.format_of_file(option, file, asked, inputs)), inputs
        )

    def __getstate__(self) -> dict[str, Any]:
        answer = self._answer
        if not isinstance(answer, AnswerSnapshot):
            answer = AnswerSnapshot(answer, self._FILES, has_forecasts=isinstance(self, Backtest))
        return {**self.__dict__, "_answer": answer, "_columns": answer.columns}

    def __repr__(self) -> str:
        return self.to_text()


class History(Result):
    """A history as it was understood. It can be passed on to the other functions."""

    _HEADERS = _schema.HISTORY

    def __repr__(self) -> str:
        lines = self.to_text().splitlines()
        rest = [f"... and {len(lines) - 25:,} more lines"] if len(lines) > 25 else []
        return "\n".join(lines[:25] + rest)


class Reported(Result):
    """A result that has a report with charts."""

    _FILES: ClassVar = [*Result._FILES, ("report", "html")]

    def to_html(self) -> str:
        """The report as one self-contained page."""
        return self._answer.content("report", "html").decode()

    def save_report(self, path: FilePath) -> None:
        """Writes the report to an .html file."""
        self._save("report", path)

    def _repr_html_(self) -> str:
        return super()._repr_html_() + _notebook.framed(self.to_html())


class Plan(Reported):
    """A split of the budget: a row for each unit."""

    _HEADERS = _schema.PLAN
    _FILES: ClassVar = [*Reported._FILES, *(("fill-in", format) for format in ("csv", "json", "xlsx"))]

    @property
    def portfolios(self) -> list[dict[str, Any]]:
        """The `plans` of the JSON output: each portfolio's period, policy, budget, stage, gain and units."""
        plans: list[dict[str, Any]] = json.loads(self.to_text("json"))["plans"]
        return plans

    def save_fill_in(self, path: FilePath) -> None:
        """Writes the history with this plan as its next period, and the sales left blank. The file must be new."""
        self._save("fill-in", path)


class Schedule(Reported):
    """A row for each coming period and unit."""

    _HEADERS = _schema.SCHEDULE


class Review(Reported):
    """A row for each row of each recorded plan whose period the history has."""

    _HEADERS = _schema.REVIEW


class WhatIf(Reported):
    """A row for each budget of the range, then one for each answer."""

    _HEADERS = _schema.WHAT_IF


class Effects(Reported):
    """A row for each unit. With channels, each channel's total comes first, with an empty `unit`."""

    _HEADERS = _schema.EFFECTS


class Design(Reported):
    """A row for each unit in either arm of an experiment. It can be passed as `design` to the other functions."""

    _HEADERS = _schema.DESIGN

    @property
    def portfolios(self) -> list[dict[str, Any]]:
        """The `designs` of the JSON output: what each can detect and will cost, with other lengths and sizes."""
        designs: list[dict[str, Any]] = json.loads(self.to_text("json"))["designs"]
        return designs


class Lift(Reported):
    """A row for each portfolio's experiment."""

    _HEADERS = _schema.LIFT
    _FILES: ClassVar = [*Reported._FILES, *(("tests-output", format) for format in ("csv", "json", "xlsx"))]

    def save_tests(self, path: FilePath) -> None:
        """Writes the result in the form that `tests` takes, as evidence for another history."""
        self._save("tests-output", path)


class Backtest(Reported):
    """A row of scores for all units together, whose `unit` is empty, then one for each unit."""

    _HEADERS = _schema.BACKTEST

    @staticmethod
    def forecasts_schema(by: str | None = None, period: PeriodType = "date") -> Schema:
        """As `schema`, for the table of forecasts."""
        return _schema.declared(_schema.FORECASTS, by, period)

    @property
    def forecasts(self) -> Table:
        """Every forecast, beside the sales that came."""
        return Table(lambda: self._answer.columns(forecasts=True))
