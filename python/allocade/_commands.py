"""A function for each command that reads tables."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from ._errors import AllocadeWarning, OptionError
from ._native import Answer, Job
from ._options import (
    BacktestOptions,
    OptimizeOptions,
    PlanOptions,
    ReadOptions,
    WhatIfOptions,
    as_flags,
    check_keywords,
)
from ._results import Backtest, History, Plan, WhatIf
from ._sources import sources

if TYPE_CHECKING:
    from typing_extensions import Unpack

TABLES = ("history", "curves", "units", "groups")
FILES = ("output", "report", "fill_in", "forecasts")


def next_plan(
    history: object = None, budget: float | None = None, policy: str | None = None, **options: Unpack[PlanOptions]
) -> Plan:
    """The next period's plan, as `allocade next` gives it.

    `history` has a row for each period and unit, with spend and sales. It is a path, a pandas or polars frame, or a
    list of these. To start a new market, leave it out and give `units` and `budget`.

    `budget` is what the last period spent, and `policy` is "adaptive", unless they are given.

    Every other flag is a keyword. The usual ones:

    - `units`, `groups`: tables of limits; `units` may also be a list of names.
    - `max_change` (in percent), `step`: limits for all units.
    - `period`, `unit`, `spend`, `sales`, `by`, `every`: how to read the history.
    - `explore`, `horizon`, `elasticity`: the adaptive policy's settings.
    - `output`, `report`, `fill_in`: files to write.
    """
    check_keywords("next_plan", options, PlanOptions)
    return Plan(_run(Job.plan, {"history": history, "budget": budget, "policy": policy, **options}))


def optimize(curves: object, budget: float, **options: Unpack[OptimizeOptions]) -> Plan:
    """The best split for known curves, as `allocade optimize` gives it.

    `curves` has `unit`, `form` and the form's parameters: `a` and `b` for "multiplicative", `saturation` and `h` for
    "exponential", or `saturation`, `phi` and `g` for "adbudg".
    """
    check_keywords("optimize", options, OptimizeOptions)
    if curves is None:
        raise TypeError("optimize() needs a table of curves")
    return Plan(_run(Job.plan, {"curves": curves, "budget": budget, **options}))


def read(history: object, **options: Unpack[ReadOptions]) -> History:
    """A history as it is understood, as `allocade read` gives it: period, unit, spend and sales."""
    check_keywords("read", options, ReadOptions)
    return History(_run(Job.read, {"history": history, **options}))


def backtest(history: object, **options: Unpack[BacktestOptions]) -> Backtest:
    """Forecasts each period from the earlier ones only, as `allocade backtest` does. `last` limits the periods."""
    check_keywords("backtest", options, BacktestOptions)
    return Backtest(_run(Job.backtest, {"history": history, **options}))


def what_if(history: object, budget: float | None = None, **options: Unpack[WhatIfOptions]) -> WhatIf:
    """What other budgets would bring, as `allocade what-if` gives it. Its `--from` is `from_` here.

    `target_marginal_return`, `target_return` and `margin` each ask for the budget that reaches a goal.
    """
    check_keywords("what_if", options, WhatIfOptions)
    return WhatIf(_run(Job.what_if, {"history": history, "budget": budget, **options}))


def _run(command: Callable[[Job], Answer], keywords: Mapping[str, Any]) -> Answer:
    given = {name: value for name, value in keywords.items() if value is not None}
    tables = [(role, source) for role in TABLES if role in given for source in sources(role, given.pop(role))]
    files = [(name.replace("_", "-"), os.path.expanduser(given.pop(name))) for name in FILES if name in given]
    format = given.pop("format", None)
    if format not in (None, "table", "csv", "json"):
        raise OptionError(f'--format: cannot use "{format}": choose one of table, csv, json')
    job = Job(tables, as_flags(given))
    job.check_files(files)
    answer = command(job)
    for message in answer.messages()[1]:
        warnings.warn(message, AllocadeWarning, stacklevel=3)
    for option, file in files:
        answer.save(option, file, format)
    return answer
