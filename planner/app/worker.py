"""A process that does the long work, so that the page stays live and Cancel can really stop it."""

import asyncio
import gc
import multiprocessing
import os
import pickle
from collections.abc import Callable
from contextlib import suppress
from ctypes import c_bool
from dataclasses import dataclass, field
from importlib import import_module
from multiprocessing.connection import Connection
from typing import Any, Generic, TypeVar

from planner.app.words import Problem, problems_of
from planner.solving.workers import ctrl_c_held_back, follow_parent

Value = TypeVar("Value", covariant=True)
CANCELLED = Problem("You cancelled this. Your edits are safe.")
CRASHED = Problem("The calculation stopped unexpectedly. Your edits are safe.")
WARM = ("planner.app.jobs.answers", "planner.app.jobs.opening")


@dataclass(frozen=True)
class Outcome(Generic[Value]):
    """With neither a value nor a problem, a later request has taken this one's place."""

    value: Value | None = None
    problems: tuple[Problem, ...] = ()

    @property
    def was_cut_short(self) -> bool:
        return self.problems in ((CANCELLED,), (CRASHED,))


@dataclass(frozen=True)
class Status:
    words: str
    share: float | None = None


@dataclass(eq=False)
class _Request:
    job: Callable[..., Any]
    arguments: tuple[object, ...]
    instead: Outcome[Any] | None = None  # set once it is no longer wanted
    task: "asyncio.Task[Outcome[Any]]" = field(init=False)


class Worker:
    """Does one job at a time, and remembers the latest outcome of each. One `in_background` yields the processor."""

    def __init__(self, in_background: bool) -> None:
        self.status: Status | None = None
        self._in_background = in_background
        self._latest: dict[Callable[..., Any], _Request] = {}
        self._waiting: list[_Request] = []
        self._running: _Request | None = None
        self._turn = asyncio.Lock()
        self._start()

    async def ask(self, job: Callable[..., Value], *arguments: object) -> Outcome[Value]:
        """The same request again joins the first, so a reload starts nothing anew. Another takes its place."""
        request = self._latest.get(job)
        if request is None or request.arguments != arguments:
            self.drop(job)
            request = self._latest[job] = self._queued(job, arguments)
        return await asyncio.shield(request.task)

    async def once(self, job: Callable[..., Value], *arguments: object) -> Outcome[Value]:
        """For a job that no later one replaces, and whose outcome is of no use twice."""
        return await asyncio.shield(self._queued(job, arguments).task)

    def drop(self, job: Callable[..., Any]) -> None:
        """If it has started, it is asked to stop."""
        if request := self._latest.pop(job, None):
            request.instead = Outcome()
            if request is self._running:
                self._stop.value = True

    def cancel(self) -> None:
        for request in self._waiting:
            request.instead = request.instead or Outcome(problems=(CANCELLED,))
        self._latest = {job: request for job, request in self._latest.items() if request not in self._waiting}
        if self._running:
            self.close()

    def close(self) -> None:
        self._process.kill()
        self._process.join()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._stop = context.RawValue(c_bool, False)
        self._process = context.Process(target=_serve, args=(theirs, self._stop, self._in_background), daemon=True)
        with ctrl_c_held_back():
            self._process.start()
        theirs.close()

    def _queued(self, job: Callable[..., Any], arguments: tuple[object, ...]) -> _Request:
        request = _Request(job, arguments)
        request.task = asyncio.create_task(self._in_turn(request))
        request.task.add_done_callback(lambda _: self._waiting.remove(request))
        self._waiting.append(request)
        return request

    async def _in_turn(self, request: _Request) -> Outcome[Any]:
        async with self._turn:
            if request.instead is not None:
                return request.instead
            if not self._process.is_alive():
                self._start()
            self._running, self.status, self._stop.value = request, Status("Working"), False
            try:
                return await asyncio.to_thread(self._exchange, request)
            except (EOFError, OSError):
                self.close()
                if self._latest.get(request.job) is request:
                    del self._latest[request.job]
                return request.instead or Outcome(problems=(CRASHED,))
            finally:
                self._running = self.status = None

    def _exchange(self, request: _Request) -> Outcome[Any]:
        self._pipe.send((request.job, request.arguments))
        while isinstance(message := self._pipe.recv(), Status):
            self.status = message
        assert isinstance(message, Outcome)
        return message


# The rest runs in the worker.


class Stopped(Exception):
    """The job is no longer wanted."""


@dataclass
class _Line:
    pipe: Connection | None = None
    stop: c_bool = field(default_factory=c_bool)


_to_app = _Line()


def report(step: str) -> None:
    """Says what a job is doing. A run's progress also says how far it has got."""
    steps = getattr(step, "steps", 1)
    if _to_app.pipe is not None:
        _to_app.pipe.send(Status(str(step), getattr(step, "done", 0) / steps if steps > 1 else None))


def is_stopped() -> bool:
    return _to_app.stop.value


def _serve(pipe: Connection, stop: c_bool, in_background: bool) -> None:
    follow_parent()
    gc.set_threshold(200_000)  # a run makes millions of objects and few cycles
    if in_background and hasattr(os, "nice"):
        os.nice(10)
    _to_app.pipe, _to_app.stop = pipe, stop
    for module in WARM:
        import_module(module)
    with suppress(EOFError, OSError):
        while True:
            job, arguments = pipe.recv()
            pipe.send_bytes(_outcome(job, arguments))


def _outcome(job: Callable[..., object], arguments: tuple[object, ...]) -> bytes:
    try:
        return pickle.dumps(Outcome(job(*arguments)))
    except Stopped:
        return pickle.dumps(Outcome())
    except Exception as error:
        return pickle.dumps(Outcome(problems=problems_of(error)))
