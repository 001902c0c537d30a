"""A function for each command that reads tables."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ._options import (
    BacktestOptions,
    DesignOptions,
    EffectsOptions,
    LiftOptions,
    OptimizeOptions,
    PlanOptions,
    ReadOptions,
    ReviewOptions,
    ScheduleOptions,
    WhatIfOptions,
)
from ._results import Backtest, Design, Effects, History, Lift, Plan, Review, Schedule, WhatIf
from ._run import run

if TYPE_CHECKING:
    from typing_extensions import Unpack


def next_plan(
    history: object = None, budget: float | None = None, policy: str | None = None, **options: Unpack[PlanOptions]
) -> Plan:
    """The next period's plan, as `allocade next` gives it.

    `history` has a row for each period and unit, with spend and sales. It is a path, a pandas or polars frame, or a
    list of these. To start a new market, leave it out and give `units` and `budget`.

    `budget` is what the last period spent, and `policy` is "adaptive", unless they are given.

    Every other flag is a keyword. The usual ones:

    - `units`, `limits`, `groups`: tables of limits; `units` may also be a list of names.
    - `max_change` (in percent), `step`: limits for all units.
    - `period`, `unit`, `spend`, `sales`, `by`, `every`: how to read the history.
    - `planned`, `control`, `future`, `lag`, `tests`: more about the account.
    - `channel`, `price`, `links`, `spillover`: levers that share an outcome.
    - `design`: an experiment to keep to.
    - `explore`, `horizon`, `elasticity`, `return_` (for `--return`): the adaptive policy's settings.
    - `output`, `report`, `fill_in`, `record`, `google_ads`, `microsoft_ads`: files to write.
    """
    return Plan(run("next", {"history": history, "budget": budget, "policy": policy, **options}))


def schedule(history: object = None, budget: float | None = None, **options: Unpack[ScheduleOptions]) -> Schedule:
    """One total over units and coming periods, as `allocade schedule` gives it.

    `periods` or `until` says for how long. With `since`, the total includes what was spent from that day on.
    `record`, `google_ads` and `microsoft_ads` write its first period, as they do a plan.
    """
    return Schedule(run("schedule", {"history": history, "budget": budget, **options}))


def review(history: object = None, **options: Unpack[ReviewOptions]) -> Review:
    """Recorded plans beside what came of them, as `allocade review` gives it. `plans` is their table."""
    return Review(run("review", {"history": history, **options}))


def optimize(curves: object, budget: float, **options: Unpack[OptimizeOptions]) -> Plan:
    """The best split for known curves, as `allocade optimize` gives it.

    `curves` has `unit`, `form` and the form's parameters: `a` and `b` for "multiplicative", `saturation` and `h` for
    "exponential", or `saturation`, `phi` and `g` for "adbudg".
    """
    if curves is None:
        raise TypeError("optimize() needs a table of curves")
    return Plan(run("optimize", {"curves": curves, "budget": budget, **options}))


def read(history: object = None, **options: Unpack[ReadOptions]) -> History:
    """A history as it is understood, as `allocade read` gives it: period, unit, spend and sales."""
    return History(run("read", {"history": history, **options}))


def effects(history: object = None, **options: Unpack[EffectsOptions]) -> Effects:
    """What spend caused, with 90% intervals, as `allocade effects` gives it.

    It is for the whole history, or for the part from `since` to `until`.
    """
    return Effects(run("effects", {"history": history, **options}))


def design(history: object = None, periods: int | None = None, **options: Unpack[DesignOptions]) -> Design:
    """The units to test in the `periods` after the history, as `allocade design` gives them. It needs no spend.

    `share` is their percentage of sales. `change` is what happens to their spend: a percentage, or "plan".
    `require`, `bar` and `exclude` are lists of units. The result can be passed as `design` to the other functions.
    """
    return Design(run("design", {"history": history, "periods": periods, **options}))


def lift(history: object = None, design: object = None, **options: Unpack[LiftOptions]) -> Lift:
    """What an experiment did, with a 90% interval, as `allocade lift` gives it. It needs no spend.

    `design` has `unit`, `arm`, `start` and `end`. `wait` lets late effects count for that many more periods.
    """
    return Lift(run("lift", {"history": history, "design": design, **options}))


def backtest(history: object = None, **options: Unpack[BacktestOptions]) -> Backtest:
    """Forecasts each period from the earlier ones only, as `allocade backtest` does. `last` limits the periods."""
    return Backtest(run("backtest", {"history": history, **options}))


def what_if(history: object = None, budget: float | None = None, **options: Unpack[WhatIfOptions]) -> WhatIf:
    """What other budgets would bring, as `allocade what-if` gives it. Its `--from` is `from_` here.

    `margin` and each `target_...` ask for the budget that reaches a goal. `split` is a table with a split of your own.
    With `periods`, budgets and results are for that many coming periods together.
    """
    return WhatIf(run("what-if", {"history": history, "budget": budget, **options}))
