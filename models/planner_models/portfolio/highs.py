"""The options that every route to HiGHS uses, and its handling of Ctrl-C."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from types import FrameType

import highspy

OPTIONS: dict[str, bool | float | str] = {
    # Presolve can cut off the best plan when another lies within its tolerance of a limit, and still report an optimum.
    "presolve": "off",
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    # Tighter than its own linear solver's, this makes HiGHS miss the best plan too. The recheck enforces the limits.
    "mip_feasibility_tolerance": 1e-6,
    "mip_heuristic_run_feasibility_jump": False,  # funding nothing is nearly always feasible, so it only costs time
    "output_flag": False,
}


def new_solver() -> highspy.Highs:
    """HiGHS with these options. Left to itself, it would pass over a misspelt one in silence."""
    solver = highspy.Highs()
    for option, value in OPTIONS.items():
        if solver.setOptionValue(option, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refused the option {option}")
    return solver


@contextmanager
def with_a_console() -> Iterator[None]:
    """Pyomo captures what the solver prints, and fails if there is nowhere to print, as under pythonw."""
    with ExitStack() as stack:
        for stream, redirect, descriptor in ((sys.stdout, redirect_stdout, 1), (sys.stderr, redirect_stderr, 2)):
            if stream is None:
                _open_if_closed(descriptor)
                stack.enter_context(redirect(stack.enter_context(Path(os.devnull).open("w"))))
        yield


def _open_if_closed(descriptor: int) -> None:
    try:
        os.fstat(descriptor)
    except OSError:
        if (null := os.open(os.devnull, os.O_WRONLY)) != descriptor:
            os.dup2(null, descriptor)
            os.close(null)


@contextmanager
def passing_on_ctrl_c() -> Iterator[None]:
    """HiGHS catches a KeyboardInterrupt to cancel its search, and then returns as if it had failed. Raise it again."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    interruptions: list[KeyboardInterrupt] = []

    def note(number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except KeyboardInterrupt as interruption:
            interruptions.append(interruption)
            raise

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if interruptions:
            raise interruptions[0] from None
