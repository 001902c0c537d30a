"""Times `allocade next` on simulated histories of several sizes, beside the paper's algorithm on the same files.

Needs numpy and a release build. `--rival FILE.py:FUNCTION` also times a numpy policy that takes spend and sales as
[period, market, unit] arrays and a random generator.
"""

import argparse
import multiprocessing
import runpy
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from timing import time_once

SIZES = [(12, 52), (1_000, 104), (10_000, 104), (1_000, 1_040)]


def simulate(units: int, periods: int) -> tuple[np.ndarray, np.ndarray]:
    """Power curves with a season that the budget follows, which is the slower case for the model."""
    rng = np.random.default_rng(1)
    season = np.exp(0.2 * np.sin(np.arange(periods) * 2 * np.pi / 52))[:, None]
    usual = 1000 * rng.lognormal(0, 1, units)
    spend = usual * season * rng.lognormal(0, 0.2, (periods, units))
    response = (spend / usual) ** rng.uniform(0.1, 0.6, units)
    return spend, 4 * usual * rng.lognormal(0, 0.5, units) * season * response * rng.lognormal(0, 0.1, spend.shape)


def write(path: Path, units: int, periods: int) -> None:
    spend, sales = simulate(units, periods)
    with path.open("w") as file:
        file.write("period,unit,spend,sales\n")
        file.writelines(f"{t + 1},u{i},{x:.2f},{sales[t, i]:.2f}\n" for (t, i), x in np.ndenumerate(spend))


def time_rival(rival: str, units: int, periods: int) -> None:
    file, name = rival.rsplit(":", 1)
    sys.path.insert(0, str(Path(file).parent))
    policy = runpy.run_path(file)[name]
    spend, sales = simulate(units, periods)
    start, processor = time.perf_counter(), time.process_time()
    policy(spend[:, None], sales[:, None], np.random.default_rng(2))
    print(f"{units:6} {periods:7} {name:16}{time.perf_counter() - start:8.3f}{time.process_time() - processor:8.3f}")


def apart(function: Callable[..., None], *arguments: object) -> None:
    """Runs large numpy work in its own process, as a child's peak memory starts from its parent's."""
    sys.stdout.flush()
    process = multiprocessing.Process(target=function, args=arguments)
    process.start()
    process.join()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default="target/release/allocade")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--rival", metavar="FILE.py:FUNCTION")
    arguments = parser.parse_args()
    print(" units periods policy            wall s   cpu s      MB")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "history.csv")
        for units, periods in SIZES:
            apart(write, path, units, periods)
            for policy in ("adaptive", "gahler-hruschka"):
                command = [arguments.program, "next", str(path), "--policy", policy, "--format", "csv"]
                wall, processor, memory = min(time_once(command) for _ in range(arguments.repeats))
                print(f"{units:6} {periods:7} {policy:16}{wall:8.3f}{processor:8.3f}{memory:8.0f}")
            if arguments.rival and periods <= 104:
                apart(time_rival, arguments.rival, units, periods)


if __name__ == "__main__":
    main()
