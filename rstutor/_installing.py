"""Telling users how to install something, in a way that suits how they run rstutor."""

import sys
from importlib.util import find_spec
from pathlib import Path

from rstutor._text import listing


def require(purpose: str, *packages: str, otherwise: str = "") -> None:
    """Raise an error if any of these packages is missing. Each has its module's name."""
    if missing := [package for package in packages if not _is_installed(package)]:
        raise ValueError(
            f"{purpose} needs {listing(missing)}. {_how_to_install(missing)}{otherwise}."
        )


def _is_installed(package: str) -> bool:
    try:
        return find_spec(package) is not None
    except ValueError:  # it was imported in an unusual way
        return True


def _how_to_install(packages: list[str]) -> str:
    """It never names rstutor itself, because we have published nothing under that name."""
    prefix, names = Path(sys.prefix), " ".join(packages)
    options = " ".join(f"--with {package}" for package in packages)
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    if (prefix / "uv-receipt.toml").exists():
        return f"Run your `uv tool install` command again, with `{options}` added"
    if (prefix / "pipx_metadata.json").exists():
        return f"Run `pipx inject rstutor {names}`"
    if not _was_made_by_uv(prefix):
        return f"Run `{python} -m pip install {names}`"
    if (prefix.parent.parent / "CACHEDIR.TAG").exists():  # a temporary one, in uv's cache
        return f"Run your command again, with `{options}` right after `uvx` or `uv run`"
    return f"Run `uv pip install --python {python} {names}`"


def _was_made_by_uv(prefix: Path) -> bool:
    settings = prefix / "pyvenv.cfg"
    return settings.exists() and b"\nuv =" in settings.read_bytes()
