import pytest
from PySide6.QtWidgets import QFileDialog

from emgbench_ui.shell.window import MainWindow
from tests.rigs import warm_engines
from tests.rigs.leaks import libraries_are_not_garbage, nothing_leaks  # noqa: F401


@pytest.fixture
def open_window(qtbot, monkeypatch):
    """Opens the real window, with its real engine process."""
    monkeypatch.setattr("emgbench.engine.client.multiprocessing", warm_engines)

    def open_(running=True):
        window = MainWindow()
        qtbot.addWidget(window)
        window.show()
        window.activateWindow()
        qtbot.waitUntil(window.isActiveWindow)
        if running:
            qtbot.waitUntil(lambda: window.instrument.rig is not None, timeout=60_000)
        return window

    return open_


@pytest.fixture
def window(open_window):
    return open_window()


@pytest.fixture
def answer_file_dialog(monkeypatch):
    """File dialogs belong to the system, so they are the one thing that is stood in for."""

    def answer(path):
        for name in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))

    return answer
