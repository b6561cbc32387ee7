import pytest

from tests.running_app import RunningApp, visit


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    running = RunningApp(tmp_path_factory.mktemp("home"))
    yield running
    assert "Traceback" not in running.stop()


@pytest.fixture
def page(browser, app):
    trouble = []
    page = visit(browser, app, trouble)
    yield page
    page.close()
    assert trouble == []


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("PLANNER_HOME", str(tmp_path / "home"))
