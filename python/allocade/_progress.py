"""Shows how far long work has come, on a terminal or in a notebook."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# In seconds. Work that takes less than the first shows nothing.
PATIENCE = 2.0
BETWEEN_DRAWS = 0.5


@contextmanager
def shown() -> Iterator[Callable[[str, int, int], None]]:
    """Gives a function of the stage, its parts that are done, and its parts in all. The line is cleared at the end."""
    is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    start = time.monotonic()
    due, width = start + PATIENCE, 0

    def show(stage: str, done: int, total: int) -> None:
        nonlocal due, width
        now = time.monotonic()
        if is_watched and now >= due:
            line = f"{stage}{f': {100 * done // total}%' if total else ''}, {now - start:.0f} s".ljust(width)
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
            due, width = now + BETWEEN_DRAWS, len(line)

    try:
        yield show
    finally:
        if width:
            print(f"\r{' ' * width}\r", end="", file=sys.stderr, flush=True)
