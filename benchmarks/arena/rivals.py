"""Policies to compare with. Each maps spend and sales [period, market, unit] to shares of the next budget."""

from collections.abc import Callable

import numpy as np
from markets import Array, shares

Policy = Callable[[Array, Array, np.random.Generator], Array]


def hold(spend: Array, sales: Array, rng: np.random.Generator) -> Array:
    """Change nothing. From a cold start this is the equal split."""
    return shares(shares(spend[-8:]).mean(0))


def last_sales(spend: Array, sales: Array, rng: np.random.Generator) -> Array:
    return shares(sales[-1])


def max_sales(spend: Array, sales: Array, rng: np.random.Generator) -> Array:
    return shares(sales.max(0))


def gahler_hruschka(spend: Array, sales: Array, rng: np.random.Generator) -> Array:
    if len(spend) == 1:
        return shares(sales[-1])
    return explore(spend, sales) if len(spend) < 10 else exploit(spend, sales)


def explore(spend: Array, sales: Array) -> Array:
    with np.errstate(all="ignore"):
        raw = np.diff(sales, axis=0) / np.diff(spend, axis=0) * spend[1:] / sales[1:]
    raw = np.clip(np.nan_to_num(raw, nan=0.01), 0.01, 0.5)
    smoothed = raw[0]
    for estimate in raw[1:]:
        smoothed = 0.15 * smoothed + 0.85 * estimate
    return shares(smoothed * sales[-1])


def exploit(spend: Array, sales: Array) -> Array:
    u, y = np.moveaxis(spend / spend[-1].sum(-1, keepdims=True), 0, -1), np.moveaxis(sales, 0, -1)

    def fit(degree: int) -> Array:
        return (np.linalg.pinv(u[..., None] ** np.arange(degree + 1)) @ y[..., None])[..., 0]

    line, parabola = fit(1), fit(2)
    flat = 1e-9 * np.maximum(y.mean((1, 2))[:, None], 1e-9)
    concave = parabola[..., 2] < -flat
    slope, bend = np.where(concave, parabola[..., 1], line[..., 1]), np.where(concave, -parabola[..., 2], flat)

    def take(price: Array) -> Array:
        return np.clip((slope - price) / (2 * bend), 0, 1)

    low, high = (slope - 2 * bend).min(-1, keepdims=True), slope.max(-1, keepdims=True)
    for _ in range(80):
        price = (low + high) / 2
        over = take(price).sum(-1, keepdims=True) > 1
        low, high = np.where(over, price, low), np.where(over, high, price)
    return shares(take(low))


def best_on_grid(points: Array, value: Array, budget: float) -> tuple[Array, Array]:
    """Each unit's best point at the price of money at which the budget is just spent."""

    def pick(price: Array) -> Array:
        return np.take_along_axis(points, (value - price * points).argmax(-1)[..., None], -1)[..., 0]

    high = 1e3 * np.abs(value).max((1, 2), keepdims=True) / budget
    low = -high
    for _ in range(40):
        price = (low + high) / 2
        over = (pick(price).sum(-1) > budget)[:, None, None]
        low, high = np.where(over, price, low), np.where(over, high, price)
    return pick(low), low


def gp_thompson(spend: Array, sales: Array, rng: np.random.Generator) -> Array:
    """One Gaussian process a unit, a joint draw, a knapsack: after Nuara et al. (2018), without bids."""
    scale_x, scale_y = spend.mean(0)[..., None] + 1e-9, sales.mean(0)[..., None] + 1e-9
    x, y = np.moveaxis(spend, 0, -1) / scale_x, np.moveaxis(sales, 0, -1) / scale_y
    grid = np.linspace(0, 3, 31)

    def kernel(a: Array, b: Array) -> Array:
        return np.exp(-0.5 * ((a[..., :, None] - b[..., None, :]) / 1.5) ** 2)

    x, y = (np.concatenate([np.zeros_like(scale_x), v], -1) for v in (x, y))
    spectrum, basis = np.linalg.eigh(kernel(x, x))
    y, cross = (y[..., None, :] @ basis)[..., 0, :], kernel(grid, x) @ basis
    noises = np.array([0.04, 0.08, 0.15, 0.3, 0.6]) ** 2
    options = spectrum[..., None, :] + noises[:, None]
    spectrum = spectrum + noises[(y[..., None, :] ** 2 / options + np.log(options)).sum(-1).argmin(-1)][..., None]
    weighted = cross / spectrum[..., None, :]
    spread = np.linalg.cholesky(kernel(grid, grid) - weighted @ np.swapaxes(cross, -1, -2) + 1e-7 * np.eye(31))
    draw = (weighted @ y[..., None] + spread @ rng.standard_normal((*scale_x.shape[:2], 31, 1)))[..., 0]
    return shares(best_on_grid(grid * scale_x, draw * scale_y, spend[-1].sum(-1).mean())[0])


RIVALS: dict[str, Policy] = {f.__name__: f for f in (hold, last_sales, max_sales, gahler_hruschka, gp_thompson)}
