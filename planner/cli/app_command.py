"""The command that opens the planner in a browser."""

import os
from pathlib import Path
from typing import Annotated

import typer


def app(
    study: Annotated[
        Path | None, typer.Argument(metavar="[STUDY]", help="A workbook or a folder to open. It is never changed.")
    ] = None,
    port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help="Default: 8765, or any that is free.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Do the whole job in a browser, on this computer."""
    os.environ["FASTAPI_OTEL_AUTO_CONFIGURE"] = "false"  # nothing is sent anywhere, however the computer is set up
    from planner.app.launch import serve

    serve(study, port, not no_browser, lambda text: print(text, flush=True))
