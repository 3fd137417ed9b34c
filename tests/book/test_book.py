"""The pages of the book, opened from disk in Chromium with no network connection."""

from pathlib import Path

import nbformat
import pytest
from axe_playwright_python.sync_playwright import Axe
from jupyter_lab import LAPTOP
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect

from rstutor.book.mathematics import Mathematics
from rstutor.cli.lab import tutorials
from rstutor.cli.main import main
from rstutor.course import Question
from rstutor.course.authoring.questions import mark_answer

PHONE = {"width": 360, "height": 700}
HOSTILE = "</script><img src=x onerror=hacked=1>"
PROBABILITY = {
    "answer": 0.805,
    "tolerance": 0.002,
    "probability": True,
    "mistakes": {"none": 0.195},
}
TEXT = r"""# Our own $t_0$

See [the screening](05-screening.ipynb) and [another](missing.ipynb). ![A dot](dot.svg)

\begin{align} a &= \frac{h^2}{2} \\ b &< \lceil x \rceil \end{align}

<div class="alert">$\newcommand{\Var}{\operatorname{Var}} \Var(X) < 2$, or <code>$x$</code>.</div>

Then $\operatorname*{arg\,min}_i \Var(Y_i)$, with [the name](name.txt) and [more](#Your-turn).

<details><summary>Compare</summary>

It is <b>a spoiler</b>. <img alt='Again' src='dot.svg'> ![Far](https://example.org/far.png)

</details>

<span class="notebook-only">Press **Shift+Enter**.</span>

## Your turn
"""
CELLS = [
    "import rstutor as rs, ipywidgets\nfrom rstutor.course import check_exercise",
    f"problem = rs.NormalProblem([0, 1], 1, names=[{HOSTILE!r}, open('name.txt').read()])",
    "run = rs.Rinott(delta=1).run(problem, 1)\nprint(problem.names)\nrun",
    "rs.Player(run.log)",
    "display(rs.Player(run.log, position=-1), ipywidgets.IntSlider())",
    "rs.T0Explorer(t0=[5, 10], replications=3)",
    "rs.SelectionGame(rs.NormalProblem([1, 2], 1), budget=6)",
    "import matplotlib.pyplot as plt\nplt.plot([1, 2]);",
    "probability = None",
    f"check_exercise(lambda: probability, hint={HOSTILE!r}, **{PROBABILITY!r})",
]


