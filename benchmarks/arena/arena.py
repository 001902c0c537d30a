"""Plays allocation policies against simulated markets and prints their regret.

Regret is the percentage of the best attainable expected sales that a policy loses over 40 periods
(100 x (1 - Optimality) in the terms of Gahler and Hruschka). Every policy meets the same markets.
The program under test sees only a history file, through `allocade next`.
"""

import argparse
import csv
import io
import shlex
import subprocess
import tempfile
import zlib
from collections.abc import Callable

import numpy as np
from markets import HORIZON, SUITES, Array, Suite
from rivals import RIVALS, Policy, best_on_grid


def concave_optimum(suite: Suite, t: int) -> Array:
    budget = suite.budget(t)
    points = budget * np.r_[0, np.geomspace(1e-5, 1, 240)] * np.ones((*suite.given.shape[1:], 1))
    value = suite.curve(points, t)
    price = best_on_grid(points, value, budget)[1]
    return (value - price * points).max(-1).sum(-1) + price[:, 0, 0] * budget


def global_optimum(suite: Suite, steps: int = 480) -> Array:
    value = suite.curve(np.linspace(0, suite.budget(0), steps + 1), 0)
    best = value[:, 0]
    for unit in range(1, value.shape[1]):
        best = np.stack([(best[:, k::-1] + value[:, unit, : k + 1]).max(-1) for k in range(steps + 1)], -1)
    return best[:, -1]


def attainable(suite: Suite) -> Array:
    if not suite.concave:
        return HORIZON * global_optimum(suite)
    first = len(suite.given) - 1
    return sum(concave_optimum(suite, t) for t in range(first, first + HORIZON))


def play(suite: Suite, policy: Policy, seed: int) -> Array:
    """Each market's expected sales, summed over the last given period and the 39 that the policy decides."""
    luck, own = np.random.default_rng([seed, 1]), np.random.default_rng([seed, 2])
    first = len(suite.given) - 1
    spend: list[Array] = []
    sales: list[Array] = []
    total, effective = 0.0, suite.given[0]
    for t in range(first + HORIZON):
        x = suite.given[t] if t <= first else suite.budget(t) * policy(np.array(spend), np.array(sales), own)
        effective = suite.carry * effective + (1 - suite.carry) * x
        mean = suite.curve(effective[..., None], t)[..., 0]
        spend.append(x)
        sales.append(suite.noise(mean, luck))
        total += mean.sum(-1) * (t >= first)
    return total


def program(command: str, suite: Suite) -> Policy:
    """A policy that asks the command line program, all markets in one call."""

    def policy(spend: Array, sales: Array, rng: np.random.Generator) -> Array:
        budget = round(float(suite.budget(len(spend))), 2)
        with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
            file.write("market,period,unit,spend,sales\n")
            for (t, m, i), x in np.ndenumerate(spend):
                file.write(f"m{m},{t + 1},u{i},{x:.2f},{sales[t, m, i]:.10g}\n")
            file.flush()
            flags = [file.name, "--by", "market", "--budget", str(budget), "--format", "csv"]
            done = subprocess.run(shlex.split(command) + flags, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(f"the program failed after period {len(spend)}: {done.stderr.strip()[-300:]}")
        plan = np.full(spend.shape[1:], np.nan)
        for row in csv.DictReader(io.StringIO(done.stdout)):
            plan[int(row["market"][1:]), int(row["unit"][1:])] = float(row["spend"])
        if not ((plan >= 0).all() and np.allclose(plan.sum(-1), budget, rtol=0, atol=0.005)):
            raise SystemExit(f"after period {len(spend)} a plan is incomplete, negative or off the budget")
        return plan / budget

    return policy


def regrets(
    make: Callable[..., Suite], policies: dict[str, Policy], count: int, seed: int, command: str | None = None
) -> dict[str, Array]:
    """Regret in percent, market by market, for each policy on one suite."""

    def build() -> Suite:
        return make(np.random.default_rng([seed, zlib.crc32(make.__name__.encode())]), count)

    suite = build()
    best = attainable(suite)
    if command:
        policies = {**policies, "program": program(command, suite)}
    return {name: 100 * (1 - play(build(), policy, seed) / best) for name, policy in policies.items()}


def main(suites: dict[str, Callable[..., Suite]] = SUITES, rivals: dict[str, Policy] = RIVALS) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", help="for example 'target/release/allocade next'")
    parser.add_argument("--suites", nargs="+", choices=suites, default=list(suites))
    parser.add_argument("--rivals", nargs="*", choices=rivals, default=list(rivals))
    parser.add_argument("--markets", type=int, default=96)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    names = args.rivals + ["program"] * bool(args.program)
    print("regret, % of attainable sales: mean (95th percentile)")
    print(f"{'':10}" + "".join(f"{name:>17}" for name in names))
    rows = []
    for name in args.suites:
        row = regrets(suites[name], {r: rivals[r] for r in args.rivals}, args.markets, args.seed, args.program)
        rows.append([row[n].mean() for n in names])
        print(
            f"{name:10}" + "".join(f"{row[n].mean():10.2f} ({np.percentile(row[n], 95):4.1f})" for n in names),
            flush=True,
        )
    print(f"{'mean':10}" + "".join(f"{value:10.2f}{'':7}" for value in np.mean(rows, 0)))


if __name__ == "__main__":
    main()
