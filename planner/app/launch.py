"""Starts the app on this computer alone, and opens it in a browser."""

import asyncio
import logging
import os
import secrets
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import ui

from planner.app.guard import LOOPBACK, Guard
from planner.app.jobs.opening import open_own
from planner.app.project import saved_projects
from planner.app.routes import routes
from planner.app.screens.pages import add_pages
from planner.app.session import Session
from planner_io.faults import Fault, InputError, refusal

USUAL_PORT = 8765
ICON = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8"><circle cx="4" cy="4" r="4" fill="#0072B2"/></svg>'


def serve(study: Path | None, port: int | None, open_browser: bool, say: Callable[[str], None]) -> None:
    """Until Ctrl-C."""
    if study is not None and not study.exists():
        raise refusal(study, "there is no such file, so check the path.")
    listener = _listening(USUAL_PORT if port is None else port)
    if port and listener.getsockname()[1] != port:
        say(f"Port {port} is in use, so the app takes another.")
    asyncio.run(_serve(study, listener, open_browser, say))


async def _serve(study: Path | None, listener: socket.socket, open_browser: bool, say: Callable[[str], None]) -> None:
    session = Session()
    try:
        if study is None:
            session.resume_latest()
        else:
            await _open(session, study.resolve())
        site = FastAPI(openapi_url=None)
        site.include_router(routes(session))
        add_pages(session)
        ui.run_with(
            site,
            title="Pooling planner",
            favicon=ICON,
            language="en-US",
            tailwind=False,
            reconnect_timeout=30,
            show_welcome_message=False,
            gzip_middleware_factory=None,
        )
        guard = Guard(site, listener.getsockname()[1], secrets.token_urlsafe(24))
        address = f"http://{guard.host}{session.first_step if study else '/'}?key={guard.key}"
        say(f"The planner is at {address}")
        say("Keep this window open while you work. Press Ctrl-C to stop. Your edits are saved as you make them.")
        if open_browser:
            threading.Thread(target=_browse, args=(address,), daemon=True).start()
        await _Server(uvicorn.Config(guard, log_level="error", proxy_headers=False), session).serve([listener])
    finally:
        session.close()


class _Server(uvicorn.Server):
    """Waits for no page and no worker on Ctrl-C: all that matters is on the disk already."""

    def __init__(self, config: uvicorn.Config, session: Session) -> None:
        super().__init__(config)
        self._session = session

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        logging.disable()  # or each connection that is cut off would complain
        self._session.close()


async def _open(session: Session, study: Path) -> None:
    """Takes up the earlier work on it, unless its files have changed since."""
    parts = sorted(study.iterdir()) if study.is_dir() else [study]
    source = f"{study} {[(part.name, part.stat().st_mtime_ns) for part in parts if part.is_file()]}"
    for saved in saved_projects():
        if saved.state.source == source:
            with suppress(InputError):
                return session.resume(saved.folder)
    if problems := (await session.open_study(open_own, study, source)).problems:
        raise InputError([Fault(*problem.text.partition(": ")[::2]) for problem in problems])
    return None


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError:
        return socket.create_server((LOOPBACK, 0))


def _browse(address: str) -> None:
    """With no screen, a text browser would take over the terminal."""
    if sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))):
        with suppress(webbrowser.Error, OSError):
            webbrowser.open(address)
