"""The widgets in real JupyterLab, as `rstutor lab` starts it, and in what nbconvert makes."""

import json
from pathlib import Path

import nbformat
import pytest
from jupyter_lab import KERNEL, LAPTOP, Lab, command, evaluate, eventually, set_theme
from nbconvert import HTMLExporter
from playwright.sync_api import expect
from support import HOSTILE

TALL = LAPTOP | {"height": 2400}
PLAYER = "import rstutor as rs\nplayer = rs.Player(rs.FourStage().run(rs.MM1Problem(), 1))\nplayer"


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    with Lab(tmp_path_factory.mktemp("lab")) as lab:
        yield lab


def test_two_views_and_python_stay_in_step_and_a_busy_kernel_holds_nothing_up(browser, lab):
    page = lab.run(browser, lab.write("player.ipynb", PLAYER, "player"), TALL)
    where = page.locator(".rs-where")
    expect(where).to_contain_text(["event 0 of"] * 2)
    assert page.locator(".rs-player").first.bounding_box()["height"] <= 600
    expect(page.locator("img[class^=rs-still]")).to_have_count(2)
    expect(page.locator("[class^=rs-still]:visible")).to_have_count(0)
    page.click(".rs-next >> nth=1")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowDown")  # not JupyterLab's next cell
    expect(where).to_contain_text(["event 2 of"] * 2)
    eventually(lambda: evaluate(page, "player.position, player.system") == "(2, 14)")
    evaluate(page, "setattr(player, 'position', -1), setattr(player, 'reveal', True)")
    expect(page.locator(".rs-sentence")).to_contain_text(["true rank is 2 of"] * 2)

    busy = "import os, time\\nwhile not os.path.exists('go'): time.sleep(0.05)"
    page.evaluate(f'() => {{ {KERNEL}.requestExecute({{code: "{busy}"}}); }}')
    page.wait_for_function(f"{KERNEL}.status === 'busy'")
    for key in ("Home", "Shift+ArrowRight", "ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    expect(where).to_contain_text(["event 6 of"] * 2)
    (lab.folder / "go").touch()
    eventually(lambda: evaluate(page, "player.position") == "6")
    expect(where).to_contain_text(["event 6 of"] * 2)

    page.click(".rs-predict >> nth=0")
    page.click(".rs-last >> nth=0")
    page.get_by_label("982", exact=True).first.check()
    page.click(".rs-answer >> nth=0")
    expect(page.locator(".rs-verdict")).to_contain_text("✓ Right")
    set_theme(page, "Dark")
    expect(page.locator(".rs-dark")).to_have_count(2)
    set_theme(page, "Light")
    expect(page.locator(".rs-dark")).to_have_count(0)
    page.close()


def test_the_first_tutorial_shows_every_view_above_the_fold_and_takes_a_new_delta(browser, lab):
    cells = nbformat.read(Path(__file__).parents[2] / "tutorials" / "01-tour.ipynb", 4).cells[:4]
    notebook = nbformat.read(lab.folder / (name := lab.write("tour.ipynb", "")), 4)
    notebook.cells = cells
    nbformat.write(notebook, lab.folder / name)
    page = lab.run(browser, name)
    expect(page.locator(".rs-tab")).to_have_count(3)
    page.evaluate("document.querySelector('.jp-WindowedPanel-outer').scrollTop = 0")
    fold = page.locator("#jp-main-statusbar").bounding_box()["y"]
    for tab in page.locator(".rs-tab").all():
        tab.click()
        box = page.locator(".rs-explorer").bounding_box()
        assert box["y"] + box["height"] <= fold

    page.fill(".rs-delta", "0.25")
    page.keyboard.press("Enter")
    expect(page.locator(".rs-about")).to_contain_text("δ = 0.25")
    page.fill(".rs-delta", "-1")
    page.keyboard.press("Enter")
    expect(page.locator(".rs-failure")).to_contain_text("delta")
    page.close()


@pytest.mark.parametrize("app", ["lab", "notebook"])
def test_the_widget_takes_its_own_keys_passes_on_the_run_keys_and_loses_no_cell(browser, lab, app):
    problem = "rs.NormalProblem([0, 1, 2], 1)"
    cells = [
        f"import rstutor as rs\nran = []\nrs.Player(rs.KN(delta=0.5).run({problem}, 1))",
        f"ran.append('game')\nrs.SelectionGame({problem}, budget=9)",
        f"ran.append('explorer')\nrs.T0Explorer(rs.Rinott(delta=1), {problem})",
        "pass",
    ]
    page = lab.run(browser, lab.write(f"keys-{app}.ipynb", *cells), TALL, app=app)
    expect(page.locator(".rs-app")).to_have_count(3)
    notebook = "window.jupyterapp.shell.currentWidget.content"

    def press_stray_keys():
        for key in ("x", "d", "d", "m", "a", "b", "v", "Delete", "Shift+M", "Control+Shift+Minus"):
            page.keyboard.press(key)
        found = page.evaluate(f"{notebook}.model.toJSON().cells")
        assert [(c["cell_type"], c["source"]) for c in found] == [("code", c) for c in cells]

    page.click(".rs-next")
    for key in ("ArrowRight", "ArrowRight", "ArrowLeft", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator(".rs-player .rs-where")).to_contain_text("event 3 of")
    assert page.evaluate(f"{notebook}.activeCellIndex") == 0
    press_stray_keys()
    page.click(".rs-player .rs-panel >> nth=0")
    press_stray_keys()
    page.locator(".rs-follow input").fill("")
    page.keyboard.type("xdd")
    expect(page.locator(".rs-follow input")).to_have_value("xdd")

    for _ in range(9):  # the last click disables the button that has the focus
        page.click(".rs-game button >> nth=0")
    press_stray_keys()

    for runs, control in enumerate((".rs-t0", ".rs-new-seed", ".rs-delta"), 2):
        page.click(control)
        page.keyboard.press("Shift+Enter")
        eventually(lambda runs=runs: evaluate(page, "ran.count('explorer')") == str(runs))
        assert page.evaluate(f"{notebook}.activeCellIndex") == 3
    page.close()


def test_a_long_log_fetches_its_scenes_and_names_show_as_typed(browser, lab):
    problem = f"rs.NormalProblem([9, 0, 9, 9, 9, 9], 1, names={HOSTILE!r})"
    code = f"import rstutor as rs\nrs.Player(rs.KnowledgeGradient(budget=2000).run({problem}, 1))"
    page = lab.run(browser, lab.write("long.ipynb", code))
    page.locator(".rs-scrubber").fill("3001")
    expect(page.locator(".rs-where")).to_contain_text("event 3,001 of")
    expect(page.locator(".rs-name")).to_contain_text(HOSTILE[1:])
    page.fill(".rs-follow input", HOSTILE[0])
    page.keyboard.press("Enter")
    page.get_by_role("button", name="History").click()
    expect(page.locator(".rs-text")).to_contain_text(f"System {HOSTILE[0]}, latest first")
    page.fill(".rs-follow input", "nobody")
    page.keyboard.press("Enter")
    expect(page.locator(".rs-failure")).to_contain_text("There is no system 'nobody'")
    assert page.evaluate("window.hacked") is None
    page.close()


def test_a_saved_notebook_reopens_working_and_converts_with_stills(browser, lab):
    name = lab.write("saved.ipynb", PLAYER, "explorer = rs.T0Explorer()\nexplorer")
    page = lab.run(browser, name, TALL)
    sentence = page.locator(".rs-explorer .rs-sentence").first
    expect(sentence).to_contain_text("From 5 observations")
    assert page.locator(".rs-explorer").bounding_box()["height"] <= 600
    slider = page.locator(".rs-t0").bounding_box()
    page.mouse.move(slider["x"] + slider["width"] / 10, y := slider["y"] + slider["height"] / 2)
    page.mouse.down()
    page.mouse.move(slider["x"] + slider["width"], y, steps=10)
    expect(sentence).to_contain_text("From 200 observations")
    page.mouse.up()
    for ghosts in range(41, 47):  # more than the browser holds at first
        page.click(".rs-new-seed")
        expect(page.locator(".rs-explorer .rs-legend")).to_contain_text(f"{ghosts} other runs")
    eventually(lambda: evaluate(page, "explorer.t0, explorer.run.seed") == "(200, 119)")
    command(page, "docmanager:save")
    eventually(lambda: "widgets" in json.loads((lab.folder / name).read_text("utf-8"))["metadata"])
    page.evaluate("window.jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    page.close()

    page = lab.open(browser, name, TALL)
    page.locator(".rs-t0").fill("8")
    expect(page.locator(".rs-explorer .rs-sentence").first).to_contain_text("From 10 observations")
    page.click(".rs-last")
    expect(page.locator(".rs-player .rs-sentence")).to_contain_text("We select system 998")
    page.close()

    html, _ = HTMLExporter().from_notebook_node(nbformat.read(lab.folder / name, 4))
    (path := lab.folder / "saved.html").write_text(html, "utf-8")
    page = browser.new_page(offline=True)
    page.goto(path.as_uri())
    expect(page.locator("img[class^=rs-still]:visible")).to_have_count(2)
    page.close()


def test_a_server_without_the_extension_shows_the_still_and_the_page_in_a_frame(browser, tmp_path):
    with Lab(tmp_path, disabled=["anywidget"]) as lab:
        page = lab.run(browser, lab.write("bare.ipynb", PLAYER, "rs.show_html(player)"), TALL)
        inside = page.frame_locator(".jp-OutputArea iframe")
        inside.locator(".rs-last").click()
        expect(inside.locator(".rs-sentence")).to_contain_text("We select system 998")
        expect(page.locator(".rs-player")).to_have_count(0)
        expect(page.locator("img[class^=rs-still]")).to_be_visible()
        expect(page.get_by_text("the widget did not load")).to_be_visible()
        frame, player = page.locator(".jp-OutputArea iframe"), inside.locator(".rs-player")
        assert 0 < frame.bounding_box()["height"] - player.bounding_box()["height"] < 30
        assert not list(lab.folder.glob("*.html"))
        page.close()
