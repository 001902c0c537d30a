"""Regional experiments on real sales: once with no effect, and once with 5% added to the test units.

error     the root mean square error of the lift, in % of the test units' sales
false     the % of trials with no effect whose 90% interval leaves out zero
found     the % of trials with the effect whose interval lies above zero
width     the interval's mean width, in % of those sales
promised  in `designed`: the % of trials that find the lift which the design called detectable
"""

import argparse
import csv
import io
import json
import tempfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import panels
from markets import Array

LIFT, SHARE = 0.05, 0.25
LENGTHS = {1: (182, 28), 7: (52, 6)}  # periods before and in the test, by the days in a period; otherwise 36 and 3
SUITES: dict[str, tuple[int, int | None, float]] = {  # units at most, test units, share of the usual history
    "given": (50, 5, 1),
    "single": (50, 1, 1),
    "few": (8, 2, 1),
    "short": (50, 5, 0.25),
    "designed": (50, None, 1),
}


@dataclass
class Trial:
    dates: np.ndarray
    sales: np.ndarray  # [period, unit]
    during: int
    test: np.ndarray
    detectable: float = np.nan


# A tool gives the lift and the ends of its interval. A designer chooses the test units anew.
Tool = Callable[[Trial], Array]
Designer = Callable[[Trial], Trial]


def draw(rng: np.random.Generator, grounds: panels.Grounds, units: int, tested: int | None, share: float) -> Trial:
    """Test units are drawn at random, which is also how the rivals design."""
    panel = grounds[rng.integers(len(grounds))]
    before, during = LENGTHS.get(panel.days, (36, 3))
    window = panel.window(rng, int(before * share) + during, units)
    order, size = rng.permutation(window.sales.shape[1]), window.sales[:-during].sum(0)
    count = tested or 1 + np.abs(size[order].cumsum() / size.sum() - SHARE).argmin()
    return Trial(
        dates=window.dates, sales=window.sales, during=during, test=np.isin(np.arange(len(order)), order[:count])
    )


def lifted(trial: Trial, lift: float) -> Trial:
    sales = trial.sales.copy()
    sales[-trial.during :, trial.test] *= 1 + lift
    return replace(trial, sales=sales)


def regression(trial: Trial) -> Array:
    """Time-based regression (Kerman, Wang and Vaver 2017): the test group's sales on the control group's."""
    y, x, n = trial.sales[:, trial.test].sum(1), trial.sales[:, ~trial.test].sum(1), trial.during
    x = np.c_[np.ones(len(x)), x / x.mean()]
    slopes, squares = np.linalg.lstsq(x[:-n], y[:-n], rcond=None)[:2]
    ahead = x[-n:].sum(0)
    spread = np.sqrt(squares[0] / (len(y) - n - 2) * (n + ahead @ np.linalg.solve(x[:-n].T @ x[:-n], ahead)))
    return np.array(y[-n:].sum() - ahead @ slopes + np.array([0, -1.68, 1.68]) * spread)


def gap(sales: Array, test: np.ndarray, n: int) -> tuple[float, float]:
    """The test group's relative excess over a ridge-weighted blend of the others, and how much it used to move."""
    y, x = sales[:, test].sum(1), sales[:, ~test]
    y, x = (np.log(np.maximum(v / v[:-n].mean(0), 0.05)) for v in (y, x))
    recent = 0.5 ** (np.arange(len(y) - n)[::-1] / n)

    def level(v: Array) -> Array:
        return np.array(v - recent @ v[:-n] / recent.sum())

    y, x = level(y - x.mean(1)), level(x - x.mean(1, keepdims=True))
    past = x[:-n] - x[:-n].mean(0)
    gram = past.T @ past
    inverse = np.linalg.inv(gram + 1.5 * np.trace(gram) / len(gram) * np.eye(len(gram)))
    rest = y - x @ inverse @ past.T @ y[:-n]
    moves = np.convolve(rest[:-n] / (1 - np.einsum("ti,ij,tj->t", past, inverse, past)), np.ones(n) / n, "valid")
    return rest[-n:].mean(), np.sqrt(moves.var() + rest[:-n].var() / n)


