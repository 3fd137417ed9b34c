"""The package works away from its checkout, installed from a wheel and from a git URL."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def pip(*arguments):
    offline = ["--no-deps", "--no-build-isolation", "--no-index", "--quiet"]
    subprocess.run([sys.executable, "-m", "pip", *arguments, *offline], check=True)


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_demo_and_lab_work_from_an_installation(source, tmp_path):
    site = tmp_path / "site"
    if source == "wheel":
        pip("wheel", ROOT, "--wheel-dir", tmp_path)
        pip("install", next(tmp_path.glob("*.whl")), "--target", site)
    elif (ROOT / ".git").exists() and shutil.which("git"):
        pip("install", f"git+{ROOT.as_uri()}", "--target", site)
    else:
        pytest.skip("This copy of the project is not a git repository, or git is missing.")

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site), "PYTHONUTF8": "1"}
        return subprocess.check_output(arguments, cwd=tmp_path, env=environment, encoding="utf-8")

    assert str(site) in run(sys.executable, "-c", "import rstutor; print(rstutor.__file__)")
    assert "true rank" in run(site / "bin" / "rstutor", "demo")
    run(site / "bin" / "rstutor", "lab", "--copy-only")
    copied = [path.name for path in sorted((tmp_path / "rstutor-tutorials").iterdir())]
    assert copied == [path.name for path in sorted((ROOT / "tutorials").glob("*.ipynb"))]
    assert (site / "rstutor" / "py.typed").exists()
    assert "Wrote" in run(site / "bin" / "rstutor", "demo", "--html", "run.html")
    assert list((site / "rstutor" / "cli" / "jupyter").rglob("*.json"))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it uses the paths of a Unix environment")
def test_the_advice_about_a_missing_package_suits_the_installer(tmp_path):
    """A small package asks for the advice, in environments that pip, uv and uvx really made."""
    package = tmp_path / "source" / "rstutor"
    package.mkdir(parents=True)
    shutil.copy(ROOT / "rstutor" / "_installing.py", package)
    (package / "_text.py").write_text("listing = ' and '.join")
    (package / "__init__.py").write_text(
        "def main():\n"
        "    from rstutor._installing import require\n"
        "    require('This', 'simpy', 'json', 'openpyxl')"
    )
    (package.parent / "pyproject.toml").write_text(
        '[build-system]\nrequires = []\nbuild-backend = "hatchling.build"\n'
        '[project]\nname = "rstutor"\nversion = "0"\nscripts = {advise = "rstutor:main"}'
    )
    pip("wheel", package.parent, "--wheel-dir", tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    folders = {f"UV_{name}_DIR": str(tmp_path / name) for name in ("CACHE", "TOOL", "TOOL_BIN")}
    environment = os.environ | folders | {"UV_OFFLINE": "1", "UV_PYTHON": sys.executable}

    def run(*command):
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True).stderr

    uv = sys.executable, "-m", "uv"
    options = b"`--with simpy --with openpyxl`"
    assert options + b" right after `uvx`" in run(*uv, "tool", "run", "--from", wheel, "advise")
    temporary = "--no-project", "--isolated", "--python", sys._base_executable, "--with", wheel
    assert options + b" right after" in run(*uv, "run", *temporary, "advise")
    run(*uv, "tool", "install", wheel)
    assert b"`uv tool install` command again, with " + options in run(tmp_path / "TOOL_BIN/advise")
    run(*uv, "venv", "by-uv")
    run(sys.executable, "-m", "venv", "--without-pip", "plain")
    for name, command in ("by-uv", "uv pip install --python {}"), ("plain", "{} -m pip install"):
        python = tmp_path / name / "bin" / "python"
        run(*uv, "pip", "install", "--python", python, wheel)
        advice = f"This needs simpy and openpyxl. Run `{command.format(python)} simpy openpyxl`."
        assert advice.encode() in run(python.with_name("advise"))
