"""Ctrl-C ends a command within two seconds, whatever a library makes of it."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

STOPPED = 130
SECONDS_TO_TIDY_UP = 1.0


@contextmanager
def stopping_on_ctrl_c() -> Iterator[None]:
    """The command is interrupted as usual, so that it can tidy up. If it has not done so in a second, it is cut off."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    # Workers that are cut off leave their locks to Python's resource tracker, which frees them and complains.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    cut_off = threading.Timer(SECONDS_TO_TIDY_UP, _end_now)

    def interrupt(*_: object) -> None:
        if not cut_off.is_alive():
            cut_off.start()
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        if cut_off.is_alive():
            print("Stopped.", file=sys.stderr, flush=True)
            _end_now()
        signal.signal(signal.SIGINT, before)


def _end_now() -> NoReturn:
    """Python's usual ending would wait for the solver's threads. Workers end by themselves when their parent has."""
    os._exit(STOPPED)
