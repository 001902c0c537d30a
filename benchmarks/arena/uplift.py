"""Half of each market of loop.py follows the plans for 26 weeks, and `allocade lift` measures it every week.

uplift   the mean true uplift, in % of the test units' sales
error    the root mean square error of the last look, likewise
last     the % of markets in which the last look's 90% interval holds the true uplift
every    the % in which the intervals of all 26 looks do
found    the % in which the last look's interval lies above zero
"""

import argparse
import csv
import io
import tempfile
import zlib
from pathlib import Path

import loop
import numpy as np
import panels
from markets import Array
from worlds import HORIZON, World

SUITES = {"real_regions": loop.real_regions, "real_campaigns": loop.real_campaigns}


def sales_with(world: World, spends: list[Array]) -> Array:
    """The latest period's sales. These worlds' noise is the real demand, so it is the same whatever was spent."""
    t = len(spends) - 1
    effective = sum(weight * spends[max(t - lag, 0)] for lag, weight in enumerate(world.memory))
    return np.array(world.noise(world.response(effective, t), t, np.random.default_rng(0)))


def play(world: World, program: str, folder: Path) -> tuple[Array, Array, Array]:
    """For each look and market: the true uplift, the measured one with its interval, and the test units' sales."""
    first, count, units, _ = world.given.shape
    spends, kept = list(world.given), [*world.given, *[world.given[-1]] * HORIZON]
    sales = [sales_with(world, spends[: t + 1]) for t in range(first)]
    design, dates = folder / "design.csv", world.dates
    assert dates is not None

    def run(command: str, *flags: object) -> list[dict[str, str]]:
        rows = (
            [f"m{m:04}", dates[t, m], f"u{u:02}", f"{spends[t][m, u, 0]:.2f}", f"{sales[t][m, u]:.2f}"]
            for t, m, u in np.ndindex(len(sales), count, units)
        )
        history = panels.write(folder / "history.csv", ["market", "period", "unit", "spend", "revenue"], rows)
        printed = panels.call(program, command, history, "--by", "market", "--format", "csv", *flags)
        return list(csv.DictReader(io.StringIO(printed)))

    arms = run("design", "--periods", HORIZON, "--share", 50, "--change", "plan")
    panels.write(design, list(arms[0]), (row.values() for row in arms))
    test = np.zeros((count, units))
    for row in arms:
        test[int(row["market"][1:]), int(row["unit"][1:])] = row["arm"] == "test"
    true, measured = [], []
    for t in range(first, first + HORIZON):
        spends.append(np.reshape([float(row["spend"]) for row in run("next", "--design", design)], (count, units, 1)))
        sales.append(sales_with(world, spends))
        true.append((test * (sales[-1] - sales_with(world, kept[: t + 1]))).sum(1))
        looks = run("lift", "--design", design)
        measured.append([[float(row[key]) for key in ("lift", "lift_low", "lift_high")] for row in looks])
    return np.cumsum(true, 0), np.array(measured), (test * np.array(sales[first:])).sum(2).cumsum(0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--program", required=True, help="for example target/release/allocade")
    parser.add_argument("--panels", type=Path, required=True, help="a folder of period,unit,sales tables")
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=list(SUITES))
    parser.add_argument("--markets", type=int, default=60)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    loop.GROUNDS += [panel for panel in panels.load(args.panels) if panel.days == 7]
    print(f"{'':16}" + "".join(f"{column:>9}" for column in ("uplift", "error", "last", "every", "found")))
    for suite in args.suites:
        world = SUITES[suite](np.random.default_rng([args.seed, zlib.crc32(suite.encode())]), args.markets)
        with tempfile.TemporaryDirectory() as folder:
            true, measured, sales = play(world, args.program, Path(folder))
        lift, low, high = np.moveaxis(measured, -1, 0)
        holds, error = (low <= true) & (true <= high), (lift - true)[-1] / sales[-1]
        shares = (true / sales)[-1].mean(), np.sqrt((error**2).mean()), holds[-1].mean(), holds.all(0).mean()
        print(f"{suite:16}" + "".join(f"{100 * share:9.1f}" for share in (*shares, (low[-1] > 0).mean())), flush=True)


if __name__ == "__main__":
    main()
