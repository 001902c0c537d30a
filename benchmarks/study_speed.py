# /// script
# dependencies = ["numpy"]
# ///
"""Times `allocade study` beside a plain numpy loop of the same runs, and compares their means.

pip install numpy
cargo build --release -p allocade-cli
python benchmarks/study_speed.py
"""

import argparse
import csv
import os
import statistics
import tempfile
import time
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np
import study_numpy
from timing import Cost, time_once

REPEATS = 5


def time_command(command: list[str]) -> Cost:
    """The median times of several runs, and their highest peak of memory."""
    seconds, processor, peaks = zip(*(time_once(command) for _ in range(REPEATS)), strict=True)
    return Cost(statistics.median(seconds), statistics.median(processor), max(peaks))


def read_rows(file: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(file.read_text(encoding="utf-8").splitlines()))


def read_optima(folder: Path) -> dict[study_numpy.Market, float]:
    optima: dict[study_numpy.Market, float] = defaultdict(float)
    for row in read_rows(folder / "markets.csv"):
        market = (row["form"], float(row["r2"]), row["elasticities"], row["saturations"], float(row["budget"]))
        optima[market] += float(row["optimal_sales"])
    return optima


def main() -> None:
    parser = argparse.ArgumentParser(description="Time allocade study beside a plain numpy loop.")
    parser.add_argument("--program", default="target/release/allocade")
    parser.add_argument("--replications", type=int, default=20)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        whole = [options.program, "study", "--output", folder, "--replications", str(options.replications)]
        runs_only = [*whole, "--skip", "sweeps,claims"]
        whole_cost, runs_cost = time_command(whole), time_command(runs_only)
        ours = {row["procedure"]: float(row["optimality"]) for row in read_rows(Path(folder, "means.csv"))}
        optima = read_optima(Path(folder))

    warnings.simplefilter("ignore", np.exceptions.RankWarning)
    start, processor_start = time.perf_counter(), time.process_time()
    theirs = study_numpy.mean_optimality(optima, options.replications)
    seconds, processor = time.perf_counter() - start, time.process_time() - processor_start

    runs = len(study_numpy.MARKETS) * len(theirs) * options.replications
    print(f"{runs:,} runs on a machine with {os.cpu_count()} cores")
    print(f"{'':44}{'elapsed':>10}{'processor':>12}")
    print(f"{'numpy loop':44}{seconds:8.1f} s{processor:10.1f} s")
    for name, cost in [
        ("allocade, with statistics and files", runs_cost),
        ("  and sweeps and named designs", whole_cost),
    ]:
        print(f"{name:44}{cost.seconds:8.2f} s{cost.processor_seconds:10.2f} s  at most {cost.megabytes:.0f} MB")
    print(f"{'times as fast':44}{seconds / runs_cost.seconds:8.0f}{processor / runs_cost.processor_seconds:12.0f}")
    print("\nmean Optimality, on different draws of noise")
    for procedure, mean in theirs.items():
        print(f"{procedure:16} allocade {ours[procedure]:.4f}  numpy {mean:.4f}")


if __name__ == "__main__":
    main()
