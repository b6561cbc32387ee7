"""Decide which stocks to pool, and how to ration them, for the money you have."""

from importlib import import_module
from typing import TYPE_CHECKING

from planner.release import __version__ as __version__

if TYPE_CHECKING:
    from planner.fitting.fit import fit
    from planner.one_stock.allocate import allocate
    from planner.one_stock.compare import compare
    from planner.outputs import write_reports
    from planner.solving.errors import NoPlanError
    from planner.solving.results import Results
    from planner.solving.study import Study, read_study
    from planner.solving.workflow import solve
    from planner_io.faults import InputError
    from planner_models.stock.policy import RationingPolicy

__all__ = [
    "InputError",
    "NoPlanError",
    "RationingPolicy",
    "Results",
    "Study",
    "allocate",
    "compare",
    "fit",
    "read_study",
    "solve",
    "write_reports",
]

# Each name is imported on first use, so that the command line starts without NumPy or Pyomo.
_HOMES = {
    "InputError": "planner_io.faults",
    "NoPlanError": "planner.solving.errors",
    "RationingPolicy": "planner_models.stock.policy",
    "Results": "planner.solving.results",
    "Study": "planner.solving.study",
    "allocate": "planner.one_stock.allocate",
    "compare": "planner.one_stock.compare",
    "fit": "planner.fitting.fit",
    "read_study": "planner.solving.study",
    "solve": "planner.solving.workflow",
    "write_reports": "planner.outputs",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'planner' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