def synthetic(trial: Trial) -> Array:
    """A synthetic control, with an interval from the same method on groups that had no test."""
    rng, others, n = np.random.default_rng(0), trial.sales[:, ~trial.test], trial.during
    count = min(trial.test.sum(), others.shape[1] // 3)
    groups = {tuple(rng.permutation(others.shape[1]) < count) for _ in range(100)}
    ratios = [np.divide(*gap(others, np.array(group), n)) for group in groups]
    excess, scale = gap(trial.sales, trial.test, n)
    reach = np.quantile(np.abs(ratios), min(1, 0.9 * (1 + 1 / len(ratios)))) * scale
    return np.array(trial.sales[-n:, trial.test].sum() * -np.expm1(-excess + np.array([0, reach, -reach])))


RIVALS: dict[str, Tool] = {"regression": regression, "synthetic": synthetic}


def table(folder: str, trial: Trial, periods: int | None = None) -> str:
    rows = ([trial.dates[t], f"u{u}", f"{y:.2f}"] for (t, u), y in np.ndenumerate(trial.sales[:periods]))
    return panels.write(Path(folder, "history.csv"), ["period", "unit", "sales"], rows)


def program(command: str) -> tuple[Tool, Designer]:
    def read(trial: Trial) -> Array:
        with tempfile.TemporaryDirectory() as folder:
            arms = (
                [f"u{u}", "test" if test else "control", trial.dates[-trial.during], trial.dates[-1]]
                for u, test in enumerate(trial.test)
            )
            design = panels.write(Path(folder, "design.csv"), ["unit", "arm", "start", "end"], arms)
            row = next(
                csv.DictReader(
                    io.StringIO(
                        panels.call(command, "lift", table(folder, trial), "--design", design, "--format", "csv")
                    )
                )
            )
        return np.array([float(row[key]) for key in ("lift", "lift_low", "lift_high")])

    def design(trial: Trial) -> Trial:
        with tempfile.TemporaryDirectory() as folder:
            words = (
                table(folder, trial, -trial.during),
                "--periods",
                trial.during,
                "--share",
                100 * SHARE,
                "--format",
                "json",
            )
            said = json.loads(panels.call(command, "design", *words))["designs"][0]
        test = np.isin(
            np.arange(len(trial.test)), [int(row["unit"][1:]) for row in said["units"] if row["arm"] == "test"]
        )
        size = trial.sales[: -trial.during].sum(0)
        if abs(size[test].sum() / size.sum() - SHARE) > 0.1:
            raise SystemExit(
                f"a test group with {size[test].sum() / size.sum():.0%} of sales, where {SHARE:.0%} was asked for"
            )
        return replace(trial, test=test, detectable=said["detectable"] / 100)

    return read, design


def trials_of(suite: str, grounds: panels.Grounds, count: int, seed: int) -> list[Trial]:
    return [
        draw(np.random.default_rng([seed, zlib.crc32(suite.encode()), i]), grounds, *SUITES[suite])
        for i in range(count)
    ]


def contest(drawn: list[Trial], tools: dict[str, Tool], designers: dict[str, Designer]) -> dict[str, dict[str, float]]:
    results = {}
    for name, tool in tools.items():
        designs = name in designers
        trials = list(map(designers[name], drawn)) if designs else drawn
        lift, low, high = 100 * np.array([np.divide(tool(t), t.sales[-t.during :, t.test].sum()) for t in trials]).T
        results[name] = {
            "error": np.sqrt((lift**2).mean()),
            "false": 100 * ((low > 0) | (high < 0)).mean(),
            "found": 100 * np.mean([tool(lifted(t, LIFT))[1] > 0 for t in trials]),
            "width": (high - low).mean(),
            "promised": 100 * np.mean([tool(lifted(t, t.detectable))[1] > 0 for t in trials]) if designs else np.nan,
        }
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--program", help="for example target/release/allocade")
    parser.add_argument("--panels", type=Path, required=True, help="a folder of period,unit,sales tables")
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=list(SUITES))
    parser.add_argument("--rivals", nargs="*", choices=RIVALS, default=list(RIVALS))
    parser.add_argument("--trials", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    tools, designers = {name: RIVALS[name] for name in args.rivals}, {}
    if args.program:
        tools["program"], designers["program"] = program(args.program)
    columns, grounds = ("error", "false", "found", "width", "promised"), panels.load(args.panels)
    print(f"{'':21}" + "".join(f"{column:>9}" for column in columns))
    for suite in args.suites:
        drawn = trials_of(suite, grounds, args.trials, args.seed)
        for name, row in contest(drawn, tools, designers if suite == "designed" else {}).items():
            print(f"{suite:10}{name:11}" + "".join(f"{row[column]:9.2f}" for column in columns), flush=True)


if __name__ == "__main__":
    main()
