"""What is too large for the page's socket: uploads, a table's rows and pasted blocks."""

import re
from importlib.resources import files
from typing import Any

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import JSONResponse, PlainTextResponse, Response

from planner.app import editing, grids
from planner.app.session import Session
from planner.app.words import problems_of
from planner_io.faults import InputError
from planner_io.reading.values import file_name
from planner_io.writing.page import asset

DROP = re.compile(r"[0-9a-f-]{36}")
LONGEST_NAME = 120  # bytes


def routes(session: Session) -> APIRouter:
    router = APIRouter()

    @router.get("/app.css")
    async def styles() -> Response:
        return Response(asset("finding.css") + _asset("app.css"), media_type="text/css")

    @router.get("/app.js")
    async def script() -> Response:
        return Response(_asset("app.js"), media_type="text/javascript")

    @router.put("/uploads/{drop}")
    async def upload(drop: str, name: str, request: Request) -> Response:
        if not DROP.fullmatch(drop):
            raise HTTPException(404)
        try:
            (session.inbox / drop).mkdir(parents=True, exist_ok=True)
            with (session.inbox / drop / safe_name(name)).open("wb") as file:
                async for block in request.stream():
                    file.write(block)
        except OSError as error:
            return PlainTextResponse(problems_of(error)[0].text, 507)
        return Response()

    @router.get("/tables/{table}")
    async def rows(table: str) -> Response:
        _check(session, table)
        return JSONResponse(grids.rows_of(session.open.draft, table))

    @router.post("/tables/{table}")
    async def paste(table: str, block: dict[str, Any]) -> Response:
        _check(session, table)
        draft = session.open.draft
        columns = [grids.column_of(draft, table, field) for field in block["fields"]]
        try:
            session.edit(editing.pasted(draft, table, list(map(int, block["ids"])), columns, block["text"]))
        except (InputError, OSError) as error:
            return PlainTextResponse(problems_of(error)[0].text, 422)
        return Response()

    return router


def safe_name(name: str) -> str:
    """A file's own name, as any system can store it.

    >>> safe_name("../../a?b.csv"), safe_name(".."), safe_name("NUL.csv")
    ('a_b.csv', 'file', '_NUL.csv')
    """
    name = re.sub(r'[\x00-\x1f<>"|?*]', "_", file_name(name)).strip(". ")
    name = name.encode(errors="replace")[-LONGEST_NAME:].decode(errors="ignore")
    return re.sub(r"(?i)^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))", "_", name) or "file"


def _check(session: Session, table: str) -> None:
    if session.project is None or table not in editing.TABLES:
        raise HTTPException(404)


def _asset(name: str) -> str:
    return (files("planner.app") / "assets" / name).read_text("utf-8")
