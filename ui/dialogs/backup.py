"""Back up and Restore."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from emgbench.records.backup import BACKUP_FILES, Outcome, back_up, restore
from emgbench.storage.dates import now
from emgbench.units import counted

from ..services.instrument import Instrument
from ..services.user_files import UserFiles
from .busy import BusyDialog

_MOST_REMARKS = 3


def back_up_records(parent: QWidget, instrument: Instrument, user_files: UserFiles) -> None:
    def done(path: Path, outcome: Outcome) -> None:
        _say(instrument, f"{_counts(outcome)} are in {path}. It is not encrypted.", outcome)

    if not _is_ready(instrument, user_files):
        return
    if path := user_files.ask_to_save("Back up", BACKUP_FILES, f"emgbench backup {now()[:10]}"):
        work = partial(back_up, user_files.records.database, path)
        BusyDialog(parent, user_files.records, "Backing up…").run(work, partial(done, path))


def restore_records(parent: QWidget, instrument: Instrument, user_files: UserFiles) -> None:
    def done(outcome: Outcome) -> None:
        user_files.records.problems = []
        text = f"{_counts(outcome)} were restored."
        is_new = outcome.patients or outcome.results
        _say(instrument, text if is_new else "Nothing of that backup was missing here.", outcome)

    if not _is_ready(instrument, user_files):
        return
    if path := user_files.ask_to_open("Restore a backup", BACKUP_FILES):
        work = partial(restore, user_files.records.database, path)
        BusyDialog(parent, user_files.records, "Restoring…").run(work, done)


def _is_ready(instrument: Instrument, user_files: UserFiles) -> bool:
    if not user_files.records.is_ready:
        instrument.warn("The earlier release's records are still being taken in. Try again soon.")
    return user_files.records.is_ready


def _counts(outcome: Outcome) -> str:
    return f"{counted(outcome.patients, 'patient')} and {counted(outcome.results, 'result')}"


def _say(instrument: Instrument, text: str, outcome: Outcome) -> None:
    more = len(outcome.remarks) - _MOST_REMARKS
    remarks = [*outcome.remarks[:_MOST_REMARKS], *[f"And {more} more."] * (more > 0)]
    if remarks:
        instrument.warn(" ".join([text, *remarks]), stays=True)
    else:
        instrument.tell(text)
