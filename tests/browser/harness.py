"""The built program and a browser, for the tests and the screenshots."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"


def allocade(*arguments: str | Path) -> str:
    return subprocess.run([os.environ["ALLOCADE"], *arguments], check=True, capture_output=True, text=True).stdout


@contextmanager
def served() -> Iterator[str]:
    """Runs `allocade serve` on a free port, and gives its address."""
    with subprocess.Popen(
        [os.environ["ALLOCADE"], "serve", "--port", "0"], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            assert server.stdout
            yield server.stdout.readline().split()[1]
        finally:
            server.terminate()


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=os.environ["CHROMIUM"])
