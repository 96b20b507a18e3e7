"""The manual's links and examples stay true."""

import re
import shlex
from pathlib import Path

import pytest

from emgbench.profiles.library import load_profile
from tests.rigs.command import run

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def example(name, language):
    return re.search(rf"```{language}\n(.*?)```", text_of(name), re.DOTALL)[1]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_examples_work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(example("commands.md", "python"), names)
    assert names["report"].verdict == "fail"
    Path("ours.toml").write_text(example("formats.md", "toml"))
    assert load_profile("ours.toml").name == "Our electrode"
    line = re.search(r"^emgbench (generate .*)", text_of("commands.md"), re.MULTILINE)[1]
    assert run(*shlex.split(line)).status == 0
