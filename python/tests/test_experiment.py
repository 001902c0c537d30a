"""Experiments from Python, and the guide to them."""

import pickle
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import allocade

ROOT = Path(__file__).parents[2]
REGIONS = "examples/regions.csv"

pytestmark = pytest.mark.filterwarnings("ignore::allocade.AllocadeWarning")


def test_a_design_is_carried_out_and_measured_as_on_the_command_line(command):
    design = allocade.design(pd.read_csv(REGIONS), 2, change=50, require=["Vale", "Yarm"], seed=3)
    line = f"design {REGIONS} --periods 2 --change 50 --require Vale --require Yarm --seed 3 --format csv"
    assert design.to_text("csv") == command(line).stdout
    assert design.portfolios[0]["detectable"] > 0
    for _ in range(2):
        allocade.next_plan(REGIONS, design=design, output="plan.csv")
        subprocess.run([sys.executable, "examples/pretend_regions.py", REGIONS, "plan.csv"], check=True)

    design.save("design.csv")
    lift = pickle.loads(pickle.dumps(allocade.lift(REGIONS, design.to_pandas())))
    lift.save_tests("ours.csv")
    printed = command(f"lift {REGIONS} --design design.csv --format csv --tests-output theirs.csv").stdout
    assert (lift.to_text("csv"), Path("ours.csv").read_text()) == (printed, Path("theirs.csv").read_text())
    assert lift.to_records()[0]["spend_change"] > 0
    for result in (design, lift):
        assert result.to_pandas(type(result).schema()).shape[0] == len(result.to_records())


def test_the_guide_prints_what_it_shows(command):
    guide = (ROOT / "docs/experiment.md").read_text()
    Path("guide.md").write_text(guide)
    program = command("--version").args[0]
    done = subprocess.run([sys.executable, ROOT / "scripts/renew-manual", program, "guide.md"], capture_output=True)
    assert done.returncode == 0, done.stderr
    assert Path("guide.md").read_text() == guide
