"""Simulated markets of 8 units with a year of weekly history, for peer.py."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

UNITS, WEEKS, BUDGET = 8, 52, 100_000.0
FIRST_WEEK = datetime.date(2025, 1, 6)

# The first kind is PyMC-Marketing's own curve. The last has spend that hardly varied.
KINDS = ["logistic", "mixed", "steady"]


@dataclass(frozen=True)
class Market:
    """`spend` and `sales` are by week and unit. `curves` are the true sales, by amount and unit."""

    spend: Array
    sales: Array
    amounts: Array
    curves: Array
    budget: float = BUDGET

    def history(self) -> dict[str, Sequence[object]]:
        cells = list(np.ndindex(self.spend.shape))
        return {
            "period": [FIRST_WEEK + datetime.timedelta(weeks=week) for week, _ in cells],
            "unit": [f"u{unit}" for _, unit in cells],
            "spend": self.spend.ravel().tolist(),
            "sales": self.sales.ravel().tolist(),
        }

    def true_sales(self, split: Array) -> float:
        if split.min() < -1e-6 or abs(split.sum() / self.budget - 1) > 1e-4:
            raise ValueError(f"a plan is negative or off the budget: {split}")
        return float(sum(np.interp(x, self.amounts, curve) for x, curve in zip(split, self.curves.T, strict=True)))

    def best_sales(self) -> float:
        """The curves are concave, so the best split buys the steps of the grid that add the most."""
        gains = np.sort(np.diff(self.curves, axis=0), axis=None)
        return float(self.curves[0].sum() + gains[-(len(self.amounts) - 1) :].sum())


def simulate(kind: str, seed: int, number: int) -> Market:
    rng = np.random.default_rng([seed, KINDS.index(kind), number])
    size = rng.lognormal(0, 0.7, UNITS)
    usual = size * rng.lognormal(0, 0.5, UNITS)
    usual *= BUDGET / usual.sum()
    level = 4 * BUDGET * size / size.sum()
    organic, rate, power = rng.uniform(0, 0.5, UNITS), rng.uniform(0.6, 2.0, UNITS), rng.uniform(0.15, 0.7, UNITS)
    family = np.zeros(UNITS) if kind == "logistic" else rng.integers(3, size=UNITS)

    def expected(spend: Array) -> Array:
        x = spend / usual
        shapes = [np.tanh(rate * x) / np.tanh(rate), x**power, np.log1p(4 * rate * x) / np.log1p(4 * rate)]
        return np.array(level * (organic + (1 - organic) * np.choose(family.astype(int), shapes)))

    weights = usual * rng.lognormal(0, 0.05 if kind == "steady" else 0.3, (WEEKS, UNITS))
    spend = BUDGET * weights / weights.sum(1, keepdims=True)
    sales = expected(spend) + level * rng.uniform(0.05, 0.15, UNITS) * rng.standard_normal(spend.shape)
    amounts = np.linspace(0, BUDGET, 20_001)
    return Market(spend, np.maximum(sales, 0), amounts, expected(amounts[:, None]))
