"""The project, installed as its users would, and run far from the checkout."""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
_LITTER = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist")


def as_a_wheel(source):
    subprocess.run([*PIP, "wheel", "--no-deps", "-w", source / "dist", source], check=True)
    return next((source / "dist").glob("*.whl"))


def as_a_git_url(source):
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "All"]):
        subprocess.run([*git, *step], cwd=source, check=True, capture_output=True)
    return f"git+{source.as_uri()}"


def files_in(folder):
    found = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in found}


@pytest.mark.parametrize(
    "publish", [as_a_wheel, pytest.param(as_a_git_url, marks=pytest.mark.thorough)]
)
@pytest.mark.lasts(12)
def test_an_install_is_whole_and_runs_elsewhere(publish, tmp_path, screen):
    source, prefix = shutil.copytree(ROOT, tmp_path / "source", ignore=_LITTER), tmp_path / "env"
    venv.create(prefix, symlinks=True)
    python = ["--python", prefix / "bin" / "python"]
    subprocess.run([*PIP, *python, "install", "--no-deps", publish(source)], check=True)
    shutil.rmtree(source)

    site = next(prefix.glob("lib/*/site-packages"))
    folders = {"emgbench": "emgbench", "emgbench_ui": "ui", "emgbench_resources": "resources"}
    assert {path.name for path in site.iterdir() if path.suffix != ".dist-info"} == set(folders)
    for package, folder in folders.items():
        assert files_in(site / package) == files_in(ROOT / folder)

    # Our dependencies, without the editable install: a path file's folder is not searched for more.
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    program = prefix / "bin" / "emgbench"
    checked = subprocess.check_output([program, "check", "--json"], cwd=tmp_path)
    assert json.loads(checked)["verdict"] == "pass"
    with screen.showing([program], cwd=tmp_path) as window:
        screen.press("ctrl+q")
        assert window.wait(30) == 0
