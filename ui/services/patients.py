"""The patient files, and whose visit this is."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal

from emgbench.records.dials import DialSetting
from emgbench.records.patients import Cabinet, Patient, PatientFile, Record
from emgbench.records.scores import Tuning

from .background import Worker
from .instrument import Instrument


class Patients(QObject):
    switched = Signal()
    """To another patient, or to none. What a page was doing belongs to the last one."""
    changed = Signal()

    def __init__(self, parent: QObject, instrument: Instrument) -> None:
        super().__init__(parent)
        self.identifier = ""
        """Every start has none, so that nothing is filed under yesterday's patient."""
        self.cabinet, self.is_loaded = Cabinet(), False
        self._instrument = instrument
        self._loader = Worker(self, instrument.report)

    @property
    def file(self) -> PatientFile:
        return self.cabinet.file(self.identifier)

    def load(self) -> None:
        """Once, when a page first needs them."""
        if not self.is_loaded and not self._loader.is_busy:
            self._loader.start(lambda _: Cabinet.load(), self._take)

    def _take(self, cabinet: Cabinet) -> None:
        self.cabinet.records, self.is_loaded = cabinet.records | self.cabinet.records, True
        if cabinet.problems:
            self._instrument.warn(f"Some patients' records were left out. {cabinet.problems[0]}")
        self.changed.emit()

    def choose(self, identifier: str) -> None:
        identifier = self.cabinet.file(identifier).patient.patient
        if identifier != self.identifier:
            self.identifier = identifier
            self.switched.emit()
        self.changed.emit()

    def keep(self, record: Record) -> None:
        with self._instrument.reporting():
            if isinstance(record, Patient | Tuning | DialSetting):
                self.cabinet.keep_latest(record)
            else:
                self.cabinet.keep(record)
        self.changed.emit()

    def keep_at(self, record: Record, path: Path | None) -> Path | None:
        """In place of an earlier state of the same record, if it has a path."""
        with self._instrument.reporting():
            path = self.cabinet.keep(record, path)
        self.changed.emit()
        return path

    def note(self, record: Record, path: Path) -> None:
        """Of one that has been saved by other means."""
        self.cabinet.records[path] = record
        self.changed.emit()

    def attach(self, recording: Path) -> None:
        with self._instrument.reporting():
            self.cabinet.attach(self.identifier, recording)
        self.changed.emit()
