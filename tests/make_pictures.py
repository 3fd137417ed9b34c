"""Remake the pictures in docs/images: `python tests/make_pictures.py`. It needs Chromium."""

import tempfile
from pathlib import Path

from jupyter_lab import Lab, chromium
from PIL import Image

IMAGES = Path(__file__).parents[1] / "docs" / "images"
WIDGETS = {
    "player": "rs.Player(rs.FourStage().run(rs.MM1Problem(), seed=1).log, position=14)",
    "explorer": (
        "problem = rs.NormalProblem.slippage(10, 0.3, [1, 1, 1, 1, 1, 2, 2, 2, 2, 2])\n"
        "rs.T0Explorer(rs.Rinott(delta=0.3), problem, [3, 5, 10, 20, 100, 300, 900], seed=1)"
    ),
}


def main():
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home, Lab(home) as lab, chromium() as browser:
        for name, code in WIDGETS.items():
            notebook = lab.write(f"{name}.ipynb", f"import rstutor as rs\n{code}")
            page = lab.run(browser, notebook, {"width": 1440, "height": 1100})
            page.wait_for_function("document.querySelector('.rs-figure')?.naturalWidth > 0")
            page.locator(f".rs-{name}").screenshot(path=(path := IMAGES / f"{name}.png"))
            Image.open(path).convert("RGB").save(path, optimize=True)


if __name__ == "__main__":
    main()
