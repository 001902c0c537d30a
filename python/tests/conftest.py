import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def examples(tmp_path, monkeypatch):
    """Every test starts in an empty folder that has a copy of the examples."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """Runs the program that cargo built, which shares no file with the wheel."""
    return lambda line: subprocess.run([os.environ["ALLOCADE"], *line.split()], capture_output=True, text=True)
