"""Getting each handout to its student, and the answers to the instructor alone."""

import base64
import html
import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

STUDENTS = ["Zoë.Straße", "007", "ada@example.org"]
PRIVATE = '''"""A <private> one."""
from rstutor.course import Question

def build(draw):
    n = draw.whole(1000, 9999)
    return [Question("cube", f"Cube {n}.", n**3, mistakes={"squaring": n**2})]
'''


@pytest.fixture
def private(course):
    Path("hidden").mkdir()
    Path("hidden/own.py").write_text(PRIVATE)
    Path("roster.csv").write_text("\n".join(["student id", *STUDENTS]), "utf-8")
    return "hidden/own.py", "--roster", "roster.csv"


def test_one_page_gives_each_student_their_own_handout(course, private, browser):
    assert course.run("new", *private, "--deliver", "page") == 0
    assert course.run("new", *private, "--deliver", "page") == 2
    text = Path("own.html").read_text("utf-8")
    data = json.loads(html.unescape(re.search(r'data-handouts="(.*?)"', text)[1]))
    sealed = b"".join(map(base64.b64decode, data["handouts"].values()))
    assert not any(word in text for word in (STUDENTS[0], STUDENTS[2], course.secret, "Cube"))
    assert b"\x1f\x8b\x08" not in sealed  # the start of anything that is only compressed

    page = browser.new_page(offline=True)
    page.goto(Path("own.html").resolve().as_uri())
    expect(page.locator("h1")).to_have_text("A <private> one")
    for student, typed in zip(STUDENTS, ("zoe\u0308.straße", " 007 ", "ADA@example.org")):
        page.get_by_label("Your student id").fill(typed)
        with page.expect_download() as saved:
            page.keyboard.press("Enter")
        expected = course.handout(private[0], student, "ipynb")
        assert Path(saved.value.path()).read_bytes() == expected.read_bytes()
        assert saved.value.suggested_filename.endswith("-own.ipynb")
    page.get_by_label("Your student id").fill("7")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text("no handout for this id")
    page.close()


def test_each_key_answers_its_students_own_handout(course, private):
    assert course.run("key", *private) == 0
    for student in STUDENTS:
        n = int(re.search(r"Cube (\d+)", course.handout(private[0], student).read_text("utf-8"))[1])
        key = Path("own-keys", f"{student}-own-key.md").read_text("utf-8")
        assert f"**Answer: {n**3}**" in key
        assert f"- {n**2} comes from this mistake: squaring" in key


def test_a_key_covers_the_handouts_of_an_earlier_version(course):
    course.run("key", "choose-t0", "--student", "s1")
    released = (Path(__file__).parent / "data/release-2-solved/s1-choose-t0.py").read_text("utf-8")
    numbers = re.search(r'"numbers": "\w+"', released)[0]
    _, earlier = Path("choose-t0-keys/s1-choose-t0-key.md").read_text("utf-8").split(numbers)
    assert f"**Answer: {re.findall(r'best_t0 = ([0-9]+)', released)[-1]}**" in earlier


def test_a_practice_sheet_names_no_folder_of_the_instructors(
    course, private, tmp_path, monkeypatch
):
    assert course.run("new", private[0], "--practice", "--format", "py") == 0
    text = Path("practice-own.py").read_text("utf-8")
    assert "hidden" not in text
    assert str(tmp_path) not in text
    with pytest.raises(ValueError, match="needs the file own.py"):
        exec(text, {})
    monkeypatch.chdir("hidden")
    exec(text, {})
