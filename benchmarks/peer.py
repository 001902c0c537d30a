"""Gives the same simulated histories to allocade and to other allocators, and scores each plan on the true curves.

Needs the allocade package, SciPy and PyMC-Marketing. Without the last, it says so and compares with SciPy alone.
"""

import argparse
import importlib.util
import time
import warnings
from collections.abc import Callable
from typing import Literal

import numpy as np
from peer_markets import KINDS, Array, Market, simulate
from scipy.optimize import curve_fit, minimize

import allocade


def hold(market: Market) -> Array:
    return np.array(market.spend[-1])


def allocade_plan(market: Market, explore: float, max_change: Literal["off"] | None) -> Array:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", allocade.AllocadeWarning)
        plan = allocade.next_plan(market.history(), market.budget, explore=explore, max_change=max_change)
    return np.array(plan.to_dict()["spend"])


def saturating(spend: Array, base: Array, top: Array, half: Array) -> Array:
    return base + top * spend / (half + spend)


def scipy_plan(market: Market) -> Array:
    """A least-squares saturation curve for each unit, then SLSQP."""
    usual, level = market.spend.mean(0), market.sales.mean(0)
    pairs = zip((market.spend / usual).T, (market.sales / level).T, strict=True)
    fits = [curve_fit(saturating, x, y, [0.2, 1.6, 1], bounds=([0, 0, 0.01], 100), max_nfev=9999)[0] for x, y in pairs]
    base, top, half = np.transpose(fits)
    best = minimize(
        lambda shares: -level @ saturating(shares * market.budget / usual, base, top, half) / level.sum(),
        usual / usual.sum(),
        method="SLSQP",
        bounds=[(0, 1)] * len(usual),
        constraints={"type": "eq", "fun": lambda shares: shares.sum() - 1},
        options={"ftol": 1e-10, "maxiter": 1000},
    )
    return np.array(best.x * market.budget)


def entrants() -> dict[str, Callable[[Market], Array]]:
    found: dict[str, Callable[[Market], Array]] = {
        "hold": hold,
        "allocade": lambda market: allocade_plan(market, 1, None),
        "allocade, best guess": lambda market: allocade_plan(market, 0, "off"),
        "scipy": scipy_plan,
    }
    if importlib.util.find_spec("pymc_marketing") is None:
        print("PyMC-Marketing is not installed, so SciPy is the only peer.")
        return found
    from peer_pymc import pymc_plan

    return {**found, "pymc-marketing": pymc_plan}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--markets", type=int, default=4, help="of each kind")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    planners = entrants()
    print(f"{'kind':10}{'plan':22}{'true sales':>12}{'% of best':>11}{'worst %':>9}{'median s':>10}")
    for kind in arguments.kinds:
        markets = [simulate(kind, arguments.seed, number) for number in range(arguments.markets)]
        best = np.array([market.best_sales() for market in markets])
        for name, planner in planners.items():
            sales, seconds = [], []
            for market in markets:
                start = time.perf_counter()
                split = planner(market)
                seconds.append(time.perf_counter() - start)
                sales.append(market.true_sales(split))
            shares = 100 * np.array(sales) / best
            figures = f"{np.mean(sales):12,.0f}{shares.mean():11.2f}{shares.min():9.2f}{np.median(seconds):10.3f}"
            print(f"{kind:10}{name:22}{figures}", flush=True)


if __name__ == "__main__":
    main()
