import importlib.util
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def bootstrap():
    spec = importlib.util.spec_from_file_location("bootstrap", ROOT / "packaging" / "bootstrap.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def test_every_dependency_is_pinned_within_its_range(bootstrap):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines = (line.split("==") for line in bootstrap.CONSTRAINTS.read_text().splitlines()[2:])
    pins = {canonicalize_name(name): version for name, version in lines}
    for text in project["dependencies"] + project["optional-dependencies"]["dev"]:
        requirement = Requirement(text)
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier


@pytest.mark.parametrize(("debian", "advice"), [(True, "sudo apt-get"), (False, "equivalents")])
def test_without_consent_missing_packages_are_only_named(
    bootstrap, monkeypatch, capsys, debian, advice
):
    monkeypatch.setattr(bootstrap.sys, "platform", "linux")
    monkeypatch.setattr(bootstrap.os, "geteuid", lambda: 1000, raising=False)
    monkeypatch.setattr(bootstrap, "is_debian", lambda: debian)
    monkeypatch.setattr(bootstrap, "debian_packages", set)
    bootstrap.ensure_system_packages({"libnonesuch": "lib:nonesuch"})
    said = capsys.readouterr().err
    assert advice in said
    assert "libnonesuch" in said
    assert "installing" not in said
