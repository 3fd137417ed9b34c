"""The class roster: a list of ids, or a gradebook from a learning management system (LMS)."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

from rstutor._files import PathLike
from rstutor.tables.files import grids_in
from rstutor.tables.readers.cells import Row, label

#: The possible headings of the column of ids, in order of preference.
_HEADINGS = ["id", "student id", "sid", "username", "email", "email address", "student"]
_HEADINGS += ["id number", "identifier"]
_NAMES = ("student", "name", "full name")
_PARTS_OF_NAMES = ("first name", "firstname", "last name", "lastname", "surname")
FOREIGN_WORKSHEET = (
    "seems to be a Moodle worksheet in another language than English. Set your language in Moodle "
    "to English, and download it again. Moodle must also be in English when you upload the grades."
)
#: Canvas adds rows that have these texts instead of a student's name.
_POINTS, _TEST_STUDENT = "points possible", ("student, test", "test student")


@dataclass(frozen=True)
class Roster:
    """A table of students.

    `rows` maps each id to the cells of that student's row. `points` is the "Points Possible" row
    of a Canvas gradebook, and is empty for other rosters.
    """

    header: list[str] = field(default_factory=list)
    rows: dict[str, list[str]] = field(default_factory=dict)
    points: list[str] = field(default_factory=list)
    #: The heading of the column of ids.
    id_heading: str = "id"

    @classmethod
    def of(cls, *students: str) -> "Roster":
        return cls(["id"], {student: [student] for student in students})

    @property
    def ids(self) -> list[str]:
        return list(self.rows)

    def has(self, *headings: str) -> bool:
        """Whether the roster has a column for each of these headings."""
        return set(headings) <= set(map(heading, self.header))

    def cell(self, student: str, *headings: str) -> str:
        """The student's cell under the first of these headings that exists, or an empty string."""
        cells = dict(zip(map(heading, self.header), self.rows[student]))
        return next((cells[name] for name in headings if name in cells), "")

    def name(self, student: str) -> str:
        parts = " ".join(self.cell(student, part) for part in _PARTS_OF_NAMES)
        return self.cell(student, *_NAMES) or " ".join(parts.split())

    def find(self, student: str) -> str | None:
        """Look up an id without regard to case, and return it as the roster spells it."""
        return self._spellings.get(student.casefold())

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {student.casefold(): student for student in self.rows}


def heading(cell: str) -> str:
    """Normalise a heading, so that "Student_ID" and "student id" are equal."""
    return " ".join(cell.replace("_", " ").casefold().split()).replace("e-mail", "email")


def is_id(text: str) -> bool:
    """Whether text is valid as an id, which must be usable in a file name on any system."""
    return bool(re.fullmatch(r"\w([\w.@+' -]{0,78}\w)?", text))


def check_id(text: str) -> str:
    student = unicodedata.normalize("NFC", text).strip()
    if "\ufffd" in student:
        raise ValueError(f"The id {student!r} is not in UTF-8. Save the file as CSV UTF-8.")
    if re.fullmatch(r"\d[.,]\d+E\+\d+|\d+\.0+", student):
        raise ValueError(
            f"A spreadsheet program has changed an id to {student!r}. Format its column as text."
        )
    if not is_id(student):
        raise ValueError(
            f"{student!r:.90} cannot be a student's id, because an id becomes part of a file name. "
            "Use up to 80 letters and digits. Spaces and . @ + ' - _ may come between them."
        )
    return student


def read_roster(
    path: PathLike, column: str | None = None, stamped: Collection[tuple[str, str]] = ()
) -> Roster:
    """Read a roster from a file. `column` is the heading of the column of ids.

    Without `column`, the ids are taken from the column with a usual heading, unless another column
    matches the submitted handouts better. For each of those handouts, `stamped` gives the id in its
    stamp and the LMS account number of the person who uploaded it.
    """
    remarks: list[str] = []
    grids = grids_in(path, remarks)
    try:
        return _roster_in(grids, remarks, path, column, stamped)
    except ValueError as error:
        if not any(map(_is_foreign_worksheet, grids)):
            raise
        raise ValueError(f"{path} {FOREIGN_WORKSHEET}") from error


def _is_foreign_worksheet(rows: list[Row]) -> bool:
    """Moodle starts each row with its word for "Participant", and a number."""
    starts = [
        re.fullmatch(r"([^\W\d][^\d]*)\d+", label(row.cells[0])) for row in rows[1:] if row.cells
    ]
    words = {start[1].strip() if start else "" for start in starts}
    is_wide = bool(rows) and len(rows[0].cells) >= 7
    return is_wide and len(words) == 1 and not words & {"", "Participant"} and len(min(words)) > 2


