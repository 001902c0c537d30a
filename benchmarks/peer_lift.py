"""Gives the same experiments with no effect to `allocade lift` and to augsynth-py, for error, false alarms and time.

Needs numpy, a built program, and `pip install augsynth-py`. Without that, it says so and compares with the plain
synthetic control of arena/trials.py. Error is in % of the test units' sales, and a false alarm is one at 90%.
"""

import argparse
import importlib.util
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent / "arena"))
import panels
import trials

# The lift, and whether it is called real.
Reader = Callable[[trials.Trial], tuple[float, bool]]


def by_interval(tool: trials.Tool) -> Reader:
    def read(trial: trials.Trial) -> tuple[float, bool]:
        lift, low, high = tool(trial)
        return lift, low > 0 or high < 0

    return read


def augsynth(trial: trials.Trial) -> tuple[float, bool]:
    """Its defaults: ridge-augmented weights for the test units' mean, and the conformal test that GeoLift uses."""
    import polars
    from augsynth_py import AugSynth, conformal_pvalue

    warnings.filterwarnings("ignore", "CV-selected lambda")
    periods, units = np.indices(trial.sales.shape).reshape(2, -1)
    # Its solver is given sales near 1. Its penalties scale with the data.
    scale = trial.sales.mean()
    frame = polars.DataFrame({"period": periods, "unit": units.astype(str), "sales": trial.sales.ravel() / scale})
    treated, start = [str(unit) for unit in np.flatnonzero(trial.test)], len(trial.sales) - trial.during
    fit = AugSynth().fit(frame, unit="unit", time="period", outcome="sales", treated=treated, treatment_time=start)
    return fit.att_ * scale * len(treated) * trial.during, conformal_pvalue(fit) <= 0.1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default="target/release/allocade")
    parser.add_argument("--panels", type=Path, required=True, help="a folder of period,unit,sales tables")
    parser.add_argument("--suite", choices=trials.SUITES, default="given")
    parser.add_argument("--trials", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    readers = {"allocade": by_interval(trials.program(args.program)[0]), "synthetic": by_interval(trials.synthetic)}
    if importlib.util.find_spec("augsynth_py"):
        readers["augsynth-py"] = augsynth
    else:
        print("augsynth-py is not installed, so the plain synthetic control is the only peer.")
    drawn = trials.trials_of(args.suite, panels.load(args.panels), args.trials, args.seed)
    print(f"{'':12}{'error':>9}{'false %':>9}{'median s':>10}")
    for name, read in readers.items():
        results = []
        for trial in drawn:
            start = time.perf_counter()
            lift, is_alarm = read(trial)
            results.append(
                [lift / trial.sales[-trial.during :, trial.test].sum(), is_alarm, time.perf_counter() - start]
            )
        errors, alarms, seconds = np.transpose(results)
        print(
            f"{name:12}{100 * np.sqrt((errors**2).mean()):9.2f}{100 * alarms.mean():9.1f}{np.median(seconds):10.3f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
