import gc
import json
import sys
from dataclasses import dataclass

import pytest
from hypothesis import settings

from planner.cli.app import OBJECTS_BETWEEN_COLLECTIONS, main
from tests.studies import program

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The longest go first, so that no core is left to finish one alone."""
    items.sort(key=lambda item: item.path.name not in ("test_docs.py", "test_in_a_browser.py"))


def pytest_collection_finish():
    """Spare the garbage collector the modules and the tests, as the command line does."""
    gc.freeze()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def nothing_remembered():
    """A test that swaps a formula must not meet the stocks that an earlier one costed."""
    if workflow := sys.modules.get("planner.solving.workflow"):
        workflow._latest.clear()


@pytest.fixture
def cli(capfd):
    """Run the command line in this process. Output is caught at the descriptor, as a shell would see it."""

    def run(*arguments):
        capfd.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Ran(stop.value.code, *capfd.readouterr())

    return run


@pytest.fixture(params=["whole", "by stages"])
def either_solve(request, monkeypatch):
    """Run a test again with the narrowing that large choices get."""
    if request.param == "by stages":
        monkeypatch.setattr("planner_models.portfolio.solver.FEW_COLUMNS", 1)
        monkeypatch.setattr("planner_models.portfolio.duals.COLUMNS_AT_FIRST", 2)


@pytest.fixture
def without_simulation(monkeypatch):
    monkeypatch.setattr("planner_models.stock.queue.model.QueueModel.simulate", lambda *_: {})


@pytest.fixture
def without_risks(monkeypatch):
    """For a full run that is about something else. These two cost the study again some hundred times."""
    for analysis in ("tornado", "backorder_limit"):
        monkeypatch.setattr(f"planner.solving.analyses.{analysis}", lambda *_: ())


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)
