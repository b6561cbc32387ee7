"""Time and peak memory, with each measurement in a fresh process."""

import multiprocessing
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent
RELEASE = "14c408a"
RELEASED_DISTRIBUTOR = ROOT / "tests" / "released" / "format-2" / "studies" / "distributor"  # which both can run


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: float
    value: Any = None

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:.0f} MB"


class Phases(dict[str, float]):
    """Call it with a name as each phase starts."""

    name, since = "", 0.0

    def __call__(self, name: str) -> None:
        if self.name:
            self[self.name] = self.get(self.name, 0) + time.perf_counter() - self.since
        self.name, self.since = name, time.perf_counter()

    def __str__(self) -> str:
        return "".join(f"\n      {seconds:6.2f} s  {name}" for name, seconds in self.items())


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    started = time.perf_counter()
    value = function(*arguments)
    return time.perf_counter() - started, value


def apart(function: Callable[..., tuple[float, Any]], *arguments: Any) -> Measured:
    """Run a function that gives its own seconds and a value."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        return executor.submit(_with_memory, function, *arguments).result()


def checked_out(commit: str, folder: Path) -> Path:
    """The source as it was at a commit, to be run with today's libraries."""
    subprocess.run(["git", "archive", "--output", folder / "source.tar", commit], cwd=ROOT, check=True)
    shutil.unpack_archive(folder / "source.tar", folder / commit)
    return folder / commit


def command(*arguments: object, repeats: int = 1, source: Path = ROOT) -> Measured:
    """The whole `planner` process. With repeats, the median."""
    runs = sorted((_command(arguments, source) for _ in range(repeats)), key=lambda run: run.seconds)
    return runs[len(runs) // 2]


def _command(arguments: tuple[object, ...], source: Path) -> Measured:
    started = time.perf_counter()
    line = [sys.executable, "-m", "planner", *map(str, arguments)]
    process = subprocess.Popen(
        line, cwd=source, env=environment_for(source), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"this failed: {' '.join(line)}")
    return Measured(time.perf_counter() - started, _megabytes(usage.ru_maxrss))


def environment_for(source: Path) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": os.pathsep.join(str(source / root) for root in (".", "io", "models"))}


def _with_memory(function: Callable[..., tuple[float, Any]], *arguments: Any) -> Measured:
    import resource

    seconds, value = function(*arguments)
    return Measured(seconds, _megabytes(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss), value)


def _megabytes(peak: int) -> float:
    return peak / (2**20 if sys.platform == "darwin" else 2**10)
