"""What a pickle holds of a result: all that can be asked of it, worked out. It needs none of the input files."""

from __future__ import annotations

import tempfile
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from . import _native
from ._errors import AllocadeError

Columns = dict[str, list[Any]]


def _copy(columns: Columns) -> Columns:
    return {header: list(values) for header, values in columns.items()}


class AnswerSnapshot:
    """Stands in for a native answer. `files` are the pairs of an option and a format that the result has."""

    def __init__(self, answer: _native.Answer, files: Iterable[tuple[str, str]], has_forecasts: bool) -> None:
        self._remarks, self._inputs = answer.remarks(), answer.inputs()
        self._columns = {False: answer.columns()} | ({True: answer.columns(forecasts=True)} if has_forecasts else {})
        self._files: dict[tuple[str, str], bytes | AllocadeError] = {}
        for file in files:
            try:
                self._files[file] = zlib.compress(answer.content(*file), 1)
            except AllocadeError as error:
                # Too many rows for a worksheet, say. It is raised again if that file is asked for.
                self._files[file] = error.with_traceback(None)

    def remarks(self) -> list[tuple[str, str, str | None, list[str], str]]:
        return [(level, code, name, list(units), text) for level, code, name, units, text in self._remarks]

    def inputs(self) -> list[Path]:
        return list(self._inputs)

    def columns(self, forecasts: bool = False) -> Columns:
        return _copy(self._columns[forecasts])

    def content(self, option: str, format: str) -> bytes:
        stored = self._files[option, format]
        if isinstance(stored, AllocadeError):
            raise stored
        return zlib.decompress(stored)


class StudySnapshot:
    """Stands in for a native study."""

    def __init__(self, study: _native.Study) -> None:
        self._tables = {name: study.columns(name) or {} for name in study.table_names()}
        self._text, self._report = study.text(), study.report()
        with tempfile.TemporaryDirectory() as folder:
            study.save(folder)
            self._files = {file.name: zlib.compress(file.read_bytes(), 1) for file in Path(folder).iterdir()}

    def columns(self, name: str) -> Columns | None:
        return _copy(self._tables[name])

    def text(self) -> str:
        return self._text

    def report(self) -> str:
        return self._report

    def save(self, folder: str) -> None:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, content in self._files.items():
            _native.write_file(Path(folder, name), zlib.decompress(content), [])
