"""PyMC-Marketing's contributions, for peer_mix.py: python peer_mix_pymc.py HISTORY OUTPUT CHANNEL..."""

import sys

import pandas as pd
from pymc_marketing.mmm import GeometricAdstock, LogisticSaturation
from pymc_marketing.mmm.multidimensional import MMM

SAMPLER = {"chains": 2, "draws": 500, "tune": 500, "cores": 1, "nuts_sampler": "nutpie"}


def main(history: str, output: str, *channels: str) -> None:
    """The default priors, with the true forms of carry-over, curve and season."""
    rows = pd.read_csv(history, parse_dates=["week"])
    model = MMM(
        date_column="week",
        channel_columns=list(channels),
        control_columns=["promotion"],
        target_column="revenue",
        adstock=GeometricAdstock(l_max=8),
        saturation=LogisticSaturation(),
        yearly_seasonality=1,
    )
    known = rows.drop(columns="revenue")
    model.build_model(known, rows.revenue)
    model.add_original_scale_contribution_variable(["channel_contribution"])
    model.fit(known, rows.revenue, progressbar=False, random_seed=1, **SAMPLER)
    totals = model.idata.posterior["channel_contribution_original_scale"].sum("date")
    draws = ("chain", "draw")
    figures = {
        "contribution": totals.mean(draws),
        "contribution_low": totals.quantile(0.05, draws),
        "contribution_high": totals.quantile(0.95, draws),
    }
    pd.DataFrame({name: values.to_series() for name, values in figures.items()}).to_csv(output)


if __name__ == "__main__":
    main(*sys.argv[1:])
