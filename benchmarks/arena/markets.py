"""Simulated markets with known response curves. Arrays are [market, unit] or [market, unit, point]."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

# An array or a number: the formulas broadcast over either.
Array = Any

HORIZON = 40
BUDGET = 1e6


@dataclass
class Suite:
    """Many independent markets that share one budget path."""

    curve: Callable[[np.ndarray, int], np.ndarray]  # (spend, period) -> expected sales
    noise: Callable[[np.ndarray, np.random.Generator], np.ndarray]  # expected -> observed sales
    given: np.ndarray  # [period, market, unit]: spend fixed before the policy takes over
    budget: Callable[[int], float] = lambda t: BUDGET
    carry: np.ndarray | float = 0.0  # share of effective spend that lasts into the next period
    concave: bool = True  # if not, curve and budget must be the same in every period


def shares(weights: Array) -> Array:
    total = weights.sum(-1, keepdims=True)
    return np.where(total > 0, weights / np.where(total > 0, total, 1), 1 / weights.shape[-1])


def exponential_rate(elasticity: Array) -> Array:
    """The z at which 1 - exp(-z u) has this elasticity at u = 1."""
    z = np.ones_like(elasticity)
    for _ in range(500):
        z = np.log1p(z / elasticity)
    return z


def mixed_shapes(rng: np.random.Generator, elasticity: Array) -> Callable[[Array], Array]:
    """Power, exponential or Hill curves through (1, 1) with the given elasticity there."""
    e = elasticity[..., None]
    kind = rng.integers(3, size=e.shape)
    z, half = exponential_rate(e), e / (1 - e)
    return lambda u: np.where(
        kind == 0, u**e, np.where(kind == 1, np.expm1(-z * u) / np.expm1(-z), u * (1 + half) / (u + half))
    )


def relative_noise(spread: Array | float) -> Callable[[Array, np.random.Generator], Array]:
    return lambda mean, rng: mean * np.exp(spread * rng.standard_normal(mean.shape) - spread**2 / 2)


def firm(
    rng: np.random.Generator, count: int, units: int, history: int, wobble: float = 0.1
) -> tuple[Array, Array, Array]:
    """Units of unequal size, funded roughly by size: (usual spend, usual response, past spend)."""
    size = rng.lognormal(0, 0.9, (count, units))
    usual = BUDGET * shares(size * rng.lognormal(0, 0.6, size.shape))
    given = BUDGET * shares(usual * rng.lognormal(0, wobble, (history, count, units)))
    return usual[..., None], 4 * BUDGET * shares(size)[..., None], given


def paper(rng: np.random.Generator, count: int) -> Suite:
    """The 48 cells of Gahler and Hruschka (2022) at one budget. Unit values are our assumption."""
    elasticities = ([0.26, 0.27, 0.28, 0.29, 0.31, 0.32, 0.33, 0.34], [0.11, 0.12, 0.13, 0.14, 0.47, 0.48, 0.49, 0.5])
    saturations = ([6.1, 6.2, 6.3, 6.4, 6.6, 6.7, 6.8, 6.9], [4.5, 10] * 4)
    cells = list(product(range(4), elasticities, saturations, (0.9, 0.7, 0.5))) * max(1, count // 48)
    form, e, top, r2 = (np.array(column, float) for column in zip(*cells, strict=True))
    form, e, top = form[:, None, None], e[..., None], top[..., None] * 1e6
    z, phi = exponential_rate(e), np.where(form == 2, 0.75, 2.0)

    def curve(x: Array, t: int) -> Array:
        u = 8 * x / BUDGET
        adbudg = u**phi / (e / (phi - e) + u**phi)
        return top * np.where(form == 0, (u / 8) ** e, np.where(form == 1, -np.expm1(-z * u), adbudg))

    sd = curve(np.linspace(0, BUDGET, 2000), 0).std(-1) * np.sqrt((1 - r2) / r2)[:, None]
    return Suite(
        curve,
        lambda mean, rng: np.maximum(mean + sd * rng.standard_normal(mean.shape), 0),
        np.full((1, len(cells), 8), BUDGET / 8),
        concave=False,
    )


def ordinary(
    rng: np.random.Generator,
    count: int,
    units: int = 12,
    history: int = 8,
    organic: tuple[float, float] = (0.0, 0.0),
    effect: Callable[[int], Any] = lambda t: 1.0,
) -> Suite:
    usual, level, given = firm(rng, count, units, history)
    shape = mixed_shapes(rng, rng.uniform(0.08, 0.65, (count, units)))
    free = rng.uniform(*organic, usual.shape)
    return Suite(
        lambda x, t: level * (free + (1 - free) * effect(t) * shape(x / usual)),
        relative_noise(rng.uniform(0.04, 0.16, (count, units))),
        given,
    )


def sizes(rng: np.random.Generator, count: int) -> Suite:
    """Units of very unequal size and elasticity."""
    return ordinary(rng, count)


def launch(rng: np.random.Generator, count: int) -> Suite:
    """The same with no history: one period at an equal split."""
    suite = ordinary(rng, count, history=1)
    suite.given[:] = BUDGET / 12
    return suite


def organic(rng: np.random.Generator, count: int) -> Suite:
    """Much of each unit's sales comes without any spend."""
    return ordinary(rng, count, organic=(0.3, 0.85))


