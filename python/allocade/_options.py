"""The keywords of each function: the command line's flags, with `_` for `-`. `None` means the default."""

from __future__ import annotations

import datetime
import os
from collections.abc import Sequence
from typing import Literal, TypedDict

FilePath = str | os.PathLike[str]
Format = Literal["table", "csv", "json"]


class TableOptions(TypedDict, total=False):
    sheet: str | int | Sequence[str | int] | None
    separator: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    output: FilePath | None
    format: Format | None
    config: FilePath | None


class ReadOptions(TableOptions, total=False):
    period: str | None
    unit: str | Sequence[str] | None
    spend: str | Sequence[str] | None
    sales: str | Sequence[str] | None
    planned: str | Sequence[str] | None
    control: str | Sequence[str] | None
    channel: str | Sequence[str] | None
    exposure: str | Sequence[str] | None
    national: str | Sequence[str] | None
    price: str | None
    by: str | None
    platform: str | Sequence[str] | None
    every: Literal["day", "week", "month"] | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    year: int | None
    week_start: str | None
    week_numbers: Literal["iso", "sunday", "monday", "count"] | None
    partial: Literal["drop", "keep"] | None
    duplicates: Literal["drop", "add"] | None
    overlap: Literal["last", "add", "separate"] | None
    missing: Literal["zero", "skip"] | None
    negative_spend: Literal["zero", "flip"] | None
    currencies: Literal["check", "ignore"] | None


class OptimizeOptions(TableOptions, total=False):
    units: object
    limits: object
    groups: object
    step: float | None
    verbose: bool | None
    report: FilePath | None


class JudgingOptions(ReadOptions, total=False):
    links: object
    outcome: Literal["money", "count"] | None
    keep_going: bool | None
    verbose: bool | None
    report: FilePath | None


class ModelOptions(JudgingOptions, total=False):
    plans: object
    tests: object
    lag: float | str | None
    spillover: bool | None
    elasticity: tuple[float, float] | None
    return_: tuple[float, float] | None


class LearningOptions(ModelOptions, total=False):
    units: object
    limits: object
    design: object


class PlanningOptions(LearningOptions, total=False):
    groups: object
    future: object
    step: float | None
    max_change: float | Literal["off"] | None


class PolicyOptions(PlanningOptions, total=False):
    usual_day: bool | None
    seed: int | None
    horizon: int | None
    explore: float | None
    beta: float | None
    switch_period: int | None
    switch_when_settled: float | None
    window: int | None
    restart: int | datetime.date | str | None


class UploadOptions(TypedDict, total=False):
    record: FilePath | None
    google_ads: FilePath | None
    microsoft_ads: FilePath | None
    microsoft_account: int | str | None


class PlanOptions(PolicyOptions, UploadOptions, total=False):
    fill_in: FilePath | None


class ReviewOptions(PolicyOptions, total=False):
    budget: float | None
    policy: str | None


class ScheduleOptions(PlanningOptions, UploadOptions, total=False):
    periods: int | None
    until: int | datetime.date | str | None
    since: int | datetime.date | str | None
    horizon: int | None
    explore: float | None


class WhatIfOptions(PlanningOptions, total=False):
    periods: int | None
    from_: float | None
    to: float | None
    points: int | None
    target_marginal_return: float | None
    target_return: float | None
    target_sales: float | None
    target_cost: float | None
    split: object
    margin: float | None


class EffectsOptions(LearningOptions, total=False):
    since: int | datetime.date | str | None
    until: int | datetime.date | str | None


class BacktestOptions(LearningOptions, total=False):
    last: int | None
    forecasts: FilePath | None


class DesignOptions(ModelOptions, total=False):
    share: float | None
    change: float | Literal["plan"] | None
    test_channel: str | None
    wait: int | None
    test_budget: float | None
    require: str | Sequence[str] | None
    bar: str | Sequence[str] | None
    exclude: str | Sequence[str] | None
    seed: int | None


class LiftOptions(JudgingOptions, total=False):
    wait: int | None
    tests_output: FilePath | None
