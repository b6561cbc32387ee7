"""Ctrl-C and a killed parent, tried on real processes. The timeouts only keep a failure from hanging."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import numpy as np
import pytest

from tests.studies import save_folder, seeded

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it signals process groups")
# The command line, naming each step however soon it comes.
PLANNER = "from planner.cli import app, terminal; terminal.QUIET_SECONDS = -1; app.main()"


def hard_choice(folder, designs=300, budgets=30):
    """A knapsack with many tight limits, which takes HiGHS far longer than the test lasts."""
    random = np.random.default_rng(0)
    tables = seeded(0, products=4 * designs, designs=0)
    uses = random.integers(1, 1000, (designs, budgets))
    tables["designs"] = [
        {"design": f"D{n}", "investment": 0, "running_cost": -1000.0 * int(use.sum())}
        | {f"use{k}": int(amount) for k, amount in enumerate(use)}
        for n, use in enumerate(uses)
    ]
    tables["members"] = [{"design": f"D{n}", "product": f"P{4 * n + k}"} for n in range(designs) for k in (0, 2)]
    tables["budgets"] = [{"budget": f"B{k}", "limit": 125 * designs, "measure": f"use{k}"} for k in range(budgets)]
    return save_folder({name: table for name, table in tables.items() if table and name != "rules"}, folder)


@contextmanager
def running(*arguments, until):
    """A process in a group of its own, as in a terminal, once it has said `until`."""
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, process_group=0) as run:
        try:
            assert any(until in line for line in run.stderr)
            yield run
        finally:
            with suppress(ProcessLookupError):
                os.killpg(run.pid, signal.SIGKILL)


def test_ctrl_c_during_a_solve_stops_quietly_and_writes_nothing(tmp_path):
    with running("-c", PLANNER, "run", hard_choice(tmp_path / "study"), until="Choosing the plan") as run:
        time.sleep(1.5)
        os.killpg(run.pid, signal.SIGINT)
        out, err = run.communicate(timeout=30)
    assert (run.returncode, out) == (130, "") and err in ("Stopped.\n", "")
    assert [path.name for path in tmp_path.iterdir()] == ["study"]


def test_a_program_gets_a_keyboard_interrupt_from_a_solve(tmp_path):
    script = (
        "import planner, signal, sys\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"  # a shell's background job would ignore it
        "try: planner.solve(planner.read_study(sys.argv[1]), progress=lambda step: print(step, file=sys.stderr))\n"
        "except KeyboardInterrupt: print('interrupted')"
    )
    with running("-c", script, hard_choice(tmp_path / "study"), until="Choosing the plan") as run:
        time.sleep(1.5)
        run.send_signal(signal.SIGINT)
        assert run.communicate(timeout=60)[0] == "interrupted\n"


@pytest.mark.parametrize(("stop", "code"), [(os.killpg, 130), (os.kill, -signal.SIGKILL)], ids=["ctrl-c", "killed"])
def test_no_worker_outlives_the_run(stop, code, tmp_path):
    """Workers hold the run's pipes, so those close only when the last has ended."""
    study = save_folder(seeded(0), tmp_path / "study")
    with running("-c", PLANNER, "run", study, "--workers", 2, until="Working on") as run:
        stop(run.pid, signal.SIGINT if code == 130 else signal.SIGKILL)
        _, err = run.communicate(timeout=60)
    assert run.returncode == code and err in ("Stopped.\n", "")
