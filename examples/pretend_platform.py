"""Stands in for an ad platform in docs/weekly.md: python3 pretend_platform.py DOWNLOAD.csv [UPLOAD.csv]

Alone, it writes a download with eight weeks of made-up days. With a file of daily budgets, it adds a week on those.
As on a real platform, every row shows today's budget and status, and not those of its own day.
"""

import csv
import datetime
import random
import sys
from dataclasses import dataclass
from pathlib import Path

FIRST_DAY = datetime.date(2026, 1, 5)
WEEKS = 8
# Spend from Monday to Sunday, over that of a usual day.
RHYTHM = [1.1, 1.15, 1.1, 1.1, 1.0, 0.75, 0.8]


@dataclass
class Campaign:
    number: str
    budget: float
    # The most that it can spend on a usual day, whatever its budget.
    ceiling: float
    # Its conversions on a day that spends 300, and the percent of them that 1% more spend brings.
    conversions: float
    elasticity: float
    status: str = "Enabled"


CAMPAIGNS = {
    "Brand": Campaign("20384756011", budget=400, ceiling=250, conversions=40, elasticity=0.5),
    "Generic": Campaign("20384756022", budget=500, ceiling=2000, conversions=23, elasticity=0.5),
    "Shopping": Campaign("20384756033", budget=400, ceiling=1500, conversions=38, elasticity=0.6),
    "Video": Campaign("20384756044", budget=300, ceiling=3000, conversions=8, elasticity=0.3),
    "Winter sale": Campaign("20384756055", budget=200, ceiling=600, conversions=30, elasticity=0.5),
}

Row = dict[str, str]


def week(first_day: datetime.date, budgets: dict[str, float]) -> list[Row]:
    rows = []
    for weekday, rhythm in enumerate(RHYTHM):
        day = first_day + datetime.timedelta(days=weekday)
        for name, campaign in CAMPAIGNS.items():
            luck = random.Random(f"{day} {name}")
            usual = min(budgets[name], campaign.ceiling) if campaign.status == "Enabled" else 0.0
            expected = rhythm * campaign.conversions * (usual / 300) ** campaign.elasticity
            cost, conversions = rhythm * usual * luck.uniform(0.94, 1.05), round(luck.gauss(expected, expected**0.5))
            rows.append(
                {"Day": str(day), "Campaign": name, "Cost": f"{cost:.2f}", "Conversions": str(max(conversions, 0))}
            )
    return rows


def first_weeks() -> list[Row]:
    """The budgets vary until the last week, in which the winter sale is over."""
    luck, rows = random.Random(1), []
    for weeks in range(WEEKS):
        spread = 0.25 if weeks < WEEKS - 1 else 0.0
        CAMPAIGNS["Winter sale"].status = "Enabled" if weeks < WEEKS - 1 else "Paused"
        budgets = {name: one.budget * luck.uniform(1 - spread, 1 + spread) for name, one in CAMPAIGNS.items()}
        rows += week(FIRST_DAY + datetime.timedelta(weeks=weeks), budgets)
    return rows


def with_next_week(rows: list[Row], edits: list[Row]) -> list[Row]:
    for row in rows:
        campaign = CAMPAIGNS[row["Campaign"]]
        campaign.budget, campaign.status = float(row["Budget"]), row["Campaign status"]
    # A blank cell changes nothing, and neither does a campaign's absence.
    for edit in edits:
        campaign = CAMPAIGNS[edit["Campaign"]]
        campaign.budget = float(edit["Campaign daily budget"] or campaign.budget)
        campaign.status = edit["Campaign status"] or campaign.status
    tomorrow = datetime.date.fromisoformat(rows[-1]["Day"]) + datetime.timedelta(days=1)
    return rows + week(tomorrow, {name: campaign.budget for name, campaign in CAMPAIGNS.items()})


def as_of_today(row: Row) -> Row:
    campaign = CAMPAIGNS[row["Campaign"]]
    return {
        "Day": row["Day"],
        "Campaign status": campaign.status,
        "Campaign": row["Campaign"],
        "Campaign ID": campaign.number,
        "Budget": f"{campaign.budget:.2f}",
        "Budget name": "--",
        "Budget type": "Daily",
        "Currency code": "EUR",
        "Cost": row["Cost"],
        "Conversions": row["Conversions"],
    }


def read(file: Path) -> list[Row]:
    return list(csv.DictReader(file.read_text(encoding="utf-8-sig").splitlines()))


def main(download: Path, upload: Path | None = None) -> None:
    days = with_next_week(read(download), read(upload)) if upload else first_weeks()
    rows = [as_of_today(row) for row in days]
    with download.open("w", newline="") as output:
        writer = csv.DictWriter(output, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
