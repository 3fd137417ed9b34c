"""The first cell of a notebook, which installs rstutor on a hosted service such as Colab."""

import json
import shutil
import warnings
from pathlib import Path
from urllib.parse import urlsplit

_CELL = """\
# @title Run this cell first. It does nothing if rstutor is already installed.
import importlib.util
import subprocess
import sys

RSTUTOR_SOURCE = {source}

if not getattr(importlib.util.find_spec("rstutor"), "origin", None):
    if "://" not in RSTUTOR_SOURCE and not RSTUTOR_SOURCE.endswith(".whl"):
        raise RuntimeError(
            "rstutor is not installed. Ask your instructor for its address (git+https://...), or "
            "upload its wheel file (.whl). Put the address or the file's name in RSTUTOR_SOURCE, "
            "and run this cell again. Do not install it by its name alone: we have published "
            "nothing under that name, so you might get a stranger's package."
        )
    pip = [sys.executable, "-m", "pip", "install", "--quiet", RSTUTOR_SOURCE]
    done = subprocess.run(pip, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"Check the address, or upload the wheel file.\\n{{done.stderr}}")
    importlib.invalidate_caches()
    print("rstutor is now installed.")"""


def install_cell(source: str = "") -> str:
    return _CELL.format(source=json.dumps(source))


def source_for_students(given: str, folder: Path) -> str:
    """Check an instructor's address or wheel. Copy a wheel to `folder`, and return its name."""
    if "://" in given:
        return _checked_address(given)
    wheel = Path(given)
    if wheel.suffix != ".whl":
        raise ValueError(
            f"--install-from takes a wheel file or an address, but got {given!r}. To make a wheel, "
            "run `pip wheel --no-deps .` in a clone of the repository."
        )
    if not wheel.is_file():
        raise ValueError(f"There is no file {wheel}. Check the path.")
    copy = folder / wheel.name
    if copy.exists() and copy.read_bytes() != wheel.read_bytes():
        raise ValueError(f"{copy} exists, and is another file. Remove it, or use another folder.")
    if not copy.exists():
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(wheel, copy)
    return wheel.name


def _checked_address(address: str) -> str:
    parts = urlsplit(address)
    if not (parts.scheme.startswith("git+") or parts.path.endswith((".whl", ".zip", ".tar.gz"))):
        raise ValueError(
            f"pip cannot install from {address}. For a git repository, write git+{address}; "
            "otherwise give the address of the wheel file itself."
        )
    if parts.username and parts.scheme.endswith(("http", "https")):
        warnings.warn("The address contains a login, which every student will see.", stacklevel=1)
    return address
