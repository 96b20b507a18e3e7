"""What the window's benchmarks share: a real window on a real X server, and a way to wait."""

import contextlib
import gc
import os
import sys
import tempfile
import time

import psutil
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from emgbench.devices.settings import Backend, DeviceChoice
from emgbench_ui.shell.window import MainWindow


def wait(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def until(condition, patience_s=60):
    deadline_s = time.monotonic() + patience_s
    while not condition():
        assert time.monotonic() < deadline_s, "it never happened"
        wait(0.02)


@contextlib.contextmanager
def real_window(environment=None, home=None):
    if not os.environ.get("DISPLAY") and sys.platform == "linux":
        sys.exit('Run this under a display: xvfb-run -s "-screen 0 1366x768x24" python -m ...')
    # Or the engine would load this benchmark, Qt and all, as it never does in the product.
    vars(sys.modules["__main__"]).update(__spec__=None, __file__=None)
    with tempfile.TemporaryDirectory() as empty:
        os.environ.update(environment or {}, EMGBENCH_HOME=home or empty)
        gc.freeze()  # As the program does.
        _ = QApplication.instance() or QApplication([])
        window = MainWindow()
        window.show()
        until(lambda: window.instrument.rig)
        try:
            yield window
        finally:
            window.close()


def play_through(window, backend, name):
    instrument = window.instrument
    device = DeviceChoice(backend, name)
    instrument.adjust(
        "rig", output=device, input=device if backend == Backend.SERIAL else DeviceChoice()
    )
    until(lambda: instrument.rig)
    instrument.set_output(True)


def processes(window):
    return [psutil.Process(), psutil.Process(window.instrument.engine_pid)]
