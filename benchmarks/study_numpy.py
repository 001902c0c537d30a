"""The study's default runs as a plain numpy loop: one run at a time, one period at a time, arrays over the units.

It shares no code with allocade, so its means also check allocade's.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

UNITS, PERIODS, SWITCH, BETA = 8, 40, 10, 0.85
PROCEDURES = ("gahler-hruschka", "last-sales", "sales-per-spend", "max-sales")
FORMS = ("multiplicative", "exponential", "adbudg-concave", "adbudg-s")
ELASTICITIES = {
    "similar": np.array([0.26, 0.27, 0.28, 0.29, 0.31, 0.32, 0.33, 0.34]),
    "varied": np.array([0.11, 0.12, 0.13, 0.14, 0.47, 0.48, 0.49, 0.5]),
}
SATURATIONS = {
    "similar": np.array([6.1, 6.2, 6.3, 6.4, 6.6, 6.7, 6.8, 6.9]) * 1e6,
    "varied": np.array([4.5, 10] * 4) * 1e6,
}
MARKETS = list(product(FORMS, (0.9, 0.7, 0.5), ELASTICITIES, SATURATIONS, (1e6, 8e6)))

Curves = Callable[[np.ndarray], np.ndarray]
Market = tuple[str, float, str, str, float]


def make_curves(form: str, elasticity: np.ndarray, saturation: np.ndarray, budget: float) -> Curves:
    equal = budget / UNITS
    if form == "multiplicative":
        return lambda x: saturation * (x / budget) ** elasticity
    if form == "exponential":
        z = np.ones(UNITS)
        for _ in range(200):
            z = np.log1p(z / elasticity)
        return lambda x: -saturation * np.expm1(-z * x / equal)
    phi = 0.75 if form == "adbudg-concave" else 2.0
    g = equal**phi * elasticity / (phi - elasticity)
    return lambda x: saturation * x**phi / (g + x**phi)


def best_on_parabolas(shares: np.ndarray, sales: np.ndarray) -> np.ndarray:
    """Fits a parabola to each unit, and drops units from the programme until no share is negative."""
    slope, bend = np.empty(UNITS), np.empty(UNITS)
    for unit in range(UNITS):
        square, linear, _ = np.polyfit(shares[:, unit], sales[:, unit], 2)
        if square >= 0:
            square, linear = -1.0, np.polyfit(shares[:, unit], sales[:, unit], 1)[0]
        slope[unit], bend[unit] = linear, -2 * square
    funded = np.ones(UNITS, bool)
    while True:
        price = ((slope / bend)[funded].sum() - 1) / (1 / bend)[funded].sum()
        best = np.where(funded, (slope - price) / bend, 0)
        if best.min() >= 0:
            return best
        funded &= best > 0


def smooth_elasticity(smoothed: np.ndarray, spend: np.ndarray, sales: np.ndarray) -> np.ndarray:
    """Takes the last two periods. NaN stands for no estimate yet."""
    change = spend[1] - spend[0]
    raw = np.where(sales[1] > 0, (sales[1] - sales[0]) / change * spend[1] / sales[1], 0).clip(0.01, 0.5)
    updated = np.where(np.isnan(smoothed), raw, (1 - BETA) * smoothed + BETA * raw)
    return np.where(change == 0, smoothed, updated)


def play(procedure: str, curves: Curves, noise: np.ndarray, budget: float) -> float:
    """The mean expected total sales of one run."""
    spend, sales = np.empty((PERIODS, UNITS)), np.empty((PERIODS, UNITS))
    elasticity, total = np.full(UNITS, np.nan), 0.0
    for t in range(PERIODS):
        if t == 0:
            weights = np.ones(UNITS)
        elif procedure == "max-sales":
            weights = sales[:t].max(0)
        elif procedure == "sales-per-spend":
            weights = np.where(spend[t - 1] > 0, sales[t - 1] / spend[t - 1], np.nan)
            weights[np.isnan(weights)] = weights[~np.isnan(weights)].mean()
        elif procedure == "last-sales" or t == 1:
            weights = sales[t - 1]
        elif t < SWITCH:
            elasticity = smooth_elasticity(elasticity, spend[t - 2 : t], sales[t - 2 : t])
            weights = sales[t - 1] * np.nan_to_num(elasticity, nan=0.255)
        else:
            weights = best_on_parabolas(spend[:t] / budget, sales[:t])
        weight = weights.sum()
        spend[t] = budget * weights / weight if weight > 0 else budget / UNITS
        expected = curves(spend[t])
        sales[t] = np.maximum(expected + noise[t], 0)
        total += expected.sum()
    return total / PERIODS


def mean_optimality(optima: dict[Market, float], replications: int) -> dict[str, float]:
    """The markets' optimal sales are given, which spares the loop that search."""
    rng = np.random.default_rng(1)
    results: dict[str, list[float]] = {procedure: [] for procedure in PROCEDURES}
    for market in MARKETS:
        form, r2, elasticities, saturations, budget = market
        curves = make_curves(form, ELASTICITIES[elasticities], SATURATIONS[saturations], budget)
        sd = curves(np.linspace(0, budget, 2000)[:, None]).std(0) * np.sqrt((1 - r2) / r2)
        for _ in range(replications):
            noise = sd * rng.standard_normal((PERIODS, UNITS))
            with np.errstate(divide="ignore", invalid="ignore"):
                for procedure in PROCEDURES:
                    results[procedure].append(play(procedure, curves, noise, budget) / optima[market])
    return {procedure: float(np.mean(runs)) for procedure, runs in results.items()}