def _roster_in(
    grids: list[list[Row]],
    remarks: list[str],
    path: PathLike,
    column: str | None,
    stamped: Collection[tuple[str, str]],
) -> Roster:
    headings = [heading(column)] if column else _HEADINGS
    if (found := find_table(grids, headings)) is None:
        raise ValueError(
            f"{path} has no column headed {' or '.join(map(repr, headings))}. Save it as CSV with "
            "such a heading above the ids, or give the heading of their column with --id-column."
        )
    (header, *body), id_column = found
    names = [heading(label(cell)) for cell in header.cells]
    lines = {row.number: texts_in(row, len(names)) for row in body if row.cells != header.cells}
    points = [cells for cells in lines.values() if _POINTS in map(heading, cells)]
    lines = {number: cells for number, cells in lines.items() if _is_student(names, cells)}
    if not column:
        matches = _count_matches(names, list(lines.values()), stamped)
        if max(matches) > matches[id_column]:
            id_column = matches.index(max(matches))
    rows = _by_id(lines, id_column, path)
    if any("not UTF-8" in remark for remark in remarks) and not "".join(rows).isascii():
        raise ValueError(f"{path}: some ids are not in UTF-8. Save the file as CSV UTF-8.")
    titles = texts_in(header, len(names))
    return Roster(titles, rows, points[0] if points else [], titles[id_column])


def _count_matches(
    names: list[str], rows: list[list[str]], stamped: Collection[tuple[str, str]]
) -> list[int]:
    """Count the stamped ids in each column. An id in the row of its uploader counts twice."""
    pairs = {(student.casefold(), number) for student, number in stamped}
    students = {student for student, _ in pairs}
    matches = [0] * len(names)
    for cells in rows:
        by_heading = dict(zip(names, cells))
        account = by_heading.get("identifier", by_heading.get("id", ""))
        number = re.sub(r"\D", "", account)
        for column, cell in enumerate(map(str.casefold, cells)):
            if cell in students:
                matches[column] += 1
            if number and (cell, number) in pairs:
                matches[column] += 1
    return matches


def find_table(grids: list[list[Row]], headings: list[str]) -> tuple[list[Row], int] | None:
    """Find the first of these headings that occurs in the top 20 rows of a grid.

    Return the rows from that header down, and the index of the heading's column. If the heading
    occurs in several rows, the widest row is the header.
    """
    for wanted in headings:
        tables = []
        for rows in grids:
            for start, row in enumerate(rows[:20]):
                names = [heading(label(cell)) for cell in row.cells]
                if wanted in names:
                    tables.append((rows[start:], names.index(wanted)))
        if tables:
            return max(tables, key=lambda table: len(table[0][0].cells))
    return None


def texts_in(row: Row, width: int) -> list[str]:
    texts = [cell if isinstance(cell, str) else label(cell) for cell in row.cells]
    return (texts + [""] * width)[:width]


def _is_student(names: list[str], cells: list[str]) -> bool:
    """Whether a row is a student's, and not a staff member's or one that Canvas adds."""
    by_heading = dict(zip(names, cells))
    if by_heading.get("role", "").casefold() in ("instructor", "teacher", "ta", "reader"):
        return False
    if not {"id", "section"} <= by_heading.keys():  # not a Canvas gradebook
        return True
    name = heading(by_heading.get("student") or ", ".join(cells[:2]))
    is_about_posting = any(cell.startswith(("Manual Posting", "Muted")) for cell in cells)
    is_added = _POINTS in map(heading, cells) or is_about_posting
    return name not in _TEST_STUDENT and not (is_added and not by_heading["id"])


def _by_id(lines: dict[int, list[str]], column: int, path: PathLike) -> dict[str, list[str]]:
    rows, seen = {}, set()
    for line, cells in lines.items():
        try:
            student = check_id(cells[column])
        except ValueError as error:
            reason = error if cells[column] else "the id is empty. Fill it in or delete the line."
            raise ValueError(f"{path}, line {line}: {reason}") from None
        if student.casefold() in seen:
            raise ValueError(f"{path}, line {line}: {student!r} is listed twice. Delete one.")
        seen.add(student.casefold())
        rows[student] = cells
    if not rows:
        raise ValueError(f"{path} lists no students. Put one id on each line below the heading.")
    return rows
