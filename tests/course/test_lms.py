"""Canvas and Moodle: reading their downloads and gradebooks, and writing files to import.

The names and columns are as in Canvas's content_zipper.rb and gradebook_importer.rb, and in
Moodle's importziplib.php and importgradeslib.php.
"""

import csv
import io
import re
import shutil
import zipfile
from pathlib import Path

import nbformat
import pytest

from rstutor.course.grading import collecting
from rstutor.course.grading.attribution import Owners
from rstutor.course.grading.submissions import find_submissions
from rstutor.course.handouts.roster import Roster

NAME = "ordinal-odds"
CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Essay (11),Ordinal odds (12),Current Score
,,,,,Manual Posting,Manual Posting,
    Points Possible,,,,,100.00,20.00,(read only)
"Ash, Zoë",101,103,zash,A,71.00,,71.00
"Birch, Bo",102,101,bbirch,A,,,
"Cedar, Cy",103,102,ccedar,B,,,
"Dale, Di",104,104,ddale,B,,,
"Student, Test",999,,9f2c,A and B,,,
"""
MOODLE = """\
\ufeffIdentifier,"Full name","Email address",Status,Grade,"Maximum Grade","Grade can be changed",\
"Last modified (submission)","Last modified (grade)","Feedback comments"
"Participant 71","Zoë Ash",zash@example.org,Submitted,,100.00,Yes,-,-,
"Participant 72","Bo Birch",bbirch@example.org,Submitted,,100.00,Yes,-,-,
"""


def work(course, student, is_solved=True, form="ipynb"):
    path = (course.solved if is_solved else course.handout)(NAME, student, form)
    data = path.read_bytes()
    path.unlink()
    return data


def zipped(files, name="submissions.zip"):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, data in files.items():
            archive.writestr(path, data)
    return name


def graded(course, files, roster=None, *options):
    if roster:
        Path("roster.csv").write_text(roster, "utf-8")
        options = ("--roster", "roster.csv", *options)
    code, rows = course.grade(NAME, *options, folder=zipped(files))
    return code, {name: (row["score"], row["status"]) for name, row in rows.items()}


def table(path):
    return list(csv.reader(io.StringIO(Path(path).read_bytes().decode())))


@pytest.mark.slow
def test_canvas_from_download_to_import(course, capsys):
    # The ids are SIS numbers, and each is another student's number in Canvas.
    files = {
        "ashzoe_101_5001_103-ordinal-odds.ipynb": work(course, "103", False),
        "ashzoe_101_5007_103-ordinal-odds-1.ipynb": work(course, "103"),
        "birchbo_LATE_102_5002_homework 1.py": work(course, "101", False, "py"),
        "cedarcy_103_5003_102-ordinal-odds.ipynb": work(course, "103"),
    }
    assert graded(course, files, CANVAS) == (
        1,
        {
            "103": ("10", "graded"),
            "101": ("0", "graded"),
            "102": ("", "other id"),
            "104": ("0", "missing"),
        },
    )
    assert table("out/canvas-grades.csv") == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Ordinal odds (12)"],
        ["    Points Possible", "", "", "", "", "20"],
        ["Ash, Zoë", "101", "103", "zash", "A", "20"],
        ["Birch, Bo", "102", "101", "bbirch", "A", "0"],
    ]
    message = capsys.readouterr().out
    assert all(part in message for part in ("for 2 students", "handed in late"))
    with zipfile.ZipFile("out/canvas-feedback.zip") as archive:
        assert archive.namelist() == list(files)[1:3]
        nbformat.validate(book := nbformat.reads(archive.read(list(files)[1]).decode(), 4))
    assert book.cells[0].source == course.feedback("103")


@pytest.mark.slow
def test_a_gradebook_that_was_rearranged_is_rereversed_columns_in_canvas_order(course):
    reversed_columns = io.StringIO()
    csv.writer(reversed_columns).writerows(row[::-1] for row in csv.reader(io.StringIO(CANVAS)))
    files = {"ashzoe_101_5001_work.ipynb": work(course, "101")}
    assert len(graded(course, files, reversed_columns.getvalue())[1]) == 4
    assert table("out/canvas-grades.csv") == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Ordinal odds (12)"],
        ["    Points Possible", "", "", "", "", "20"],
        ["Ash, Zoë", "101", "103", "zash", "A", "20"],
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("maximum", "score"),
    [('"20,00"', "20"), ('"1,000.00"', "1000"), ("2E+01", "20"), ("n/a", "10")],
)
def test_scores_are_scaled_to_the_column_or_a_note_says_that_they_are_not(
    course, capsys, maximum, score
):
    files = {"ashzoe_101_5001_work.ipynb": work(course, "101")}
    graded(course, files, CANVAS.replace("20.00", maximum))
    assert table("out/canvas-grades.csv")[-1][-1] == score
    assert ("first make that the maximum" in capsys.readouterr().out) == (maximum == "n/a")


def test_a_gradebook_gives_handouts_and_an_ambiguous_column_must_be_named(course, capsys):
    Path("roster.csv").write_text(CANVAS.replace("Essay", "Ordinal-odds"), "utf-8")
    assert course.run("new", NAME, "--roster", "roster.csv", "--out", "in") == 0
    assert sorted(path.name[:3] for path in Path("in").iterdir()) == ["101", "102", "103", "104"]
    assert course.run("grade", NAME, "in", "--roster", "roster.csv") == 2
    assert "--column" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.parametrize("between", ["/", "_/", "_"])
def test_moodle_from_download_to_import(course, between):
    inner = Path(zipped({"hw/work.ipynb": work(course, "bbirch@example.org")}, "inner.zip"))
    files = {
        f"Zoë Ash_71_assignsubmission_file{between}work.ipynb": work(
            course, "zash@example.org", False
        ),
        f"Bo Birch_72_assignsubmission_file{between}hw.zip": inner.read_bytes(),
    }
    assert graded(course, files, MOODLE)[0] == 0
    header, *rows = table("out/moodle-grades.csv")
    assert {"Identifier", "Grade", "Last modified (grade)", "Feedback comments"} <= set(header)
    assert [(row[0], row[2]) for row in rows] == [
        ("Participant 71", "0"),
        ("Participant 72", "100"),
    ]
    assert "10/10<br>" in rows[1][-1]
    with zipfile.ZipFile("out/moodle-feedback.zip") as archive:
        assert archive.namelist()[1] == "Bo Birch_72_assignsubmission_file_/feedback.txt"


@pytest.mark.slow
def test_late_work_drafts_and_changed_grades_in_moodle_are_reported(course, capsys):
    roster = MOODLE.replace("Submitted,,", "Submitted for grading - 2 days late,85.00,", 1)
    roster = roster.replace("Submitted,,", "Draft (not submitted),100.00,")
    files = {
        "Zoë Ash_71_assignsubmission_file/work.ipynb": work(course, "zash@example.org"),
        "Bo Birch_72_assignsubmission_file/work.ipynb": work(course, "bbirch@example.org"),
    }
    graded(course, files, roster)
    assert "handed in late" in course.feedback("zash@example.org")
    assert "a draft" in course.feedback("bbirch@example.org")
    assert "changes the grades of zash@example.org (85 to 100)." in capsys.readouterr().out


@pytest.mark.slow
def test_a_column_with_a_similar_name_is_filled_only_on_request(course, capsys):
    Path("roster.csv").write_text(CANVAS.replace("Ordinal odds", "Ordinal odds quiz"), "utf-8")
    course.solved(NAME, "101")
    assert course.run("grade", NAME, "in", "--roster", "roster.csv") == 2
    assert "'Ordinal odds quiz (12)'. Name the right column" in capsys.readouterr().err
    course.grade(NAME, "--roster", "roster.csv", "--column", "essay")
    assert "changes the grades of 101 (71 to 100)" in capsys.readouterr().out


@pytest.mark.slow
def test_a_blank_or_renamed_attempt_is_flagged_if_another_would_earn_more(course):
    mistake = b"at_least_one = 0.001"
    files = {}
    for student, names in {
        "again": ("again-ordinal-odds.py", "again-ordinal-odds (1).py"),
        "copy": ("copy-ordinal-odds-Copy1.py", "copy-ordinal-odds.py"),
        "two": ("two_7_11_answers.py", "two_7_12_handout.py"),
        "worse": ("worse-ordinal-odds.py", "worse-ordinal-odds (1).py"),
    }.items():
        right, blank = work(course, student, form="py"), work(course, student, False, "py")
        other = blank if student == "again" else re.sub(rb"at_least_one = 0\.\d+", mistake, right)
        files |= dict(zip(names, (right, other)))
    rows = graded(course, files, "id\nagain\ncopy\ntwo\nworse\n")[1]
    assert [rows[student][1] for student in ("again", "copy", "two")] == ["needs review"] * 3
    assert "would earn 10/10" in course.feedback("again")
    assert rows["worse"] == (rows["copy"][0], "graded")
    assert 0 < float(rows["worse"][0]) < 10


@pytest.mark.slow
def test_a_moodle_gradebook_can_be_a_roster(course):
    roster = (
        '"First name","Last name","ID number","Email address","Assignment: Ordinal odds (Real)",'
        '"Course total (Real)","Last downloaded from this course"\n'
        "Bo,Birch,b1,b@example.org,-,-,1\n"
    )
    files = {"Bo Birch_72_assignsubmission_file/work.ipynb": work(course, "b1")}
    assert graded(course, files, roster) == (0, {"b1": ("10", "graded")})
    assert [row[:3] for row in table("out/moodle-grades.csv")] == [
        ["ID number", "Email address", "Assignment: Ordinal odds (Real)"],
        ["b1", "b@example.org", "10"],
    ]


def test_with_no_roster_one_handout_from_two_people_is_flagged(course):
    text = work(course, "s1")
    files = {"ashzoe_1_5001_work.ipynb": text, "birchbo_2_5002_work.ipynb": text}
    assert graded(course, files) == (1, {"s1": ("", "shared handout")})


@pytest.mark.slow
@pytest.mark.parametrize("numbers", [(5001, 5002), (5002, 5001)])
def test_a_draft_that_was_uploaded_with_the_final_copy_costs_nothing(course, numbers):
    final = work(course, "101", form="py")
    draft = re.sub(rb"(?m)^(smallest_g|at_least_two) = \d.*$", b"", final)
    names = (f"ashzoe_101_{number}_{name}.py" for number, name in zip(numbers, ("final", "draft")))
    assert graded(course, dict(zip(names, (final, draft))), CANVAS)[1]["101"] == (
        "10",
        "needs review",
    )
    assert "draft.py (3/10)" in course.feedback("101")


@pytest.mark.slow
def test_anonymous_names_keep_their_late_note_and_their_feedback(course):
    files = {
        "LATE_anon_Qq9kk_72_work.ipynb": work(course, "101"),
        "anon_10234_73_work.ipynb": work(course, "102"),
    }
    rows = graded(course, files, CANVAS)[1]
    assert rows["101"] == rows["102"] == ("10", "graded")
    assert ["late" in course.feedback(student) for student in ("101", "102")] == [True, False]
    with zipfile.ZipFile("out/canvas-feedback.zip") as archive:
        assert archive.namelist() == list(files)


@pytest.mark.slow
def test_an_excused_student_stays_excused(course, capsys):
    files = {f"x_{n}_500{n}_work.ipynb": work(course, str(n)) for n in (101, 102)}
    graded(course, files, CANVAS.replace("71.00,,", "71.00,EX,"))
    assert [row[1] for row in table("out/canvas-grades.csv")[2:]] == ["102"]
    assert "leaves out 101, whom Canvas lists as excused" in capsys.readouterr().out


@pytest.mark.slow
def test_moodle_keeps_the_instructors_comment_and_an_old_worksheet_is_noticed(course, capsys):
    files = {"Zoë Ash_71_assignsubmission_file/work.ipynb": work(course, "zash@example.org")}
    roster = MOODLE.replace("Submitted,,100.00,Yes,-,-,", 'No submission,,100.00,Yes,-,-,"{}"', 1)
    graded(course, files, roster.format("<p>See me &amp; bring n < 5.</p>"))
    comment = table("out/moodle-grades.csv")[1][-1]
    assert comment.startswith("See me &amp; bring n &lt; 5.<br><br>[Feedback from rstutor]")
    assert "older than some submissions" in capsys.readouterr().out
    shutil.rmtree("out")
    graded(course, files, roster.format(f"{comment}<br>Added later."))
    again = table("out/moodle-grades.csv")[1][-1]
    assert [again.count(text) for text in ("See me", "Added later.", "10/10")] == [1, 1, 1]


@pytest.mark.parametrize(
    ("first", "word"),
    [("ID", "Teilnehmer/in"), ("Identifiant", "Participante "), ("IDです", "参加者 ")],
)
def test_a_worksheet_in_another_language_is_refused_with_that_reason(course, capsys, first, word):
    text = MOODLE.replace("Identifier", first).replace("Participant ", word)
    Path("roster.csv").write_text(text.replace("Email address", "Courriel"), "utf-8")
    assert course.run("new", NAME, "--roster", "roster.csv") == 2
    assert "must also be in English when you upload" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.parametrize("has_group_column", [True, False])
def test_a_groups_number_is_not_taken_for_a_participants(course, has_group_column):
    roster = MOODLE + '"Participant 73","Cy Cedar",cy@example.org,Submitted,,100.00,Yes,-,-,\n'
    if has_group_column:
        groups = iter(["Group", "Blue", "Team_Red", "Team_Red"])
        roster = re.sub(r"\n", lambda _: f",{next(groups)}\n", roster)
    files = {
        f"Team Red_71_assignsubmission_file/{student}.ipynb": work(course, f"{student}@example.org")
        for student in ("bbirch", "cy")
    }
    assert list(graded(course, files, roster)[1].values()) == [
        ("0", "missing"),
        ("10", "graded"),
        ("10", "graded"),
    ]
    assert [row[0][-2:] for row in table("out/moodle-grades.csv")[1:]] == ["72", "73"]
    assert not Path("out/moodle-feedback.zip").exists()


def test_moodles_zip_of_handouts_has_a_folder_that_moodle_reads_for_each_student(course):
    Path("roster.csv").write_text(MOODLE.replace("Bo Birch", "Bo_9_/Birch"), "utf-8")
    assert course.run("new", NAME, "--roster", "roster.csv", "--deliver", "moodle") == 0
    with zipfile.ZipFile(f"{NAME}-moodle.zip") as archive:
        for name, number, student in zip(
            archive.namelist(), ("71", "72"), ("zash", "bbirch"), strict=True
        ):
            folder, _ = name.split("/")
            assert folder.split("_", 4)[1:4] == [number, "assignsubmission", "file"]
            assert archive.read(name) == work(course, f"{student}@example.org", False)


NAMED = Roster(["id", "name"], {"1": ["1", "Zoë Ash"], "2": ["2", "Bo Birch"]})


@pytest.mark.parametrize(
    ("name", "roster", "owner"),
    [
        ("someone_2_5001_work.py", Roster.of("1", "2"), "1"),
        ("Some One_2_assignsubmission_file/work.py", Roster.of("1", "2"), "1"),
        ("download/someone_2_5001_work (2).py", Roster.of("1", "2"), "1"),
        ("work (2).py", Roster.of("1", "2"), "1"),
        ("someone_7_5001_2-ordinal-odds.py", Roster.of("1", "2"), "2"),
        ("birchbo_7_5001_1-ordinal-odds.py", NAMED, "2"),
        ("ashzoe_2_5001_work.py", NAMED, "1"),
        ("2/work.py", Roster.of("1", "2"), "2"),
    ],
)
def test_an_uploader_is_identified_by_name_and_not_by_a_chance_match_of_numbers(
    course, name, roster, owner
):
    files = find_submissions(Path(zipped({name: work(course, "1", False, "py")})))
    assert Owners(NAME, roster, files).of(files[0]) == owner


@pytest.mark.slow
def test_the_latest_attempt_counts(course):
    old, new = work(course, "s1", False), work(course, "s1")
    files = {f"s1-{NAME}{again}.ipynb": old for again in ("", " (1)", " (9)")}
    assert graded(course, files | {f"s1-{NAME} (10).ipynb": new}) == (0, {"s1": ("10", "graded")})


@pytest.mark.slow
def test_a_zip_is_not_unpacked_and_a_bad_file_does_not_affect_the_others(course, tmp_path):
    files = {
        "../../s1/work.ipynb": work(course, "s1"),
        "s1/../../../escaped.txt": "x",
        f"{tmp_path}/s1/absolute.txt": "x",
        "__MACOSX/s1/._work.ipynb": "x",
        "s2/work.ipynb": bytes(collecting.MAX_FILE_BYTES + 1),
        "s3/work.zip": "not a zip",
    }
    _, rows = graded(course, files, "id\ns1\ns2\ns3\n")
    assert rows == {"s1": ("10", "graded"), "s2": ("", "unreadable"), "s3": ("", "unreadable")}
    assert not [*tmp_path.parent.glob("escaped.txt"), *tmp_path.rglob("escaped.txt")]
    assert not Path("s1").exists()


def test_a_zip_that_is_too_large_or_truncated_raises_an_error(course, monkeypatch, capsys):
    path = Path(zipped({f"s{n}.py": "x = 1" for n in range(3)}))
    monkeypatch.setattr(collecting, "MAX_FILES", 2)
    assert course.run("grade", NAME, path) == 2
    path.write_bytes(path.read_bytes()[:-30])
    assert course.run("grade", NAME, path) == 2
    message = capsys.readouterr().err
    assert "which is the limit" in message
    assert "not a complete zip file" in message
