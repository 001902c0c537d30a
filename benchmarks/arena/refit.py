"""Rivals for field.py. Each maps a world's public facts and its log to (amounts, prices, stated gain)."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
from markets import BUDGET, Array
from rivals import best_on_grid
from worlds import World, rescale

Answer = tuple[Array, Array, Array | None]
# A function of a world and its log that gives an Answer. The program's also carries `plain` and `seconds`.
Policy = Any

CARRIES = np.array([0.0, 0.4, 0.75])


def hold(world: World, log: SimpleNamespace) -> Answer:
    """Keep the mean split and prices of the last eight periods."""
    return rescale(log.plan[-8:].mean(0)), log.price[-8:].mean(0), None


def bends(u: Array) -> Array:
    return np.stack([u**0.6, -np.expm1(-u) / 0.632], -1)


def features(u: Array) -> Array:
    """[period, lever] -> [period, lever, 6]: two curves for each of three carry-overs."""
    stock = [u[0, :, None] * np.ones(3)]
    for now in u:
        stock.append(CARRIES * stock[-1] + (1 - CARRIES) * now[:, None])
    return bends(np.array(stock[1:])).reshape(*u.shape, 6)


def effects(world: World, usual: Array, size: Array) -> tuple[Array, Array, Array, Array]:
    """Each effect's lever and unit, and the prior of its size as a share of that unit's sales."""
    units, channels = usual.shape
    lever, unit = np.arange(usual.size), np.repeat(np.arange(units), channels)
    mean = np.full(units, 0.55) if channels == 1 else (0.35 * size.sum() * usual / usual.sum() / size[:, None]).ravel()
    alike = 0.3 * (lever[:, None] % channels == lever % channels) + 0.25 * np.eye(len(lever))
    others = (
        [(a, b) for a in range(units) for b in range(units) if a != b] if "--spillover" in world.flags else world.links
    )
    if not others:
        return lever, unit, mean, alike * np.outer(mean, mean)
    source, target = np.array(others).T
    scale = 0.25 * np.sqrt(size[source] / size[target]) if world.links else np.full(len(others), 0.12)
    spread = np.diag(np.r_[np.zeros(units), scale**2])
    spread[:units, :units] = alike * np.outer(mean, mean)
    return np.r_[lever, source], np.r_[unit, target], np.r_[mean, scale * 0.4 * bool(world.links)], spread


def nuisance(periods: int, units: int, controls: list[Array]) -> Array:
    """Regressors [period, unit, k], each scaled to a standard normal prior: levels, trend, season, controls."""
    time, own = np.arange(periods)[:, None], np.eye(units)

    def bumps(gap: int) -> Array:
        return np.exp(-0.5 * ((time - np.arange(-gap, periods + gap, gap)) / gap) ** 2)

    shared = np.c_[0.08 * bumps(8), 0.03 * np.eye(periods)[:, : periods * (units > 1)]]
    columns = [np.ones((periods, units, 1)) * own, shared[:, None] * np.ones((units, 1))]
    columns += [0.02 * bump[:, None, None] * own for bump in bumps(26).T]
    for control in controls:
        columns += [control[..., None], 0.4 * control[..., None] * own]
    return np.concatenate(columns, -1)


def fit(world: World, log: SimpleNamespace, market: int) -> tuple[Callable[[Array], Array], Array]:
    """One market's value of each lever at any spend, and its price elasticities."""
    spend, sales = log.spend[:, market], log.sales[:, market]
    periods, units, _ = spend.shape
    usual, size = spend.mean(0), sales.mean(0) + 1e-9
    controls = [c[:periods, market] for c in world.controls.values()] + [log.price[:, market]] * bool(world.pricing)
    controls = [3 * np.log(c / c.mean(0)) if c.min() > 0 else 0.5 * (c - c.mean(0)) for c in controls]
    lever, unit, mean, spread = effects(world, usual, size)
    own = (
        features((spend / usual).reshape(periods, -1))[:, None, lever] * (np.arange(units)[:, None] == unit)[..., None]
    )
    root = np.kron(np.linalg.cholesky(spread), np.linalg.cholesky(0.02 + 0.05 * np.eye(6)))
    own, prior = own.reshape(periods * units, -1), np.repeat(mean / 6, 6)
    design = np.c_[own @ root, nuisance(periods, units, controls).reshape(periods * units, -1)]
    y = (sales / size + 0.8 * controls[-1] if world.pricing else sales / size).ravel() - own @ prior
    noise = np.full(units, 0.1)
    for _ in range(3):
        weighted = design / np.tile(noise, periods)[:, None] ** 2
        z = np.linalg.solve(weighted.T @ design + np.eye(design.shape[1]), weighted.T @ y)
        noise = 1.1 * np.sqrt(((y - design @ z).reshape(periods, units) ** 2).mean(0)) + 1e-3
    elasticity = 3 * (0.8 - z[-units - 1] - 0.4 * z[-units:])
    worth = size * (log.price[-1, market] - world.pricing.cost[market] if world.pricing else 1)
    weights = np.zeros((usual.size, 2))
    np.add.at(weights, lever, (prior + root @ z[: len(prior)]).reshape(-1, 3, 2).sum(1) * worth[unit, None])
    return lambda x: (bends(x / usual.reshape(-1, 1)) * weights[:, None]).sum(-1), elasticity


def refit(world: World, log: SimpleNamespace) -> Answer:
    """The usual routine: refit a pooled Bayesian mix model each period, and move each amount by at most 30%."""
    centre = hold(world, log)[0] if len(log.plan) == len(world.given) else log.plan[-1]
    points = centre.reshape(len(centre), -1, 1) * np.linspace(0.7, 1.3, 61)
    curves, elasticity = zip(*(fit(world, log, market) for market in range(len(centre))), strict=True)
    plan = best_on_grid(points, np.array([curve(x) for curve, x in zip(curves, points, strict=True)]), BUDGET)[0]
    price = log.price[-1]
    if pricing := world.pricing:
        e = np.maximum(elasticity, 1.05)
        price = np.clip(np.clip(pricing.cost * e / (e - 1), 0.95 * price, 1.05 * price), pricing.low, pricing.high)
    return rescale(plan.reshape(centre.shape)), price, None


RIVALS = {"hold": hold, "refit": refit}
