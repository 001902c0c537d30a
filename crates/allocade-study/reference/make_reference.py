# /// script
# dependencies = ["numpy", "pandas", "scipy", "statsmodels"]
# ///
"""Writes reference.json: one invented data set, and what statsmodels and SciPy compute from it.

The tests in src/stats/reference_tests.rs hold the study's statistics to these values.

    pip install numpy pandas scipy statsmodels
    python crates/allocade-study/reference/make_reference.py
"""

import json
import re
from itertools import combinations, pairwise, product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy
import statsmodels
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.anova import anova_lm
from statsmodels.stats.multitest import multipletests

FACTORS = {"procedure": 4, "form": 4, "r2": 3, "elasticities": 2, "saturations": 2, "budget": 2}
REPLICATIONS = 7
Json = dict[str, Any]


def invent_data() -> pd.DataFrame:
    """The paper's layout, with effects so small that most p-values are neither 0 nor 1."""
    rng = np.random.default_rng(2022)
    rows = product(*map(range, FACTORS.values()), range(REPLICATIONS))
    data = pd.DataFrame(rows, columns=[*FACTORS, "replication"])
    y = 0.9 + 0.03 * rng.standard_t(5, len(data))
    for order, size in enumerate([0.004, 0.002, 0.001, 0.0005, 0.001, 0.004], start=1):
        for term in combinations(FACTORS, order):
            effect = size * rng.standard_normal([FACTORS[factor] for factor in term])
            y += effect[tuple(data[factor] for factor in term)]
    return data.assign(y=y.round(4))


def fit(data: pd.DataFrame, order: int) -> Any:
    terms = " + ".join(f"C({factor})" for factor in FACTORS)
    return smf.ols(f"y ~ ({terms}) ** {order}" if order else "y ~ 1", data).fit()


def our_name(term: str) -> str:
    return re.sub(r"C\((\w+)\)", r"\1", term).replace("[T.", "[").replace("Intercept", "intercept")


def regression(model: Any) -> Json:
    anova = anova_lm(model, typ=2)
    residual = anova.sum_sq["Residual"]
    return {
        "coefficients": {
            our_name(term): [model.params[term], model.bse[term], model.tvalues[term], model.pvalues[term]]
            for term in model.params.index
        },
        "effects": {
            our_name(term): [row.df, row.sum_sq, row.sum_sq / (row.sum_sq + residual), row.F, row["PR(>F)"]]
            for term, row in anova.drop("Residual").iterrows()
        },
    }


def model_fits(models: list[Any]) -> list[list[float]]:
    rows = []
    for previous, model in pairwise(models):
        against_full = models[-1].compare_f_test(model) if model is not models[-1] else ()
        summary = [len(model.params), model.df_resid, model.rsquared, model.rsquared_adj]
        rows.append([*summary, *model.compare_f_test(previous), *against_full])
    return rows


def contrasts(data: pd.DataFrame, model: Any) -> list[list[float]]:
    """The first procedure against each other one, as a linear restriction on the full model's coefficients."""
    mean_row = [model.model.exog[data.procedure == level].mean(0) for level in range(FACTORS["procedure"])]
    restrictions = [mean_row[0] - row for row in mean_row[1:]]
    tests = [model.f_test(restriction) for restriction in restrictions]
    corrected = multipletests([test.pvalue for test in tests], method="bonferroni")[1]
    return [
        [restriction @ model.params, float(test.fvalue), float(test.pvalue), p]
        for restriction, test, p in zip(restrictions, tests, corrected, strict=True)
    ]


def tukey(data: pd.DataFrame, model: Any) -> list[list[float]]:
    means = data.groupby("procedure").y.mean()
    error = np.sqrt(model.mse_resid * len(means) / len(data))
    distribution = stats.studentized_range(len(means), model.df_resid)
    margin = error * distribution.ppf(0.95)
    return [
        [a - b, a - b - margin, a - b + margin, distribution.sf(abs(a - b) / error)] for a, b in combinations(means, 2)
    ]


def one_way_tukey(data: pd.DataFrame) -> list[list[float]]:
    result = stats.tukey_hsd(*(group.y for _, group in data.groupby("procedure")))
    interval = result.confidence_interval(0.95)
    columns = (result.statistic, interval.low, interval.high, result.pvalue)
    return [[column[pair] for column in columns] for pair in combinations(range(FACTORS["procedure"]), 2)]


def paired(data: pd.DataFrame) -> list[float]:
    """The mean difference of the first two procedures, with the markets as fixed effects."""
    first, second = (data.y[data.procedure == level].to_numpy() for level in (0, 1))
    differences = pd.DataFrame({"y": first - second, "market": np.arange(len(first)) // REPLICATIONS})
    model = smf.ols("y ~ C(market, Sum)", differences).fit()
    return [model.params["Intercept"], *model.conf_int().loc["Intercept"]]


def box_plot(y: np.ndarray) -> list[float]:
    lower, median, upper = np.quantile(y, [0.25, 0.5, 0.75])
    inside = y[(y >= lower - 1.5 * stats.iqr(y)) & (y <= upper + 1.5 * stats.iqr(y))]
    return [inside.min(), lower, median, upper, inside.max(), len(y) - len(inside), y.min(), y.max()]


def distributions() -> Json:
    sizes = list(product([2, 4, 9, 30], [1, 3, 20, 7610]))
    return {
        "range_tail": [[q, k, df, stats.studentized_range.sf(q, k, df)] for k, df in sizes for q in (0.3, 3.5, 7)],
        "range_critical": [[k, df, stats.studentized_range.ppf(0.95, k, df)] for k, df in sizes],
        "f_tail": [
            [f, df, residual, stats.f.sf(f, df, residual)]
            for f, df, residual in product([0.5, 1.01, 3], [1, 18, 372, 20000], [2, 7296, 1000000])
        ],
        "t_critical": [[df, stats.t.ppf(0.975, df)] for df in (1, 4, 1824, 1000000)],
    }


def main() -> None:
    data = invent_data()
    models = [fit(data, order) for order in range(len(FACTORS) + 1)]
    first_five = data[data.replication < 5]
    reference = {
        "made_with": {"scipy": scipy.__version__, "statsmodels": statsmodels.__version__},
        "factors": list(FACTORS.items()),
        "replications": REPLICATIONS,
        "y": data.y.tolist(),
        "main_effects": regression(models[1]),
        "pairwise": regression(models[2]),
        "models": model_fits(models),
        "contrasts": contrasts(data, models[-1]),
        "contrasts_of_five": contrasts(first_five, fit(first_five, len(FACTORS))),
        "tukey": tukey(data, models[2]),
        "one_way_tukey": one_way_tukey(data),
        "form_by_budget": data.groupby(["form", "budget"]).y.mean().tolist(),
        "paired": paired(data),
        "box_plot": box_plot(data.y.to_numpy()),
        **distributions(),
    }
    lines = (f"{json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in reference.items())
    Path(__file__).with_name("reference.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
