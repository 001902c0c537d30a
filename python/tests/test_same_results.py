"""Python and the command line give the same results and messages."""

import io
import json
import re
import warnings
from pathlib import Path

import pandas as pd
import pytest

import allocade
from allocade import _options

HISTORY = "examples/history.csv"
LIMITS = {"units": "examples/units.csv", "groups": "examples/groups.csv"}
LIMIT_FLAGS = "--units examples/units.csv --groups examples/groups.csv"

CASES = [
    (f"next {HISTORY}", lambda: allocade.next_plan(HISTORY)),
    (
        f"next {HISTORY} --budget 50000 --max-change 30 --step 10 --explore 0.5 --elasticity 0.1,0.6 {LIMIT_FLAGS}",
        lambda: allocade.next_plan(
            HISTORY, 50_000, max_change=30, step=10, explore=0.5, elasticity=(0.1, 0.6), **LIMITS
        ),
    ),
    (
        f"next {HISTORY} --policy gahler-hruschka --window 20 --every month",
        lambda: allocade.next_plan(HISTORY, policy="gahler-hruschka", window=20.0, every="month"),
    ),
    ("next --units examples/units.csv --budget 5e4", lambda: allocade.next_plan(units=LIMITS["units"], budget=5e4)),
    ("optimize examples/curves.csv --budget 60000", lambda: allocade.optimize("examples/curves.csv", 60_000)),
    (f"read {HISTORY}", lambda: allocade.read(Path(HISTORY))),
    (
        f"schedule {HISTORY} --budget 90000 --until 2026-09-13",
        lambda: allocade.schedule(HISTORY, 90_000, until=pd.Timestamp("2026-09-13")),
    ),
    (f"effects {HISTORY} --lag 2d", lambda: allocade.effects(HISTORY, lag="2d")),
    (
        f"effects {HISTORY} --since 2026-07-01 --return 1,6 --outcome money",
        lambda: allocade.effects(HISTORY, since="2026-07-01", return_=(1, 6), outcome="money"),
    ),
    (f"what-if {HISTORY} --periods 13 --points 2", lambda: allocade.what_if(HISTORY, periods=13, points=2)),
    (f"backtest {HISTORY} --last 3", lambda: allocade.backtest(HISTORY, last=3)),
    (f"what-if {HISTORY} --from 30000 --margin 0.4", lambda: allocade.what_if(HISTORY, from_=30_000, margin=0.4)),
]


@pytest.mark.parametrize(("line", "call"), CASES, ids=[line for line, _ in CASES])
def test_the_rows_and_messages_are_the_commands(command, line, call):
    printed = command(f"{line} --format csv --verbose")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call()
    assert printed.returncode == 0
    assert result.to_text("csv") == printed.stdout
    expected = pd.read_csv(
        io.StringIO(printed.stdout), parse_dates=["period"] if line.startswith(("read", "schedule")) else None
    )
    blank = {None: float("nan")}
    pd.testing.assert_frame_equal(result.to_pandas().replace(blank), expected, check_dtype=False, rtol=1e-12)
    assert result.to_polars().to_dicts() == result.to_records()
    told = [f"note: {note}" for note in result.notes] + [f"warning: {warning.message}" for warning in caught]
    assert sorted(told) == sorted(printed.stderr.splitlines())


@pytest.mark.parametrize(
    ("name", "options", "others"),
    [
        ("next", _options.PlanOptions, {"budget", "policy"}),
        ("optimize", _options.OptimizeOptions, {"budget"}),
        ("read", _options.ReadOptions, set()),
        ("review", _options.ReviewOptions, set()),
        ("schedule", _options.ScheduleOptions, {"budget"}),
        ("effects", _options.EffectsOptions, set()),
        ("backtest", _options.BacktestOptions, set()),
        ("design", _options.DesignOptions, {"periods"}),
        ("lift", _options.LiftOptions, {"design"}),
        ("what-if", _options.WhatIfOptions, {"budget"}),
    ],
)
def test_every_flag_is_a_keyword(command, name, options, others):
    flags = set(re.findall(r"^  (?:-\w, |    )--([\w-]+)", command(f"{name} --help").stdout, re.MULTILINE))
    assert flags - {"help"} == {keyword.rstrip("_").replace("_", "-") for keyword in options.__annotations__} | others


