"""Gives the same simulated totals to `allocade effects` and to PyMC-Marketing, for error and time in one run.

Needs numpy and a release build. Without PyMC-Marketing, it says so and compares with least squares alone.
Error is the sum over channels of |estimate - truth|, over the sum of the true contributions.
"""

import argparse
import csv
import datetime
import importlib.util
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from timing import time_once

Array = NDArray[np.float64]

WEEKS = 104
CHANNELS = ["c1", "c2", "c3", "c4"]
FIRST_MONDAY = datetime.date(2024, 1, 1)
LONGEST_MEMORY = 8


def simulate(rng: np.random.Generator) -> tuple[Array, Array, Array, Array]:
    """Spend [week, channel], promotions, revenue, and each channel's true contribution.

    Carry-over is geometric and the curves logistic, as PyMC-Marketing assumes. The first channel runs in flights.
    """
    usual, time = 5000 * rng.lognormal(0, 0.5, len(CHANNELS)), np.arange(WEEKS)
    spend = usual * rng.lognormal(0, 0.35, (WEEKS, len(CHANNELS)))
    spend[:, 0] *= np.repeat(rng.random(WEEKS // 4) < 0.6, 4)
    memory = rng.uniform(0, 0.6, len(CHANNELS)) ** np.arange(LONGEST_MEMORY)[:, None]
    carried = np.stack([np.convolve(x, w / w.sum())[:WEEKS] for x, w in zip(spend.T, memory.T, strict=True)], 1)
    bend = rng.uniform(0.3, 1.2, len(CHANNELS))
    effects = rng.lognormal(0.7, 0.5, len(CHANNELS)) * usual * np.tanh(bend * carried / usual) / np.tanh(bend)
    promoted = (rng.random(WEEKS) < 0.1).astype(np.float64)
    season = 0.1 * np.sin(2 * np.pi * time / 52.18 + rng.uniform(0, 7))
    baseline = effects.sum(1).mean() * rng.uniform(1.2, 3) * (1 + season + 0.2 * promoted)
    revenue = (baseline + effects.sum(1)) * (1 + rng.normal(0, 0.025, WEEKS))
    return spend, promoted, revenue, effects.sum(0)


def write(path: Path, spend: Array, promoted: Array, revenue: Array) -> None:
    with path.open("w", newline="") as file:
        rows = np.c_[spend, promoted, revenue].round(2).tolist()
        dated = ([FIRST_MONDAY + datetime.timedelta(weeks=week), *row] for week, row in enumerate(rows))
        csv.writer(file).writerows([["week", *CHANNELS, "promotion", "revenue"], *dated])


def least_squares(spend: Array, promoted: Array, revenue: Array) -> Array:
    angle = 2 * np.pi * np.arange(WEEKS) / 52.18
    design = np.c_[spend, promoted, np.sin(angle), np.cos(angle), np.ones(WEEKS)]
    return np.array(np.linalg.lstsq(design, revenue)[0][: len(CHANNELS)] * spend.sum(0))


def commands(program: str, history: Path, output: Path) -> dict[str, list[str]]:
    flags = [word for name in CHANNELS for word in ("--channel", name)]
    found = {"allocade": [program, "effects", str(history), *flags, "--control", "promotion", "--output", str(output)]}
    if importlib.util.find_spec("pymc_marketing") is None:
        print("PyMC-Marketing is not installed, so least squares is the only peer.")
        return found
    script = Path(__file__).with_name("peer_mix_pymc.py")
    return {**found, "pymc-marketing": [sys.executable, str(script), str(history), str(output), *CHANNELS]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default="target/release/allocade")
    parser.add_argument("--sets", type=int, default=4)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        history, output = Path(folder, "history.csv"), Path(folder, "effects.csv")
        tools = commands(arguments.program, history, output)
        print(f"{'set':5}{'tool':16}{'error':>7}{'inside':>8}{'cpu s':>9}{'MB':>7}")
        for number in range(arguments.sets):
            *data, truth = simulate(np.random.default_rng([arguments.seed, number]))
            write(history, *data)
            print(f"{number:<5}{'least squares':16}{np.abs(least_squares(*data) - truth).sum() / truth.sum():7.2f}")
            for name, command in tools.items():
                cost = time_once(command)
                rows = {row["channel"]: row for row in csv.DictReader(output.read_text().splitlines())}
                mean, low, high = (
                    np.array([float(rows[channel][f"contribution{end}"]) for channel in CHANNELS])
                    for end in ("", "_low", "_high")
                )
                error, inside = np.abs(mean - truth).sum() / truth.sum(), ((low <= truth) & (truth <= high)).sum()
                figures = f"{error:7.2f}{inside:6}/{len(CHANNELS)}{cost.processor_seconds:9.2f}{cost.megabytes:7.0f}"
                print(f"{number:<5}{name:16}{figures}", flush=True)


if __name__ == "__main__":
    main()
