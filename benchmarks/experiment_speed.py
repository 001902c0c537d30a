"""Times `allocade design` and `allocade lift` on simulated regions by day, in processor seconds. Needs numpy."""

import argparse
import resource
import subprocess
import tempfile
from pathlib import Path

import numpy as np

TEST_DAYS = 28


def write_history(file: Path, regions: int, days: int, has_spend: bool) -> list[str]:
    rng, dates = np.random.default_rng(0), np.datetime64("2024-01-01") + np.arange(days)
    demand = np.exp(0.2 * np.sin(np.arange(days) * 2 * np.pi / 365) + 0.2 * (np.arange(days) % 7 > 4))
    size = rng.lognormal(8, 0.7, regions)
    spend = 0.05 * size * rng.lognormal(0, 0.2, (days, regions))
    sales = np.outer(demand, size) * rng.lognormal(0, 0.08, spend.shape) + 3 * spend
    rows = (
        f"{dates[t]},r{u},{sales[t, u]:.2f}" + has_spend * f",{spend[t, u]:.2f}" for t, u in np.ndindex(days, regions)
    )
    file.write_text("\n".join(["period,unit,sales" + has_spend * ",spend", *rows]))
    return [str(date) for date in dates]


def seconds(*words: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(list(map(str, words)), check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default="target/release/allocade")
    parser.add_argument("--regions", type=int, default=200)
    parser.add_argument("--days", type=int, default=730)
    args = parser.parse_args()
    print(f"{'':14}{'design':>8}{'lift':>8}")
    with tempfile.TemporaryDirectory() as folder:
        history, design = Path(folder, "history.csv"), Path(folder, "design.csv")
        for name, has_spend in [("sales alone", False), ("with spend", True)]:
            dates = write_history(history, args.regions, args.days, has_spend)
            rows = "".join(f"r{unit},{dates[-TEST_DAYS]},{dates[-1]}\n" for unit in range(args.regions // 4))
            design.write_text(f"unit,start,end\n{rows}")
            designing = seconds(args.program, "design", history, "--periods", TEST_DAYS)
            print(f"{name:14}{designing:8.2f}{seconds(args.program, 'lift', history, '--design', design):8.2f}")


if __name__ == "__main__":
    main()
