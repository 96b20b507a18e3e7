"""REC, and while it runs a field for markers."""

import time
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from emgbench.control.source import SignalSource
from emgbench.engine.messages import Mark, Record, Recorded
from emgbench.fitting.visit import Visit
from emgbench.recordings.emg import recordings_folder
from emgbench.records.recordings import LiveRecording, recording_name
from emgbench.storage.disk import exists

from ..services.instrument import Instrument
from ..services.records import Records
from ..widgets.basic import button, row


class RecordButton(QWidget):
    open_wanted = Signal(object)

    def __init__(self, instrument: Instrument, records: Records) -> None:
        super().__init__()
        self._instrument, self._records = instrument, records
        self._visit: Visit | None = None
        self._needs_visit = False
        self._filed: tuple[LiveRecording, Visit, SignalSource | None] | None = None
        """A patient's recording, with the visit and the source that it was started on."""
        self.path: Path | None = None
        self._started_s = 0.0
        self._marks = 0
        self._engine_pid: int | None = None
        self.switch = button(
            "REC", self._toggle, "record", "Record the stimulus and the inputs (Ctrl+R)"
        )
        self.switch.setCheckable(True)
        self.marker = QLineEdit(placeholderText="Marker, Enter")
        self.marker.setAccessibleName("Marker")
        self.marker.setFixedWidth(110)
        self.marker.returnPressed.connect(self.mark)
        self.setLayout(row(self.marker, self.switch, spacing=4))
        instrument.recorded.connect(self._end)
        instrument.ticked.connect(self._refresh)
        self._refresh()

    def record_for(self, visit: Visit | None, *, needs_visit: bool) -> None:
        """Set whose file the next recording goes into. A running one keeps its owner."""
        self._visit, self._needs_visit = visit, needs_visit
        self._refresh()

    def mark(self) -> None:
        if self.path:
            self._marks += 1
            self._instrument.send(Mark(self.marker.text().strip() or f"Marker {self._marks}"))
            self.marker.clear()

    def _toggle(self) -> None:
        if self.path:
            self._instrument.send(Record(None))
            return
        if visit := self._visit:
            with self._records.saving():
                recording = visit.begin_recording()
                self._filed = recording, visit, visit.source
                self._start(recording.path)
        else:
            self._start(recordings_folder() / recording_name())
        self._refresh()

    def _start(self, path: Path) -> None:
        self.path, self._engine_pid = path, self._instrument.engine_pid
        self._started_s, self._marks = time.monotonic(), 0
        self._instrument.send(Record(path))

    def _end(self, ended: Recorded) -> None:
        if ended.path != self.path:
            return
        filed, self._filed, self.path = self._filed, None, None
        text = f"Recorded {ended.path}."
        if filed:
            recording, visit, _ = filed
            visit.recording, text = None, "The recording was not kept."
            with self._records.saving():
                if owner := recording.end():
                    text = f"The recording is in the file of {owner.identifier}."
                elif not visit.read_patient_again():
                    text = "The recording was not kept, because its patient has been deleted."
        show = partial(self.open_wanted.emit, ended.path) if exists(ended.path) else None
        if filed and filed[1] is not self._visit:  # Another patient's file may be open by now.
            show = None
        if ended.problem:
            self._instrument.send(Record(None))
            text = f"The recording stopped. {ended.problem} What was written is kept."
            self._instrument.report(text, "Open", show)
        else:
            self._instrument.tell(text, "Open", show)
        self._refresh()

    def _refresh(self) -> None:
        if self.path and self._engine_pid != self._instrument.engine_pid:
            self._end(Recorded(self.path, None))
        if self._filed and self._filed[1].source is not self._filed[2]:
            self._instrument.send(Record(None))  # What comes next may be someone else's signal.
        minutes, seconds = divmod(int(time.monotonic() - self._started_s), 60)
        self.switch.setText(f"■ {minutes}:{seconds:02}" if self.path else "● REC")
        self.switch.setChecked(self.path is not None)
        can_start = not self._needs_visit or bool(self._visit and self._visit.is_live)
        self.switch.setEnabled(can_start or self.path is not None)
        self.marker.setVisible(self.path is not None)
