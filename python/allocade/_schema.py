"""The columns of each result and their types, known before any run, as Spark and databases need them."""

from __future__ import annotations

import datetime
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

Type = Literal["string", "double", "bigint", "date", "boolean"]
PeriodType = Literal["date", "bigint"]

PLAN = (
    "unit channel spend last_spend expected_sales sales_low sales_high marginal_return elasticity reason "
    "expected_spend last_planned contribution price last_price current"
)
HISTORY = "period unit spend sales"
SCHEDULE = f"period {PLAN}"
REVIEW = "period unit channel planned spend expected_sales sales_low sales_high sales followed inside basis"
WHAT_IF = (
    "budget expected_sales sales_low sales_high marginal_return marginal_return_low marginal_return_high "
    "return_on_spend profit profit_low profit_high beyond_seen units_beyond_seen goal reach "
    "sales_change sales_change_low sales_change_high"
)
EFFECTS = (
    "unit channel spend contribution contribution_low contribution_high return marginal_return "
    "marginal_return_low marginal_return_high from_data"
)
BACKTEST = (
    "unit forecasts error last_period_error recent_mean_error same_weekday_error bias rmse coverage interval_score "
    "recent_mean_coverage recent_mean_interval_score spend_variation informed"
)
DESIGN = "unit arm start end change channel wait"
LIFT = (
    "start end lift lift_low lift_high percent percent_low percent_high verdict sales counterfactual spend_change "
    "return return_low return_high cpa cpa_low cpa_high until final readable detectable"
)
FORECASTS = "period unit spend sales forecast low high last_period recent_mean same_weekday"

PERIODS = ("period", "start", "end", "until", "readable")
# Any other column holds amounts.
HEADERS_OF_TYPE: dict[Type, tuple[str, ...]] = {
    "string": ("unit", "channel", "reason", "basis", "goal", "reach", "arm", "verdict"),
    "bigint": ("forecasts", "units_beyond_seen", "wait"),
    "boolean": ("followed", "inside", "beyond_seen", "informed", "final"),
}
TYPE_OF_HEADER = {header: kind for kind, headers in HEADERS_OF_TYPE.items() for header in headers}
TYPE_OF_VALUE: dict[type, Type] = {str: "string", bool: "boolean", int: "bigint", datetime.date: "date"}


class Schema(Mapping[str, Type]):
    """Each column's type, in the columns' order. `str(schema)` is the same as Spark SQL writes it."""

    # The `by` that it was declared with. Its first column then names the portfolio.
    _by: str | None = None

    def __init__(self, types: Mapping[str, Type]) -> None:
        self._types = dict(types)

    def __getitem__(self, header: str) -> Type:
        return self._types[header]

    def __iter__(self) -> Iterator[str]:
        return iter(self._types)

    def __len__(self) -> int:
        return len(self._types)

    def __str__(self) -> str:
        return ", ".join(f"`{header.replace('`', '``')}` {kind}" for header, kind in self.items())

    def __repr__(self) -> str:
        return f"Schema({self._types})"


def declared(headers: str, by: str | None, period: PeriodType) -> Schema:
    if period not in ("date", "bigint"):
        raise ValueError(f'period must be "date" or "bigint", not {period!r}')
    types = {
        header: period if header in PERIODS else TYPE_OF_HEADER.get(header, "double") for header in headers.split()
    }
    first: dict[str, Type] = {} if by is None else {"portfolio" if by in types else by: "string"}
    schema = Schema(first | types)
    schema._by = by
    return schema


def folded(header: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", header).casefold()))


def renamed_for(schema: Schema, columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """A result spells the portfolio's header as the history does, and `by` finds it in any case or spacing."""
    own = next(iter(columns), "")
    if schema._by is None or folded(own) not in (folded(schema._by), "portfolio"):
        return columns
    return {next(iter(schema)) if header == own else header: cells for header, cells in columns.items()}


def inferred(columns: Mapping[str, Sequence[object]]) -> Schema:
    def type_of(header: str) -> Type:
        kind = next((type(value) for value in columns[header] if value is not None), None)
        return TYPE_OF_HEADER.get(header, "double") if kind is None else TYPE_OF_VALUE.get(kind, "double")

    return Schema({header: type_of(header) for header in columns})
