"""Stands in for an ad platform in docs/routine.md: python3 pretend_platform.py DOWNLOAD.csv [UPLOAD.csv]

Alone, it writes a download with eight weeks of made-up days. With a file of daily budgets, it adds a week on those.
"""

import csv
import datetime
import random
import sys
from pathlib import Path

FIRST_DAY = datetime.date(2026, 1, 5)
HEADER = ["Day", "Campaign", "Campaign ID", "Currency code", "Cost", "Conversions"]
# The ID, the usual daily spend, the conversions at that spend, and the elasticity.
CAMPAIGNS = {
    "Brand": ("20384756011", 300, 40, 0.1),
    "Generic": ("20384756022", 500, 30, 0.5),
    "Shopping": ("20384756033", 400, 45, 0.6),
    "Video": ("20384756044", 300, 8, 0.3),
}


def week(first_day: datetime.date, budgets: dict[str, float]) -> list[list[object]]:
    rows: list[list[object]] = []
    for day in (first_day + datetime.timedelta(days=days) for days in range(7)):
        for name, (number, usual, conversions, elasticity) in CAMPAIGNS.items():
            luck = random.Random(f"{day} {name}")
            cost = budgets[name] * luck.uniform(0.93, 1.05)
            expected = conversions * (cost / usual) ** elasticity
            rows.append([day, name, number, "EUR", f"{cost:.2f}", max(round(luck.gauss(expected, expected**0.5)), 0)])
    return rows


def main(download: Path, upload: Path | None = None) -> None:
    rows: list[list[object]] = []
    if upload:
        rows += [[*row] for row in csv.reader(download.read_text().splitlines()[1:])]
        edits = csv.DictReader(upload.read_text(encoding="utf-8-sig").splitlines())
        budgets = {edit["Campaign"]: float(edit["Campaign daily budget"] or 0) for edit in edits}
        rows += week(datetime.date.fromisoformat(str(rows[-1][0])) + datetime.timedelta(days=1), budgets)
    else:
        luck = random.Random(1)
        for weeks in range(8):
            budgets = {name: facts[1] * luck.uniform(0.75, 1.25) for name, facts in CAMPAIGNS.items()}
            rows += week(FIRST_DAY + datetime.timedelta(weeks=weeks), budgets)
    with download.open("w", newline="") as output:
        csv.writer(output).writerows([HEADER, *rows])


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
