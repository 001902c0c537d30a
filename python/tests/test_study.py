"""The study, and policies written in Python."""

from pathlib import Path

import pandas as pd
import pytest

import allocade


@pytest.fixture
def small():
    Path("small.toml").write_text("replications = 2\nhorizon = 12\n[levels]\nr2 = [0.9]\n")
    return {"design": "small.toml", "skip": ["sweeps", "claims"]}


def test_the_files_are_the_commands(command, small):
    command("study --output theirs --design small.toml --skip sweeps,claims --seed 5")
    counts = []
    result = allocade.study("ours", seed=5, progress=lambda *both: counts.append(both), **small)
    files = [{file.name: file.read_bytes() for file in Path(folder).iterdir()} for folder in ("ours", "theirs")]
    assert files[0] == files[1]
    assert {f"{name}.csv" for name in result.table_names} < set(files[0])
    pd.testing.assert_frame_equal(result["runs"].to_pandas(), pd.read_csv("theirs/runs.csv"), check_dtype=False)
    assert counts[-1][0] == counts[-1][1] >= 256


def test_a_python_rule_scores_what_the_built_in_rule_does(small):
    def mine(past):
        return past.sales[-1]

    runs = allocade.study(policies=["last-sales", mine, "equal"], **small).to_pandas()
    scores = {name: rows.optimality.tolist() for name, rows in runs.groupby("procedure")}
    assert scores["mine"] == pytest.approx(scores["last-sales"], rel=1e-9)
    assert scores["mine"] != pytest.approx(scores["equal"], rel=1e-3)


def test_a_policys_exception_is_the_cause(small):
    with pytest.raises(allocade.PolicyError, match=r"period 2 .*broken") as caught:
        allocade.study(policies={"broken": lambda past: [1 / 0]}, **small)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    with pytest.raises(allocade.PolicyError, match="1 weights for 8 units"):
        allocade.study(policies=[lambda past: [1]], **small)


@pytest.mark.parametrize("name", ["replications", "threads", "skip", "design", "policies"])
def test_a_bad_setting_is_named(name):
    with pytest.raises(allocade.OptionError, match=name[:5]):
        allocade.study(**{name: 0 if name in ("replications", "threads") else "nonsense"})


def test_a_policy_sees_the_budget_and_the_limits(small):
    seen = []

    def watcher(past):
        seen.append(past)
        return [1] * len(past.units)

    allocade.study(policies=[watcher], **small)
    assert {past.budget for past in seen} == {1e6, 8e6}
    for past in seen:
        assert past.limits == dict.fromkeys(
            past.units, allocade.UnitLimits(min=0, max=past.budget, margin=1, group=None)
        )
