import ast
import http.server
import importlib.util
import json
import os
import re
import socket
import sys
import threading
import tomllib
from functools import partial
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
SYSTEMS = [
    {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt"},
    {"sys_platform": "darwin", "platform_system": "Darwin", "os_name": "posix"},
    {"sys_platform": "linux", "platform_system": "Linux", "os_name": "posix"},
]
needs_a_shell = pytest.mark.skipif(os.name == "nt", reason="its Pythons are shell scripts")


@pytest.fixture
def bootstrap():
    spec = importlib.util.spec_from_file_location("bootstrap", ROOT / "packaging" / "bootstrap.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def requirements_anywhere(pythons):
    """Ours and all that the installed ones bring, on any system and any of those Pythons."""
    places = [
        system | {"python_version": python, "python_full_version": f"{python}.0"}
        for system in SYSTEMS
        for python in pythons
    ]
    project = PROJECT["project"]
    ours = project["dependencies"] + project["optional-dependencies"]["dev"]
    waiting, seen = [(text, "") for text in ours + PROJECT["build-system"]["requires"]], set()
    while waiting:
        text, extra = waiting.pop()
        wanted = Requirement(text)
        if wanted.marker and not any(wanted.marker.evaluate(p | {"extra": extra}) for p in places):
            continue
        yield wanted
        for part in {(wanted.name, each) for each in ("", *wanted.extras)} - seen:
            seen.add(part)
            for installed in metadata.distributions(name=wanted.name):
                waiting += [(text, part[1]) for text in installed.requires or []]


def test_every_dependency_and_all_that_it_brings_is_pinned_within_its_range(bootstrap):
    pins, wanted = bootstrap.pins(), list(requirements_anywhere(bootstrap.PYTHONS))
    names = {canonicalize_name(requirement.name) for requirement in wanted}
    assert {"cffi", "pefile", "macholib"} <= names
    assert names - pins.keys() == set()
    assert [r for r in wanted if pins[canonicalize_name(r.name)] not in r.specifier] == []


def test_the_manual_and_the_project_agree_on_the_pythons(bootstrap):
    oldest, *_, newest = bootstrap.PYTHONS
    allowed = SpecifierSet(PROJECT["project"]["requires-python"])
    assert all(python in allowed for python in bootstrap.PYTHONS)
    assert f"Python {oldest} to {newest}" in (ROOT / "docs" / "install.md").read_text("utf-8")


def test_an_old_python_can_read_the_script():
    assert ast.parse((ROOT / "packaging" / "bootstrap.py").read_text(), feature_version=(3, 7)).body


class Computer:
    """Its Pythons describe themselves, and make an environment by copying themselves into it."""

    def __init__(self, folder):
        self.folder, self.venv = folder, folder / "My project" / ".venv"

    def program(self, name, script):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"#!/bin/sh\nPATH=/usr/bin:/bin\n{script}\n")
        path.chmod(0o755)
        return path

    def python(self, name, version, **oddities):
        facts = {"path": str(self.folder / name), "version": version, "platform": "win-amd64"}
        facts |= {"implementation": "CPython", "is_64_bit": True, "is_free_threaded": False}
        facts |= {"has_pip": True, "has_ensurepip": True, **oddities}
        return self.program(
            name,
            f"""case "$1 $2 $3" in
            "-I -c "*) printf '%s' '{json.dumps(facts)}' ;;
            "-m venv --clear") rm -rf "$4"; mkdir -p "$4/bin"; cp "$0" "$4/bin/python" ;;
            esac""",
        )

    @property
    def venv_version(self):
        return re.search(r'"version": "(.*?)"', (self.venv / "bin" / "python").read_text())[1]


@pytest.fixture
def computer(bootstrap, tmp_path, monkeypatch):
    made = Computer(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setattr(bootstrap, "VENV", made.venv)
    monkeypatch.setattr(bootstrap, "PYTHON", made.venv / "bin" / "python")
    monkeypatch.setattr(bootstrap, "hand_over", lambda *_: 0)
    windows = {"executable": str(tmp_path / "this"), "platform": "win32"}
    # With no stderr, `print` writes to whatever is capturing stdout.
    monkeypatch.setattr(bootstrap, "sys", SimpleNamespace(**windows, stderr=None))
    return made


def test_a_real_python_describes_itself(bootstrap):
    python = bootstrap.describe(sys.executable)
    assert python.version == "{}.{}".format(*sys.version_info)
    assert Path(python.path).exists()


@needs_a_shell
@pytest.mark.parametrize(
    ("version", "oddities", "flaw"),
    [
        ("3.9", {}, "too old"),
        ("3.15", {}, "too new"),
        ("3.13", {"is_64_bit": False, "platform": "win32"}, "a 32-bit build"),
        ("3.13", {"platform": "win-arm64"}, "a build for win-arm64"),
        ("3.13", {"platform": "mingw_x86_64_ucrt_gnu"}, "a build for mingw"),
        ("3.14", {"is_free_threaded": True}, "a free-threaded build"),
        ("3.11", {"implementation": "PyPy"}, "PyPy"),
    ],
)
def test_an_unsuitable_python_says_which_to_install_or_finds_it(
    bootstrap, computer, capsys, version, oddities, flaw
):
    computer.python("this", version, **oddities)
    computer.program("bin/python3", "echo Python was not found; exit 49")
    assert bootstrap.main(["run"]) == 2
    said = capsys.readouterr().out
    assert f"Python {version} is {flaw}" in said
    assert "Install 64-bit Python 3.14" in said
    assert "network" not in said
    assert not computer.venv.exists()

    computer.python("bin/python3.12", "3.12")
    assert bootstrap.main(["run"]) == 0
    assert computer.venv_version == "3.12"


@needs_a_shell
@pytest.mark.parametrize(
    ("listing", "tag"),
    [
        (" -V:3.15 *  Python 3.15\n -V:3.14-32  Python 3.14\n -V:3.13  Python 3.13", "-V:3.13"),
        (" -V:3.15[-64] *  Python 3.15.0\n -V:3.13[-64]  Python 3.13.9", "-V:3.13-64"),
        ("Installed Pythons found by py Launcher for Windows\n -3.15-64 *\n -3.13-64", "-3.13-64"),
    ],
    ids=["launcher", "install manager", "old launcher"],
)
def test_the_windows_launcher_is_asked_for_its_pythons(bootstrap, computer, listing, tag):
    this, good = computer.python("this", "3.15"), computer.python("Zoë Smith/python", "3.13")
    computer.program(
        "bin/py",
        f"""asked=$1; shift
        case $asked in -0) echo '{listing}' ;; {tag}) '{good}' "$@" ;; *) '{this}' "$@" ;; esac""",
    )
    assert bootstrap.main(["run"]) == 0
    assert computer.venv_version == "3.13"


@needs_a_shell
@pytest.mark.parametrize(
    ("this", "left", "has_pip", "used"),
    [
        ("3.13", "3.15", True, "3.13"),
        ("3.13", "3.12", False, "3.13"),
        ("3.15", "3.12", True, "3.12"),
    ],
)
def test_an_environment_is_kept_only_if_it_works(bootstrap, computer, this, left, has_pip, used):
    computer.python("this", this)
    computer.python(computer.venv / "bin" / "python", left, has_pip=has_pip)
    (computer.venv / "installed-run").write_text(bootstrap.fingerprint())
    assert bootstrap.main(["run"]) == 0
    assert computer.venv_version == used


@pytest.fixture
def failure_from(bootstrap, tmp_path, monkeypatch):
    """What is said when real pip cannot get a pinned package from an index on that port."""
    pytest.importorskip("pip")
    for name in [name for name in os.environ if re.match("PIP_|.*_PROXY", name.upper())]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_RETRIES", "0")
    monkeypatch.setattr(bootstrap, "PYTHON", Path(sys.executable))
    monkeypatch.setattr(bootstrap, "CONSTRAINTS", tmp_path / "pins.txt")
    bootstrap.CONSTRAINTS.write_text("some-sums==1.0\n")

    def fail(port):
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{port}/")
        pip = bootstrap.pip_install("--dry-run", "-c", str(bootstrap.CONSTRAINTS), "Some_Sums")
        with pytest.raises(bootstrap.SetupError) as failure:
            bootstrap.run_step(pip)
        return str(failure.value)

    return fail


def test_a_missing_wheel_is_named_and_its_source_is_never_fetched(failure_from, tmp_path, capsys):
    (tmp_path / "some-sums").mkdir()
    for name in ("some_sums-1.0.tar.gz", "some_sums-1.0-cp39-cp39-win32.whl"):
        (tmp_path / "some-sums" / name).touch()
    files = partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), files) as index:
        threading.Thread(target=index.serve_forever, args=[0.05], daemon=True).start()
        said = failure_from(index.server_port)
        index.shutdown()
    assert "some-sums 1.0 has no ready-made build (wheel) for Python 3." in said
    assert set(re.findall(r"GET (\S+)", capsys.readouterr().err)) == {"/some-sums/"}


def test_an_index_out_of_reach_is_not_taken_for_a_missing_wheel(failure_from):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        said = failure_from(deaf.getsockname()[1])
    assert "Check the network" in said
    assert "wheel" not in said


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("due to an OSError: [Errno 28] No space left on device", "is full"),
        ("OSError: [WinError 112] Es steht nicht genug Speicherplatz zur Verfügung", "is full"),
        ("after connection broken by ...\n[WinError 5] Zugriff verweigert", "cannot be written"),
        ("HINT: this system does not have Windows Long Path support enabled.", "too long"),
        ("ReadTimeoutError: HTTPSConnectionPool(...): Read timed out.", "Check the network"),
        ("error: metadata-generation-failed", "the lines above"),
    ],
)
def test_other_failures_are_told_apart(bootstrap, output, cause):
    assert cause in bootstrap.cause_of(output)


def test_a_full_disk_is_noticed_even_if_nothing_says_so(bootstrap, monkeypatch):
    monkeypatch.setattr(bootstrap.shutil, "disk_usage", lambda _: SimpleNamespace(free=4096))
    assert "is full" in bootstrap.cause_of("Command 'ensurepip' returned non-zero exit status 1.")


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
