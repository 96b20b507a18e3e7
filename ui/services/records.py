"""The database, as the window reaches it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from PySide6.QtCore import QObject, QTimer, Signal

from emgbench.errors import EmgbenchError
from emgbench.records.database import Database
from emgbench.records.deletion import tidy
from emgbench.records.earlier_releases import take_in
from emgbench.records.filing import Filer
from emgbench.records.salvage import is_damaged
from emgbench.units import counted

from .background import Job, Worker
from .instrument import Instrument

TRY_AGAIN = "Save it again"
_LOOK_EVERY_MS = 1000


class Records(QObject):
    changed = Signal()
    """The records were changed, by this copy of the program or by another."""
    visit_ended = Signal()
    progressed = Signal(float)
    """Carries the share of an earlier release's files that has been taken in."""

    def __init__(self, parent: QObject, instrument: Instrument) -> None:
        super().__init__(parent)
        self.database = Database()
        self.filer = Filer(self.database)
        self.is_ready = False
        self.problems: list[str] = []
        """A sentence for each file that could not be taken in or deleted at the start."""
        self._instrument = instrument
        self._worker = Worker(self, lambda error: self._end_start([str(error)]))
        self._stamp = self._read_stamp()
        self._last_refusal = ""
        self._timer = QTimer(self, interval=_LOOK_EVERY_MS)
        self._timer.timeout.connect(self._look)

    def start(self) -> None:
        def work(job: Job) -> list[str]:
            return take_in(self.database, job.tell(self.progressed.emit)) + tidy(self.database)

        self._worker.start(work, self._end_start)

    def pause(self, on: bool) -> None:
        """Stop polling during long work, when a refresh would block on the database."""
        if on:
            self._timer.stop()
        else:
            self._timer.start()

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Catch errors in reading, and show each only once: every refresh would repeat it."""
        try:
            yield
        except EmgbenchError as error:
            if str(error) != self._last_refusal:
                self._instrument.warn(str(error))
            self._last_refusal = str(error)

    @contextmanager
    def saving(self) -> Iterator[None]:
        try:
            yield
        except EmgbenchError as error:
            self.conclude(error)
        else:
            self.conclude(None)

    def conclude(self, error: Exception | None) -> None:
        """Report any error from saving, with a retry if results are unsaved, then refresh."""
        if isinstance(error, EmgbenchError):
            self._instrument.report(
                error, TRY_AGAIN, self.try_again if self.filer.unsaved else None
            )
        elif error:
            self._instrument.report_unexpected(error)
        self.announce()

    def try_again(self) -> None:
        with self.saving():
            self.filer.save_unsaved()

    def put_back(self, identity: str) -> None:
        with self.saving():
            self.database.put_back(identity)

    def save_before_quitting(self) -> str:
        """Returns a sentence about what still could not be saved, if anything."""
        try:
            self.filer.save_unsaved()
        except EmgbenchError as error:
            if self.filer.unsaved:
                return f"{counted(len(self.filer.unsaved), 'result')} would be lost. {error}"
        return ""

    def announce(self) -> None:
        self._stamp, self._last_refusal = self._read_stamp(), ""
        self.changed.emit()

    def _end_start(self, problems: list[str]) -> None:
        self.is_ready, self.problems = True, problems
        self._timer.start()
        self.announce()
        if not problems:  # Only now, because reading all of a large database takes seconds.
            self._worker.start(lambda _: is_damaged(self.database), self._take_damage)

    def _take_damage(self, is_found: bool) -> None:
        if is_found:
            self.problems = [self.database.damage_advice]
            self._instrument.warn(self.database.damage_advice, stays=True)
            self.announce()

    def _look(self) -> None:
        if self._read_stamp() != self._stamp:
            self.announce()

    def _read_stamp(self) -> tuple[int, int] | None:
        with suppress(OSError):
            status = self.database.path.stat()
            return status.st_mtime_ns, status.st_size
        return None
