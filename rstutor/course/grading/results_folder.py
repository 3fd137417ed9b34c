"""What a folder of results keeps, so that grading can go on after a stop, and marks can be added.

Its subfolder holds one file for each finished submission while grading is under way. When all the
reports have been written, one file for the whole class replaces those.
"""

import hashlib
import json
import shutil
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path
from typing import Any

from rstutor._files import write_atomically
from rstutor.course.authoring.parts import Mark
from rstutor.course.grading.free_responses import Response
from rstutor.course.grading.reports import Grade
from rstutor.course.handouts.roster import Roster
from rstutor.course.lms.returning import GradeReturn
from rstutor.course.lms.uploads import Upload

FORMAT = 1
_DAMAGED = (ValueError, TypeError, KeyError, AttributeError)


@dataclass(frozen=True)
class ResultsFolder:
    path: Path

    @classmethod
    def default_for(cls, assignment: str) -> "ResultsFolder":
        """The first of NAME-grades, NAME-grades-2 and so on that is new or unfinished."""
        names = (f"{assignment}-grades" + (f"-{n}" if n > 1 else "") for n in count(1))
        folders = (cls(Path(name)) for name in names)
        return next(each for each in folders if each.is_unfinished or not each.path.exists())

    @property
    def _state(self) -> Path:
        return self.path / "rstutor-state"

    @property
    def _class_file(self) -> Path:
        return self._state / "class.json"

    @property
    def is_unfinished(self) -> bool:
        return self._state.is_dir() and not self._class_file.exists()

    @property
    def n_kept(self) -> int:
        return len(list(self._state.glob("submission-*.json")))

    def check_usable(self) -> None:
        path = self.path
        if path.exists() and not self.is_unfinished and (not path.is_dir() or any(path.iterdir())):
            raise ValueError(
                f"{path} is already in use, and is never overwritten. Give a new folder with --out."
            )

    def begin(self) -> None:
        self._state.mkdir(parents=True, exist_ok=True)

    def keep(self, key: str, grade: Grade) -> None:
        self.begin()
        write_atomically(self._state / f"submission-{key}.json", [json.dumps(asdict(grade))])

    def kept(self, key: str) -> Grade | None:
        try:
            return _grade_from(json.loads((self._state / f"submission-{key}.json").read_bytes()))
        except (OSError, *_DAMAGED):
            return None

    def finish(self, grades: Sequence[Grade], grade_return: GradeReturn) -> None:
        saved = {
            "format": FORMAT,
            "grades": [asdict(grade) for grade in grades],
            "return": asdict(grade_return),
            "files": self._digests(),
        }
        write_atomically(self._class_file, [json.dumps(saved)])
        for path in self._state.glob("submission-*.json"):
            path.unlink()

    def load(self) -> tuple[list[Grade], GradeReturn]:
        saved = self._saved()
        try:
            plan = saved["return"] | {"roster": Roster(**saved["return"]["roster"])}
            return list(map(_grade_from, saved["grades"])), GradeReturn(**plan)
        except _DAMAGED:
            raise self._is_damaged() from None

    def back_up_edits(self) -> list[Path]:
        """Copy each report that someone has edited, because the reports are written again."""
        written, copies = self._saved().get("files", {}), []
        for name, digest in self._digests().items():
            if written.get(name, digest) != digest:
                path = self.path / name
                names = (path.with_stem(f"{path.stem}-edited-{n}") for n in count(1))
                copies.append(shutil.copyfile(path, next(p for p in names if not p.exists())))
        return copies

    def _digests(self) -> dict[str, str]:
        patterns = ("gradebook.csv", "*-grades.csv", "students/*/feedback.txt")
        return {
            path.relative_to(self.path).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
            for pattern in patterns
            for path in self.path.glob(pattern)
        }

    def _saved(self) -> dict[str, Any]:
        if not self._class_file.is_file():
            raise ValueError(
                f"{self.path} holds no finished grading. Give the folder that `rstutor assignment "
                "grade` wrote, or run that command to its end."
            )
        try:
            saved: dict[str, Any] = json.loads(self._class_file.read_bytes())
            is_newer = saved["format"] > FORMAT
        except _DAMAGED:
            raise self._is_damaged() from None
        if is_newer:
            raise ValueError(f"{self.path} was written by a newer rstutor. Upgrade rstutor.")
        return saved

    def _is_damaged(self) -> ValueError:
        return ValueError(
            f"{self._class_file} is damaged. Grade again into a new folder. The same file of marks "
            "can be merged there."
        )


def _grade_from(saved: dict[str, Any]) -> Grade:
    responses = [each | {"blocks": list(map(tuple, each["blocks"]))} for each in saved["responses"]]
    parts: dict[str, Any] = {
        "marks": [Mark(**mark) for mark in saved["marks"]],
        "upload": saved["upload"] and Upload(*saved["upload"]),
        "responses": [Response(**each) for each in responses],
    }
    return Grade(**saved | parts)
