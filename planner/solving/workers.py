"""Worker processes that stop when their parent does."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import resource_tracker

MOST_WORKERS = 61  # Windows' limit


@contextmanager
def processes(workers: int) -> Iterator[Executor | None]:
    """Fresh processes on every platform: a forked one would inherit the solver's threads in a broken state."""
    if workers == 1:
        yield None
        return
    others = set(multiprocessing.active_children())
    executor = ProcessPoolExecutor(min(workers, MOST_WORKERS), multiprocessing.get_context("spawn"), follow_parent)
    try:
        yield executor
    except KeyboardInterrupt:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        executor.shutdown(wait=False)
        raise
    except BaseException:
        executor.shutdown(cancel_futures=True)
        raise
    executor.shutdown()


def follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end as soon as it does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


@contextmanager
def ctrl_c_held_back() -> Iterator[None]:
    """For starting workers. They inherit the hold, so Ctrl-C cannot reach one before it is ready to ignore it."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting that would lift the hold
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
