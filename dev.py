"""Set up the project in .venv, then run the demo or the checks. Needs only Python.

python dev.py demo    run the example study and say where its reports are
python dev.py test    run ruff, mypy, import-linter and pytest; further arguments go to pytest
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")


def run(program: str, *arguments: str) -> None:
    """Run a program of the virtual environment, and stop if it fails."""
    print(">", program, *arguments, flush=True)
    code = subprocess.call([str(SCRIPTS / program), *arguments], cwd=ROOT)
    if code:
        sys.exit(code)


def set_up(requirement: str) -> None:
    """Install the project, unless this folder's pyproject.toml is installed already."""
    if not any(SCRIPTS.glob("pip*")):
        print("Making a virtual environment in .venv", flush=True)
        venv.create(VENV, with_pip=True)
    recipe = (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT) + requirement.encode()
    stamp = VENV / f"installed-{hashlib.sha256(recipe).hexdigest()[:16]}"
    if not stamp.exists():
        print("Installing. The first time takes a minute or two.", flush=True)
        run("python", "-m", "pip", "install", "--quiet", "--editable", requirement)
        stamp.touch()


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036  this script may be started by any Python
        sys.exit("This project needs Python 3.11 or later.")
    if arguments == ["demo"]:
        set_up(".")
        run("planner", "run", str(Path("examples", "manufacturer")))
    elif arguments[:1] == ["test"]:
        set_up(".[dev]")
        run("ruff", "check", ".")
        run("ruff", "format", "--check", ".")
        run("mypy")
        run("lint-imports")
        run("pytest", "--numprocesses=auto", "--maxprocesses=4", *arguments[1:])
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(sys.argv[1:])
