"""Measures each command's memory on a history of very many units, beside that of the paper's algorithm.

Needs numpy and a release build. `--caps` also runs `next` under caps on address space, which only Linux keeps.
"""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path

from adaptive_speed import apart, write
from timing import time_once

# A schedule may have 150,000 amounts, so it gets a smaller history.
SCHEDULED_PERIODS = 6
SCHEDULED_UNITS = 25_000


def commands(history: Path, smaller: Path) -> dict[str, list[str]]:
    budget = str(1650 * SCHEDULED_UNITS * SCHEDULED_PERIODS)
    return {
        "gahler-hruschka": ["next", str(history), "--policy", "gahler-hruschka"],
        "next": ["next", str(history)],
        "report": ["next", str(history), "--report", str(history.with_suffix(".html"))],
        "what-if": ["what-if", str(history), "--points", "4"],
        "effects": ["effects", str(history)],
        "backtest": ["backtest", str(history), "--last", "1"],
        "schedule": ["schedule", str(smaller), "--budget", budget, "--periods", str(SCHEDULED_PERIODS)],
    }


def under_cap(command: list[str], megabytes: int) -> str:
    start = time.perf_counter()
    capped = ["bash", "-c", f'ulimit -v {megabytes << 10}; exec "$@"', "capped", *command]
    status = subprocess.run(capped, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL).returncode
    ending = {0: "done", 2: "refused"}.get(status, "ABORTED")
    return f"{ending} after {time.perf_counter() - start:.1f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default="target/release/allocade")
    parser.add_argument("--units", type=int, default=200_000)
    parser.add_argument("--periods", type=int, default=8)
    parser.add_argument("--only", nargs="*", metavar="NAME")
    parser.add_argument("--caps", type=int, nargs="*", default=[], metavar="MB")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        history, smaller = Path(folder, "history.csv"), Path(folder, "smaller.csv")
        apart(write, history, arguments.units, arguments.periods)
        apart(write, smaller, SCHEDULED_UNITS, arguments.periods)
        lines = {
            name: [arguments.program, *words, "--format", "csv"] for name, words in commands(history, smaller).items()
        }
        print(f"{'command':16}{'wall s':>8}{'MB':>8}")
        for name in lines if arguments.only is None else arguments.only:
            cost = time_once(lines[name])
            print(f"{name:16}{cost.seconds:8.1f}{cost.megabytes:8.0f}", flush=True)
        for cap in arguments.caps:
            print(f"next under a cap of {cap} MB: {under_cap(lines['next'], cap)}", flush=True)


if __name__ == "__main__":
    main()
