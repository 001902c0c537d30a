"""PyMC-Marketing's plan for a simulated market, for peer.py."""

import contextlib
import logging
import sys
import warnings

import numpy as np
import pandas as pd
import xarray as xr
from peer_markets import Array, Market
from pymc_extras.prior import Prior
from pymc_marketing.mmm import LogisticSaturation, NoAdstock
from pymc_marketing.mmm.multidimensional import MMM, MultiDimensionalBudgetOptimizerWrapper

SAMPLER = {"chains": 4, "draws": 1000, "tune": 1000, "target_accept": 0.9, "nuts_sampler": "nutpie"}


def model() -> MMM:
    """A saturation curve for each unit, on data scaled by each unit's maximum. It is told that nothing carries over."""
    curve = {
        "lam": Prior("Gamma", alpha=3, beta=1, dims=("unit", "channel")),
        "beta": Prior("HalfNormal", sigma=1, dims=("unit", "channel")),
    }
    return MMM(
        date_column="period",
        channel_columns=["spend"],
        target_column="sales",
        dims=("unit",),
        adstock=NoAdstock(l_max=1),
        saturation=LogisticSaturation(priors=curve),
        scaling={"channel": {"method": "max", "dims": ()}, "target": {"method": "max", "dims": ()}},
        model_config={
            "intercept": Prior("HalfNormal", sigma=0.3, dims="unit"),
            "likelihood": Prior("Normal", sigma=Prior("HalfNormal", sigma=0.3, dims="unit"), dims=("date", "unit")),
        },
    )


def pymc_plan(market: Market) -> Array:
    logging.getLogger("pymc").setLevel(logging.ERROR)
    history = pd.DataFrame(market.history()).assign(period=lambda frame: pd.to_datetime(frame.period))
    units, week = sorted(set(history.unit)), history.period.max() + pd.Timedelta(weeks=1)
    with warnings.catch_warnings(), contextlib.redirect_stdout(sys.stderr):
        warnings.simplefilter("ignore")
        fitted = model()
        fitted.fit(history.drop(columns="sales"), history.sales, progressbar=False, random_seed=1, **SAMPLER)
        bounds = xr.DataArray(
            np.tile([0, market.budget], (len(units), 1, 1)),
            coords={"unit": units, "channel": ["spend"], "bound": ["lower", "upper"]},
        )
        optimiser = MultiDimensionalBudgetOptimizerWrapper(fitted, week, week + pd.Timedelta(weeks=3))
        search = {"method": "SLSQP", "options": {"ftol": 1e-6, "maxiter": 10_000}}
        split = optimiser.optimize_budget(market.budget, bounds, minimize_kwargs=search)[0]
    if divergences := int(fitted.idata.sample_stats.diverging.sum()):
        print(f"PyMC-Marketing had {divergences} divergent draws", file=sys.stderr)
    return np.array(split.sel(unit=units, channel="spend"))
