"""The simulation study."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from . import _native, _notebook
from ._errors import OptionError
from ._options import FilePath
from ._results import Table
from ._snapshot import StudySnapshot

MOST_THREADS = 1024


@dataclass(frozen=True, kw_only=True)
class UnitLimits:
    """The least and the most that a planned unit may get, what 1 of its sales contributes, and its group."""

    min: float
    max: float
    margin: float
    group: str | None


@dataclass(frozen=True, kw_only=True)
class Past:
    """What a policy has seen of a simulated market. `spend` and `sales` are indexed by period, then by unit."""

    units: list[str]
    spend: list[list[float]]
    sales: list[list[float]]
    budget: float | None = None
    """The amount to split in the period to plan."""
    limits: dict[str, UnitLimits] = field(default_factory=dict)
    """The limits of each unit to plan, by name."""


# A name, a minimum, a maximum, a margin and a group.
PlannedUnit = tuple[str, float, float, float, str | None]
Policy = str | Callable[[Past], Iterable[float]]


class Study(Table):
    """A finished study. As a table it is `runs`, with a row for each run; `study["name"]` gives the others."""

    def __init__(self, outcome: _native.Study) -> None:
        super().__init__(functools.partial(self._columns_of, "runs"))
        self._outcome: _native.Study | StudySnapshot = outcome
        self.notes = outcome.notes()
        self.table_names = outcome.table_names()

    def _columns_of(self, name: str) -> dict[str, list[Any]]:
        return self._outcome.columns(name) or {}

    def __getitem__(self, name: str) -> Table:
        """The table that the command writes as `name`.csv."""
        if name not in self.table_names:
            raise KeyError(f"there is no table {name!r}; the tables are {', '.join(self.table_names)}")
        return Table(lambda: self._columns_of(name))

    def to_html(self) -> str:
        """The report as one self-contained page."""
        return self._outcome.report()

    def save(self, folder: FilePath) -> None:
        """Writes report.html and the CSV files, as `--output` does."""
        self._outcome.save(os.path.expanduser(folder))

    def __repr__(self) -> str:
        return self._outcome.text()

    def __getstate__(self) -> dict[str, Any]:
        outcome = self._outcome
        return {**self.__dict__, "_outcome": outcome if isinstance(outcome, StudySnapshot) else StudySnapshot(outcome)}

    def _repr_html_(self) -> str:
        return _notebook.framed(self.to_html())


def study(
    output: FilePath | None = None,
    *,
    design: FilePath | None = None,
    policies: str | Iterable[Policy] | Mapping[str, Policy] | None = None,
    replications: int | None = None,
    seed: int | None = None,
    skip: str | Iterable[str] = (),
    threads: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Study:
    """Compares policies in simulated markets, as `allocade study` does, and writes the results to `output` if given.

    `design` is a TOML file or a named design. `skip` leaves out "sweeps" or "claims". `progress` is called now and
    then with the runs done and the runs in all.

    `policies` holds names and functions; a dict gives the functions names of your choice. A function takes a `Past`
    and returns a weight of 0 or more for each unit, and the budget is split in proportion. The first period is split
    equally without it. Runs are played side by side, so it must keep no state between calls.
    """
    for name, value in {"replications": replications, "seed": seed, "threads": threads}.items():
        if value is not None and not 0 <= value < 2**63:
            raise OptionError(f"--{name}: cannot use {value}: write a whole number that is not negative")
    if threads is not None and not 1 <= threads <= MOST_THREADS:
        raise OptionError(f"--threads: cannot use {threads}: it must be from 1 to {MOST_THREADS}")
    settings = {
        "design": None if design is None else os.path.expanduser(design),
        "policies": None if policies is None else [_entrant(*entry) for entry in _named(policies)],
        "replications": replications,
        "seed": seed,
        "skip": skip.split(",") if isinstance(skip, str) else list(skip),
        "threads": threads,
        "output": None if output is None else os.path.expanduser(output),
    }
    result = Study(_native.run_study(settings, progress or (lambda done, total: None)))
    if output is not None:
        result.save(output)
    return result


def _named(policies: str | Iterable[Policy] | Mapping[str, Policy]) -> list[tuple[str, Policy]]:
    if isinstance(policies, Mapping):
        return list(policies.items())
    listed: Iterable[Policy] = policies.split(",") if isinstance(policies, str) else policies
    return [(one if isinstance(one, str) else getattr(one, "__name__", "custom").strip("<_>"), one) for one in listed]


def _entrant(name: str, policy: Policy) -> object:
    if isinstance(policy, str):
        if name != policy:
            raise OptionError(f"--policies: {policy} is built in, and cannot be renamed to {name}")
        return policy
    if not callable(policy):
        raise TypeError(f"a policy must be a name or a function, not {type(policy).__name__}")

    def weights(
        budget: float, units: list[PlannedUnit], spend: list[list[float]], sales: list[list[float]]
    ) -> list[float]:
        if not spend:
            return [1.0] * len(units)
        limits = {
            unit: UnitLimits(min=low, max=high, margin=margin, group=group) for unit, low, high, margin, group in units
        }
        past = Past(units=list(limits), spend=spend, sales=sales, budget=budget, limits=limits)
        return [float(weight) for weight in policy(past)]

    return name, weights
