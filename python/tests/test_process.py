"""Threads, signals, forks, the command and the stubs."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = Path(sys.executable).with_name("allocade")

# Each of these would run for hours, so a deadline only keeps a failure from hanging the tests.
DEADLINE = 120
ENDLESS = {
    "study": "allocade.study(policies=['adaptive'], replications=5000)",
    "study of a function": "allocade.study(policies=[lambda past: time.sleep(0.001) or [1] * 8], replications=5000)",
    "backtest": "allocade.backtest('long.csv', last=20000)",
}


@pytest.mark.parametrize("work", ENDLESS)
def test_another_thread_runs_meanwhile_and_ctrl_c_stops_the_work(work):
    rows = (f"{t},{unit},{10 + t * unit % 7},{50 + t * unit % 11}\n" for t in range(20_000) for unit in range(8))
    Path("long.csv").write_text("period,unit,spend,sales\n" + "".join(rows))
    script = f"""if True:
        import os, signal, threading, time, allocade
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            {ENDLESS[work]}
        except KeyboardInterrupt:
            print(allocade.next_plan(units=["a"], budget=5).to_dict()["spend"])
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True, timeout=DEADLINE) == "[5.0]\n"


def test_a_forked_process_can_plan():
    script = """if True:
        import multiprocessing, allocade
        def plan(_):
            return allocade.next_plan("examples/history.csv").to_text("csv")
        before = plan(0)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(pool.map(plan, [0]) == [before])
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True, timeout=DEADLINE) == "True\n"


@pytest.mark.parametrize("line", ["next examples/history.csv", "next none.csv", "--help"])
def test_the_wheel_has_the_command(command, line):
    ours, theirs = subprocess.run([COMMAND, *line.split()], capture_output=True, text=True), command(line)
    assert (ours.returncode, ours.stdout, ours.stderr) == (theirs.returncode, theirs.stdout, theirs.stderr)


def test_ctrl_c_stops_the_wheels_page():
    with subprocess.Popen([COMMAND, "serve", "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout.readline().startswith("Open")
            server.send_signal(signal.SIGINT)
            assert server.wait(DEADLINE) == -signal.SIGINT
        finally:
            server.kill()


def test_the_stubs_match_the_native_module():
    checked = subprocess.run([sys.executable, "-m", "mypy.stubtest", "allocade._native"], capture_output=True)
    assert checked.returncode == 0, checked.stdout.decode()
