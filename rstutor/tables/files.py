"""Find the files that the user names, and read their replications."""

import glob
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rstutor._files import PathLike
from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.inference.layout import read
from rstutor.tables.layouts.summary_rows import without_summary_rows
from rstutor.tables.options import Options
from rstutor.tables.readers import simulator_reports
from rstutor.tables.readers.cells import MAX_BYTES, MAX_SYSTEMS, Row, Table
from rstutor.tables.readers.concat import stacked
from rstutor.tables.readers.delimited import decode, read_text, split_rows
from rstutor.tables.readers.excel import read_workbook
from rstutor.tables.readers.header import find_table
from rstutor.tables.reading import Reading

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".out", ".xlsx")


def read_files(given: PathLike | Iterable[PathLike], options: Options) -> Reading:
    """Read one file, or one file per system. Several files are given as a list or a folder."""
    paths, contents, bytes_left = files_in(given), [], MAX_BYTES
    for path in paths:
        with path.open("rb") as file, _naming_in_errors(path):
            contents.append(file.read(bytes_left + 1))
            bytes_left -= len(contents[-1])
            _check_bytes(bytes_left, len(paths))
    if len(paths) == 1:
        with _naming_in_errors(paths[0]):
            return read_bytes(contents[0], options)

    def tables(options: Options) -> Iterator[tuple[str, Table]]:
        for name, path, data in zip(_names(paths), paths, contents):
            with _naming_in_errors(path):
                yield name, without_summary_rows(_table(data, options))

    return read(lambda options: stacked(tables(options)), options)


def read_bytes(data: bytes, options: Options) -> Reading:
    _check_bytes(MAX_BYTES - len(data), 1)
    return read(lambda options: _table(data, options), options)


def grids_in(path: PathLike, remarks: list[str]) -> list[list[Row]]:
    """Return the rows of a table that may have no numbers, once for each possible separator."""
    with Path(path).open("rb") as file, _naming_in_errors(Path(path)):
        data = file.read(MAX_BYTES + 1)
        _check_bytes(MAX_BYTES - len(data), 1)
        if _is_workbook(data):
            return list(_only_sheet(data, remarks).values())
        text, grids, errors = decode(data, None, remarks), [], []
        for separator in (s for s in ",;\t|" if s in text or s == ","):
            try:
                grids.append(list(split_rows(text, separator)))
            except ValueError as error:
                errors.append(error)
        if not grids:
            raise errors[0]
        return grids


def _only_sheet(data: bytes, remarks: list[str]) -> dict[str, list[Row]]:
    try:
        return read_workbook(data, (), remarks)
    except AmbiguityError:
        raise ValueError(
            "The workbook has several sheets. Save the one that you mean as its own file."
        ) from None


def files_in(given: PathLike | Iterable[PathLike]) -> list[Path]:
    """Return the paths of the files given, with folders and patterns expanded."""
    paths: list[Path] = []
    for path in map(Path, [given] if isinstance(given, str | os.PathLike) else given):
        if path.is_dir():
            inside = sorted(filter(_is_table, path.iterdir()))
        else:
            inside = _expand_pattern(path)
        if not inside:
            raise ValueError(
                f"The folder {path} has no {' or '.join(_SUFFIXES)} file. Give the names of the "
                "files instead."
            )
        paths += inside
    if not 0 < len(paths) <= MAX_SYSTEMS:
        raise ValueError(f"There are {len(paths):,} files; give from 1 to {MAX_SYSTEMS:,}.")
    if len({path.resolve() for path in paths}) < len(paths):
        raise ValueError("A file is named twice. Name each file only once.")
    return paths


def _expand_pattern(path: Path) -> list[Path]:
    """Expand a pattern such as runs/*.csv, because Windows shells do not."""
    if "*" not in str(path) or os.path.exists(path):
        return [path]
    matches = sorted(glob.glob(str(path).replace("[", "[[]")))
    return [Path(match) for match in matches] or [path]


def _is_table(path: Path) -> bool:
    """Return whether a file is a table. Hidden files and Excel's lock files are not."""
    return path.suffix.lower() in _SUFFIXES and path.name[0] not in ".~" and path.is_file()


def _names(paths: list[Path]) -> list[str]:
    """Name the files by the first of these that is unique: stem, folder, name or path."""
    ways = ([p.stem for p in paths], [p.parent.name for p in paths], [p.name for p in paths])
    found = (names for names in ways if len({*names} - {""}) == len(paths))
    return next(found, [path.as_posix() for path in paths])


def _check_bytes(bytes_left: int, n_files: int) -> None:
    if bytes_left < 0:
        raise ValueError(
            f"{'The file is' if n_files == 1 else 'The files together are'} over "
            f"{MAX_BYTES // 10**6} MB, which is the limit. Keep only the replications of one "
            "response. If most columns are short, use the three columns system, replication and "
            "value."
        )


def _is_workbook(data: bytes) -> bool:
    """Detect the format from the content, because exported files often have the wrong extension."""
    if data.startswith(_OLD_EXCEL):
        raise ValueError("This is an xls file, or has a password. Save it as plain xlsx or CSV.")
    return data.startswith(_ZIP)


def _table(data: bytes, options: Options) -> Table:
    remarks: list[str] = []
    if _is_workbook(data):
        sheets = read_workbook(data, options.sheet, remarks)
        if len(sheets) == 1:
            return _table_in(sheets.popitem()[1], "", options, remarks)
        tables = {}
        for name, rows in sheets.items():
            with _naming_in_errors(f"sheet {name!r}"):
                tables[name] = without_summary_rows(_table_in(rows, "", options, [*remarks]))
        return stacked(tables.items(), "sheet")
    if options.sheet:
        raise ValueError("This is a text file, which has no sheets. Leave out the sheet option.")
    text = decode(data, options.encoding, remarks)
    if report := simulator_reports.sections(text, remarks):
        return _table_in(report, " ", options, remarks)
    return _table_in(*read_text(text, options.decimal), options, remarks)


def _table_in(rows: list[Row], separator: str, options: Options, remarks: list[str]) -> Table:
    if not options.header:
        rows = simulator_reports.runs_side_by_side(rows, remarks) or rows
        rows = simulator_reports.titled_blocks(rows, remarks) or rows
    return Table(find_table(rows, options, remarks), remarks, separator)


@contextmanager
def _naming_in_errors(source: Path | str) -> Iterator[None]:
    try:
        yield
    except AmbiguityError as error:
        error.cause = f"{source}: {error.cause}"
        raise
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None
