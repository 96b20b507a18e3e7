"""The user's files and preferences, as the window reaches them."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QLockFile, QObject, QTimer, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QWidget

from emgbench.control.settings import ControlSettings
from emgbench.errors import EmgbenchError
from emgbench.records.patient_file import PatientFile
from emgbench.records.patients import Patient
from emgbench.records.scores import CONTROL, control_path
from emgbench.reports.save import REPORT_FILES, SHEET_FILES, Printable, save_report, save_sheet
from emgbench.reports.sheet import Sheet
from emgbench.setup import SETUP, Setup, last_setup_path, load_setup
from emgbench.simulation.settings import ElectrodeSettings
from emgbench.stimulus.presets import presets
from emgbench.stimulus.settings import Source
from emgbench.storage.disk import exists, home_folder, write_bytes
from emgbench.storage.log import log
from emgbench.storage.preferences import PREFERENCES, Preferences, preferences_path
from emgbench.storage.remembered import Remembered
from emgbench.storage.shipped import outside_the_bundle, shipped_path
from emgbench.storage.text import mentions

from ..widgets.plot import Plot
from .instrument import Instrument
from .pdf import pdf_of
from .records import Records

_SAVE_AFTER_MS = 1000
_SETUP_FILES = {"emgbench setup": ["json"]}


class UserFiles(QObject):
    def __init__(self, window: QWidget, instrument: Instrument) -> None:
        super().__init__(window)
        self.preferences = Preferences()
        self.control = ControlSettings()
        self.records = Records(self, instrument)
        self._window = window
        self._instrument = instrument
        self._last_setup = Remembered(SETUP, last_setup_path())
        self._preferences = Remembered(PREFERENCES, preferences_path())
        self._control = Remembered(CONTROL, control_path())
        self.is_first_start = False
        self._has_warned = False
        self._unloaded_electrode: ElectrodeSettings | None = None
        self._lock = QLockFile(str(home_folder() / "window.lock"))
        self._is_second_copy = not self._take_lock()
        self._save_timer = QTimer(self, singleShot=True, interval=_SAVE_AFTER_MS)
        self._save_timer.timeout.connect(self._remember)

    def _take_lock(self) -> bool:
        """Lock the folder. False only if a running copy holds it; a stale lock is taken over."""
        with suppress(OSError):
            home_folder().mkdir(parents=True, exist_ok=True)
        self._lock.setStaleLockTime(0)
        return self._lock.tryLock(0) or self._lock.error() != QLockFile.LockError.LockFailedError

    def restore(self) -> None:
        """Bring back the last setup, muted. The very first start runs the virtual bench."""
        instrument, is_back = self._instrument, False
        with instrument.reporting():
            if setup := self._last_setup.load():
                is_back = self._take_up(setup)
            else:
                instrument.change(Setup(presets()[0].applied_to(Setup().stimulus)))
                instrument.set_output(True)
                self.is_first_start = not self._is_second_copy
        with instrument.reporting():
            self.preferences = self._preferences.load() or Preferences()
        if is_back and self.preferences.page in {"", "Bench"}:
            instrument.tell("Your last setup is back. Press OUTPUT to start it.")
        with instrument.reporting():
            self.control = self._control.load() or ControlSettings()
        if self._is_second_copy:
            instrument.warn(
                "emgbench is already running. This copy saves files and results as usual, but "
                "only the first remembers its settings."
            )
        else:
            instrument.marks.adopt_abandoned()
        instrument.setup_changed.connect(self._save_timer.start)

    def _take_up(self, setup: Setup) -> bool:
        """Apply a setup. False if its profile cannot be read; the rest is still applied."""
        instrument = self._instrument
        instrument.change(setup.but(electrode=instrument.setup.electrode), restart=True)
        try:
            instrument.change(setup)
        except EmgbenchError as error:
            self._unloaded_electrode = setup.electrode
            text = f"{error} It will be tried again at the next start."
            instrument.report(text, "Forget that profile", self._forget_electrode)
            return False
        return True

    def _forget_electrode(self) -> None:
        self._unloaded_electrode = None
        self._save_timer.start()

    def _setup_to_remember(self) -> Setup:
        """The setup to save. It keeps a profile that failed to load, until another is chosen."""
        setup = self._instrument.setup
        if setup.electrode.profile != Setup().electrode.profile:
            self._unloaded_electrode = None
        return setup.but(electrode=self._unloaded_electrode or setup.electrode)

    def prefer(self, **changes: Any) -> None:  # noqa: ANN401
        self.preferences = self.preferences.but(**changes)
        self._save_timer.start()

    def forget(self, patient: Patient) -> None:
        """Take a deleted patient out of the remembered settings: a folder, or a recording."""
        self.records.filer.forget(patient)
        names = patient.personal_words
        instrument = self._instrument
        if mentions(self.preferences.folder, names):
            self.prefer(folder="")
        for index, channel in enumerate(instrument.setup.stimulus.channels):
            path = channel.recording.path if channel.recording else None
            if path and (
                mentions(path, names)
                or (home_folder() in Path(path).parents and not exists(Path(path)))
            ):
                is_playing = channel.source == Source.RECORDING
                source = Source.GAUSSIAN if is_playing else channel.source
                instrument.adjust_channel(index, source=source, recording=None)
        self._remember()

    def set_control(self, settings: ControlSettings) -> None:
        self.control = settings
        self._save_timer.start()

    def close(self) -> None:
        self._save_timer.stop()
        self._remember()
        self.records.pause(True)
        self._lock.unlock()

    def _remember(self) -> None:
        if self._is_second_copy:
            return
        try:
            self._last_setup.save(self._setup_to_remember())
            self._preferences.save(self.preferences)
            self._control.save(self.control)
        except EmgbenchError as error:
            if not self._has_warned:
                log.error("%s", error)
                self._instrument.warn(f"Your settings will not be remembered. {error}")
            self._has_warned = True

    def ask_to_open(
        self, title: str, kinds: dict[str, list[str]], folder: Path | None = None
    ) -> Path | None:
        filters = ";;".join([*_filters(kinds), "All files (*)"])
        name, _ = QFileDialog.getOpenFileName(
            self._window, title, str(folder or self.preferences.folder), filters
        )
        return self._visited(name)

    def ask_to_save(self, title: str, kinds: dict[str, list[str]], stem: str) -> Path | None:
        """The name gets the ending of the chosen kind, unless it has one of those offered."""
        filters, endings = _filters(kinds), [suffixes[0] for suffixes in kinds.values()]
        stem = "".join(letter if letter.isalnum() or letter in " -_" else "-" for letter in stem)
        start = str(Path(self.preferences.folder, f"{stem}.{endings[0]}"))
        name, kind = QFileDialog.getSaveFileName(self._window, title, start, ";;".join(filters))
        if name and Path(name).suffix.lower().lstrip(".") not in endings:
            name = f"{name}.{endings[filters.index(kind) if kind in filters else 0]}"
            if exists(Path(name)):  # The dialog did not ask about replacing this one.
                self._instrument.warn(
                    f"{name} exists, so nothing was saved. Pick it to replace it."
                )
                return None
        return self._visited(name)

    def _visited(self, name: str) -> Path | None:
        if not name:
            # The system's own dialog keeps Esc to itself, and we cannot tell it from Cancel.
            if self._instrument.output.is_hardware:
                self._instrument.set_output(False)
            return None
        self.prefer(folder=str(Path(name).parent))
        return Path(name)

    def save_report(self, result: Printable, stem: str, file: PatientFile | None = None) -> None:
        """Ask for a path, save the report, and offer to open it in a viewer for printing."""
        if path := self.ask_to_save("Save the report", REPORT_FILES, stem):
            with self._instrument.reporting():
                save_report(result, path, pdf_of, file)
                opening = None if path.suffix.lower() == ".json" else partial(self.hand_over, path)
                self._instrument.tell(f"Saved {path}.", "Open to print", opening)

    def save_sheet(self, sheet: Sheet, stem: str) -> None:
        if path := self.ask_to_save("Save the sheet", SHEET_FILES, stem):
            with self._instrument.reporting():
                save_sheet(sheet, path, pdf_of)
                self._instrument.tell(
                    f"Saved {path}.", "Open to print", partial(self.hand_over, path)
                )

    def hand_over(self, path: Path) -> None:
        """Open a file of our own making in the system's program for it."""
        with outside_the_bundle():
            has_opened = QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))
        if not has_opened:
            self._instrument.warn(f"No program is set up to open {path}. Open it by hand.")

    def open_setup(self, path: Path | None = None) -> None:
        if path := path or self.ask_to_open("Open a setup", _SETUP_FILES):
            with self._instrument.reporting():
                setup = load_setup(path)
                if setup.rig.output.is_hardware:
                    self._instrument.set_output(False)
                self._instrument.change(setup, restart=True)
                self._unloaded_electrode = None
                self._instrument.tell(f"Opened {path.name}.")

    def save_setup(self) -> None:
        if path := self.ask_to_save("Save the setup", _SETUP_FILES, "setup"):
            with self._instrument.reporting():
                SETUP.save(self._instrument.setup, path)
                self._instrument.tell(f"Saved {path}.")

    def save_sketch(self, name: str) -> None:
        if path := self.ask_to_save("Save the sketch", {"Arduino sketch": ["ino"]}, name):
            with self._instrument.reporting():
                write_bytes(path, shipped_path("sketches", name, f"{name}.ino").read_bytes())
                self._instrument.tell(f"Saved {path}.", "Open it", partial(self.hand_over, path))

    def save_plot(self, plot: Plot) -> None:
        picture = plot.png()  # Taken first: the plot moves on while the dialog is open.
        if path := self.ask_to_save("Save the plot", {"Picture": ["png"]}, plot.title.text()):
            with self._instrument.reporting():
                write_bytes(path, picture)
                self._instrument.tell(f"Saved {path}.")


def _filters(kinds: dict[str, list[str]]) -> list[str]:
    return [f"{kind} ({' '.join(f'*.{s}' for s in suffixes)})" for kind, suffixes in kinds.items()]
