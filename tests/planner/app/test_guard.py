"""Who the app lets in, and which files an uploaded study can reach."""

import http.client
from zipfile import ZipFile

import pytest

from planner.app import editing
from planner.app.jobs import downloads, opening, reading
from planner.app.project import LINKED, Project, State
from planner_io.faults import InputError
from tests.studies import rows, save_workbook, small

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport="
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}
UPLOAD = f"/uploads/{'a' * 36}?name=../../a.csv"
ROUTES = [
    ("GET", "/", {}, 200),
    ("GET", "/app.js", {}, 200),
    ("GET", "/tables/products", {}, 404),
    ("PUT", UPLOAD, {}, 200),
    ("GET", f"{SOCKET}polling", {}, 200),
    ("GET", f"{SOCKET}websocket", UPGRADE, 101),
]


def status(app, method, path, headers):
    connection = http.client.HTTPConnection("127.0.0.1", app.port, timeout=30)
    connection.request(method, path, headers=headers)
    return connection.getresponse().status


@pytest.mark.parametrize(("method", "path", "headers", "usual"), ROUTES)
def test_every_route_needs_the_key_the_host_and_the_origin(app, method, path, headers, usual):
    own = headers | {"Cookie": f"planner-{app.port}={app.key}", "Origin": app.origin}
    assert status(app, method, path, own) == usual
    for wrong in (
        {"Cookie": ""},
        {"Cookie": f"planner-{app.port}=é{app.key}"},
        {"Cookie": f"planner-1={app.key}"},
        {"Host": f"elsewhere.invalid:{app.port}"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "script"},
    ):
        assert status(app, method, path, own | wrong) == 403, wrong


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(app):
    headers = {"Cookie": f"planner-{app.port}={app.key}", "Content-Length": str(10**9 + 1)}
    assert status(app, "PUT", UPLOAD, headers) == 413


@pytest.mark.parametrize("link", ["../secret.csv", "..\\secret.csv", "{folder}/secret.csv"])
def test_an_uploaded_study_reads_no_file_but_those_that_came_with_it(tmp_path, link):
    (tmp_path / "secret.csv").write_text("date,product,quantity\n2025-01-01,A,7\n2025-09-01,B,7\n")
    (drop := tmp_path / "drop").mkdir()
    settings = rows("setting value", ("period", "week"), ("history", link.format(folder=tmp_path)))
    save_workbook(small(settings=settings), drop / "study.xlsx")
    project = Project.new(State("A study"))
    opened = opening.open_uploaded(drop, project.folder)
    assert opened.has_faults
    assert not any((project.folder / LINKED).iterdir())

    project.draft.start(editing.starting_with(opened.tables | {"settings": settings}))
    with pytest.raises(InputError, match="did not come with the study"):
        reading.check(project.version)
    assert downloads.the_study(project.version, {}, "A study").name.endswith(".xlsx")


def test_a_zip_file_writes_nothing_outside_its_own_folder(tmp_path):
    (drop := tmp_path / "drop").mkdir()
    with ZipFile(drop / "study.zip", "w") as archive:
        archive.write(save_workbook(small(), tmp_path / "mine.xlsx"), "inner/study.xlsx")
        archive.writestr("../escaped.txt", "text")
    assert not opening.open_uploaded(drop, Project.new(State("A study")).folder).has_faults
    assert not (tmp_path / "escaped.txt").exists()
