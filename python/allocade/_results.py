"""What the functions return."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _native, _notebook
from ._options import FilePath, Format

if TYPE_CHECKING:
    import pandas
    import polars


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

    def to_pandas(self) -> pandas.DataFrame:
        """A pandas frame, in which dates are timestamps and an empty cell is NaN."""
        import pandas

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

    def _repr_html_(self) -> str:
        return _notebook.table(self.to_dict())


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

    def __init__(self, answer: _native.Answer) -> None:
        super().__init__(answer.columns)
        self._answer = answer
        self.notes, self.warnings = answer.messages()

    @property
    def remarks(self) -> list[Remark]:
        """The notes and warnings, each with its code and the units that it is about."""
        return [Remark(*fields) for fields in self._answer.remarks()]

    def to_text(self, format: Format = "table") -> str:
        """What the command prints with this `--format`."""
        return self._answer.text(format)

    def save(self, path: FilePath, format: Format | None = None) -> None:
        """Writes the file that `--output` does: .csv, .json, .xlsx or .txt. It never replaces an input."""
        self._answer.save("output", os.path.expanduser(path), format)

    def __repr__(self) -> str:
        return self.to_text()


class History(Result):
    """A history as it was understood. It can be passed on to the other functions."""

    def __repr__(self) -> str:
        lines = self.to_text().splitlines()
        rest = [f"... and {len(lines) - 25:,} more lines"] if len(lines) > 25 else []
        return "\n".join(lines[:25] + rest)


class Reported(Result):
    """A result that has a report with charts."""

    def to_html(self) -> str:
        """The report as one self-contained page."""
        return self._answer.report()

    def save_report(self, path: FilePath) -> None:
        """Writes the report to an .html file."""
        self._answer.save("report", os.path.expanduser(path))

    def _repr_html_(self) -> str:
        return super()._repr_html_() + _notebook.framed(self.to_html())


class Plan(Reported):
    """A split of the budget: a row for each unit."""

    @property
    def portfolios(self) -> list[dict[str, Any]]:
        """The `plans` of the JSON output: each portfolio's period, policy, budget, stage, gain and units."""
        plans: list[dict[str, Any]] = json.loads(self.to_text("json"))["plans"]
        return plans

    def save_fill_in(self, path: FilePath) -> None:
        """Writes the history with this plan as its next period, and the sales left blank. The file must be new."""
        self._answer.save("fill-in", os.path.expanduser(path))


class Schedule(Reported):
    """A row for each coming period and unit."""


class Review(Reported):
    """A row for each row of each recorded plan whose period the history has."""


class WhatIf(Reported):
    """A row for each budget of the range, then one for each answer."""


class Effects(Reported):
    """A row for each unit. With channels, each channel's total comes first, with an empty `unit`."""


class Backtest(Reported):
    """A row of scores for all units together, whose `unit` is empty, then one for each unit."""

    @property
    def forecasts(self) -> Table:
        """Every forecast, beside the sales that came."""
        return Table(lambda: self._answer.columns(forecasts=True))
