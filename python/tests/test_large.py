"""Large work shows its progress, and what would not fit in memory is refused."""

import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs a cap on address space that is kept")

# The work would take hours, so this only keeps a failure from hanging the tests.
DEADLINE = 120
CAP_IN_KILOBYTES = 600_000


def write_history(units, periods):
    rows = (f"{t},u{unit},{10 + t * unit % 7},{50 + t * unit % 11}\n" for t in range(periods) for unit in range(units))
    Path("large.csv").write_text("period,unit,spend,sales\n" + "".join(rows))


def capped(line):
    script = f'ulimit -v {CAP_IN_KILOBYTES}; RAYON_NUM_THREADS=2 exec "$ALLOCADE" {line}'
    return subprocess.run(["bash", "-c", script], capture_output=True, text=True, timeout=DEADLINE)


def test_under_a_cap_on_memory_what_fits_is_done_and_the_rest_refused():
    assert capped("next examples/history.csv --report plan.html").returncode == 0
    write_history(100_000, 2)
    for line in ["next large.csv", "what-if large.csv", "schedule large.csv --budget 1e6 --periods 1"]:
        done = capped(line)
        assert (done.returncode, done.stdout) == (2, ""), done.stderr
        assert "MB of memory, more than there is; plan fewer units" in done.stderr


@pytest.mark.parametrize("way", ["command", "python"])
def test_long_work_shows_its_stage_on_a_terminal_and_ctrl_c_ends_it(way):
    import pty
    import termios

    write_history(8, 20_000)
    lines = {
        "command": [os.environ["ALLOCADE"], "backtest", "large.csv", "--last", "20000"],
        "python": [sys.executable, "-c", "import allocade; allocade.backtest('large.csv', last=20000)"],
    }
    screen, terminal = pty.openpty()
    if hasattr(termios, "tcsetwinsize"):
        termios.tcsetwinsize(terminal, (24, 100))
    with subprocess.Popen(
        lines[way],
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as work:
        try:
            shown = b""
            while b"forecasting periods: 0%" not in shown:
                assert select.select([screen], [], [], DEADLINE)[0], shown
                shown += os.read(screen, 1000)
            work.send_signal(signal.SIGINT)
            assert work.wait(DEADLINE) == -signal.SIGINT
        finally:
            work.kill()
