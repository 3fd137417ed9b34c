"""`rstutor book`: publish the tutorials, or other notebooks, as web pages."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from rstutor._installing import require
from rstutor._text import count, printable
from rstutor.cli.lab import tutorials


def add_to(commands: Any) -> None:
    summary = "write the tutorials as web pages that can be read without Python"
    parser = commands.add_parser("book", help=summary, description=summary)
    parser.add_argument("folder", type=Path, help="the folder in which to write the pages")
    parser.add_argument(
        "notebooks",
        type=Path,
        nargs="*",
        help="your own notebooks, to use instead of the tutorials",
    )
    parser.add_argument(
        "--tutorials", action="store_true", help="also include the tutorials, before your notebooks"
    )
    parser.add_argument(
        "--title", default="Ranking and selection", help="the book's title (default: %(default)s)"
    )
    parser.set_defaults(run=_run)


def _run(options: Namespace) -> int:
    built_in = tutorials() if options.tutorials or not options.notebooks else []
    packages = ["nbconvert", "nbclient", "ipykernel", "latex2mathml"]
    require("`rstutor book`", *packages, *(["simpy"] if built_in else []))
    from rstutor.book.site import write_book

    size = write_book(built_in, options.notebooks, options.folder, options.title)
    pages = count(len(built_in) + len(options.notebooks), "page")
    print(printable(f"Wrote {pages}, {size / 1e6:.1f} MB. Open {options.folder / 'index.html'}."))
    return 0