def season(rng: np.random.Generator, count: int) -> Suite:
    """Demand has a shared season and trend, and the budget follows the season."""
    suite = ordinary(rng, count, history=26, organic=(0.0, 0.5))
    plain, growth = suite.curve, rng.uniform(-0.004, 0.008, (count, 1, 1))

    def wave(t: Array) -> Any:
        return np.sin(2 * np.pi * t / 26)

    suite.curve = lambda x, t: plain(x, t) * np.exp(0.35 * wave(t) + growth * t)
    suite.budget = lambda t: BUDGET * np.exp(0.25 * wave(t))
    suite.given *= np.exp(0.25 * wave(np.arange(26)))[:, None, None]
    return suite


def shock(rng: np.random.Generator, count: int) -> Suite:
    """A quarter of the units suddenly become far better or far worse."""
    factor = rng.choice([1, 0.3, 3], (count, 12, 1), p=[0.75, 0.125, 0.125])
    when = rng.integers(16, 32, (count, 12, 1))
    return ordinary(rng, count, effect=lambda t: np.where(t >= when, factor, 1))


def drift(rng: np.random.Generator, count: int) -> Suite:
    """Every unit's effectiveness wanders."""
    walk = np.exp(rng.normal(0, 0.07, (8 + HORIZON, count, 12, 1)).cumsum(0))
    return ordinary(rng, count, effect=lambda t: walk[t])


def carryover(rng: np.random.Generator, count: int) -> Suite:
    """Part of the effect of spend arrives in later periods."""
    suite = ordinary(rng, count)
    suite.carry = rng.uniform(0.1, 0.7, (count, 12))
    return suite


def counts(rng: np.random.Generator, count: int) -> Suite:
    """Forty small units whose outcome is a handful of conversions."""
    suite = ordinary(rng, count, units=40)
    plain = suite.curve
    suite.curve = lambda x, t: plain(x, t) * 300 / (4 * BUDGET)
    suite.noise = lambda mean, rng: rng.poisson(mean).astype(float)
    return suite


def threshold(rng: np.random.Generator, count: int) -> Suite:
    """S-shaped curves on a budget too small to lift every unit over its threshold."""
    top = 4e5 * rng.lognormal(0, 0.4, (count, 8, 1))
    half, phi = BUDGET / 8 * rng.uniform(0.6, 2.2, top.shape), rng.uniform(1.8, 3.5, top.shape)
    return Suite(
        lambda x, t: top * x**phi / (half**phi + x**phi),
        lambda mean, rng: np.maximum(mean + 0.06 * top[..., 0] * rng.standard_normal(mean.shape), 0),
        np.full((1, count, 8), BUDGET / 8),
        concave=False,
    )


def settled(rng: np.random.Generator, count: int) -> Suite:
    """The firm's split is already the best one: all that a policy can do is harm."""
    usual, _, given = firm(rng, count, 12, 8, wobble=0.03)
    e = rng.uniform(0.08, 0.65, (count, 12))
    shape = mixed_shapes(rng, e)
    return Suite(lambda x, t: usual / e[..., None] * shape(x / usual), relative_noise(0.1), given)


SUITES = {
    f.__name__: f for f in (paper, sizes, launch, organic, season, shock, drift, carryover, counts, threshold, settled)
}