def notebook(path, *cells):
    nbformat.write(new_notebook(cells=list(cells)), path)
    return str(path)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    home = tmp_path_factory.mktemp("book")
    (home / "name.txt").write_text("from a file")
    (home / "dot.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>')
    cells = [new_markdown_cell(TEXT), *map(new_code_cell, CELLS)]
    cells.append(new_code_cell("rs.Player(run.log)", metadata={"tags": ["hide-output"]}))
    own = notebook(home / "own #1.ipynb", *cells)
    screening = next(path for path in tutorials() if "screening" in path.name)
    assert main(["book", str(home / "site"), str(screening), own, "--title", "<Ours>"]) == 0
    return home / "site"


@pytest.fixture
def visit(browser, site):
    pages, errors = [], []

    def record_console_error(message):
        if message.type == "error":
            errors.append(message.text)

    def record_outside_request(request):
        if not request.url.startswith(site.as_uri()):
            errors.append(request.url)

    def open_chapter(title, size=LAPTOP, theme="light"):
        page = browser.new_page(viewport=size, offline=True, color_scheme=theme)
        page.on("pageerror", errors.append)
        page.on("console", record_console_error)
        page.on("request", record_outside_request)
        page.goto((site / "index.html").as_uri())
        expect(page.locator("h1")).to_have_text("<Ours>")
        page.get_by_role("link", name=title).click()
        page.wait_for_selector(".rs-sentence >> visible=true")
        pages.append(page)
        return page

    yield open_chapter
    for page in pages:
        assert page.evaluate("window.hacked") is None
        page.close()
    assert errors == []


def verdict(exercise, *typed):
    for box, text in zip(exercise.locator("[type=text]").all(), typed):
        box.fill(text)
    exercise.get_by_role("button").click()
    return exercise.get_by_role("status").inner_text()


@pytest.mark.slow
def test_a_page_has_its_text_mathematics_code_and_output(visit):
    page = visit("Our own")
    assert page.locator("math mtable mtr").count() == 2
    assert page.locator("math mfrac").bounding_box()["height"] > 25
    assert page.get_by_alt_text("A dot").evaluate("img => img.naturalWidth") == 9
    expect(page.locator(".code").nth(3)).to_have_text("rs.Player(run.log)")
    expect(page.locator(".text-output").first).to_contain_text(f"{HOSTILE}', 'from a file")
    expect(page.locator("main > .aside")).to_contain_text("only with Python")
    assert "0.805" not in page.locator("main").inner_text()
    assert page.get_by_role("link", name="another").count() == 0
    page.get_by_role("link", name="the screening").click()
    expect(page.locator("h1")).to_contain_text("5.")


@pytest.mark.slow
def test_mathematics_and_links_work_as_in_the_notebook(visit):
    page = visit("Our own")
    assert page.locator(".alert math").text_content() == "Var(X)<2"
    assert page.locator(".alert code").text_content() == "$x$"
    assert page.locator("p", has_text="Then").locator("math").text_content() == "argminiVar(Yi)"
    above, below = (sign.bounding_box() for sign in page.locator("mtd > mo:nth-child(2)").all())
    assert above["x"] == pytest.approx(below["x"], abs=1)
    page.get_by_role("link", name="more").click()
    expect(page.locator(":target")).to_have_text("Your turn")
    with page.expect_download() as download:
        page.get_by_role("link", name="the name").click()
    assert Path(download.value.path()).read_text() == "from a file"


@pytest.mark.slow
def test_content_that_cannot_go_into_a_page_gives_a_warning(tmp_path, capsys):
    exercise = "from rstutor.course import *\ncheck_exercise(lambda: None, 1 / 3, hint='')"
    cells = new_markdown_cell(r"$\nosuch x$ and [data](gone.csv)"), new_code_cell(exercise)
    assert main(["book", str(tmp_path / "site"), notebook(tmp_path / "a.ipynb", *cells)]) == 0
    message = capsys.readouterr().err
    assert all(
        part in message for part in ("\\nosuch x cannot be typeset", "gone.csv", "tolerance=")
    )


@pytest.mark.slow
def test_rebuilding_replaces_only_the_pages_of_the_book(tmp_path):
    (tmp_path / "ours.html").write_text("Ours")
    for text in ("First draft", "Second draft"):
        own = notebook(tmp_path / "a.ipynb", new_markdown_cell(text))
        assert main(["book", str(tmp_path), own]) == 0
    assert "Second draft" in (tmp_path / "a.html").read_text("utf-8")
    assert (tmp_path / "ours.html").read_text() == "Ours"


@pytest.mark.slow
def test_collapsed_content_is_hidden_until_it_is_clicked(visit):
    page = visit("Our own")
    text = page.locator("main").inner_text()
    assert ("spoiler" in text, "Shift+Enter" in text) == (False, False)
    expect(page.locator(".folded .view")).to_be_hidden()
    for summary in page.locator("summary").all():
        summary.click()
    expect(page.locator(".prose details b")).to_have_text("a spoiler")
    expect(page.locator(".prose details")).to_contain_text("from the network is left out")
    assert page.get_by_alt_text("Again").evaluate("img => img.naturalWidth") == 9
    expect(page.locator(".folded .rs-panel").first).to_be_visible()


@pytest.mark.slow
def test_on_a_phone_the_slider_stays_visible_while_scrolling(visit):
    explorer = visit("Our own", PHONE).locator(".rs-explorer")
    explorer.locator(".rs-panel >> visible=true").last.scroll_into_view_if_needed()
    expect(explorer.locator("[type=range]").first).to_be_in_viewport()


@pytest.mark.slow
def test_each_view_is_interactive_and_responds_only_to_its_own_keys(visit):
    page = visit("Our own")
    first, second, explorer, game = page.locator("main > .view").all()
    game.get_by_label("Select 0").click()
    expect(game.locator(".rs-sentence")).to_contain_text("which is right")
    last = second.locator(".rs-where").first.inner_text()
    first.locator(".rs-app").press("ArrowRight")
    expect(first.locator(".rs-where").first).to_contain_text("event 1 of")
    assert second.locator(".rs-where").first.inner_text() == last
    before = explorer.locator(".rs-sentence").first.inner_text()
    explorer.locator("[type=range]").first.fill("1")
    expect(explorer.locator(".rs-sentence").first).not_to_have_text(before)


@pytest.mark.slow
def test_a_page_marks_an_exercise_as_the_notebook_does(visit):
    exercise = visit("Our own").locator(".exercise")
    typed = ["0.805", "0.8071", "80.5 %", "80,5%", "0,805", "161/200", "8.05E-1", "80.5", "1,234"]
    for text in [*typed, "0.195", "0x1", "1/0", "many", "%", ""]:
        mark, message = mark_answer(Question("x", "", **PROBABILITY), text), verdict(exercise, text)
        assert (message == "✓ Right.") == bool(mark.score), text
        assert ("known mistake: none" in message) == ("known mistake: none" in mark.comment), text
        assert ("Hint" in message) == (not mark.score and not mark.is_unreadable), text
    assert verdict(exercise, '"0.805"') == "✓ Right."
    assert "not as 80.5%" in verdict(exercise, "80.5")
    assert HOSTILE in verdict(exercise, "0.5")


@pytest.mark.slow
def test_the_exercises_of_a_tutorial_can_be_checked(visit):
    page = visit("5.")
    quantile, survivors = page.locator(".exercise").all()
    assert "only one comparison" in verdict(quantile, "1.83")
    assert verdict(quantile, "2.67") == "✓ Right."
    for name in "AB":
        survivors.get_by_label(name, exact=True).check()
    assert verdict(survivors).startswith("Not yet.")
    survivors.get_by_label("D", exact=True).check()
    assert verdict(survivors) == "✓ Right."


@pytest.mark.slow
@pytest.mark.parametrize(("title", "theme"), [("5.", "light"), ("Our own", "dark")])
def test_a_page_fits_a_phone_and_is_accessible(visit, title, theme):
    page = visit(title, PHONE, theme)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    errors = Axe().run(page).response["violations"]
    assert [(f["id"], f["nodes"][0]["html"]) for f in errors if f["impact"] != "moderate"] == []


@pytest.mark.slow
def test_nothing_is_written_if_a_notebook_fails_or_a_file_is_in_the_way(tmp_path, capsys):
    failing = notebook(tmp_path / "a.ipynb", new_markdown_cell("A"), new_code_cell("1 / 0"))
    assert main(["book", str(tmp_path / "site"), failing]) == 2
    assert "cell 2, failed with ZeroDivisionError" in capsys.readouterr().err
    for link in ("gone.png", "attachment:gone.png"):
        pictured = notebook(tmp_path / "b.ipynb", new_markdown_cell(f"![]({link})"))
        assert main(["book", str(tmp_path / "site"), pictured]) == 2
        assert "gone.png" in capsys.readouterr().err
    assert not (tmp_path / "site").exists()
    (tmp_path / "index.html").write_text("Our course")
    assert main(["book", str(tmp_path), failing]) == 2
    assert main(["book", failing]) == 2
    assert (tmp_path / "index.html").read_text() == "Our course"
    assert nbformat.read(Path(failing), 4).cells[1].source == "1 / 0"


def test_the_bar_of_a_mean_does_not_stretch_because_webkit_would_lose_it():
    markup = Mathematics("page")(r"\bar y_i - \bar{Y}_j + \tilde N", is_block=False)
    assert markup.count('<mover accent="true">') == markup.count('"false">&#x000AF;') == 2
