"""Slow work on the records, behind a dialog, so that nothing else changes them meanwhile."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from emgbench.errors import EmgbenchError

from ..services.background import Worker
from ..services.records import Records
from ..widgets.basic import column, label

T = TypeVar("T")
Work = Callable[[Callable[[float], None]], T]
"""The slow work. It is passed a function to call with the share that is done."""


class BusyDialog(QDialog):
    def __init__(self, parent: QWidget, records: Records, doing: str) -> None:
        super().__init__(parent.window())
        self.setWindowTitle("emgbench")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(340)
        self._records = records
        self._bar = QProgressBar(textVisible=False, maximum=0)
        self._worker = Worker(self, self._fail)
        self.setLayout(column(label(doing, "reading"), self._bar, spacing=12, margin=20))

    def run(self, work: Work[T], done: Callable[[T], object]) -> None:
        def end(outcome: T) -> None:
            self._finish()
            done(outcome)
            self._records.announce()

        self._records.pause(True)
        self.open()
        self._worker.start(lambda job: work(job.tell(self._show_share)), end)

    def reject(self) -> None:
        """Ignore Esc and the close button until the work has ended."""
        if not self._worker.is_busy:
            self._finish()

    def _finish(self) -> None:
        self._records.pause(False)
        self.accept()

    def _show_share(self, share: float) -> None:
        self._bar.setMaximum(100)
        self._bar.setValue(round(100 * share))

    def _fail(self, error: EmgbenchError) -> None:
        self._finish()
        self._records.conclude(error)
