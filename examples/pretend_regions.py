"""Stands in for 24 made-up regions, in which each 1 of spend causes about 3 of revenue.

With no argument it prints a history of 78 weeks. Given a history and a plan, it adds the week that the plan is for.
"""

import csv
import datetime
import math
import random
import sys
from pathlib import Path

NAMES = [
    *("Ashby", "Barlow", "Calder", "Denton", "Elmore", "Fenwick", "Garston", "Halden", "Ilford", "Jarrow", "Kelby"),
    *("Linton", "Marlow", "Norbury", "Oakham", "Penrose", "Quarry", "Redcar", "Selby", "Thorne", "Upton", "Vale"),
    *("Weston", "Yarm"),
]
FIRST_WEEK = datetime.date(2025, 1, 6)
WEEKS = 78
# At its usual spend, a region's revenue is this many times that spend without it, and this many more with it.
BASE, RETURN = 25, 3.0


def usual_spend(region: str) -> float:
    return round(2000 * random.Random(f"size {region}").lognormvariate(0, 0.5), -1)


def revenue(region: str, week: int, spend: float) -> float:
    own = random.Random(f"nature {region}")
    strength, seasonality = own.lognormvariate(0, 0.4), own.uniform(0.1, 0.16)
    season = seasonality * math.sin(2 * math.pi * week / 52) + random.Random(f"week {week}").gauss(0, 0.04)
    drift = sum(0.85**back * random.Random(f"drift {region} {week - back}").gauss(0, 0.012) for back in range(30))
    luck = random.Random(f"luck {region} {week}").gauss(0, 0.025)
    usual = usual_spend(region)
    return usual * (BASE * math.exp(season + drift + luck) + RETURN * strength * math.pow(spend / usual, 0.6))


def row(region: str, week: int, spend: float) -> str:
    return f"{FIRST_WEEK + datetime.timedelta(weeks=week)},{region},{spend:.2f},{revenue(region, week, spend):.2f}\n"


def history() -> str:
    def spend(region: str, week: int) -> float:
        return round(usual_spend(region) * random.Random(f"spend {region} {week // 13}").lognormvariate(0, 0.08), -1)

    return "week,region,spend,revenue\n" + "".join(
        row(region, week, spend(region, week)) for week in range(WEEKS) for region in NAMES
    )


def add_week(file: Path, plan: Path) -> None:
    rows = file.read_text()
    week = (len(rows.splitlines()) - 1) // len(NAMES)
    amounts = csv.DictReader(plan.read_text().splitlines())
    file.write_text(rows + "".join(row(one["unit"], week, float(one["spend"])) for one in amounts))


if __name__ == "__main__":
    if len(sys.argv) == 1:
        print(history(), end="")
    else:
        add_week(Path(sys.argv[1]), Path(sys.argv[2]))
