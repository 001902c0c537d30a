"""Splits a budget over units whose response to spend is unknown and noisy, and learns from each period's results.

    plan = allocade.next_plan("history.csv", budget=50_000)
    plan.to_pandas()

Each function takes the flags of the command of the same name as keywords, and runs the same code.
"""

from ._commands import backtest, design, effects, lift, next_plan, optimize, read, review, schedule, what_if
from ._errors import (
    AllocadeError,
    AllocadeWarning,
    AmbiguousTableError,
    InputError,
    LimitsError,
    OptionError,
    OutputError,
    PolicyError,
    TableError,
)
from ._native import VERSION
from ._results import Backtest, Design, Effects, History, Lift, Plan, Remark, Review, Schedule, Table, WhatIf
from ._schema import Schema
from ._study import Past, Study, UnitLimits, study

__version__ = VERSION

__all__ = [
    "AllocadeError",
    "AllocadeWarning",
    "AmbiguousTableError",
    "Backtest",
    "Design",
    "Effects",
    "History",
    "InputError",
    "Lift",
    "LimitsError",
    "OptionError",
    "OutputError",
    "Past",
    "Plan",
    "PolicyError",
    "Remark",
    "Review",
    "Schedule",
    "Schema",
    "Study",
    "Table",
    "TableError",
    "UnitLimits",
    "WhatIf",
    "backtest",
    "design",
    "effects",
    "lift",
    "next_plan",
    "optimize",
    "read",
    "review",
    "schedule",
    "study",
    "what_if",
]
