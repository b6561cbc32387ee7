"""The entry point: the list of commands, and how failures become messages and exit codes."""

import atexit
import gc
import io
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from planner.cli import app_command, encoding, order_commands, stock_commands, study_commands
from planner.cli.stopping import stopping_on_ctrl_c
from planner.release import __version__

# A run makes millions of objects and few cycles. At Python's usual threshold, a fifth of its time goes on looking.
OBJECTS_BETWEEN_COLLECTIONS = 200_000

# Each command, with the examples that end its help: what one does, and the line to type.
EXAMPLES: dict[Callable[..., None], dict[str, str]] = {
    app_command.app: {"Start from your exports or an example": "planner app", "Open a study": "planner app pumps.xlsx"},
    order_commands.fit: {
        "Start from order lines and a product list": (
            "planner fit orders.csv --location Warehouse --master products.xlsx"
        ),
        "Use only recent orders, and name the study": (
            "planner fit orders.csv --history --from 2025-01-01 --out recent.xlsx"
        ),
    },
    study_commands.init: {
        "For a factory": "planner init pumps.xlsx",
        "For suppliers and warehouses": "planner init warehouse.xlsx --kind distributor",
    },
    study_commands.check: {"Look for mistakes before a run": "planner check pumps.xlsx"},
    study_commands.run: {
        "Write the workbook and the web page": "planner run pumps.xlsx",
        "Add slides, a Word document, a PDF and CSV files": "planner run pumps.xlsx --format all",
        "Try a smaller budget, and keep the earlier reports": (
            "planner run pumps.xlsx --budget Capex=20000 --quick --out what-if"
        ),
        "Try a tenth more demand": 'planner run pumps.xlsx --set "products.demand*1.1" --quick --out more',
    },
    stock_commands.allocate: {
        "Two kinds of customer, rates per day, and a supplier who takes 21 days": (
            "planner allocate --lead-time 21 --holding 1 --demand 3,7 --targets 0.99,0.9"
        ),
        "Two kinds of customer, and a line that makes 100 units a period": (
            "planner allocate --capacity 100 --holding 1 --demand 40,40 --backorder 20,2"
        ),
    },
    stock_commands.compare: {
        "Two products on a line that makes 100 units a period": (
            "planner compare --capacity 100 --holding 1 --demand 40,40 --backorder 20,2"
        ),
    },
}
KEEP_LINES = "\b\n"  # a paragraph of help that starts so is not wrapped, and can be copied


def _epilog(examples: dict[str, str]) -> str:
    heading = "Examples:" if len(examples) > 1 else "Example:"
    return "\n\n".join([heading, *(f"{KEEP_LINES}{what}:\n  {line}" for what, line in examples.items())])


app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for command, examples in EXAMPLES.items():
    app.command(epilog=_epilog(examples))(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"pooling-planner {__version__}")
        raise typer.Exit


@app.callback(epilog="Start with app. In a script, start with fit or init. For examples: planner COMMAND --help")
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
    from planner.solving.errors import NoPlanError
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
