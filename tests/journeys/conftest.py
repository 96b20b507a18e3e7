import re
import sys
import threading
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from PySide6.QtWidgets import QApplication, QFileDialog

from emgbench.storage.log import read_log
from emgbench_ui.shell import app
from emgbench_ui.shell.window import MainWindow
from emgbench_ui.widgets.banner import Banner
from emgbench_ui.widgets.notices import Level
from tests.journeys.user import User
from tests.journeys.workplace import Workplace
from tests.rigs import warm_engines
from tests.rigs.leaks import libraries_are_not_garbage, nothing_leaks  # noqa: F401


class Computer:
    """Starts the program by its own `run_window`, and notes whatever goes wrong in any copy."""

    def __init__(self, folder, monkeypatch):
        self.folder, self.file_to_pick = folder, None
        self.expected, self.faults = [], []
        self._windows, self._log_read = [], 0
        folder.mkdir()
        monkeypatch.setattr("emgbench.engine.client.multiprocessing", warm_engines)
        for name in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, name, self._pick_file)
        self._watch_banners(monkeypatch)
        self._share_this_process(monkeypatch)

    def _share_this_process(self, monkeypatch):
        """It has its application and event loop already, and pytest needs its signals back."""
        application = SimpleNamespace(setDesktopFileName=lambda _: None, exec=lambda: 0)
        monkeypatch.setattr(app, "QApplication", lambda _: application)
        monkeypatch.setattr(app, "MainWindow", self._make_window)
        monkeypatch.setattr(app, "keep_crash_stacks", lambda: None)
        monkeypatch.setattr(app, "gc", SimpleNamespace(freeze=lambda: None))
        signals = SimpleNamespace(SIGINT=None, SIGTERM=None, signal=lambda *_: None)
        monkeypatch.setattr(app, "signal", signals)
        for module in (sys, threading):
            monkeypatch.setattr(module, "excepthook", module.excepthook)

    def _watch_banners(self, monkeypatch):
        show = Banner.show_notice

        def show_notice(banner, notice):
            if notice.level != Level.INFO:
                self._note("A banner said", notice.text)
            show(banner, notice)

        monkeypatch.setattr(Banner, "show_notice", show_notice)

    def _make_window(self):
        self._windows.append(MainWindow())
        return self._windows[-1]

    def _pick_file(self, _parent, title, *_):
        path, self.file_to_pick = self.file_to_pick, None
        if path is None:
            self.faults.append(f"A file dialog opened: '{title}'")
        return str(path or ""), ""

    def _note(self, where, text):
        if "Traceback" in text or not any(words in text for words in self.expected):
            self.faults.append(f"{where}: {text}")

    def start_window(self):
        app.run_window(None)
        return self._windows[-1]

    def take_faults(self):
        log = read_log()
        for entry in re.split(r"(?m)^(?=\d{4}-\d\d-\d\d )", log[self._log_read :]):
            if re.match(r".*?\] (ERROR|CRITICAL): ", entry):
                self._note("Logged", entry)
        faults, self.faults, self._log_read = self.faults, [], len(log)
        return faults

    def shut_down(self):
        while popup := QApplication.activePopupWidget():
            popup.hide()
        while self._windows:
            window = self._windows.pop()
            if window.isVisible() and not window.close():
                window.banner.remedy.click()  # Quit without the unfinished work.
            window.deleteLater()


@pytest.fixture
def start_user(qapp, tmp_path, monkeypatch):
    """For a journey that must set up its rig first: an engine sees only what is there by then."""
    computer = Computer(tmp_path / "documents", monkeypatch)
    yield lambda: User(computer)
    computer.shut_down()
    faults = computer.take_faults()
    assert not faults, "\n".join(faults)


@pytest.fixture
def user(start_user):
    """Name this after the rig's fixture, so that the rig is there when the program starts."""
    return start_user()


@pytest.fixture
def plugged_in():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def workplace(request, tmp_path):
    """For a journey marked with `on`. In this order the window closes before its rig goes."""
    rig = request.param
    needs = {"virtual": "home", "board": "plug_in_board"}.get(rig, "start_sound_server")
    fixtures = map(request.getfixturevalue, (needs, "plugged_in", "start_user"))
    return Workplace(rig, tmp_path, *fixtures)
