"""A plugin that runs a `real_time` test again if it failed while the machine was not keeping up.

pytest-rerunfailures decides by the exception, and leaves all tries under one timeout.
"""

import contextlib
import sys
from pathlib import Path

import pytest

MOST_TRIES = 4
ALONE_FROM_TRY = 3
"""By then the likeliest load is the suite's own, so the other workers wait."""


class SecondChances:
    def __init__(self, make_watch, most_tries=MOST_TRIES):
        self._make_watch, self._watch, self._most_tries = make_watch, None, most_tries
        self._try, self._lapses, self._is_excused = 0, None, False

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_protocol(self, item, nextitem):
        """Each try goes through the whole hook, so that it has its own fixtures and timeout."""
        if self._try:
            return (yield)
        try:
            with self._trying(item):
                result = yield
            while self._is_excused:
                with self._trying(item):
                    item.ihook.pytest_runtest_protocol(item=item, nextitem=nextitem)
        finally:
            self._try = 0
        return result

    @contextlib.contextmanager
    def _trying(self, item):
        self._try, self._lapses, self._is_excused = self._try + 1, None, False
        with _share_of_the_machine(item.config, is_whole=self._try >= ALONE_FROM_TRY):
            if item.get_closest_marker("real_time"):
                self._watch = self._watch or self._make_watch()
                self._watch.take_lapses()
            yield

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(self, item):
        report = yield
        if report.failed and item.get_closest_marker("real_time"):
            if self._lapses is None:  # The first failure decides: a teardown's follows from it.
                self._lapses = self._watch.take_lapses()
            report.lapses = "; ".join(self._lapses)
            said = f"It did not keep up: {report.lapses}." if report.lapses else "It kept up."
            report.sections.append((f"The machine, on try {self._try}", said))
            if report.lapses and self._try < self._most_tries:
                report.outcome, self._is_excused = "rerun", True
        return report

    @pytest.hookimpl(tryfirst=True)
    def pytest_report_teststatus(self, report):
        return ("rerun", "R", ("RERUN", {"yellow": True})) if report.outcome == "rerun" else None

    def pytest_terminal_summary(self, terminalreporter):
        if reports := terminalreporter.stats.get("rerun"):
            terminalreporter.section("run again, because the machine did not keep up")
            for report in reports:
                crash = getattr(report.longrepr, "reprcrash", None)
                failure = str(crash.message if crash else report.longrepr).partition("\n")[0]
                terminalreporter.line(f"{report.nodeid}: {report.lapses}\n    {failure[:200]}")

    def pytest_unconfigure(self):
        if self._watch:
            self._watch.close()


@contextlib.contextmanager
def _share_of_the_machine(config, is_whole):
    """Whoever waits for the whole of it holds the door, so that no other test starts meanwhile."""
    if sys.platform == "win32" or not hasattr(config, "workerinput"):
        yield
        return
    import fcntl

    folder = Path(config.option.basetemp).parent
    with (folder / "machine.lock").open("w") as machine:
        with (folder / "door.lock").open("w") as door:
            fcntl.flock(door, fcntl.LOCK_EX)
            fcntl.flock(machine, fcntl.LOCK_EX if is_whole else fcntl.LOCK_SH)
        yield