@pytest.mark.filterwarnings("ignore::allocade.AllocadeWarning")
def test_the_files_are_the_commands(command):
    command(f"next {HISTORY} --output a.json --report a.html --fill-in a.csv")
    plan = allocade.next_plan(HISTORY, output="b.json", report="b.html", fill_in="b.csv")
    plan.save("c.json")
    plan.save_report("c.html")
    plan.save_fill_in("c.csv")
    for ending in ("json", "html", "csv"):
        assert len({Path(f"{name}.{ending}").read_bytes() for name in "abc"}) == 1
    assert plan.portfolios == json.loads(Path("a.json").read_text())["plans"]


@pytest.mark.parametrize(
    ("line", "keywords", "kind"),
    [
        ("none.csv", {"history": "none.csv"}, allocade.TableError),
        ("", {}, allocade.InputError),
        (f"{HISTORY} --beta 0.5", {"history": HISTORY, "beta": 0.5}, allocade.OptionError),
        (f"{HISTORY} --budget 10 {LIMIT_FLAGS}", {"history": HISTORY, "budget": 10, **LIMITS}, allocade.LimitsError),
        (f"{HISTORY} --output {HISTORY}", {"history": HISTORY, "output": HISTORY}, allocade.TableError),
        (f"{HISTORY} --report a.csv", {"history": HISTORY, "report": "a.csv"}, allocade.OptionError),
    ],
)
def test_the_errors_are_the_commands(command, line, keywords, kind):
    with pytest.raises(ValueError) as caught:
        allocade.next_plan(**keywords)
    assert type(caught.value) is kind
    assert command(f"next {line}").stderr == f"error: {caught.value}\n"


@pytest.mark.filterwarnings("ignore::allocade.AllocadeWarning")
def test_remarks_and_reasons_are_data():
    rows = {"m": ["x"] * 3, "period": [1, 2, 2], "unit": ["gone", "a", "b"], "spend": [5, 5, 5], "sales": [9, 9, 9]}
    plan = allocade.next_plan(rows, by="m", policy="equal", max_change=10)
    assert [(one.level, one.portfolio) for one in plan.remarks if one.units == ["gone"]][:1] == [("note", "x")]
    assert len(plan.remarks) == len(plan.notes) + len(plan.warnings)
    assert {one["code"] for one in plan.portfolios[0]["remarks"]} <= {one.code for one in plan.remarks}
    assert [unit["basis"] for unit in plan.portfolios[0]["units"]] == ["rule", "rule"]


@pytest.mark.filterwarnings("ignore::allocade.AllocadeWarning")
def test_channels_and_side_files_may_be_frames(command):
    future = pd.DataFrame({"week": pd.to_datetime(["2026-08-31"]), "promotion": [True]})
    limits = [{"channel": "print", "min": 3500}]
    future.to_csv("future.csv", index=False)
    pd.DataFrame(limits).to_csv("limits.csv", index=False)
    channels = ["tv", "search", "social", "print"]
    flags = "--control promotion --future future.csv --limits limits.csv --max-change off --format csv"
    printed = command(f"next examples/total.csv {' '.join(f'--channel {name}' for name in channels)} {flags}")
    keywords = {"channel": channels, "control": "promotion", "future": future, "limits": limits, "max_change": "off"}
    assert allocade.next_plan(pd.read_csv("examples/total.csv"), **keywords).to_text("csv") == printed.stdout


@pytest.mark.filterwarnings("ignore::allocade.AllocadeWarning")
def test_a_recorded_plan_is_reviewed_and_settings_are_read():
    rows = pd.read_csv(HISTORY)
    plan = allocade.next_plan(rows[rows.week < rows.week.max()], policy="hold", record="plans.csv")
    Path("saved.toml").write_text(f'history = "{HISTORY}"\nplans = "plans.csv"\n')
    review = allocade.review(config="saved.toml").to_pandas()
    assert review.planned.tolist() == plan.to_dict()["spend"]
    assert review.sales.tolist() == rows[rows.week == rows.week.max()].revenue.tolist()
