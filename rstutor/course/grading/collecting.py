"""Listing the files in a folder or a zip file. Zip files are read in memory, never unpacked."""

import io
import re
import stat
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path

MAX_FILE_BYTES = 100 * 2**20
#: These limits apply to all the zip files together, including those that students hand in.
MAX_FILES, MAX_UNPACKED_BYTES = 20_000, 2 * 2**30
_NOT_REGULAR = "The file is a link or another special file."


class UnreadableFile(Exception):
    """One file cannot be read. The message says why. Other files are not affected."""


@dataclass(frozen=True)
class File:
    """A file whose contents are loaded on demand. `name` is its path in the folder or zip file."""

    name: str
    size: int
    _load: Callable[[], bytes]

    def read(self) -> bytes:
        if self.size > MAX_FILE_BYTES:
            raise UnreadableFile("The file is larger than 100 MB. Clear its outputs.")
        return self._load()


def files_in(source: Path) -> list[File]:
    """List the files in a folder or a zip file, except hidden ones such as Jupyter's checkpoints.

    A zip file that a student handed in is treated as a folder.
    """
    quota = _Quota(source)
    # To open a zip file takes time in proportion to its entries, so the last few are kept open.
    opened = lru_cache(maxsize=4)(lambda source: zipfile.ZipFile(source()))
    if source.is_dir():
        paths = (path for path in sorted(source.rglob("*")) if not path.is_dir())
        files = [on_disk(path, path.relative_to(source).as_posix()) for path in paths]
    elif not source.is_file():
        raise ValueError(f"{source} does not exist. Give the folder or zip file of submissions.")
    elif source.suffix.lower() != ".zip":
        return [on_disk(source.resolve(), source.name)]
    else:
        try:
            files = _zip_contents(partial(opened, lambda: source), "")
        except UnreadableFile as error:
            raise ValueError(f"{source}: {error} Download it again.") from None
        quota.take(files)
    return [inner for file in filter(_is_visible, files) for inner in _expand(file, quota, opened)]


def on_disk(path: Path, name: str) -> File:
    is_regular = path.is_file() and not path.is_symlink()

    def load() -> bytes:
        if not is_regular:
            raise UnreadableFile(_NOT_REGULAR)
        try:
            return path.read_bytes()
        except OSError as error:
            raise UnreadableFile(f"The file cannot be opened: {error.strerror}.") from None

    return File(_safe_path(name), path.stat().st_size if is_regular else 0, load)


class _Quota:
    """How many more files and bytes may be taken from zip files."""

    def __init__(self, source: Path) -> None:
        self._source, self._files, self._bytes = source, MAX_FILES, MAX_UNPACKED_BYTES

    def fits(self, files: list[File]) -> bool:
        return len(files) <= self._files and _total_size(files) <= self._bytes

    def take(self, files: list[File]) -> None:
        if not self.fits(files):
            raise ValueError(
                f"{self._source} contains more than {MAX_FILES:,} files or "
                f"{MAX_UNPACKED_BYTES // 2**30} GB, which is the limit. "
                "Unpack it yourself, and give the folder instead."
            )
        self._files -= len(files)
        self._bytes -= _total_size(files)


def _total_size(files: list[File]) -> int:
    """Files that are over the size limit do not count, because they are never read."""
    return sum(file.size for file in files if file.size <= MAX_FILE_BYTES)


def _expand(file: File, quota: _Quota, opened: Callable[..., zipfile.ZipFile]) -> Iterator[File]:
    """Yield the files inside a zip file, or the file itself if it is not a zip file.

    A zip file that is damaged or too large is also yielded as it is.
    """
    inside: list[File] = []
    if file.name.lower().endswith(".zip"):
        with suppress(UnreadableFile):
            archive = partial(opened, lambda: io.BytesIO(file.read()))
            contents = _zip_contents(archive, f"{file.name}/")
            inside = list(filter(_is_visible, contents))
    is_small = len(inside) <= MAX_FILES // 10 and _total_size(inside) <= MAX_FILE_BYTES
    if inside and is_small and quota.fits(inside):
        quota.take(inside)
        yield from inside
    else:
        yield file


def _zip_contents(archive: Callable[[], zipfile.ZipFile], prefix: str) -> list[File]:
    def load(entry: zipfile.ZipInfo) -> bytes:
        if stat.S_ISLNK(entry.external_attr >> 16):
            raise UnreadableFile(_NOT_REGULAR)
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise UnreadableFile(
                "The file is compressed with an unusual method. Zip it again with default settings."
            )
        try:
            with archive().open(entry) as file:
                return file.read(entry.file_size + 1)
        except Exception:  # zipfile raises many different exception types
            raise UnreadableFile("The file is damaged or protected by a password.") from None

    try:
        entries = [entry for entry in archive().infolist() if entry.filename[-1:] not in "/\\"]
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        raise UnreadableFile("The file is not a complete zip file.") from None
    return [File(prefix + _name_of(e), e.file_size, partial(load, e)) for e in entries]


def _name_of(entry: zipfile.ZipInfo) -> str:
    name = entry.filename
    if not entry.flag_bits & 0x800:  # many programs write UTF-8 names without setting this flag
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return _safe_path(name)


def _safe_path(name: str) -> str:
    """Turn a name into a relative path that cannot lead out of its folder, on any system."""
    parts = re.split(r"[/\\]", unicodedata.normalize("NFC", name).replace(":", "_"))
    return "/".join(part for part in parts if part.strip(". "))


def _is_visible(file: File) -> bool:
    """Whether a file is neither hidden nor added by the operating system or by Python."""
    parts = file.name.split("/")
    if parts[-1].lower() in ("", "thumbs.db", "desktop.ini"):
        return False
    return not any(part.startswith(".") or part in ("__MACOSX", "__pycache__") for part in parts)
