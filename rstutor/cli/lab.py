"""`rstutor lab`: copy the tutorials to a working folder, and open them in JupyterLab."""

import json
import os
import subprocess
import sys
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from rstutor._installing import require
from rstutor._text import count, printable

#: Settings that make JupyterLab save the state of a notebook's widgets with the notebook.
_DEFAULTS = Path(__file__).with_name("jupyter")


def add_to(commands: Any) -> None:
    parser = commands.add_parser("lab", help="open the tutorials in JupyterLab")
    parser.add_argument(
        "folder",
        nargs="?",
        default="rstutor-tutorials",
        help="the folder to copy the tutorials to (default: %(default)s)",
    )
    parser.add_argument(
        "--copy-only", action="store_true", help="copy the tutorials, but do not start JupyterLab"
    )
    parser.add_argument(
        "--no-browser", action="store_true", help="print the address instead of opening a browser"
    )
    parser.add_argument("--port", type=int, help="the port on which JupyterLab listens")
    add_install_option(parser)
    parser.set_defaults(run=_run)


def add_install_option(parser: Any) -> None:
    parser.add_argument(
        "--install-from",
        metavar="SOURCE",
        help="a wheel file or a git+https:// address, from which the first cell installs rstutor "
        "where it is missing, as on Colab",
    )


def tutorials() -> list[Path]:
    """Find the tutorials: inside the package once installed, and beside it in a source checkout."""
    package = Path(__file__).resolve().parents[1]
    for folder in (package / "tutorials", package.parent / "tutorials"):
        if notebooks := sorted(folder.glob("*.ipynb")):
            return notebooks
    raise ValueError("This installation has no tutorials. Install rstutor again.")


def _copy(notebooks: list[Path], folder: Path, install_from: str | None) -> None:
    source = ""
    if install_from is not None:
        from rstutor.course.handouts.installation import source_for_students

        source = source_for_students(install_from, folder)
    folder.mkdir(parents=True, exist_ok=True)
    new = [notebook for notebook in notebooks if not os.path.lexists(folder / notebook.name)]
    for notebook in new:
        with (folder / notebook.name).open("xb") as copy:
            copy.write(_with_source(notebook, source) if source else notebook.read_bytes())
    message = f"Copied {count(len(new), 'tutorial')} to {folder}."
    if len(new) < len(notebooks):
        message += f" Kept {len(notebooks) - len(new)} that you already had"
        message += ", without --install-from. Use a new folder for that." if source else "."
    if source and "://" not in source:
        message += f" Students must upload {source} beside each notebook."
    print(printable(message), flush=True)


def _with_source(tutorial: Path, source: str) -> bytes:
    from rstutor.course.handouts.installation import install_cell

    notebook = json.loads(tutorial.read_bytes())
    (cell,) = (cell for cell in notebook["cells"] if cell["id"] == "install")
    cell["source"] = install_cell(source).splitlines(keepends=True)
    return json.dumps(notebook, indent=1, ensure_ascii=False).encode() + b"\n"


def _run(options: Namespace) -> int:
    folder, notebooks = Path(options.folder), tutorials()
    _copy(notebooks, folder, options.install_from)
    if options.copy_only:
        return 0
    if find_spec("jupyterlab") is None:
        require("Opening the tutorials", "jupyterlab", "simpy")
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        "--ip=127.0.0.1",
        f"--notebook-dir={folder.resolve()}",
        f"--LabApp.default_url=/lab/tree/{notebooks[0].name}",
    ]
    if options.no_browser:
        command.append("--no-browser")
    if options.port:
        command.append(f"--port={options.port}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # running as root is common in a container
        command.append("--allow-root")
    config_folders = [str(_DEFAULTS), os.environ.get("JUPYTER_CONFIG_PATH")]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, config_folders))
    if os.name == "posix":
        os.execv(sys.executable, command)  # so that Ctrl-C reaches JupyterLab itself
    return subprocess.call(command)
