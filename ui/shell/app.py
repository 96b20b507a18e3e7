"""Starting the window."""

import gc
import signal
import sys
import threading
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QApplication

from emgbench.storage.log import keep_crash_stacks

from .window import MainWindow


class _Faults(QObject):
    raised = Signal(object)


def run_window(file: Path | None) -> int:
    keep_crash_stacks()
    gc.freeze()  # Keeps loaded modules out of garbage collections, which would stall the window.
    application = QApplication(["emgbench"])
    application.setDesktopFileName("emgbench")
    window = MainWindow()
    faults = _Faults(window)
    faults.raised.connect(window.instrument.report_unexpected)  # Queued from any other thread.
    sys.excepthook = lambda _kind, error, _trace: faults.raised.emit(error)
    threading.excepthook = lambda fault: faults.raised.emit(fault.exc_value)
    for request in (signal.SIGINT, signal.SIGTERM):
        signal.signal(request, lambda *_: QTimer.singleShot(0, window.close))
    window.show()
    window.welcome()
    if file:
        window.open_file(file)
    return application.exec()
