"""The error log, which the window and its engine both append to."""

import faulthandler
import logging
import os
import re
from contextlib import suppress
from pathlib import Path

from emgbench.errors import EmgbenchError
from emgbench.storage.disk import exists, home_folder, write_bytes
from emgbench.storage.text import mentions
from emgbench.version import VERSION

_LONGEST_BYTES = 1_000_000
_LAYOUT = f"%(asctime)s emgbench {VERSION} [%(process)d] %(levelname)s: %(message)s"
_HEADING = re.compile(r"^\d{4}-.*?\] \w+: ")


def log_path() -> Path:
    return home_folder() / "emgbench.log"


class _Appender(logging.Handler):
    """Opens the log for each record, so that no process holds it. Write errors are ignored."""

    def emit(self, record: logging.LogRecord) -> None:
        path = log_path()
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.is_file() and path.stat().st_size > _LONGEST_BYTES:
                path.replace(path.with_suffix(".old.log"))
            with path.open("a", encoding="utf-8", errors="replace") as file:
                file.write(self.format(record) + "\n")


_appender = _Appender()
_appender.setFormatter(logging.Formatter(_LAYOUT))
log = logging.Logger("emgbench")  # Not from `getLogger`, so a host program's logging is unaffected.
log.addHandler(_appender)


def keep_crash_stacks() -> None:
    """If the interpreter itself crashes, each thread's stack goes to crash.log."""
    with suppress(OSError):
        home_folder().mkdir(parents=True, exist_ok=True)
        flags = os.O_WRONLY | os.O_CREAT | os.O_APPEND
        faulthandler.enable(os.open(home_folder() / "crash.log", flags, 0o666))


def read_log() -> str:
    try:
        return log_path().read_text("utf-8", errors="replace")
    except OSError:
        return ""


def forget_in_log(names: list[str]) -> list[Path]:
    """Delete each log line that mentions one of the names. Returns the logs where that failed."""
    failed = []
    for path in filter(exists, (log_path(), log_path().with_suffix(".old.log"))):
        try:
            lines = path.read_text("utf-8", errors="replace").splitlines(keepends=True)
            kept = [line for line in lines if not mentions(_HEADING.sub("", line), names)]
            if kept != lines:
                write_bytes(path, "".join(kept).encode())
        except (OSError, EmgbenchError):
            failed.append(path)
    return failed


def note_unexpected(error: BaseException) -> str:
    """Log a fault of ours in full, and return a sentence about it for the user."""
    log.error("Unexpected error", exc_info=error)
    return (
        f"Something unexpected went wrong ({type(error).__name__}: {error}). "
        f"The details are in {log_path()}."
    )


def sentence_for(error: BaseException) -> str:
    return str(error) if isinstance(error, EmgbenchError) else note_unexpected(error)
