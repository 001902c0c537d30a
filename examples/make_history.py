"""Prints history.csv: a year of weekly figures for a made-up online shop."""

import datetime
import math
import random
from typing import NamedTuple

WEEKS = 52
FIRST_MONDAY = datetime.date(2025, 9, 1)


class Channel(NamedTuple):
    name: str
    usual_spend: float
    usual_sales: float
    elasticity: float
    spend_variation: float = 0.22
    first_week: int = 0
    drop_week: int = WEEKS


CHANNELS = [
    Channel("Affiliates", 2500, 11000, 0.30),
    Channel("Brand search", 6000, 42000, 0.06),
    Channel("Display", 7000, 12000, 0.20),
    Channel("Generic search", 11000, 39000, 0.42),
    Channel("Newsletter ads", 1500, 6500, 0.35, spend_variation=0),
    Channel("Online video", 3000, 9500, 0.45, first_week=30),
    Channel("Paid social", 10000, 36000, 0.40, drop_week=41),
    Channel("Shopping ads", 7000, 37000, 0.50),
]


def main() -> None:
    luck = random.Random(7)
    print("week,channel,spend,revenue")
    for week in range(WEEKS):
        season = 1 + 0.12 * math.cos(2 * math.pi * (week - 14) / WEEKS)
        for channel in CHANNELS:
            if week < channel.first_week:
                continue
            spend = round(channel.usual_spend * luck.lognormvariate(0, channel.spend_variation), -1)
            level = season * (0.65 if week >= channel.drop_week else 1) * luck.lognormvariate(0, 0.05)
            sales = level * channel.usual_sales * (spend / channel.usual_spend) ** channel.elasticity
            print(f"{FIRST_MONDAY + datetime.timedelta(weeks=week)},{channel.name},{spend:.0f},{sales:.2f}")


if __name__ == "__main__":
    main()
