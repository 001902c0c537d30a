"""Fills the blank sales of a CSV file with made-up ones, standing in for the market of the tutorial."""

import csv
import random
import sys
from pathlib import Path

# The sales at a spend of 2,000, and the elasticity.
MARKET = {"East": (6000, 0.15), "North": (12000, 0.5), "South": (9000, 0.3), "West": (4000, 0.2)}
NOISE = 0.05


def main(file: Path) -> None:
    rows = list(csv.reader(file.read_text().splitlines()))
    for row in rows[1:]:
        period, unit, spend, sales = row
        if not sales:
            level, elasticity = MARKET[unit]
            luck = random.Random(f"{period} {unit}").lognormvariate(0, NOISE)
            row[3] = f"{level * (float(spend) / 2000) ** elasticity * luck:.0f}"
    with file.open("w", newline="") as output:
        csv.writer(output).writerows(rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
