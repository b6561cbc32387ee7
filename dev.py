"""Set up the project in .venv, then do one job. Needs only Python.

python dev.py demo            run the example study and say where its reports are
python dev.py test            run ruff, mypy, import-linter and pytest; further arguments go to pytest
python dev.py generate        write the templates and the format's reference page again, from the schema
python dev.py install WAY...  install as a wheel, an sdist or from git in an empty environment, and run a study
"""

import hashlib
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = "Scripts" if os.name == "nt" else "bin"
LIBRARY = "Lib" if os.name == "nt" else "lib/python*"
SOURCE_ROOTS = (".", "io", "models")
PACKAGES = ("planner", "io", "models")
BUILT = {"wheel": "*.whl", "sdist": "*.tar.gz"}


def run(program: str, *arguments: str, environment: Path = VENV) -> None:
    """Run a program of a virtual environment, in the folder that holds it, and stop if it fails."""
    code = subprocess.call([str(environment / SCRIPTS / program), *arguments], cwd=environment.parent)
    if code:
        sys.exit(code)


def pip_install(*arguments: str, environment: Path = VENV) -> None:
    """Show a dot every two seconds, and pip's own words only if it fails."""
    command = [str(environment / SCRIPTS / "python"), "-m", "pip", "install", "--disable-pip-version-check", *arguments]
    variables = os.environ | {"PYTHONUTF8": "1"}  # pip writes paths as UTF-8, so it must read them as that too
    with tempfile.TemporaryFile() as log:
        pip = subprocess.Popen(command, cwd=environment.parent, env=variables, stdout=log, stderr=log)
        print("Installing. The first time takes a minute or two ", end="", flush=True)
        while pip.returncode is None:
            try:
                pip.wait(timeout=2)
            except subprocess.TimeoutExpired:
                print(".", end="", flush=True)
        print(" failed." if pip.returncode else " done.", flush=True)
        if pip.returncode:
            log.seek(0)
            sys.stderr.buffer.write(log.read())
            sys.exit(pip.returncode)


def make_paths_relative(environment: Path) -> None:
    """Keep the project's own path out of the file that tells Python where its source is.

    Python 3.11 and 3.12 read that file in the computer's code page, and so misread a folder called José.
    """
    for path_file in environment.glob(f"{LIBRARY}/site-packages/*pooling_planner*.pth"):
        folders = (os.path.relpath(environment.parent / root, path_file.parent) for root in SOURCE_ROOTS)
        path_file.write_text("\n".join(folders), "ascii")


def set_up(requirement: str) -> None:
    """Install the project, unless this folder's pyproject.toml is installed already."""
    if not any((VENV / SCRIPTS).glob("pip*")):
        print("Making a virtual environment in .venv", flush=True)
        venv.create(VENV, with_pip=True)
    recipe = (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT) + requirement.encode()
    stamp = VENV / f"installed-{hashlib.sha256(recipe).hexdigest()[:16]}"
    if not stamp.exists():
        make_paths_relative(VENV)  # or an earlier install could stop pip from starting
        pip_install("--editable", requirement)
        make_paths_relative(VENV)
        stamp.touch()


def check_install(way: str) -> None:
    """Do as a user would, outside the checkout. The git way installs the last commit."""
    with tempfile.TemporaryDirectory() as scratch:
        source, environment = f"git+{ROOT.as_uri()}", Path(scratch, "environment")
        if way in BUILT:
            run("python", "-m", "build", f"--{way}", "--outdir", scratch)
            source = str(next(Path(scratch).glob(BUILT[way])))
        venv.create(environment, with_pip=True)
        pip_install("--no-compile", source, environment=environment)
        run("python", "-m", "planner", "--version", environment=environment)
        run("planner", "init", "study.xlsx", environment=environment)
        run("planner", "run", "study.xlsx", "--format", "all", environment=environment)
        run("python", str(ROOT / "tests" / "installed_app.py"), environment=environment)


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
        run("python", "-m", "compileall", "-q", *PACKAGES)  # once, for the many processes that the tests start
        os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # each core has a worker
        run("pytest", "--numprocesses=auto", "--maxprocesses=4", *arguments[1:])
    elif arguments == ["generate"]:
        set_up(".[dev]")
        run("python", str(Path("docs", "generate.py")))
    elif arguments[:1] == ["install"] and arguments[1:] and {*arguments[1:]} <= {*BUILT, "git"}:
        set_up(".[dev]")
        for way in arguments[1:]:
            check_install(way)
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
