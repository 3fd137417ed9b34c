"""The widgets in a real marimo notebook."""

import os
import subprocess
import sys

import pytest
from jupyter_lab import LAPTOP, eventually, free_port
from playwright.sync_api import expect

NOTEBOOK = """import marimo

app = marimo.App(width="full")


@app.cell
def _():
    import marimo as mo
    from pathlib import Path

    import rstutor as rs

    problem = rs.NormalProblem([0, 1, 2], 1)
    player = rs.Player(rs.KN(delta=0.5).run(problem, 1))
    player.observe(lambda change: Path(f"at-{change.new}").touch(), "position")
    player
    return mo, player, problem, rs


@app.cell
def _(mo, player):
    button = mo.ui.button(label="From Python", on_click=lambda _: setattr(player, "position", -1))
    button
    return


@app.cell
def _(problem, rs):
    rs.T0Explorer(rs.Rinott(delta=1), problem)
    return


@app.cell
def _(problem, rs):
    rs.show_html(rs.SelectionGame(problem, budget=9))
    return
"""


@pytest.fixture
def address(tmp_path):
    (tmp_path / "lesson.py").write_text(NOTEBOOK)
    port, output = free_port(), tmp_path / "server.txt"
    command = ["run", "lesson.py", "--headless", "--host=127.0.0.1", f"--port={port}"]
    private = {f"XDG_{name}_HOME": str(tmp_path) for name in ("CONFIG", "STATE", "CACHE")}
    environment = os.environ | private | {"MARIMO_SKIP_UPDATE_CHECK": "1", "PYTHONUNBUFFERED": "1"}
    with output.open("w") as file:
        server = subprocess.Popen(
            [sys.executable, "-m", "marimo", *command],
            cwd=tmp_path,
            env=environment,
            stdout=file,
            stderr=file,
        )
    try:
        eventually(lambda: f":{port}" in output.read_text("utf-8"))
        yield f"http://127.0.0.1:{port}"
    finally:
        server.terminate()
        server.wait(60)


def test_the_widgets_are_live_and_stay_in_step_with_python(browser, address, tmp_path):
    page = browser.new_page(viewport=LAPTOP)
    page.route(lambda url: not url.startswith((address, "data:", "blob:")), lambda r: r.abort())
    eventually(lambda: _opens(page, address))
    page.click(".rs-next")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".rs-player .rs-where")).to_contain_text("event 2 of")
    eventually((tmp_path / "at-2").exists)
    page.get_by_text("From Python").click()
    expect(page.locator(".rs-player .rs-sentence").first).to_contain_text("We select system 0")
    page.fill(".rs-delta", "0.25")
    page.keyboard.press("Enter")
    expect(page.locator(".rs-explorer .rs-about")).to_contain_text("δ = 0.25")
    expect(page.frame_locator("iframe").locator(".rs-game")).to_be_visible()
    page.close()


def _opens(page, address):
    """The server prints its address a moment before it listens."""
    try:
        return page.goto(address).ok
    except Exception:
        return False
