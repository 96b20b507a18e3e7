"""Starting the window."""

import logging
import signal
import sys
from pathlib import Path
from types import TracebackType

from PySide6.QtWidgets import QApplication

from .window import MainWindow

_log = logging.getLogger(__name__)


def run_window(file: Path | None) -> int:
    application = QApplication(["emgbench"])
    application.setDesktopFileName("emgbench")
    window = MainWindow()

    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        _log.error("Unexpected error", exc_info=(kind, error, trace))
        window.instrument.report(f"Something unexpected went wrong ({kind.__name__}: {error}).")

    sys.excepthook = report
    for request in (signal.SIGINT, signal.SIGTERM):
        signal.signal(request, lambda *_: window.close())
    window.show()
    if file:
        window.open_file(file)
    return application.exec()
