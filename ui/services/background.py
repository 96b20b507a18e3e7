"""Slow work on Qt's thread pool, with its results delivered on the window's own thread."""

import functools
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, QThreadPool, Signal

from emgbench.errors import CancelledError, EmgbenchError

T = TypeVar("T")
_THREADS = 16  # Most jobs wait on a disk or a device, so the number of cores is no guide.


class _Courier(QObject):
    """Carries calls to the window's thread. Unlike a widget, it outlives every job."""

    posted = Signal(object)

    def __init__(self) -> None:
        super().__init__(QCoreApplication.instance())
        self.pool = QThreadPool(self, maxThreadCount=_THREADS)
        self.posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def _call(self, call: Callable[[], object]) -> None:
        call()


@functools.cache
def _courier() -> _Courier:
    return _Courier()


def finish_background_work() -> None:
    """Wait for every job to end, and deliver what they have left."""
    _courier().pool.waitForDone()
    QCoreApplication.sendPostedEvents(_courier(), QEvent.Type.MetaCall)


class Job:
    """The work's link to the window. Each call is also a point at which it can be cancelled."""

    def __init__(self) -> None:
        self.cancelled = False

    def cancel(self) -> None:
        self.cancelled = True

    def check_cancelled(self) -> None:
        if self.cancelled:
            raise CancelledError

    def tell(self, listener: Callable[[T], object]) -> Callable[[T], None]:
        """A function for the work to call, which has `listener` run in the window."""

        def relay(news: T) -> None:
            self.check_cancelled()
            self.post(partial(listener, news))

        return relay

    def post(self, call: Callable[[], object]) -> None:
        _courier().posted.emit(lambda: None if self.cancelled else call())


class Worker(QObject):
    """Runs one job at a time. Starting another abandons the last, whose results never arrive."""

    def __init__(self, parent: QObject, failed: Callable[[EmgbenchError], object]) -> None:
        super().__init__(parent)
        self._failed = failed
        self._jobs: list[Job] = []  # The running job. A list, so `destroyed` can still cancel it.
        self.destroyed.connect(partial(_cancel_all, self._jobs))

    @property
    def is_busy(self) -> bool:
        return bool(self._jobs)

    def start(
        self, work: Callable[[Job], T], done: Callable[[T], object], job: Job | None = None
    ) -> None:
        """`job` is for work that had to be wired to the window before it could start."""
        self.cancel()
        job = job or Job()
        self._jobs.append(job)

        def run() -> None:
            ending: Callable[[], object]
            try:
                ending = partial(done, work(job))
            except Exception as error:  # noqa: BLE001 - handed to the window, which raises it
                ending = partial(self._fail, error)
            job.post(partial(self._end, ending))

        _courier().pool.start(run)

    def cancel(self) -> None:
        _cancel_all(self._jobs)

    def _end(self, ending: Callable[[], object]) -> None:
        self.cancel()  # First, so that the listener finds the worker free.
        ending()

    def _fail(self, error: Exception) -> None:
        if not isinstance(error, EmgbenchError):
            raise error
        self._failed(error)


def _cancel_all(jobs: list[Job], *_: object) -> None:
    while jobs:
        jobs.pop().cancel()
