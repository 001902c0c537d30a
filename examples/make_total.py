"""Prints total.csv: two years of a made-up shop with four channels and one total of revenue.

With the argument `truth`, it prints what each channel's spend really caused instead.
"""

import datetime
import math
import random
import sys
from typing import NamedTuple

WEEKS = 104
FIRST_MONDAY = datetime.date(2024, 9, 2)
BASELINE = 90_000
PROMOTION_LIFT = 0.25


class Channel(NamedTuple):
    name: str
    usual_spend: float
    # The revenue that each 1 causes at the usual spend.
    usual_return: float
    elasticity: float
    # The share of the effect that lasts into the next week.
    carry_over: float
    runs_in_flights: bool = False


CHANNELS = [
    Channel("tv", 12_000, 1.6, 0.6, 0.5, runs_in_flights=True),
    Channel("search", 6_000, 4.0, 0.6, 0.0),
    Channel("social", 5_000, 2.5, 0.5, 0.2),
    Channel("print", 4_000, 0.5, 0.5, 0.3),
]


def simulate() -> tuple[list[str], dict[str, float]]:
    luck = random.Random(3)
    rows, in_effect = [], {channel.name: channel.usual_spend for channel in CHANNELS}
    caused = dict.fromkeys(in_effect, 0.0)
    for week in range(WEEKS):
        is_promoted = luck.random() < 0.12
        season = 1 + 0.12 * math.cos(2 * math.pi * (week - 14) / 52)
        revenue, spends = BASELINE * season * (1 + PROMOTION_LIFT * is_promoted), []
        for channel in CHANNELS:
            is_off = channel.runs_in_flights and week % 13 in range(3, 8)
            spend = 0 if is_off else round(channel.usual_spend * luck.lognormvariate(0, 0.35), -1)
            in_effect[channel.name] += (1 - channel.carry_over) * (spend - in_effect[channel.name])
            size = (in_effect[channel.name] / channel.usual_spend) ** channel.elasticity
            effect = channel.usual_return * channel.usual_spend * size
            revenue += effect
            caused[channel.name] += effect
            spends.append(f"{spend:.0f}")
        day, observed = FIRST_MONDAY + datetime.timedelta(weeks=week), revenue * luck.lognormvariate(0, 0.02)
        rows.append(f"{day},{','.join(spends)},{'yes' if is_promoted else 'no'},{observed:.0f}")
    return rows, caused


def main() -> None:
    rows, caused = simulate()
    if sys.argv[1:] == ["truth"]:
        print("channel,contribution", *(f"{name},{value:.0f}" for name, value in caused.items()), sep="\n")
    else:
        print(f"week,{','.join(caused)},promotion,revenue", *rows, sep="\n")


if __name__ == "__main__":
    main()
