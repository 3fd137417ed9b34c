"""Real JupyterLab and Notebook 7 in Chromium, for the browser tests and for the docs' pictures."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import nbformat
from playwright.sync_api import sync_playwright

_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
LAPTOP = {"width": 1366, "height": 768}
KERNEL = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"


def find_chromium():
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    return os.environ.get("RSTUTOR_CHROMIUM") or next(filter(None, found), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_FLAGS)
        yield browser
        browser.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


class Lab:
    """What `rstutor lab` starts, on 127.0.0.1, with private settings. It serves Notebook 7 too."""

    def __init__(self, home, disabled=()):
        self.folder, self._token = Path(home) / "work", secrets.token_hex()
        self._port = free_port()
        private = {
            f"JUPYTER_{name}_DIR": str(Path(home) / name) for name in ("CONFIG", "DATA", "RUNTIME")
        }
        notices = Path(
            private["JUPYTER_CONFIG_DIR"], "lab/user-settings/@jupyterlab/apputils-extension"
        )
        notices.mkdir(parents=True)
        (notices / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
        quiet = {
            "expose_app_in_browser": True,
            "news_url": None,
            "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
            "extension_manager": "readonly",
        }
        config = Path(private["JUPYTER_CONFIG_DIR"]) / "jupyter_lab_config.json"
        config.write_text(json.dumps({"LabApp": quiet}))
        config.with_name("jupyter_notebook_config.json").write_text(
            json.dumps({"JupyterNotebookApp": {"expose_app_in_browser": True}})
        )
        page_config = Path(private["JUPYTER_CONFIG_DIR"], "labconfig", "page_config.json")
        page_config.parent.mkdir()
        page_config.write_text(json.dumps({"disabledExtensions": dict.fromkeys(disabled, True)}))
        self._output = Path(home) / "server.txt"
        with self._output.open("w") as output:
            self._server = subprocess.Popen(
                [
                    sys.executable,
                    "-m",
                    "rstutor",
                    "lab",
                    self.folder,
                    "--no-browser",
                    f"--port={self._port}",
                ],
                env=os.environ | private | {"JUPYTER_TOKEN": self._token, "IPYTHONDIR": str(home)},
                cwd=home,
                stdout=output,
                stderr=output,
            )

    def __enter__(self):
        for _ in range(600):
            if "is running at" in self._output.read_text():
                return self
            if self._server.poll() is not None:
                break
            time.sleep(0.2)
        self.__exit__()
        raise RuntimeError(f"JupyterLab did not start:\n{self._output.read_text()}")

    def __exit__(self, *_):
        self._server.terminate()
        self._server.wait(60)

    def write(self, name, *cells):
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, self.folder / name)
        return name

    def open(self, browser, name, viewport=LAPTOP, app="lab", **options):
        page = browser.new_page(viewport=viewport, **options)
        page.set_default_timeout(120_000)
        place = f"lab/workspaces/{secrets.token_hex(4)}/tree" if app == "lab" else "notebooks"
        page.goto(f"http://127.0.0.1:{self._port}/{place}/{name}?token={self._token}")
        page.wait_for_function(f"{KERNEL}?.connectionStatus === 'connected'")
        page.evaluate(f"{KERNEL}.info")
        return page

    def run(self, browser, name, viewport=LAPTOP, **options):
        """Open a notebook and run all its cells."""
        page = self.open(browser, name, viewport, **options)
        command(page, "notebook:run-all-cells")
        return page


def command(page, name):
    page.evaluate("async name => { await window.jupyterapp.commands.execute(name); }", name)


def evaluate(page, expression):
    """The repr of an expression in the notebook's kernel."""
    script = f"""async code => {{
        const asked = {KERNEL}.requestExecute({{code: "", user_expressions: {{code}}}});
        return (await asked.done).content.user_expressions.code.data["text/plain"];
    }}"""
    return page.evaluate(script, expression)


def set_theme(page, theme):
    name = f"JupyterLab {theme}"
    change = "theme => window.jupyterapp.commands.execute('apputils:change-theme', {theme})"
    page.evaluate(change, name)
    page.wait_for_selector(f"body[data-jp-theme-name='{name}']", state="attached")
    page.wait_for_selector("#jupyterlab-splash", state="detached")
