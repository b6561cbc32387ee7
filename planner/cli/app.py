"""The entry point: the list of commands, and how failures become messages and exit codes."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

from planner.cli import encoding, order_commands, stock_commands, study_commands
from planner.cli.stopping import stopping_on_ctrl_c

# A run makes millions of objects and few cycles. At Python's usual threshold, a fifth of its time goes on looking.
OBJECTS_BETWEEN_COLLECTIONS = 200_000

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for command in (
    study_commands.init,
    study_commands.check,
    study_commands.run,
    order_commands.fit,
    stock_commands.allocate,
    stock_commands.compare,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"pooling-planner {version('pooling-planner')}")
        raise typer.Exit


@app.callback()
def options(
    debug: Annotated[bool, typer.Option("--debug", help="Show a traceback on failure. It may go anywhere.")] = False,
    version: Annotated[
        bool, typer.Option("--version", help="Show the version and stop.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Decide which stocks to pool, and how to ration them, for the money you have."""


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # nor is a last collection of any use
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=encoding.HANDLER)
    try:
        with stopping_on_ctrl_c():
            app([argument for argument in arguments if argument != "--debug"], prog_name="planner")
    except Exception as error:
        if "--debug" in arguments:
            import traceback

            traceback.print_exc()
        sys.exit(_explain(error))


def _explain(error: Exception) -> int:
    """Say what went wrong, and return the exit code."""
    from planner.cli.terminal import complain, warn
    from planner.errors import NoPlanError
    from planner_io.faults import InputError

    if isinstance(error, InputError):
        warn(error.warnings)
        complain(str(error))
        return 2

    if isinstance(error, NoPlanError):
        complain(str(error))
        return 3
    complain(f"The planner failed: {type(error).__name__}: {error}. Run it again with --debug for the details.")
    return 1
