"""The keywords of each function: the command line's flags, with `_` for `-`. `None` means the default."""

from __future__ import annotations

import datetime
import difflib
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict

FilePath = str | os.PathLike[str]
Format = Literal["table", "csv", "json"]


class TableOptions(TypedDict, total=False):
    sheet: str | int | Sequence[str | int] | None
    separator: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    output: FilePath | None
    format: Format | None


class ReadOptions(TableOptions, total=False):
    period: str | None
    unit: str | Sequence[str] | None
    spend: str | Sequence[str] | None
    sales: str | Sequence[str] | None
    by: str | None
    every: Literal["day", "week", "month"] | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    year: int | None
    week_start: str | None
    partial: Literal["drop", "keep"] | None
    duplicates: Literal["drop", "add"] | None
    overlap: Literal["last", "add", "separate"] | None
    missing: Literal["zero", "skip"] | None
    negative_spend: Literal["zero", "flip"] | None
    currencies: Literal["check", "ignore"] | None


class SplitOptions(TypedDict, total=False):
    units: object
    groups: object
    step: float | None
    report: FilePath | None


class OptimizeOptions(TableOptions, SplitOptions, total=False):
    pass


class LearningOptions(ReadOptions, SplitOptions, total=False):
    max_change: float | None
    elasticity: tuple[float, float] | None


class PlanOptions(LearningOptions, total=False):
    fill_in: FilePath | None
    seed: int | None
    horizon: int | None
    explore: float | None
    beta: float | None
    switch_period: int | None
    switch_when_settled: float | None
    window: int | None
    restart: int | datetime.date | str | None


class WhatIfOptions(LearningOptions, total=False):
    from_: float | None
    to: float | None
    points: int | None
    target_marginal_return: float | None
    target_return: float | None
    margin: float | None


class BacktestOptions(ReadOptions, total=False):
    units: object
    last: int | None
    elasticity: tuple[float, float] | None
    report: FilePath | None
    forecasts: FilePath | None


REPEATABLE = ("unit", "spend", "sales", "sheet")


def check_keywords(function: str, given: Iterable[str], known: type) -> None:
    for name in given:
        if name not in known.__annotations__:
            close = difflib.get_close_matches(name, known.__annotations__, n=1)
            hint = f"; did you mean {close[0]!r}?" if close else ""
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}{hint}")


def as_flags(options: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Each option's name and value, as they would be typed."""
    flags: list[tuple[str, str]] = []
    for name, value in options.items():
        values = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        texts = [_typed(one) for one in values]
        flags += [(name.rstrip("_"), text) for text in (texts if name in REPEATABLE else [",".join(texts)])]
    return flags


def _typed(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
